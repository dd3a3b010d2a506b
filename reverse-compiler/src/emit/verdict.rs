//! The end of a proof, and the only part of it that runs: the warnings, and the copies for guesses that were wrong.

use super::Emitter;
use crate::analyse::{Failure, Failures};
use crate::ir::{Base, Claim, Guess, Place};
use crate::names::generated_at;
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};

struct Outcome<'a> {
    guess: &'a Guess,
    failure: Failure,
}

impl Emitter<'_> {
    /// `guesses` have all been checked. `strangers` are the tests that only the running program can make.
    pub(super) fn verdict(&self, guesses: &[Guess], strangers: &[TokenStream]) -> TokenStream {
        let (plan, site) = (self.plan, Span::call_site());
        let failures = Failures::of(plan);
        let changed = &failures.changed;
        let outcomes = guesses
            .iter()
            .filter_map(|guess| Some(Outcome { guess, failure: failures.of_claim(&guess.claim)? }));
        let outcomes: Vec<_> = outcomes.collect();
        let names: Vec<_> = outcomes.iter().map(|outcome| &outcome.guess.name).collect();
        let (settled, complaints) = (quote!(#(let #names = #names.settled();)*), self.complaints(&outcomes));
        if !self.can_copy() {
            return quote!(#settled #complaints);
        }

        let crate::ir::Variables { as_written, copies, tape, logged: stranger, .. } = &plan.body.variables;
        let [proved, action, type_of] =
            ["Proved", "Copies", "type_of"].map(|item| self.runtime.proof(item, site));
        // One statement each, since a long chain of calls would exhaust rustc's stack.
        let any = |name: &syn::Ident, wanted: &dyn Fn(&Outcome) -> bool| {
            let failures =
                outcomes.iter().filter(|outcome| wanted(outcome)).map(|outcome| &outcome.guess.name);
            quote!(let #name = #proved; #(let #name = #name.or(#failures);)*)
        };
        let mut fields = changed.clone();
        for field in outcomes.iter().flat_map(|outcome| &outcome.failure.fields) {
            let is_new = !fields.iter().any(|known| known.keys() == field.keys());
            fields.extend(is_new.then(|| field.clone()));
        }
        let (mut needs, mut made, mut saved, mut restored) = (quote!(), quote!(), quote!(), quote!());
        for (at, field) in fields.iter().enumerate() {
            let (is_changed, place) = (at < changed.len(), self.field_path(field));
            let [need, copy] =
                ["need", "copy"].map(|name| format_ident!("__{name}_{at}", span = Span::mixed_site()));
            let names_it =
                |outcome: &Outcome| outcome.failure.fields.iter().any(|own| own.keys() == field.keys());
            let is_covered = changed.iter().any(|outer| field.lies_within(outer));
            if is_covered && !is_changed {
                continue;
            }
            let culprit = outcomes.iter().find(|outcome| names_it(outcome)).filter(|_| !is_changed);
            let span = generated_at(culprit.map_or(field.span, |outcome| outcome.guess.span));
            let (wanted, entered) = if is_changed {
                needs.extend(quote!(let #need = #as_written;));
                (quote!(#need.failed() || #stranger), quote!())
            } else {
                needs.extend(any(&need, &names_it));
                let direct = self.is_direct_field(field);
                (quote!(#need.failed()), quote!(#need.enter(); #direct))
            };
            let bound = self.field_path(&Place { span, ..field.clone() });
            needs.extend(quote_spanned!(span=> #need.copies(&#bound);));
            let copied = quote!(#entered ::core::option::Option::Some(#type_of(&#place).copy_of(&#place)));
            made.extend(quote!(let #copy = if #wanted { #copied } else { ::core::option::Option::None };));
            saved.extend(quote!(if let ::core::option::Option::Some(#copy) = #copy { #tape.push(#copy); }));
            restored =
                quote!(if #wanted { #entered #type_of(&#place).put_back(&mut #place, #tape); } #restored);
        }
        let whole = any(as_written, &|outcome| outcome.failure.runs_as_written);
        quote! {
            #settled #complaints #whole
            let #stranger = false #(|| #strangers)*;
            #needs
            match #copies {
                #action::Leave => {}
                #action::Save => { #made #saved }
                #action::Restore => { #restored }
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
    fn complaints(&self, outcomes: &[Outcome]) -> TokenStream {
        let (function, unproved) = (self.plan.function, self.runtime.proof("Unproved", Span::call_site()));
        let forbids = function.options.no_copies;
        let written = self
            .plan
            .body
            .copies
            .iter()
            .map(|copied| (unproved.clone(), copied.span, Some(copied.warning(&function.signature))));
        let guessed = outcomes.iter().map(|outcome| {
            let (Guess { name, span, claim }, name_of) = (outcome.guess, &function.signature.name);
            let is_allowed = !forbids && (self.can_copy() || matches!(claim, Claim::HasInverse(_)));
            let whole = outcome.failure.runs_as_written.then_some(name_of);
            (
                quote!(#name),
                *span,
                is_allowed.then(|| claim.warning(&outcome.failure.copied, whole, &function.signature)),
            )
        });
        let (mut notes, mut uses): (Vec<String>, _) = (Vec::new(), quote!());
        for (verdict, span, note) in written.filter(|_| !forbids).chain(guessed) {
            let (at, without_copy) = (generated_at(span), self.runtime.proof("without_copy", span));
            let Some(note) = note else {
                uses.extend(quote_spanned!(at=> #without_copy(#verdict);));
                continue;
            };
            let index = notes.iter().position(|known| *known == note).unwrap_or(notes.len());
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
