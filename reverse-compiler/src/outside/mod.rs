//! Warnings for what a function reads or changes outside its state: locks, clocks, hash order and the like.
//!
//! A name raises the suspicion, and a type decides. Each suspect function gets a copy that is never run, in
//! which rustc picks a deprecated method of the runtime's `outside` module wherever the type is guilty.

mod calls;
mod catalog;
mod copy;
mod declared;
mod effects;
mod instrument;
mod locals;
mod macros;
mod order;
mod probe;
mod shapes;
mod sorting;

use crate::options::Options;
use copy::Function;
use declared::Declared;
use instrument::Instrumenter;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Attribute, Block, Ident, ImplItem, Item, ItemImpl, Signature, TraitItem};

/// Traits whose methods report or store a state, and take no part in a run.
const REPORTING_TRAITS: &[&str] =
    &["Debug", "Display", "Error", "LowerHex", "UpperHex", "Pointer", "Serialize", "Deserialize"];

/// Gives the items that go after the annotated one. Those for a module go inside it, where its names resolve.
pub fn warnings(options: &TokenStream, item: &mut Item) -> TokenStream {
    let Ok(options) = Options::parse(options.clone()) else { return TokenStream::new() };
    let runtime =
        options.runtime.as_ref().map_or_else(|| quote!(::reverse_runtime), ToTokens::to_token_stream);
    let search = Search { runtime: quote!(#runtime::__private::outside), declared: Declared::within(item) };
    search.item(item, &options, false)
}

struct Search {
    runtime: TokenStream,
    declared: Declared,
}

impl Search {
    fn item(&self, item: &mut Item, outer: &Options, in_module: bool) -> TokenStream {
        match item {
            Item::Fn(function) => self
                .function(&function.attrs, &function.sig, &function.block, outer)
                .map(|function| function.beside_the_original())
                .unwrap_or_default(),
            Item::Impl(implementation) => self.implementation(implementation, outer, in_module),
            Item::Trait(declaration) => {
                let options = nested(outer, &declaration.attrs);
                let functions = declaration.items.iter().filter_map(|item| {
                    let TraitItem::Fn(function) = item else { return None };
                    self.function(&function.attrs, &function.sig, function.default.as_ref()?, &options)
                });
                functions.map(|function| function.in_subtrait(declaration)).collect()
            }
            Item::Mod(syn::ItemMod { attrs, content: Some((_, items)), .. }) => {
                let options = nested(outer, attrs);
                let copies: TokenStream =
                    items.iter_mut().map(|item| self.item(item, &options, true)).collect();
                if !copies.is_empty() {
                    items.push(Item::Verbatim(copies));
                }
                TokenStream::new()
            }
            _ => TokenStream::new(),
        }
    }

    fn implementation(&self, implementation: &ItemImpl, outer: &Options, in_module: bool) -> TokenStream {
        let of = implementation.trait_.as_ref().and_then(|(path, _)| path.segments.last());
        if in_module && of.is_some_and(|of| REPORTING_TRAITS.iter().any(|name| of.ident == name)) {
            return TokenStream::new();
        }
        let options = nested(outer, &implementation.attrs);
        let methods = implementation.items.iter().filter_map(|item| match item {
            ImplItem::Fn(function) => Some(function),
            _ => None,
        });
        let mut handlers = vec!["handle".to_owned(), "handle_forward".into(), "handle_reverse".into()];
        for method in methods.clone() {
            let Options { forward, inverse, .. } = nested(&options, &method.attrs);
            handlers.extend(forward.iter().chain(&inverse).map(Ident::to_string));
        }
        let is_process = of.is_some_and(|of| of.ident == "Process")
            && methods.clone().any(|method| method.sig.ident == "handle");
        methods
            .filter(|method| !is_process || handlers.iter().any(|name| method.sig.ident == name))
            .filter_map(|method| self.function(&method.attrs, &method.sig, &method.block, &options))
            .map(|function| function.in_impl(implementation))
            .collect()
    }

    fn function<'a>(
        &self,
        attributes: &'a [Attribute],
        signature: &'a Signature,
        body: &Block,
        outer: &Options,
    ) -> Option<Function<'a>> {
        let options = nested(outer, attributes);
        if options.skip || options.allow_outside {
            return None;
        }
        let mut body = body.clone();
        let is_suspect = Instrumenter::function(&self.runtime, &self.declared, signature, &mut body);
        is_suspect.then_some(Function { attributes, signature, body })
    }
}

/// The collector reports the mistakes in options.
fn nested(outer: &Options, attributes: &[Attribute]) -> Options {
    outer.nested(&mut attributes.to_vec(), &mut Vec::new())
}
