//! Whether a value can match two alternatives of an or-pattern.
//!
//! Spelling gives a guess. Two names may yet mean one variant or one value, and then rustc finds the second
//! alternative unreachable.

use crate::syntax::starts_uppercase;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use std::collections::BTreeSet;
use syn::{Pat, PatOr, parse_quote};

pub fn look_exclusive(or: &PatOr) -> bool {
    let mut seen = BTreeSet::new();
    or.cases.iter().all(|case| {
        let last = |path: &syn::Path| path.segments.last().map(|last| last.ident.to_string());
        let variant = match case {
            Pat::Struct(variant) => last(&variant.path),
            Pat::TupleStruct(variant) => last(&variant.path),
            Pat::Path(variant) => last(&variant.path),
            Pat::Ident(name) if starts_uppercase(&name.ident) => Some(name.ident.to_string()),
            Pat::Lit(literal) => Some(literal.to_token_stream().to_string()),
            _ => None,
        };
        variant.is_some_and(|variant| seen.insert(variant))
    })
}

/// Rewrites `Some(A) | Some(B)` as `Some(A | B)`, where the alternatives differ in one part alone.
pub fn factor(pattern: &mut Pat) {
    match pattern {
        Pat::Or(or) if let Some(factored) = factored(or) => *pattern = factored,
        Pat::Guard(guarded) => factor(&mut guarded.pat),
        _ => {}
    }
    parts(pattern).into_iter().for_each(factor);
}

fn factored(or: &PatOr) -> Option<Pat> {
    let mut whole = or.cases.first()?.clone();
    (0..parts(&mut whole).len()).find_map(|at| {
        let split = or.cases.iter().cloned().map(|mut case| {
            let part = std::mem::replace(*parts(&mut case).get_mut(at)?, parse_quote!(_));
            let is_one = matches!(part, Pat::Struct(_) | Pat::TupleStruct(_) | Pat::Tuple(_));
            is_one.then_some((case, part))
        });
        let (mut around, cases): (Vec<Pat>, Vec<Pat>) = split.collect::<Option<_>>()?;
        // Two variables of one spelling may differ, but not among the alternatives of one pattern.
        let mut whole =
            around.pop().filter(|last| around.iter().all(|other| are_spelled_alike(other, last)))?;
        // Other alternatives would be tried in another order.
        if has_alternatives(&mut whole) {
            return None;
        }
        *parts(&mut whole).swap_remove(at) = parse_quote!((#(#cases)|*));
        Some(whole)
    })
}

fn has_alternatives(pattern: &mut Pat) -> bool {
    matches!(pattern, Pat::Or(_)) || parts(pattern).into_iter().any(has_alternatives)
}

fn are_spelled_alike(one: &Pat, other: &Pat) -> bool {
    one.to_token_stream().to_string() == other.to_token_stream().to_string()
}

/// Statements that do not compile if alternatives that look exclusive are not. They must never run.
pub fn prove_exclusive(pattern: &Pat, value: &impl ToTokens) -> TokenStream {
    let patterns = isolated(pattern);
    quote! {#(
        #[deny(unreachable_patterns, reason = "to undo this, no value may match two alternatives; remove one, or give each an arm")]
        let _ = if let #patterns = #value {};
    )*}
}

/// For each or-pattern, the way to it and the heads of its alternatives, in both orders.
fn isolated(pattern: &Pat) -> Vec<Pat> {
    match pattern {
        Pat::Or(or) => {
            let heads = Vec::from_iter(or.cases.iter().map(head));
            let backwards = heads.iter().rev();
            let own =
                look_exclusive(or).then(|| [parse_quote!((#(#heads)|*)), parse_quote!((#(#backwards)|*))]);
            own.into_iter().flatten().chain(or.cases.iter().flat_map(isolated)).collect()
        }
        Pat::Ident(binding) => binding.subpat.iter().flat_map(|(_, inner)| isolated(inner)).collect(),
        Pat::Guard(guarded) => isolated(&guarded.pat),
        _ => {
            let mut whole = pattern.clone();
            let inner = parts(&mut whole).into_iter().enumerate();
            let inner = inner.flat_map(|(at, part)| isolated(part).into_iter().map(move |found| (at, found)));
            let around = |(at, found): (usize, Pat)| {
                let mut outer = head(pattern);
                *parts(&mut outer).swap_remove(at) = found;
                outer
            };
            inner.map(around).collect()
        }
    }
}

/// The pattern with nothing asked of its parts.
fn head(pattern: &Pat) -> Pat {
    let mut head = pattern.clone();
    if let Pat::Struct(whole) = &mut head {
        whole.fields.iter_mut().for_each(|field| field.colon_token = Some(Default::default()));
    }
    for part in parts(&mut head) {
        let named = if let Pat::Ident(binding) = &*part { binding.subpat.as_ref() } else { None };
        let is_rest = matches!(named.map_or(&*part, |(_, inner)| inner), Pat::Rest(_));
        *part = if is_rest { Pat::Verbatim(quote!(..)) } else { parse_quote!(_) };
    }
    head
}

fn parts(pattern: &mut Pat) -> Vec<&mut Pat> {
    match pattern {
        Pat::Paren(inner) => vec![&mut inner.pat],
        Pat::Reference(inner) => vec![&mut inner.pat],
        Pat::Slice(list) => list.elems.iter_mut().collect(),
        Pat::Tuple(list) => list.elems.iter_mut().collect(),
        Pat::TupleStruct(list) => list.elems.iter_mut().collect(),
        Pat::Struct(whole) => whole.fields.iter_mut().map(|field| &mut *field.pat).collect(),
        _ => Vec::new(),
    }
}
