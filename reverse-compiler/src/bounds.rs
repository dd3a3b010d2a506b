//! The bounds that generic state needs, which go on the generated functions so that users need not write them.

use crate::analyse::Plan;
use crate::names::mentions;
use crate::signature::Kind;
use syn::{Generics, ItemImpl, TypeParam, WherePredicate, parse_quote};

/// `outer` are the generics of the `impl`, and `siblings` its functions.
pub fn implied_bounds<'a>(
    plan: &'a Plan<'a>,
    outer: &Generics,
    siblings: impl Iterator<Item = &'a Plan<'a>>,
) -> Vec<WherePredicate> {
    let signature = &plan.function.signature;
    let in_state = |param: &&TypeParam| {
        signature.parameters.iter().any(|parameter| {
            parameter.kind == Kind::State && mentions(&parameter.ty, |word| *word == param.ident)
        })
    };
    // The functions of an `impl` call each other, so they all get the same bounds on its parameters.
    let cloning: Vec<_> = siblings.filter(|sibling| sibling.body.clones).collect();
    let own = [plan].into_iter().filter(|plan| plan.body.clones).collect();
    let of_impl = outer.type_params().map(|param| (param, outer, &cloning));
    let of_function =
        signature.generics.type_params().filter(in_state).map(|param| (param, &signature.generics, &own));
    of_impl.chain(of_function).map(|(param, generics, cloning)| bounds_of(param, generics, cloning)).collect()
}

/// Data that is handed out, or a generator, as opposed to a policy that merely sits in the state.
fn is_likely_cloned(param: &TypeParam, generics: &Generics, cloning: &[&Plan]) -> bool {
    let predicates = generics.where_clause.iter().flat_map(|clause| &clause.predicates);
    let predicates: Vec<_> =
        predicates.filter(|predicate| mentions(predicate, |word| *word == param.ident)).collect();
    let is_generator = |word: &syn::Ident| word.to_string().contains("Rng");
    let is_returned = |plan: &&Plan| mentions(&plan.function.signature.output, |word| *word == param.ident);
    !cloning.is_empty()
        && (param.bounds.is_empty() && predicates.is_empty()
            || cloning.iter().any(is_returned)
            || mentions(&param.bounds, is_generator)
            || predicates.iter().any(|predicate| mentions(predicate, is_generator)))
}

/// The bounds for the `impl` of a trait that declares the generated functions, where those can have none of their own.
pub fn bounds_of_impl<'a>(
    written: &ItemImpl,
    functions: impl Iterator<Item = &'a Plan<'a>>,
) -> Vec<WherePredicate> {
    let cloning: Vec<_> = functions.filter(|plan| plan.body.clones).collect();
    let generics = &written.generics;
    // Who has written `Sync` has written what is needed.
    let is_open = |param: &&TypeParam| {
        let is_sync = |word: &syn::Ident| word == "Sync";
        mentions(&written.self_ty, |word| *word == param.ident)
            && !mentions(&param.bounds, is_sync)
            && !mentions(&generics.where_clause, is_sync)
    };
    let open = generics.type_params().filter(is_open);
    open.map(|param| bounds_of(param, generics, &cloning)).collect()
}

fn bounds_of(param: &TypeParam, generics: &Generics, cloning: &[&Plan]) -> WherePredicate {
    let (name, clone) = (
        &param.ident,
        is_likely_cloned(param, generics, cloning).then(|| quote::quote!(+ ::core::clone::Clone)),
    );
    parse_quote!(#name: ::core::marker::Send + ::core::marker::Sync + 'static #clone)
}
