//! The end of a proof, and the only part of it that runs: the warnings, and the copies for guesses that were wrong.

use super::Emitter;
use crate::analyse::{Failure, Failures};
use crate::ir::{Base, Claim, Guess, Place};
use crate::names::generated_at;
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use std::collections::HashMap;

struct Outcome<'a> {
    guess: &'a Guess,
    failure: Failure,
}

impl Emitter<'_> {
    /// `guesses` have all been checked. `strangers` are the tests that only the running program can make.
    pub(super) fn verdict(&self, guesses: &[Guess], strangers: &[TokenStream]) -> TokenStream {
        let (plan, site) = (self.plan, Span::call_site());
        let failures = Failures::of(plan);
        let changed = &failures.changed.places;
        let outcomes = guesses
            .iter()
            .filter_map(|guess| Some(Outcome { guess, failure: failures.of_claim(&guess.claim)? }));
        let outcomes: Vec<_> = outcomes.collect();
        let followed = &plan.body.variables.followed;
        let settled = outcomes.iter().map(|Outcome { guess: Guess { name, claim, .. }, .. }| match claim {
            Claim::Follows(_) => quote!(let #name = #name.settled().and(#followed);),
            _ => quote!(let #name = #name.settled();),
        });
        let (settled, complaints) = (
            quote!(let #followed = #followed.settled(); #(#settled)*),
            self.complaints(&outcomes, &failures),
        );
        if !self.can_copy() {
            return quote!(#settled #complaints);
        }

        let crate::ir::Variables { as_written, copies, tape, logged: stranger, .. } = &plan.body.variables;
        let [proved, action, type_of] =
            ["Proved", "Copies", "type_of"].map(|item| self.runtime.proof(item, site));
        // One statement each, since a long chain of calls would exhaust rustc's stack.
        let any = |name: &syn::Ident, guesses: &[&Guess]| {
            let failures = guesses.iter().map(|guess| &guess.name);
            quote!(let #name = #proved; #(let #name = #name.or(#failures);)*)
        };
        // Each field that may be copied, and for one that is only read the guesses that say so.
        let mut fields: Vec<(&Place, Vec<&Guess>)> =
            changed.iter().map(|field| (field, Vec::new())).collect();
        let mut positions = HashMap::new();
        for Outcome { guess, failure } in &outcomes {
            for field in failure.fields.iter().filter(|field| !failures.changed.cover(field)) {
                let at = *positions.entry(field.keys()).or_insert(fields.len());
                fields.extend((at == fields.len()).then_some((field, Vec::new())));
                fields[at].1.push(guess);
            }
        }
        let (mut needs, mut made, mut saved, mut restored) = (quote!(), quote!(), quote!(), Vec::new());
        for (at, (field, readers)) in fields.into_iter().enumerate() {
            let (is_changed, place) = (at < changed.len(), self.field_path(field));
            let [need, copy] =
                ["need", "copy"].map(|name| format_ident!("__{name}_{at}", span = Span::mixed_site()));
            let span = generated_at(readers.first().map_or(field.span, |guess| guess.span));
            let (calls, reads): (Vec<_>, Vec<_>) =
                readers.iter().copied().partition(|guess| matches!(guess.claim, Claim::Unfollowed(_)));
            // The function as written may change what any call that is followed would.
            let changes = format_ident!("__changes_{at}", span = Span::mixed_site());
            needs.extend(match is_changed {
                true => quote!(let #need = #as_written;),
                false => {
                    let (calls, reads) = (any(&changes, &calls), any(&need, &reads));
                    quote!(#calls #reads let #need = #need.or(#changes.and(#as_written));)
                }
            });
            let direct = (!is_changed).then(|| self.is_direct_field(field));
            let (wanted, entered) = match (strangers, is_changed) {
                ([], _) => (quote!(#need.failed()), quote!(#need.enter(); #direct)),
                (_, true) => (quote!(#need.failed() || #stranger), quote!()),
                (_, false) => (
                    quote!(#need.failed() || #changes.failed() && #stranger),
                    quote!(#need.or(#changes).enter(); #direct),
                ),
            };
            let bound = self.field_path(&Place { span, ..field.clone() });
            needs.extend(quote_spanned!(span=> #need.copies(&#bound);));
            let copied = quote!(#entered ::core::option::Option::Some(#type_of(&#place).copy_of(&#place)));
            made.extend(quote!(let #copy = if #wanted { #copied } else { ::core::option::Option::None };));
            saved.extend(quote!(if let ::core::option::Option::Some(#copy) = #copy { #tape.push(#copy); }));
            restored.push(quote!(if #wanted { #entered #type_of(&#place).put_back(&mut #place, #tape); }));
        }
        restored.reverse();
        let whole =
            outcomes.iter().filter(|outcome| outcome.failure.runs_as_written).map(|outcome| outcome.guess);
        let beside = outcomes
            .iter()
            .filter(|outcome| outcome.failure.or_if_followed)
            .map(|outcome| &outcome.guess.name);
        let whole = any(as_written, &Vec::from_iter(whole));
        quote! {
            #settled #complaints #whole
            #(let #as_written = #as_written.or(#beside.and(#followed));)*
            let #stranger = false #(|| #strangers)*;
            #needs
            match #copies {
                #action::Leave => {}
                #action::Save => { #made #saved }
                #action::Restore => { #(#restored)* }
            }
            #as_written.failed() || #stranger
        }
    }

    pub(super) fn field_path(&self, field: &Place) -> TokenStream {
        let Base::Parameter(index) = field.base else { return quote!() };
        let (root, span) = (&self.plan.function.signature.parameters[index].name, generated_at(field.span));
        let mut root = root.clone();
        root.set_span(root.span().located_at(field.span));
        match field.projections.first().map(|step| &**step) {
            Some(crate::ir::Projection::Field(member)) => quote_spanned!(span=> #root.#member),
            _ => quote_spanned!(span=> *#root),
        }
    }

    /// A warning for each copy that is made, or an error where none may be.
    fn complaints(&self, outcomes: &[Outcome], failures: &Failures) -> TokenStream {
        let (function, unproved) = (self.plan.function, self.runtime.proof("Unproved", Span::call_site()));
        let forbids = function.options.no_copies;
        let written = self
            .plan
            .body
            .copies
            .iter()
            .map(|copied| (unproved.clone(), copied.span, Some(copied.warning(&function.signature))));
        let guessed = outcomes
            .iter()
            .filter(|outcome| !matches!(outcome.guess.claim, Claim::Unfollowed(_)))
            .map(|outcome| {
                let (Guess { name, span, claim }, name_of) = (outcome.guess, &function.signature.name);
                let is_allowed = !forbids && (self.can_copy() || matches!(claim, Claim::HasInverse(_)));
                let whole = outcome.failure.runs_as_written.then_some(name_of);
                (
                    quote!(#name),
                    *span,
                    is_allowed.then(|| {
                        claim.warning(failures.copied(claim, &outcome.failure), whole, &function.signature)
                    }),
                )
            });
        let (mut notes, mut positions, mut uses) = (Vec::new(), HashMap::new(), quote!());
        for (verdict, span, note) in written.filter(|_| !forbids).chain(guessed) {
            let (at, without_copy) = (generated_at(span), self.runtime.proof("without_copy", span));
            let Some(note) = note else {
                uses.extend(quote_spanned!(at=> #without_copy(#verdict);));
                continue;
            };
            let index = *positions.entry(note.clone()).or_insert(notes.len());
            notes.extend((index == notes.len()).then_some(note));
            let method = copy_method(index, span);
            uses.extend(quote_spanned!(at=> #verdict.#method();));
        }
        let (warnings, methods) = (
            self.runtime.proof("warnings", Span::call_site()),
            (0..notes.len()).map(|at| copy_method(at, Span::call_site())),
        );
        let declared = (!notes.is_empty()).then(|| quote!(#warnings!(#(#methods #notes)*);));
        quote!({ #declared #uses })
    }
}

fn copy_method(index: usize, span: Span) -> syn::Ident {
    format_ident!("copied_{}", index + 1, span = span)
}
