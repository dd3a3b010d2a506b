//! `#[cfg]` inside functions.
//!
//! A macro cannot evaluate a condition, but rustc can. So the item goes back to it twice, under the condition and
//! under its opposite, each time with the attribute and the answer. Lowering then sees only what is compiled.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, Block, Expr, Item, Meta, Signature, Stmt, Token};

/// The hidden option that carries an answer.
pub const ANSWER: &str = "__cfg";

#[derive(Clone, Default)]
pub struct Answers(pub Vec<(String, bool)>);

/// The condition of a `cfg`, also of one within a `cfg_attr`.
fn condition(meta: &Meta) -> Option<TokenStream> {
    let list = meta.require_list().ok()?;
    let name = list.path.get_ident()?.unraw();
    if name == "cfg" {
        return Some(list.tokens.clone());
    }
    let parts = list.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated).ok();
    let parts = parts.filter(|_| name == "cfg_attr")?;
    let (applies, inner) = (parts.first(), Vec::from_iter(parts.iter().skip(1).filter_map(condition)));
    (!inner.is_empty()).then(|| quote!(any(not(#applies), all(#(#inner),*))))
}

/// The attributes under which code is compiled only along with an item that has these.
pub fn gates(attributes: &[Attribute]) -> TokenStream {
    let conditions = attributes.iter().filter_map(|attribute| condition(&attribute.meta));
    quote!(#(#[cfg(#conditions)])*)
}

/// The conditions of the attributes with which some tokens begin.
fn leading_conditions(tokens: TokenStream) -> Vec<TokenStream> {
    let (mut tokens, mut found) = (tokens.into_iter(), Vec::new());
    while let (Some(TokenTree::Punct(pound)), Some(TokenTree::Group(content))) =
        (tokens.next(), tokens.next())
        && pound.as_char() == '#'
    {
        found.extend(syn::parse2(content.stream()).ok().and_then(|meta| condition(&meta)));
    }
    found
}

/// Whether the arguments of a macro have a condition in them, which nothing here resolves.
pub fn occurs_in(tokens: TokenStream) -> bool {
    tokens.into_iter().any(|token| {
        let TokenTree::Group(group) = token else { return false };
        let starts =
            |word: TokenTree| matches!(word, TokenTree::Ident(word) if word.unraw() == "cfg" || word.unraw() == "cfg_attr");
        group.delimiter() == Delimiter::Bracket && group.stream().into_iter().next().is_some_and(starts)
            || occurs_in(group.stream())
    })
}

impl Answers {
    fn get(&self, condition: &TokenStream) -> Option<bool> {
        let condition = condition.to_string();
        self.0.iter().find(|(asked, _)| *asked == condition).map(|&(_, holds)| holds)
    }

    /// Whether one of the attributes has a condition that is known not to hold.
    pub fn leave_out(&self, attributes: &[Attribute]) -> bool {
        let mut conditions = attributes.iter().filter_map(|attribute| condition(&attribute.meta));
        conditions.any(|condition| self.get(&condition) == Some(false))
    }

    /// The first condition that has no answer yet: within a function of the item, or on a method of a trait.
    pub fn open_question(&self, item: &Item) -> Option<TokenStream> {
        let mut finder = Finder { answers: self, depth: 0, found: None };
        finder.visit_item(item);
        finder.found
    }

    /// Removes from a function what is not compiled, and the conditions of what is.
    pub fn resolve(&self, signature: &mut Signature, body: Option<&mut Block>) {
        if !self.0.is_empty() {
            let mut resolver = Resolver(self);
            resolver.visit_signature_mut(signature);
            body.into_iter().for_each(|body| resolver.visit_block_mut(body));
        }
    }
}

/// The item under the attribute once for each answer, of which rustc keeps one.
pub fn ask(
    condition: &TokenStream,
    runtime: &TokenStream,
    options: &TokenStream,
    item: &TokenStream,
) -> TokenStream {
    let answer = syn::Ident::new(ANSWER, proc_macro2::Span::call_site());
    quote! {
        #[cfg(#condition)] #[#runtime::reversible(#answer(true, #condition), #options)] #item
        #[cfg(not(#condition))] #[#runtime::reversible(#answer(false, #condition), #options)] #item
    }
}

struct Finder<'a> {
    answers: &'a Answers,
    /// How many signatures and bodies are around.
    depth: usize,
    found: Option<TokenStream>,
}

impl Finder<'_> {
    fn ask(&mut self, attribute: &Attribute) {
        if self.found.is_none() {
            self.found = condition(&attribute.meta).filter(|condition| self.answers.get(condition).is_none());
        }
    }
}

impl Visit<'_> for Finder<'_> {
    fn visit_signature(&mut self, signature: &Signature) {
        self.depth += 1;
        visit::visit_signature(self, signature);
        self.depth -= 1;
    }

    fn visit_block(&mut self, block: &Block) {
        self.depth += 1;
        visit::visit_block(self, block);
        self.depth -= 1;
    }

    fn visit_trait_item_fn(&mut self, method: &syn::TraitItemFn) {
        method.attrs.iter().for_each(|attribute| self.ask(attribute));
        visit::visit_trait_item_fn(self, method);
    }

    fn visit_item_impl(&mut self, block: &syn::ItemImpl) {
        for item in block.items.iter().filter(|_| block.trait_.is_some()) {
            if let syn::ImplItem::Fn(method) = item {
                method.attrs.iter().for_each(|attribute| self.ask(attribute));
            }
        }
        visit::visit_item_impl(self, block);
    }

    fn visit_attribute(&mut self, attribute: &Attribute) {
        if self.depth > 0 {
            self.ask(attribute);
        }
    }
}

struct Resolver<'a>(&'a Answers);

impl Resolver<'_> {
    fn keeps(&self, node: &impl ToTokens) -> bool {
        leading_conditions(node.to_token_stream())
            .iter()
            .all(|condition| self.0.get(condition) != Some(false))
    }

    fn sift<T: ToTokens, P: Default>(&self, list: &mut Punctuated<T, P>) {
        if !list.iter().all(|node| self.keeps(node)) {
            let is_terminated = list.trailing_punct();
            *list = std::mem::take(list).into_iter().filter(|node| self.keeps(node)).collect();
            if is_terminated && !list.is_empty() {
                list.push_punct(P::default());
            }
        }
    }
}

