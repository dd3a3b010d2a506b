//! Names for what generated code declares.
//!
//! They are hygienic, and also differ in spelling from the user's, so that printed output means the same.

use proc_macro2::{Group, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use std::collections::{HashMap, HashSet};
use syn::Ident;
use syn::ext::IdentExt;
use syn::visit::Visit;

#[derive(Clone, Default)]
pub struct Names {
    written: HashSet<String>,
    given: HashSet<String>,
    next_suffix: HashMap<String, usize>,
}

impl Names {
    pub fn avoiding(item: &syn::Item) -> Self {
        let mut names = Self::default();
        names.visit_item(item);
        names
    }

    /// For one function of the item, whose variables need only differ from its own.
    pub fn for_function(&self, signature: &syn::Signature, body: Option<&syn::Block>) -> Self {
        let mut names = Self { given: self.given.clone(), ..Self::default() };
        names.visit_signature(signature);
        body.into_iter().for_each(|body| names.visit_block(body));
        names
    }

    pub fn reserve(&mut self, name: &Ident) {
        self.given.insert(name.to_string());
    }

    pub fn fresh(&mut self, base: &str) -> Ident {
        let suffix = self.next_suffix.entry(base.to_owned()).or_insert(1);
        loop {
            let name = if *suffix == 1 { base.to_owned() } else { format!("{base}_{suffix}") };
            *suffix += 1;
            if !self.written.contains(&name) && self.given.insert(name.clone()) {
                return Ident::new(&name, Span::mixed_site());
            }
        }
    }

    pub fn fresh_at(&mut self, base: &str, at: Span) -> Ident {
        Ident::new(&self.fresh(base).to_string(), generated_at(at))
    }

    /// The inverse's name for a user's variable: the same, unless it shadows another.
    pub fn echo(&mut self, name: &Ident) -> Ident {
        if self.given.insert(name.to_string()) {
            let mut echo = name.clone();
            echo.set_span(generated_at(name.span()));
            echo
        } else {
            self.fresh(&name.unraw().to_string())
        }
    }
}

/// Collects the words that the user wrote, but for fields and methods.
impl Visit<'_> for Names {
    fn visit_ident(&mut self, word: &Ident) {
        self.written.insert(word.to_string());
    }

    fn visit_member(&mut self, _: &syn::Member) {}

    fn visit_macro(&mut self, call: &syn::Macro) {
        for_each_word(call.tokens.clone(), &mut |word| self.visit_ident(word));
    }
}

/// Points errors at the user's code, while lints and name resolution see generated code.
pub fn generated_at(span: Span) -> Span {
    Span::mixed_site().located_at(span)
}

pub fn suffixed(name: &Ident, suffix: &str) -> Ident {
    Ident::new(&format!("{}{suffix}", name.unraw()), generated_at(name.span()))
}

/// Visits the identifiers that could name a variable, a type or an item: all but fields and methods.
pub fn for_each_word(tokens: TokenStream, visit: &mut impl FnMut(&Ident)) {
    let mut dots = 0;
    for token in tokens {
        match &token {
            TokenTree::Ident(word) if dots != 1 => visit(word),
            TokenTree::Group(group) => for_each_word(group.stream(), visit),
            _ => {}
        }
        dots = if matches!(&token, TokenTree::Punct(punct) if punct.as_char() == '.') { dots + 1 } else { 0 };
    }
}

pub fn mentions(code: &impl ToTokens, is_wanted: impl Fn(&Ident) -> bool) -> bool {
    let mut found = false;
    for_each_word(code.to_token_stream(), &mut |word| found |= is_wanted(word));
    found
}

/// How generated code reaches the runtime.
#[derive(Clone)]
pub struct Runtime {
    pub path: TokenStream,
    pub apply: Ident,
    pub undo: Ident,
    pub proof: Ident,
}

impl Runtime {
    pub fn new(path: Option<&syn::Path>, names: &mut Names) -> Self {
        Self {
            path: path.map_or_else(|| quote!(::reverse_runtime), ToTokens::to_token_stream),
            apply: names.fresh("apply"),
            undo: names.fresh("undo"),
            proof: names.fresh("proof"),
        }
    }

    pub fn apply(&self, item: &str, at: Span) -> TokenStream {
        item_of(&self.apply, item, at)
    }

    pub fn undo(&self, item: &str, at: Span) -> TokenStream {
        item_of(&self.undo, item, at)
    }

    pub fn proof(&self, item: &str, at: Span) -> TokenStream {
        item_of(&self.proof, item, at)
    }
}

fn item_of(module: &Ident, item: &str, at: Span) -> TokenStream {
    let at = generated_at(at);
    let bang = item.ends_with('!').then(|| quote_spanned!(at=> !));
    let (mut module, item) = (module.clone(), Ident::new(item.trim_end_matches('!'), at));
    module.set_span(at);
    quote_spanned!(at=> #module::#item #bang)
}

/// Whether two names come from the same expansion of a macro, so that one spelling makes them one variable. Only the
/// printed form of a span shows this.
pub fn are_of_one_macro(one: Span, other: Span) -> bool {
    let expansion = |span: Span| {
        let printed = format!("{span:?}");
        printed.strip_prefix('#').and_then(|rest| rest.split(' ').next()).map(str::to_owned)
    };
    expansion(one) == expansion(other)
}

/// A generated variable as it stands on a line of the user's.
pub fn placed(name: &Ident, line: Span) -> Ident {
    let mut placed = name.clone();
    placed.set_span(name.span().located_at(line));
    placed
}

/// Moves bookkeeping to a line of the user's, so that a debugger does not jump to the attribute for it.
pub fn on_line(tokens: TokenStream, line: Span) -> TokenStream {
    let (mut tokens, span) = (tokens.into_iter().peekable(), generated_at(line));
    let moved = std::iter::from_fn(|| {
        let mut token = match tokens.next()? {
            TokenTree::Group(group) => Group::new(group.delimiter(), on_line(group.stream(), line)).into(),
            // It may be a variable of the user's.
            TokenTree::Ident(name) if !matches!(tokens.peek(), Some(TokenTree::Group(_))) => {
                return Some(placed(&name, line).into());
            }
            other => other,
        };
        token.set_span(span);
        Some(token)
    });
    moved.collect()
}
