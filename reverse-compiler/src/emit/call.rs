//! A call of a helper, forward and back.

use super::Emitter;
use super::fallback::{Reached, fallback};
use super::forward::Filler;
use super::place::Writer;
use crate::ir::{Argument, Call, Callee, Change, Place, PointId, Takes};
use crate::names::{generated_at, suffixed};
use crate::signature::{Kind, generic_name};
use crate::syntax;
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::Expr;

impl Filler<'_> {
    /// `passed` begins with the state in the position of a receiver, if there is any.
    pub(super) fn call(
        &mut self,
        point: PointId,
        receiver: Option<Expr>,
        mut passed: Vec<Expr>,
        tape: Expr,
    ) -> Expr {
        let Emitter { plan, runtime, .. } = self.emitter;
        let Some(Change::Call(call)) = plan.body.flow.effect(point).map(|effect| &effect.change) else {
            unreachable!("the hole of a call belongs to one")
        };
        let (span, direct) = (call.name.span(), plan.is_direct(point, call));
        let arguments = passed.split_off(passed.len() - call.arguments.len());
        passed.extend(arguments.iter().cloned());
        if !direct && !arguments.is_empty() {
            let keep = call.arguments.iter().enumerate().map(|(at, argument)| {
                let how = match argument {
                    Argument::State(_) => "state",
                    Argument::Value(_) if plan.argument(point, call, at).is_some() => "again",
                    Argument::Value(_) => "lost",
                };
                let span = syntax::span_of(&arguments[at]);
                syntax::call(runtime.apply(how, span), [], span)
            });
            passed.push(Expr::Verbatim(quote!((#(#keep,)*))));
        }
        passed.push(tape);
        let name = suffixed(&call.name, glue_suffix(&call.callee, direct, true));
        let mut called = match (&call.callee, receiver) {
            (Callee::Method(_) | Callee::SharedMethod(_), Some(receiver)) => {
                syntax::method_call(receiver, name, passed)
            }
            _ => {
                let function =
                    self.emitter.function_path(call, &name, call.turbofish.to_token_stream(), direct, true);
                return syntax::call(function, passed, span);
            }
        };
        if let Expr::MethodCall(called) = &mut called {
            called.turbofish = call.turbofish.clone();
        }
        called
    }
}

impl Writer<'_> {
    pub(super) fn call(&mut self, call: &Call) -> TokenStream {
        let emitter @ Emitter { plan, runtime, .. } = self.emitter;
        let (tape, at, direct) =
            (&plan.body.variables.tape, call.name.span(), plan.is_direct(self.point, call));
        let mut passed = Vec::new();
        for (index, argument) in call.arguments.iter().enumerate() {
            let value = match argument {
                Argument::State(place) => Some(self.lent(place)),
                Argument::Value(_) => {
                    plan.argument(self.point, call, index).map(|formula| self.formula(formula))
                }
            };
            let (again, lost) = (runtime.undo("Again", at), runtime.undo("lost", at));
            passed.extend(match value {
                value if direct => value,
                Some(value) => Some(quote_spanned!(generated_at(at)=> #again(#value))),
                None => {
                    let sample = call.samples[index]
                        .as_ref()
                        .filter(|_| call.known.is_none() && !emitter.setting.folded);
                    Some(quote_spanned!(generated_at(at)=> #lost!(#sample)))
                }
            });
        }
        let name = suffixed(&call.name, glue_suffix(&call.callee, direct, false));
        let function = self.emitter.function_path(call, &name, self.turbofish(call, direct), direct, false);
        let (receiver, first) = match &call.callee {
            Callee::Method(place) if call.known.is_some() => (Some(self.path(place).base()), None),
            Callee::Method(place) => {
                let receiver = emitter.receiver(&self.receiver_path(place), place.span, Some(&call.name));
                let followed = super::invoke::local("followed", at);
                (
                    Some(if emitter.is_left_open(self.point) {
                        quote!(#followed.receiver(#receiver))
                    } else {
                        receiver
                    }),
                    None,
                )
            }
            Callee::SharedMethod(receiver) if call.known.is_some() || emitter.setting.folded => {
                (Some(self.atom(receiver)), None)
            }
            Callee::SharedMethod(receiver) => {
                let (reached, receiver) = (runtime.undo("receiver", at), self.formula(receiver));
                (Some(quote_spanned!(generated_at(at)=> #reached!(@shared #receiver))), None)
            }
            Callee::Associated(_, first) => (None, first.as_ref().map(|first| self.lent(first))),
            Callee::Free(_) => (None, None),
        };
        let (receiver, first) = (receiver.into_iter(), first.into_iter());
        let undone =
            quote_spanned!(generated_at(at)=> #(#receiver.)* #function(#(#first,)* #(#passed,)* #tape));
        match emitter.helper_fallback(call, &vec![0; call.arguments.len()], false) {
            Some(fallback) => quote!({ #fallback #undone }),
            None => undone,
        }
    }

    /// A fallback is generic, and would take a variable by value.
    fn lent(&mut self, place: &Place) -> TokenStream {
        if self.emitter.is_tried(self.point) || self.emitter.is_left_open(self.point) {
            self.path(place).borrowed()
        } else {
            self.target(place)
        }
    }

    /// The generic arguments of a call, less those that the callee's inverse has dropped.
    fn turbofish(&self, call: &Call, direct: bool) -> TokenStream {
        let (Some(written), Some(known)) = (&call.turbofish, call.known) else {
            return call.turbofish.to_token_stream();
        };
        let signature = &self.emitter.plan.block.functions[known].signature;
        let dropped = signature.generics_dropped(|parameter| {
            if direct { parameter.reaches_inverse() } else { parameter.kind == Kind::State }
        });
        let given =
            written.args.iter().filter(|argument| !matches!(argument, syn::GenericArgument::Lifetime(_)));
        let names = signature.generics.params.iter().filter_map(generic_name);
        let kept: Vec<_> = given
            .zip(names)
            .filter(|(_, name)| !dropped.contains(name))
            .map(|(argument, _)| argument)
            .collect();
        if kept.is_empty() { quote!() } else { quote!(::<#(#kept),*>) }
    }
}

impl Emitter<'_> {
    /// The value whose methods are the generated forms of a free function.
    pub(super) fn forms_of(&self, path: &syn::ExprPath, span: Span) -> TokenStream {
        let helper = self.runtime.apply("helper", span);
        quote_spanned!(generated_at(span)=> #helper!(#path))
    }

    /// The stand-in for a form of a helper that is not known to exist.
    pub(super) fn helper_fallback(
        &self,
        call: &Call,
        untyped: &[usize],
        forward: bool,
    ) -> Option<TokenStream> {
        let suffixed = suffixed(&call.name, glue_suffix(&call.callee, false, forward));
        let (name, reached) = match call.callee {
            Callee::Method(_) => (suffixed, Reached::AsMethod),
            Callee::SharedMethod(_) => (suffixed, Reached::AsSharedMethod),
            Callee::Associated(_, ref first) => (suffixed, Reached::ByPath { leading: first.is_some() }),
            Callee::Free(_) => {
                (format_ident!("{}", if forward { "call" } else { "undo" }), Reached::AsFunction)
            }
        };
        let (untyped, takes) = (
            &untyped[untyped.len() - call.arguments.len()..],
            if forward { Takes::Keeps } else { Takes::Again },
        );
        (call.known.is_none() && !self.setting.folded)
            .then(|| fallback(&name, reached, untyped, takes, self.runtime))
    }

    /// Whether the call of an effect runs as written where it has no generated form.
    pub(super) fn is_tried(&self, point: PointId) -> bool {
        !self.setting.folded && self.plan.body.tried.contains(&point)
    }

    /// Whether the types decide if the call of an effect is followed.
    pub(super) fn is_left_open(&self, point: PointId) -> bool {
        !self.setting.folded && self.plan.body.perhaps.contains(&point) && self.can_follow(point)
    }

    /// What stands before the brackets in a call of a function's generated form.
    fn function_path(
        &self,
        call: &Call,
        name: &syn::Ident,
        turbofish: TokenStream,
        direct: bool,
        forward: bool,
    ) -> TokenStream {
        match &call.callee {
            Callee::Free(path) if !direct => {
                let (span, method) = (name.span(), if forward { "call" } else { "undo" });
                let (forms, method) = (self.forms_of(path, span), syn::Ident::new(method, span));
                quote_spanned!(span=> #forms.#method #turbofish)
            }
            Callee::Free(path) | Callee::Associated(path, _) => {
                let mut path = path.clone();
                path.path.segments.last_mut().into_iter().for_each(|last| last.ident = name.clone());
                quote!(#path #turbofish)
            }
            Callee::Method(_) | Callee::SharedMethod(_) => quote!(#name #turbofish),
        }
    }
}

fn glue_suffix(callee: &Callee, direct: bool, forward: bool) -> &'static str {
    match (direct, matches!(callee, Callee::SharedMethod(_)), forward) {
        (true, _, true) => "_forward",
        (true, _, false) => "_reverse",
        (false, false, true) => "__call",
        (false, false, false) => "__undo",
        (false, true, true) => "__call_shared",
        (false, true, false) => "__undo_shared",
    }
}
