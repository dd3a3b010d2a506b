//! What the proof checks of a call that goes to a generated form.

use super::forward::Filler;
use crate::ir::{Invocation, Mirror, Passing};
use crate::methods;
use crate::names::generated_at;
use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::{Expr, Ident};

impl Filler<'_> {
    /// Marks the guesses that fail if the form is `missing`. `changes` tells whether the receiver is borrowed mutably.
    pub(super) fn check_exists(
        &self,
        call: &Invocation,
        exists: &Ident,
        [missing, changes]: [&Ident; 2],
        receiver: Option<&Expr>,
    ) -> TokenStream {
        let only_receiver = self.copying(call).is_some()
            && call.arguments.iter().all(|argument| matches!(argument, Passing::Value(_)));
        let copies = match (only_receiver, &call.spares_receiver) {
            (true, Some(_)) => quote!(),
            (true, None) => quote!(#missing.and(#changes).mark(#exists);),
            (false, _) => quote!(#missing.mark(#exists);),
        };
        // A method without an inverse may point a mutable alias elsewhere.
        let repointed = call.is_meant.iter().filter(|_| call.may_repoint);
        let unless_it_reads = repointed.chain(&call.spares_receiver);
        // Through an alias, a method that takes `&mut self` comes before an annotated one that takes `&self`.
        let passed_over =
            receiver.zip(call.is_meant.as_ref()).filter(|_| call.by_reference).map(|(place, is_meant)| {
                let [type_of, never] =
                    ["type_of", "never!"].map(|item| self.emitter.runtime.apply(item, call.name.span()));
                let (receiver, marker) = (self.reached(call, place), call.marker());
                quote!(#never(#type_of(&#receiver.#marker()).takes_shared().and(#changes).mark(#is_meant));)
            });
        quote!(#copies #(#missing.and(#changes).mark(#unless_it_reads);)* #passed_over)
    }

    /// That the call on a place in state means the method which the form stands for. `result` is the witness of what
    /// the form gives.
    pub(super) fn check_meant(
        &self,
        call: &Invocation,
        place: &Expr,
        items: Option<&Expr>,
        result: &Ident,
    ) -> TokenStream {
        let (name, runtime) = (&call.name, self.emitter.runtime);
        let Some(is_meant) =
            call.is_meant.as_ref().filter(|_| !matches!(call.form, Mirror::Lend { iterates: true, .. }))
        else {
            return quote!();
        };
        let [unrivalled, type_of] = ["unrivalled", "type_of"].map(|item| runtime.proof(item, name.span()));
        let (never, marker, receiver) =
            (runtime.apply("never", name.span()), call.marker(), self.reached(call, place));
        let body = self.emitter.plan.body;
        let local = call
            .form
            .point()
            .filter(|point| body.locally_named.contains(point) && body.tried.contains(point));
        let annotated = local.map(|point| {
            let [function, _] = self.emitter.identities(point);
            quote!(#function.is(#receiver.#marker());)
        });
        let appends = items.filter(|_| name == "extend" && matches!(call.form, Mirror::Standard(..)));
        let appends = appends.map(
            |items| quote!(#type_of(#receiver).extended_by(#type_of(&(#items))).check_appends(#is_meant);),
        );
        let generics = (0..call.arguments.len()).map(|at| format_ident!("A{at}"));
        let sliced = if name == "set" {
            Some(quote!(, bit_sliced))
        } else {
            methods::is_of_a_slice(&name.to_string()).then(|| quote!(, sliced))
        };
        quote_spanned! {generated_at(name.span())=>
            #never!(#annotated #appends #unrivalled!(#is_meant, #result, #place, #name(#(#generics)*), #marker #sliced));
        }
    }
}
