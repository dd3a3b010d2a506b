//! Annotated traits and their `impl`s.
//!
//! An annotated trait exports a macro under its own name. That is how an annotated `impl` learns that the trait
//! declares the generated forms, and which methods it provides.

use crate::block::Role;
use crate::collect::Written;
use crate::conditional::gates;
use crate::names::{mentions, suffixed};
use crate::signature::{Contents, is_scalar, last_segment};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use std::hash::{DefaultHasher, Hash, Hasher};
use syn::spanned::Spanned;
use syn::{FnArg, ImplItem, Item, ItemImpl, ItemTrait, Type, Visibility};

/// A method as `__unhidden!` takes it.
fn entry(written: &Written) -> TokenStream {
    let (signature, name) = (&written.signature, &written.signature.ident);
    let is_anonymous =
        |input: &FnArg| matches!(input, FnArg::Typed(typed) if Contents::of(&typed.ty).anonymous);
    let is_generic = signature.generics.params.len() > signature.generics.lifetimes().count()
        || signature.inputs.iter().any(is_anonymous);
    let (mark, kind) =
        (suffixed(name, "__inherent"), if is_generic { quote!(generic) } else { quote!(plain) });
    quote!((#name #mark #kind))
}

fn entries<'a>(functions: impl Iterator<Item = (&'a Written, Role)>) -> TokenStream {
    functions
        .filter(|(written, role)| *role == Role::Reversible && !written.is_absent)
        .map(|(written, _)| entry(written))
        .collect()
}

/// The hidden option with the parameters that a trait declares as numbers, each by its method and its position.
pub const NUMBERS: &str = "__numbers";

fn numbers(signature: &syn::Signature) -> impl Iterator<Item = (usize, &Type)> {
    signature.inputs.iter().enumerate().filter_map(|(at, input)| match input {
        FnArg::Typed(typed) if is_scalar(&typed.ty) => Some((at, &*typed.ty)),
        _ => None,
    })
}

fn without_arguments(of: &syn::Path) -> syn::Path {
    let mut path = of.clone();
    path.segments.iter_mut().for_each(|segment| segment.arguments = syn::PathArguments::None);
    path
}