impl VisitMut for Resolver<'_> {
    fn visit_attributes_mut(&mut self, attributes: &mut Vec<Attribute>) {
        attributes.retain(|attribute| condition(&attribute.meta).is_none());
    }

    fn visit_signature_mut(&mut self, signature: &mut Signature) {
        self.sift(&mut signature.inputs);
        self.sift(&mut signature.generics.params);
        visit_mut::visit_signature_mut(self, signature);
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        block.stmts.retain(|statement| match statement {
            // A block may have the attribute inside it.
            Stmt::Expr(expr, _) => {
                let inner = crate::syntax::take_attributes(&mut expr.clone())
                    .into_iter()
                    .map(|attribute| attribute.meta);
                self.keeps(&quote!(#(#[#inner])* #statement))
            }
            _ => self.keeps(statement),
        });
        visit_mut::visit_block_mut(self, block);
    }

    /// What is inside an item stays as it is, since lowering does not look there.
    fn visit_item_mut(&mut self, _: &mut Item) {}

    fn visit_pat_struct_mut(&mut self, pattern: &mut syn::PatStruct) {
        self.sift(&mut pattern.fields);
        visit_mut::visit_pat_struct_mut(self, pattern);
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Array(array) => self.sift(&mut array.elems),
            Expr::Call(call) => self.sift(&mut call.args),
            Expr::Closure(closure) => self.sift(&mut closure.inputs),
            Expr::Match(choice) => choice.arms.retain(|arm| self.keeps(arm)),
            Expr::MethodCall(call) => self.sift(&mut call.args),
            Expr::Struct(literal) => self.sift(&mut literal.fields),
            Expr::Tuple(tuple) => self.sift(&mut tuple.elems),
            _ => {}
        }
        visit_mut::visit_expr_mut(self, expr);
    }
}
