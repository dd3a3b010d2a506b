//! What surrounds the body in a forward form: the catch for panics, the logging of exits, and the budget.

use super::Emitter;
use super::forward::Filler;
use crate::ir::Action;
use crate::names::generated_at;
use crate::signature::{Kind, Parameter, replace_lifetime};
use proc_macro2::{Delimiter, Group, Literal, Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use syn::{Ident, Lifetime};

impl Emitter<'_> {
    pub(super) fn forward_body(&self) -> TokenStream {
        let (body, signature) = (self.plan.body, &self.plan.function.signature);
        let mut filler = Filler {
            emitter: *self,
            proving: false,
            slots: &self.plan.slot_used,
            line: signature.name.span(),
        };
        let (slots, statements) = (filler.slot_declarations(), filler.body().stmts);
        let code = quote!(#slots #(#statements)*);
        if !self.has_effects() && !self.asks_proof() {
            return code;
        }
        let crate::ir::Variables { step, result, panic, as_written, .. } = &body.variables;
        let (counters, resume) = (self.counters(), self.runtime.apply("resume", Span::call_site()));
        // Owned arguments are dropped inside the catch, like everything else that could panic.
        let owned =
            signature.parameters.iter().filter_map(|Parameter { name, kind, mutable, .. }| match kind {
                Kind::Owned if *mutable => Some(quote!(let mut #name = #name;)),
                Kind::Owned => Some(quote!(let #name = #name;)),
                // The body may point it elsewhere.
                Kind::State if *mutable => Some(quote!(let mut #name = &mut *#name;)),
                _ => None,
            });
        let (copies, instead) = if self.asks_proof() {
            let (save, written) = (self.call_proof("Save"), self.call_written(&self.receiver_name()));
            (quote!(let #as_written = #save;), quote!(if #as_written { return #written; }))
        } else {
            Default::default()
        };
        let (budget, mut afterwards) = self.budget();
        if let Some(Action::Edge { from, to }) = &body.ending {
            let from: std::collections::BTreeSet<_> =
                from.iter().map(|&point| body.flow.real(point)).collect();
            let logging = self.log_landing(&Vec::from_iter(from), *to);
            let logging = if self.asks_proof() { quote!(if !#as_written { #logging }) } else { logging };
            afterwards = quote!(#logging #afterwards);
        }
        let slots = self.held_slots(|slot| body.slots[slot].clone());
        let bounds = body.flow.repeating_loops().filter_map(|id| {
            let (name, most) = (self.most_variable(id), self.most_passes(id)?);
            Some(quote!(let #name = #most;))
        });
        if self.setting.folded {
            let run = self.folded_body(code, afterwards);
            return quote!(#budget #slots #(#bounds)* #run);
        }
        let (attempt, failure, receiver) = self.attempt(quote!(#(#owned)* #instead #code));
        let unwind = self.call_unwinder(&receiver, quote!(#step), quote!(&[#(#counters),*]), |_| true);
        let [finished, panicked] =
            ["Finished", "Panicked"].map(|item| self.runtime.apply(item, Span::call_site()));
        let held = self
            .plan
            .held
            .iter()
            .map(|held| self.if_held(held, step, self.log_slots([held.slot].into_iter())));
        let recover = quote!({ #(#held)* #unwind; #resume(#panic) });
        let run = match &signature.output {
            None => quote!(if let #panicked(#failure) = #attempt #recover #afterwards),
            Some(_) if afterwards.is_empty() => {
                quote!(match #attempt { #finished(#result) => #result, #panicked(#failure) => #recover })
            }
            Some(_) => {
                quote!(let #result = match #attempt { #finished(#result) => #result, #panicked(#failure) => #recover }; #afterwards #result)
            }
        };
        quote!(#budget #copies #slots #(#bounds)* let mut #step = 0; #(let mut #counters = 0;)* #run)
    }

    /// The body under a catch, the pattern for its failure, and what the receiver is then called.
    fn attempt(&self, code: TokenStream) -> (TokenStream, TokenStream, Ident) {
        let (signature, variables) = (&self.plan.function.signature, &self.plan.body.variables);
        let (panic, site) = (&variables.panic, Span::call_site());
        // A debugger sees the lines of generated code only within a closure that is generated the same way.
        let span = generated_at(self.plan.body.template.brace_token.span.join());
        let (Some((lender, lifetime)), Some(output)) = (&signature.lender, &signature.output) else {
            let (attempt, output) = (
                self.runtime.apply("attempt", site),
                signature.output.iter().filter(|_| !signature.has_opaque_output()),
            );
            return (
                quote_spanned!(span=> #attempt(|| #(-> #output)* { #code })),
                quote!(#panic),
                self.receiver_name(),
            );
        };
        let (any, mut output, lender) =
            (Lifetime::new("'any_lent", site), output.clone(), &signature.parameters[*lender]);
        replace_lifetime(&mut output, Some(lifetime), &any);
        let (state, code, receiver) = match lender.is_receiver() {
            true => (&variables.this, rename_self(code, &variables.this), variables.this.clone()),
            false => (&lender.name, code, self.receiver_name()),
        };
        let ([attempt, lending], lender) =
            (["attempt_lending", "Lending"].map(|item| self.runtime.apply(item, site)), &lender.name);
        (
            quote_spanned!(span=> #attempt::<dyn for<#any> #lending<#any, Output = #output>, _>(#lender, |#state| { #code })),
            quote!((#state, #panic)),
            receiver,
        )
    }

    /// What comes before the body and what comes after it, for `max_bits`.
    fn budget(&self) -> (TokenStream, TokenStream) {
        let Some((bits, span)) = self.plan.function.options.max_bits else { return Default::default() };
        let crate::ir::Variables { tape, logged, .. } = &self.plan.body.variables;
        let (complete, over) = (self.runtime.undo("COMPLETE", span), self.runtime.apply("over_budget", span));
        let undo = self.call_unwinder(&self.receiver_name(), complete, quote!(&[]), |_| true);
        let (bits, name) = (Literal::u64_unsuffixed(bits), self.plan.function.signature.name.to_string());
        let fail = quote_spanned!(generated_at(span)=> #over(#name, #logged, #bits));
        (
            quote!(let #logged = #tape.bits();),
            quote!(let #logged = #tape.bits() - #logged; if #logged > #bits { #undo; #fail }),
        )
    }
}

fn rename_self(tokens: TokenStream, name: &Ident) -> TokenStream {
    let (mut tokens, mut in_item) = (tokens.into_iter().peekable(), false);
    let renamed = std::iter::from_fn(|| {
        Some(match tokens.next()? {
            TokenTree::Ident(word)
                if word == "self"
                    && !matches!(tokens.peek(), Some(TokenTree::Punct(colon)) if colon.as_char() == ':') =>
            {
                TokenTree::Ident(Ident::new(&name.to_string(), generated_at(word.span())))
            }
            // The `self` of a trait or an `impl` in the body is its own.
            TokenTree::Ident(word) if word == "trait" || word == "impl" => {
                in_item = true;
                TokenTree::Ident(word)
            }
            TokenTree::Group(group) if in_item => {
                in_item = group.delimiter() != Delimiter::Brace;
                TokenTree::Group(group)
            }
            TokenTree::Group(group) => {
                let mut renamed = Group::new(group.delimiter(), rename_self(group.stream(), name));
                renamed.set_span(group.span());
                TokenTree::Group(renamed)
            }
            other => other,
        })
    });
    renamed.collect()
}
