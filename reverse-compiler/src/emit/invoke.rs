//! A call that goes to a generated form: in the forward form and in the proof.
//!
//! Where that form may not exist, the call is written three times. The first never runs, and gives the arguments
//! their types, so that they can be evaluated once and ahead. The second is of the generated form. The third is as
//! the user wrote it, after copies of what it borrows, and runs in place of the second if that is missing.

use super::Emitter;
use super::fallback::{Reached, fallback};
use super::forward::Filler;
use crate::ir::{Call, Callee, Change, Invocation, Mirror, Order, Passing, PointId, Takes};
use crate::methods;
use crate::names::{generated_at, suffixed};
use crate::syntax;
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::{Expr, ExprClosure, Ident, Pat};

pub(super) fn local(name: &str, span: Span) -> Ident {
    Ident::new(&format!("__{name}"), generated_at(span))
}

pub(super) fn nested(parts: &[TokenStream]) -> TokenStream {
    parts.iter().rfold(quote!(()), |rest, part| quote!((#part, #rest)))
}

/// What is evaluated ahead of a call.
#[derive(Default)]
pub(super) struct Ahead {
    pub names: Vec<TokenStream>,
    pub types: Vec<TokenStream>,
    pub values: Vec<TokenStream>,
}

impl Ahead {
    pub fn add(&mut self, name: &Ident, ty: TokenStream, value: impl ToTokens) -> Expr {
        self.names.push(name.to_token_stream());
        self.types.push(ty);
        self.values.push(value.to_token_stream());
        syntax::name(name)
    }
}

impl<'a> Filler<'a> {
    pub(super) fn invocation(&mut self, call: &Invocation) -> Expr {
        let folded = self.emitter.setting.folded;
        match (&call.exists, &call.perhaps) {
            (Some(guess), _) if !folded => self.tried(call, guess),
            (_, Some(perhaps))
                if !folded || call.form.point().is_some_and(|point| !self.emitter.can_follow(point)) =>
            {
                self.perhaps(call, perhaps)
            }
            _ => self.direct(call),
        }
    }

    pub(super) fn helper(&self, call: &Invocation) -> Option<&'a Call> {
        match &self.emitter.plan.body.flow.effect(call.form.point()?)?.change {
            Change::Call(helper) => Some(helper),
            _ => None,
        }
    }

    fn tape_of(&self, call: &Invocation) -> Expr {
        let body = self.emitter.plan.body;
        self.here(call.form.point().map_or(&body.variables.tape, |point| body.tape_of(point)))
    }

    /// The call's effect, if it makes copies by itself where it has no generated form.
    pub(super) fn copying(&self, call: &Invocation) -> Option<PointId> {
        call.form.point().filter(|&point| self.emitter.is_tried(point))
    }

    fn direct(&mut self, call: &Invocation) -> Expr {
        let receiver = call.receiver.as_ref().map(|(place, order)| (self.filled(place), *order));
        let is_known = self.helper(call).is_some_and(|helper| helper.known.is_some());
        let of_state = self.helper(call).is_none_or(|helper| matches!(helper.callee, Callee::Method(_)));
        let place = receiver.as_ref().map(|(place, _)| place.clone()).filter(|_| of_state && !is_known);
        let receiver = receiver.map(|(place, order)| match (syntax::bare(&place), order) {
            (Expr::Unary(pointer), _)
                if syntax::variable_of(&pointer.expr).is_some_and(|name| name == "self") =>
            {
                (*pointer.expr).clone()
            }
            (_, Order::AsWritten) => place,
            _ if is_known => place,
            _ => self.reached(call, &place),
        });
        let arguments = call.arguments.iter().map(|argument| match argument {
            Passing::State(_, expected) if self.proving => self.filled(expected),
            other => self.filled(other.expr()),
        });
        let arguments: Vec<_> = arguments.collect();
        let (items, tape) = (arguments.first().cloned(), self.tape_of(call));
        let called = self.generated(call, receiver, arguments, tape);
        let Some(place) = place.filter(|_| self.proving) else { return called };
        let (runtime, at, result) =
            (self.emitter.runtime, call.name.span(), local("result", call.name.span()));
        let [followed, unknown] = ["followed", "unknown"].map(|item| runtime.proof(item, at));
        let (meant, after) =
            (self.check_meant(call, &place, items.as_ref(), &result), runtime.apply("after", at));
        // Only the methods that lend have a fallback here.
        let called = match call.form {
            Mirror::Lend { .. } => quote_spanned!(generated_at(at)=> #followed!(#called)),
            _ => called.into_token_stream(),
        };
        Expr::Verbatim(
            quote_spanned!(generated_at(at)=> #after({ let #result = #unknown::<()>(); #meant }, #called)),
        )
    }

    /// The receiver as a reference to exactly the type whose method is meant.
    pub(super) fn reached(&self, call: &Invocation, place: &Expr) -> Expr {
        let is_shared =
            self.helper(call).is_some_and(|helper| matches!(helper.callee, Callee::SharedMethod(_)));
        let span = syntax::span_of(place);
        let receiver = self.emitter.runtime.apply("receiver", span);
        let marker = self.emitter.marker(&call.name, !matches!(call.form, Mirror::Lend { .. }));
        Expr::Verbatim(match is_shared {
            _ if self.emitter.setting.folded => {
                return match syntax::bare(place) {
                    Expr::Unary(pointer) if call.by_reference => (*pointer.expr).clone(),
                    _ => place.clone(),
                };
            }
            true => quote_spanned!(generated_at(span)=> #receiver!(@shared #place)),
            false => quote_spanned!(generated_at(span)=> #receiver!(#place #marker)),
        })
    }

    /// The call of the generated form.
    fn generated(
        &mut self,
        call: &Invocation,
        receiver: Option<Expr>,
        mut arguments: Vec<Expr>,
        tape: Expr,
    ) -> Expr {
        let (method, turbofish) = match &call.form {
            Mirror::Helper(point) => return self.call(*point, receiver, arguments, tape),
            Mirror::Standard(method, turbofish, _) => {
                arguments.push(tape);
                (method, turbofish.clone())
            }
            Mirror::Lend { method, slot, .. } => {
                arguments.extend(slot.map(|slot| Expr::Verbatim(self.note(slot))));
                (method, None)
            }
        };
        let mut called =
            syntax::method_call(receiver.unwrap_or(Expr::PLACEHOLDER), method.clone(), arguments);
        if let Expr::MethodCall(called) = &mut called {
            called.turbofish = turbofish;
        }
        called
    }

    /// The call as the user wrote it.
    fn as_written(&self, call: &Invocation, receiver: Option<Expr>, arguments: Vec<Expr>) -> Expr {
        let span = call.name.span();
        match (receiver, self.helper(call).map(|helper| &helper.callee)) {
            (Some(place), _) if matches!(call.form, Mirror::Lend { iterates: true, .. }) => syntax::call(
                quote!(::core::iter::IntoIterator::into_iter),
                [syntax::borrow_mut(syntax::deref(place))],
                span,
            ),
            (Some(place), _) => syntax::method_call(place, call.name.clone(), arguments),
            (None, Some(Callee::Free(path) | Callee::Associated(path, _))) => {
                syntax::call(path.to_token_stream(), arguments, span)
            }
            _ => unreachable!("a call has a receiver or a path"),
        }
    }

    fn tried(&mut self, call: &Invocation, guess: &Ident) -> Expr {
        let (runtime, at) = (self.emitter.runtime, call.name.span());
        let span = generated_at(at);
        let [witness, type_of, never, then, ran, evaluated] =
            ["witness", "type_of", "never", "then", "Ran", "arguments"].map(|item| runtime.apply(item, at));
        let [changes, result, missing] = ["changes", "result", "missing"].map(|name| local(name, at));
        let is_shared =
            self.helper(call).is_some_and(|helper| matches!(helper.callee, Callee::SharedMethod(_)));

        let mut ahead = Ahead::default();
        ahead.add(&changes, quote!(#type_of(&#changes)), quote!(#witness()));
        let written = call.receiver.as_ref().map(|(place, order)| (self.filled(place), *order));
        let receiver = written.clone().map(|(place, order)| match order {
            Order::BeforeArguments => {
                let borrowed = if is_shared { syntax::borrow(place) } else { syntax::borrow_mut(place) };
                syntax::deref(ahead.add(&local("receiver", at), quote!(#witness()), borrowed))
            }
            _ => place,
        });
        let (mut witnesses, mut typed, mut arguments, mut lent) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let (mut untyped, mut hints) = (vec![0; call.arguments.len()], Vec::new());
        for (index, argument) in call.arguments.iter().enumerate() {
            let (value, name) = (
                self.filled(argument.expr()),
                local(&format!("argument_{index}"), syntax::span_of(argument.expr())),
            );
            if let Passing::State(_, expected) = argument {
                typed.push(if self.proving { self.filled(expected) } else { value.clone() });
                // A variable is reborrowed last, which lets the later arguments read it.
                let is_variable = syntax::variable_of(&value).is_some();
                lent.push(syntax::deref(if is_variable {
                    value
                } else {
                    ahead.add(&name, quote!(#witness()), value)
                }));
                arguments.extend(lent.last().cloned().map(syntax::borrow_mut));
            } else if let Expr::Closure(closure) = syntax::bare(&value) {
                // Only the call itself can give a closure its signature.
                let (telling, parameters) = self.telling_types(call, closure, &name);
                untyped[index] = parameters.len();
                hints.extend(parameters);
                typed.push(telling);
                arguments.push(value);
            } else {
                typed.push(Expr::Verbatim(quote_spanned!(span=> #name.value())));
                arguments.push(ahead.add(&name, name.to_token_stream(), value));
                witnesses.push(name);
            }
        }
        let watched = written.map(|(place, _)| match is_shared {
            true => place,
            false => self.watched(call, call.as_written(place), &changes),
        });
        let typing = self.typing(call, watched, typed);

        let reached = receiver.as_ref().map(|place| self.reached(call, place));
        let mut tape = self.tape_of(call);
        if !hints.is_empty() {
            let hint = ahead.add(
                &local("hint", at),
                quote!(#type_of(&#type_of(&(#(#hints,)*)))),
                quote!(#witness()),
            );
            tape = syntax::borrow_mut(syntax::call(runtime.apply("Hinted", at), [tape, hint], at));
        }
        witnesses.extend(hints);
        let generated = self.generated(call, reached, arguments.clone(), tape);
        let fallback = match (&call.form, self.helper(call)) {
            (Mirror::Standard(name, ..), _) => {
                Some(fallback(name, Reached::AsMethod, &untyped, Takes::Tape, runtime))
            }
            (_, helper) => helper.and_then(|helper| self.emitter.helper_fallback(helper, &untyped, true)),
        };
        let complete = self.copying(call).map(|point| self.completion(point, true)).unwrap_or_default();
        let copied = receiver.as_ref().filter(|_| !is_shared);
        let copies = self.copying(call).map(|_| {
            self.copies(copied.filter(|_| call.spares_receiver.is_none()), &lent, &missing, &changes)
        });
        let checks = self.proving.then(|| {
            let meant = copied.map(|place| self.check_meant(call, place, arguments.first(), &result));
            TokenStream::from_iter(
                [self.check_exists(call, guess, [&missing, &changes], copied)].into_iter().chain(meant),
            )
        });
        let as_written = self.as_written(call, receiver.map(|place| call.as_written(place)), arguments);
        let (names, types, values) = (nested(&ahead.names), nested(&ahead.types), nested(&ahead.values));
        let site = runtime.proof("site", at);
        let is_free = self.helper(call).is_some_and(|helper| matches!(helper.callee, Callee::Free(_)));
        let refusal =
            call.form.point().filter(|_| is_free && !self.proving && self.emitter.refuses_strangers()).map(
                |point| {
                    let (identities, refuse) =
                        (self.emitter.identities(point), runtime.proof("refuse_stranger", at));
                    witnesses.extend(identities.clone());
                    quote!(#refuse(#(#identities),*);)
                },
            );
        // The proof goes on with what the user's own call lends, on which methods are looked up as they were.
        let selected =
            Ident::new(if self.proving && call.form.point().is_none() { "written" } else { "result" }, span);
        Expr::Verbatim(quote_spanned! {span=>
            (match #evaluated(
                { let #changes = #site(0); #(let #witnesses = #witness();)* #never!(#typing); #refusal #types },
                #values,
            ) {
                #names => {
                    #fallback
                    let #result = #witness();
                    (if !#result.is_missing() {
                        #ran::Generated(#then(#result.is(#generated), { #complete }))
                    } else {
                        let (#missing, #changes) = (#result.missing(), #changes.settled());
                        #checks #missing.enter();
                        #copies #complete
                        #ran::Written(#as_written)
                    })
                    .#selected()
                }
            })
        })
    }

    /// A closure that gives the types of its parameters to witnesses, unless they are written out.
    fn telling_types(
        &self,
        call: &Invocation,
        closure: &ExprClosure,
        argument: &Ident,
    ) -> (Expr, Vec<Ident>) {
        let mut telling = closure.clone();
        // That would keep one which captures nothing from becoming a function pointer.
        let may_be_pointer = !call.has_captures && !methods::takes_a_closure(&call.name.to_string());
        if may_be_pointer || closure.inputs.iter().all(|input| matches!(input, Pat::Type(_))) {
            return (Expr::Closure(telling), Vec::new());
        }
        let at = argument.span();
        let [never, type_of] = ["never", "type_of"].map(|item| self.emitter.runtime.apply(item, at));
        let (unify, mut witnesses, mut first) =
            (self.emitter.runtime.proof("unify", at), Vec::new(), quote!());
        for (index, input) in telling.inputs.iter_mut().enumerate() {
            let [name, witness] =
                ["", "type_"].map(|kind| format_ident!("{argument}_{kind}{index}", span = at));
            let pattern = if let Pat::Type(typed) = input { &mut *typed.pat } else { input };
            let pattern = std::mem::replace(pattern, Pat::Verbatim(name.to_token_stream()));
            first.extend(quote!(#never!(#unify(#witness, #type_of(&#name))); let #pattern = #name;));
            witnesses.push(witness);
        }
        let body = &closure.body;
        *telling.body = Expr::Verbatim(quote!({ #first #body }));
        (Expr::Closure(telling), witnesses)
    }

    /// The receiver such that a mutable borrow of it shows in `changes`.
    pub(super) fn watched(&self, call: &Invocation, place: Expr, changes: &Ident) -> Expr {
        let span = call.name.span();
        let reads = self.emitter.runtime.proof("reads", span);
        Expr::Verbatim(quote_spanned!(generated_at(span)=> #reads!(#place, #changes)))
    }

    /// The call that never runs. In the proof it also shows which function a path means.
    fn typing(&self, call: &Invocation, receiver: Option<Expr>, arguments: Vec<Expr>) -> TokenStream {
        match (self.helper(call).map(|helper| &helper.callee), call.form.point()) {
            (Some(Callee::Free(path)), Some(point)) if self.proving || self.emitter.refuses_strangers() => {
                let [function, forms] = self.emitter.identities(point);
                let forms_of = self.emitter.forms_of(path, call.name.span());
                quote!(#forms.is(#forms_of); #function.is(#path)(#(#arguments),*))
            }
            (Some(Callee::Associated(path, _)), Some(point)) if self.proving => {
                let [function, _] = self.emitter.identities(point);
                quote!(#function.is(#path)(#(#arguments),*))
            }
            _ => self.as_written(call, receiver, arguments).into_token_stream(),
        }
    }

    /// All copies are made before any is logged, since a `clone` may panic.
    fn copies(
        &self,
        receiver: Option<&Expr>,
        lent: &[Expr],
        missing: &Ident,
        changes: &Ident,
    ) -> TokenStream {
        if self.proving {
            let receiver = receiver
                .map(|place| quote_spanned!(missing.span()=> #missing.and(#changes).copies(&(#place));));
            return quote_spanned!(missing.span()=> #receiver #(#missing.copies(&(#lent));)*);
        }
        let (tape, type_of) =
            (&self.emitter.plan.body.variables.tape, self.emitter.runtime.apply("type_of", missing.span()));
        let copy = |place: &Expr| quote!(#type_of(&(#place)).copy_of(&(#place)));
        let names: Vec<_> = (0..lent.len()).map(|at| local(&format!("copy_{at}"), missing.span())).collect();
        let (copies, own) = (lent.iter().map(copy), local("copy", missing.span()));
        // An index on the way to it is logged next.
        let noted = receiver.map(|place| quote!(#type_of(&(#place));));
        let receiver = receiver.map(copy).map(|copy| {
            quote! { #noted let #own = if #changes.failed() { ::core::option::Option::Some(#copy) } else { ::core::option::Option::None };
                #own.into_iter().for_each(|#own| #tape.push(#own));
                #tape.push_bit(#changes.failed());
            }
        });
        quote!(#(let #names = #copies;)* #receiver #(#tape.push(#names);)*)
    }
}

impl Emitter<'_> {
    /// The argument with which `receiver!` stops at a box that has an annotated method of this name.
    pub(super) fn marker(&self, method: &Ident, may_be_annotated: bool) -> Option<TokenStream> {
        let marker = suffixed(method, "__receiver");
        (may_be_annotated && !self.setting.folded).then(|| quote!(, #marker))
    }

    /// Whether no copy may stand in for a function that hides an annotated one.
    pub(super) fn refuses_strangers(&self) -> bool {
        !self.can_copy() || self.plan.function.options.no_copies || self.plan.function.may_borrow
    }

    /// The witnesses of the function that a path means, and of the type of its generated forms.
    pub(super) fn identities(&self, point: usize) -> [Ident; 2] {
        ["function", "forms"].map(|name| local(&format!("{name}_{point}"), Span::call_site()))
    }
}
