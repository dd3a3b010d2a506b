//! Whether a name means for the inverse what it means in the body.

use super::Lowering;
use super::shape::Shape;
use crate::block::Home;
use crate::ir::cause::PATTERN;
use crate::ir::{Action, Place, Projection};
use crate::names::{for_each_word, mentions};
use crate::signature::is_integer_name;
use crate::syntax::starts_uppercase;
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use std::collections::HashSet;
use syn::{Block, Ident, Item, Pat, Stmt, UseTree};

/// The words that are looked up in scope and are no variables: capitalised ones, and those that begin a path.
fn heads(tokens: TokenStream, found: &mut Vec<Ident>) {
    let tokens = Vec::from_iter(tokens);
    let is_colon =
        |at: usize| matches!(tokens.get(at), Some(TokenTree::Punct(colon)) if colon.as_char() == ':');
    for (at, token) in tokens.iter().enumerate() {
        let continues_path = at >= 2 && is_colon(at - 1) && is_colon(at - 2);
        match token {
            TokenTree::Group(group) => heads(group.stream(), found),
            TokenTree::Ident(word)
                if !continues_path && (starts_uppercase(word) || is_colon(at + 1) && is_colon(at + 2)) =>
            {
                let is_fixed = ["Self", "self", "super", "crate", "f32", "f64", "char"]
                    .iter()
                    .any(|fixed| word == fixed);
                found.extend((!is_fixed && !is_integer_name(word)).then(|| word.clone()));
            }
            _ => {}
        }
    }
}

impl Lowering<'_> {
    /// Whether nothing in the body has brought a name or a trait into scope.
    pub(super) fn sees_what_the_inverse_does(&self) -> bool {
        self.imports.is_empty() && self.declaring_macros == 0 && !self.has_local_items
    }

    pub(super) fn can_name(&mut self, code: &impl ToTokens) -> bool {
        let is_imported = |word: &Ident| self.imports.iter().any(|import| may_import(&import.tree, word));
        if !self.unnameable.is_empty() && mentions(code, |word| self.unnameable.contains(word))
            || !self.imports.is_empty() && mentions(code, |word| !is_integer_name(word) || is_imported(word))
        {
            return false;
        }
        self.escapes_macros(code)
    }

    /// The inverse repeats the imports around a change, which need not be those around the pattern of its alias.
    pub(super) fn can_match_again(&mut self, pattern: &Pat) -> bool {
        !mentions(pattern, |word| self.renamed.contains(word)) && self.escapes_macros(pattern)
    }

    /// A `use` hides a variable of its name, and may change what the pattern of an alias means.
    pub(super) fn import(&mut self, tree: &UseTree) {
        leaves(tree).into_iter().for_each(|leaf| self.import_leaf(leaf));
    }

    fn import_leaf(&mut self, leaf: &UseTree) {
        let Some(name) = imported_name(leaf) else { return };
        if self.scopes.get(name).is_some_and(|variable| variable.shape.formula().is_some()) && name != "self"
        {
            self.declare(name, Shape::OPAQUE, false, &[]);
        }
        if self.blocks > 0 && matches!(leaf, UseTree::Rename(_)) && name != "_" {
            self.renamed.push(name.clone());
            let places = self.scopes.in_scope().flat_map(|id| self.scopes.variables[id].shape.places());
            self.give_up_on_matched(places.collect(), name.span(), |word| word == name);
        }
    }

    /// Gives up on the places that are found by a pattern with such a capitalised word in it.
    pub(super) fn give_up_on_matched(
        &mut self,
        mut places: Vec<Place>,
        span: Span,
        is_doubtful: impl Fn(&Ident) -> bool,
    ) {
        let is_doubtful = |word: &Ident| {
            starts_uppercase(word)
                && !["Some", "Ok", "Err"].iter().any(|name| word == name)
                && is_doubtful(word)
        };
        let is_matched = |step: &Projection| match step {
            Projection::Binding { matched, .. } => mentions(&matched.pattern, is_doubtful),
            _ => false,
        };
        places.retain(|place| place.projections.iter().any(|step| is_matched(step)));
        self.give_up(&places, span, PATTERN);
    }

    /// That no `*` and no macro in the block hides a variable or a number's type. A `let` cannot shadow a constant.
    pub(super) fn prove_unhidden(&self, block: &Block) -> Option<Action> {
        let may_hide = |statement: &Stmt| match statement {
            Stmt::Item(Item::Use(import)) => {
                leaves(&import.tree).iter().any(|leaf| matches!(leaf, UseTree::Glob(_)))
            }
            Stmt::Macro(call) => self.standard_macro(&call.mac).is_none(),
            _ => false,
        };
        block.stmts.iter().find(|statement| may_hide(statement))?;
        let (mut seen, mut checks) = (HashSet::new(), TokenStream::new());
        for_each_word(block.to_token_stream(), &mut |word| {
            let is_number = is_integer_name(word) || word == "f32" || word == "f64";
            let is_variable = self.scopes.find(word).is_some() && word != "self" && !starts_uppercase(word);
            if (is_number || is_variable) && seen.insert(word.clone()) {
                checks.extend(if is_number {
                    quote!(let _: #word = <::core::primitive::#word as ::core::default::Default>::default();)
                } else {
                    quote!(let mut #word = ();)
                });
            }
        });
        Some(Action::Prove(quote!({ #checks })))
    }

    /// After a macro statement the proof must show that it has not declared the names, which it can for imports.
    fn escapes_macros(&mut self, code: &impl ToTokens) -> bool {
        if self.declaring_macros == 0 {
            return true;
        }
        let mut names = Vec::new();
        heads(code.to_token_stream(), &mut names);
        // An attribute on one method does not see the parameters of its `impl`.
        let sees_generics = !matches!(self.function.home, Home::Type { block: 0, .. });
        let is_importable = |name: &Ident| {
            sees_generics && !self.function.generics.contains(name) && !self.words_of_macros.contains(name)
        };
        let can_prove = names.iter().all(is_importable);
        names.retain(|name| can_prove && !self.body.outer_names.contains(name));
        self.body.outer_names.extend(names);
        can_prove
    }
}

/// The names, renamings and `*`s at the ends of a `use`.
fn leaves(tree: &UseTree) -> Vec<&UseTree> {
    match tree {
        UseTree::Path(path) => leaves(&path.tree),
        UseTree::Group(group) => group.items.iter().flat_map(leaves).collect(),
        leaf => vec![leaf],
    }
}

fn imported_name(leaf: &UseTree) -> Option<&Ident> {
    match leaf {
        UseTree::Name(leaf) => Some(&leaf.ident),
        UseTree::Rename(leaf) => Some(&leaf.rename),
        _ => None,
    }
}

/// The proof finds out about a `*`, which would be ambiguous beside its own.
pub(super) fn may_import(tree: &UseTree, name: &Ident) -> bool {
    leaves(tree).into_iter().any(|leaf| imported_name(leaf) == Some(name))
}
