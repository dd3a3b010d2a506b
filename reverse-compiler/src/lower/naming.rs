//! Whether a name means for the inverse what it means in the body.

use super::Lowering;
use crate::block::Home;
use crate::names::mentions;
use crate::signature::is_integer_name;
use crate::syntax::starts_uppercase;
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::Ident;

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
    /// After a macro statement the proof must show that it has not declared the names, which it can for imports.
    pub(super) fn can_name(&mut self, code: &impl ToTokens) -> bool {
        if !self.unnameable.is_empty() && mentions(code, |word| self.unnameable.contains(word))
            || !self.imports.is_empty() && mentions(code, |word| !is_integer_name(word))
        {
            return false;
        }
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
