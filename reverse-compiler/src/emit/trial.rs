//! How the proof tries a macro that cannot be seen into.

use super::Emitter;
use crate::ir::{Exit, Trial};
use crate::names::generated_at;
use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};

impl Emitter<'_> {
    /// Each try is in a closure, where a `return` shows in the type and a `break` does not compile.
    pub(super) fn trial(&self, Trial { written, watched, held, exit, may_declare }: &Trial) -> TokenStream {
        let (span, signature) =
            (generated_at(crate::syntax::span_of(written)), &self.plan.function.signature);
        let [returned, unknown, used, sealed] = ["returned", "unknown", "used", "AMacroMustNotHideAReturn"]
            .map(|item| self.runtime.proof(item, span));
        let (diverged, never) = (self.runtime.undo("diverged", span), self.runtime.apply("never", span));
        let output = match &signature.output {
            Some(_) if signature.has_opaque_output() => quote!(_),
            Some(output) => quote!(#output),
            None => quote!(()),
        };
        let (ty, check) = match exit {
            Exit::Never => (sealed, quote!()),
            Exit::Logged => (output, quote!()),
            Exit::Guessed(guess) => {
                (quote!(_), quote_spanned!(span=> .check_no_exit(#unknown::<#output>(), #guess)))
            }
        };
        let watched = watched.as_ref().map(|(call, guess)| {
            quote_spanned! {span=>
                #never!(#returned(|| -> #ty { #call; #diverged() }) #check);
                #guess.settled().leave_if_failed();
            }
        });
        // If the macro declares one of these names, the `use` of it is ambiguous.
        let names = self.plan.body.outer_names.iter().filter(|_| *may_declare);
        let names = quote!(#(use #names as _;)*);
        let (outer, borrows) = (
            (!names.is_empty()).then(|| {
                quote!(
                    use self::*;
                )
            }),
            &self.plan.body.variables.home,
        );
        quote_spanned! {span=>
            if false {
                #watched
                let #borrows = (#(&(#held),)*);
                #returned(|| -> #ty { #outer #names #written; #diverged() }) #check;
                #used(#borrows);
                #diverged()
            }
        }
    }
}
