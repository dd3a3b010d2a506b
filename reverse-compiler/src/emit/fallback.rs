//! Stand-ins for the generated functions that may not exist.
//!
//! Each is declared in a local trait, where method lookup finds it last, and gives `Missing`. Those whose name fixes
//! their signature are declared once for a block, and the others at their call.

use crate::ir::{Expected, Takes};
use crate::names::Runtime;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use std::collections::HashSet;
use syn::Ident;

/// How a call names its callee.
#[derive(Clone, Copy)]
pub(super) enum Reached {
    AsMethod,
    AsSharedMethod,
    /// As `Type::name(..)`, perhaps with state in the receiver's position.
    ByPath {
        leading: bool,
    },
    AsFunction,
}

pub fn fallbacks<'a>(expected: impl Iterator<Item = &'a Expected>, runtime: &Runtime) -> TokenStream {
    let mut seen = HashSet::new();
    let declared =
        expected.filter(|function| seen.insert(&function.name)).map(|Expected { name, arguments, takes }| {
            declaration(name, Reached::AsMethod, &vec![0; *arguments], *takes, runtime)
        });
    local_trait("__NoInverses", Reached::AsMethod, declared.collect(), runtime)
}

/// `untyped` has for each argument the number of parameters whose types it needs to be told, if it is a closure.
pub(super) fn fallback(
    name: &Ident,
    reached: Reached,
    untyped: &[usize],
    takes: Takes,
    runtime: &Runtime,
) -> TokenStream {
    local_trait("__NoInverse", reached, declaration(name, reached, untyped, takes, runtime), runtime)
}

fn local_trait(
    name: &str,
    reached: Reached,
    declared: TokenStream,
    Runtime { path, .. }: &Runtime,
) -> TokenStream {
    let (name, any) = (format_ident!("{name}"), quote!(<Receiver: ?::core::marker::Sized>));
    let implementation = match reached {
        Reached::AsMethod => quote!(impl #any #name for &mut Receiver {}),
        Reached::AsSharedMethod => quote!(impl #any #name for &Receiver {}),
        Reached::ByPath { .. } => quote!(impl #any #name for Receiver {}),
        Reached::AsFunction => quote!(impl #name for #path::__private::unannotated::Helper {}),
    };
    quote! {
        #[allow(nonstandard_style, dead_code, clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
        trait #name { #declared }
        #implementation
    }
}

fn declaration(
    name: &Ident,
    reached: Reached,
    untyped: &[usize],
    takes: Takes,
    runtime: &Runtime,
) -> TokenStream {
    let (Runtime { path, apply, undo, .. }, name) = (runtime, format_ident!("{}", name.to_string()));
    let types: Vec<_> = (0..untyped.len()).map(|at| format_ident!("A{at}")).collect();
    let (mut generics, mut hints) = (Vec::new(), Vec::new());
    for (ty, &count) in types.iter().zip(untyped) {
        let (parameters, result) =
            (Vec::from_iter((0..count).map(|at| format_ident!("{ty}P{at}"))), format_ident!("{ty}R"));
        generics.push(match count {
            0 => quote!(#ty),
            _ => quote!(#ty: ::core::ops::FnOnce(#(#parameters),*) -> #result, #result, #(#parameters),*),
        });
        hints.extend(parameters);
    }
    // A real method takes the reference as it is, and this one needs a further `&`.
    let first = match reached {
        Reached::ByPath { leading: true } => quote!(_: impl ::core::marker::Sized,),
        Reached::ByPath { leading: false } => quote!(),
        _ => quote!(&self,),
    };
    let tape = match hints.is_empty() {
        true => quote!(_: &mut #path::Tape),
        false => quote!(_: &mut #apply::Hinted<'_, (#(#apply::Witness<#hints>,)*)>),
    };
    let given = quote!(#(_: #types,)*);
    let inputs = match takes {
        Takes::Nothing => given,
        Takes::Note => quote!(#given _: &impl #apply::Note<#apply::Position>),
        Takes::Keeps if !types.is_empty() => {
            let keeps = types.iter().map(|_| quote!(#apply::Keep<(), #apply::ByReference>));
            quote!(#given _: (#(#keeps,)*), #tape)
        }
        Takes::Tape | Takes::Keeps => quote!(#given #tape),
        Takes::Again => quote!(#(_: #undo::Argument<#types, ()>,)* #tape),
    };
    quote!(#[inline(always)] fn #name<#(#generics),*>(#first #inputs) -> #apply::Missing { #apply::Missing })
}