/// An inverse is given a number, but not a `T` that stands for one. Where an `impl` may have either, it goes to the
/// trait's macro, and comes back under the attribute with the answer.
pub fn ask_for_numbers(
    parsed: &Item,
    runtime: &TokenStream,
    options: &TokenStream,
    item: &TokenStream,
) -> Option<TokenStream> {
    let Item::Impl(ItemImpl { trait_: Some((of, _)), items, attrs, .. }) = parsed else { return None };
    let types =
        items.iter().filter_map(|item| if let ImplItem::Type(ty) = item { Some(&ty.ty) } else { None });
    let given = quote!(#of #(#types)*);
    let functions = items
        .iter()
        .filter_map(|item| if let ImplItem::Fn(function) = item { Some(&function.sig) } else { None });
    let mut taken = functions.flat_map(numbers).filter_map(|(_, ty)| last_segment(ty));
    taken.any(|ty| mentions(&given, |word| *word == ty.ident)).then(|| {
        let (path, link, cfgs) =
            (without_arguments(of), Ident::new("__Link", Span::mixed_site()), gates(attrs));
        quote! {
            #cfgs #[allow(unused_imports)]
            const _: () = {
                use #runtime::__unlinked as #link;
                { use #path as #link; { #link! { ? { #runtime::reversible } { #options } #item } } }
            };
        }
    })
}

/// The macro of a trait. It takes the `impl` with the trait's forms, the `impl` without, the `impl`'s type as
/// `__unhidden!` takes it, and what to add if the trait provides methods.
pub fn trait_macro<'a>(
    declaration: &ItemTrait,
    functions: impl Iterator<Item = (&'a Written, Role)>,
) -> TokenStream {
    let functions = Vec::from_iter(functions);
    let provided = entries(functions.iter().copied().filter(|(written, _)| written.body.is_some()));
    let numbers = functions.iter().flat_map(|(Written { signature, .. }, _)| {
        numbers(signature).map(|(at, _)| {
            let name = &signature.ident;
            quote!(#name #at)
        })
    });
    let answer = Ident::new(NUMBERS, Span::call_site());
    // An exported macro lives at the root of its crate, whichever module the trait is in.
    let mut hasher = DefaultHasher::new();
    (format!("{:?}", declaration.ident.span()), declaration.to_token_stream().to_string()).hash(&mut hasher);
    let (name, visibility) = (&declaration.ident, &declaration.vis);
    let own = format_ident!("__reversible_{}_{:x}", name, hasher.finish());
    let export = matches!(visibility, Visibility::Public(_)).then(|| quote!(#[macro_export]));
    let cfgs = gates(&declaration.attrs);
    let checks = (!provided.is_empty()).then(|| quote!($($unhidden)*! { $ty #provided } $($if_provided)*));
    quote! {
        #cfgs #[doc(hidden)] #[allow(unused_macros, non_local_definitions, edition_2024_expr_fragment_specifier)] #export
        macro_rules! #own {
            (? {$($attribute:tt)*} {$($options:tt)*} $($item:tt)*) => { #[$($attribute)*(#answer(#(#numbers),*), $($options)*)] $($item)* };
            ({$($linked:tt)*} $unlinked:tt {$($unhidden:tt)*} $ty:tt {$($if_provided:tt)*}) => { $($linked)* #checks };
        }
        #cfgs #[doc(hidden)] #[allow(unused_imports)]
        #visibility use #own as #name;
    }
}

/// The `impl` in whichever of its two forms the trait calls for, and the checks that calls will find its methods.
pub fn linked_impl(
    written: &ItemImpl,
    functions: &[(&Written, Role)],
    [linked, unlinked]: [TokenStream; 2],
    (link, runtime): (&Ident, &TokenStream),
) -> TokenStream {
    let Some((of, _)) = &written.trait_ else { return unlinked };
    let path = without_arguments(of);
    let (generics, own, clause) = (&written.generics, &written.self_ty, &written.generics.where_clause);
    let is_standard = last_segment(own)
        .is_some_and(|last| crate::methods::standard_owner(&last.ident.to_string(), runtime).is_some());
    let ty = if is_standard
        || matches!(crate::signature::bare(own), syn::Type::TraitObject(_) | syn::Type::Slice(_))
    {
        quote!({ standard })
    } else if mentions(own, |word| {
        generics.params.iter().filter_map(crate::signature::generic_name).any(|name| name == word)
    }) || Contents::of(own).borrows()
    {
        quote!({ generic [#generics] [#of] [#own, #clause] })
    } else {
        quote!({ concrete #own })
    };
    let own_methods = entries(functions.iter().copied());
    let by_macro = written.items.iter().filter(|item| matches!(item, ImplItem::Macro(_))).map(|item| {
        let message = "this macro could replace a method that the trait provides, and not its inverse; write out \
                       what it expands to";
        syn::Error::new(item.span(), message).into_compile_error()
    });
    let skipped = functions.iter().filter(|(_, role)| *role == Role::Skipped).map(|(function, _)| {
        let (name, marker) = (&function.signature.ident, suffixed(&function.signature.ident, "__declared"));
        let implementor = Ident::new("Implementor", Span::mixed_site());
        let (parameters, predicates) = (generics.params.iter(), clause.iter().flat_map(|clause| &clause.predicates));
        quote_spanned! {name.span()=>
            #[allow(warnings, clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
            const _: () = {
                trait Otherwise { fn #marker(&self) -> #runtime::__private::apply::Missing { #runtime::__private::apply::Missing } }
                impl<T: ?::core::marker::Sized> Otherwise for &mut T {}
                fn check<#(#parameters,)* #implementor: #of>(value: &mut #implementor) where #(#predicates,)* {
                    #runtime::__private::linking::skipped(value.#marker());
                }
            };
        }
    });
    // The proof of a method that the trait provides cannot see this type.
    let shared = quote_spanned! {own.span()=>
        #[allow(warnings, clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
        const _: () = { fn check #generics (state: &#own) #clause { #runtime::__private::proof::Unproved.shares(state) } };
    };
    quote! {
        use #runtime::__unlinked as #link;
        use #path as _;
        #runtime::__unhidden! { #ty #own_methods }
        {
            use #path as #link;
            { #link! { { #linked } { #unlinked } { #runtime::__unhidden } #ty { #(#by_macro)* #(#skipped)* #shared } } }
        }
    }
}
