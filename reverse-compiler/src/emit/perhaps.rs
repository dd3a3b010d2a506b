//! A call that goes to a generated form only if its callee is annotated and takes `&mut self`.
//!
//! The type of `name__receiver` decides, forwards and backwards alike. The way that is not taken begins with a call
//! that never returns, so rustc does not check its borrows, and a call that reads borrows no more than it did.

use super::Emitter;
use super::forward::Filler;
use super::invoke::{Ahead, local, nested};
use super::place::{Path, Writer};
use crate::ir::{Call, Callee, Change, Invocation, Order, Passing, Perhaps, Place, PointId, Projection};
use crate::names::{generated_at, suffixed};
use crate::syntax;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::Expr;

impl<'a> Emitter<'a> {
    /// Whether there is code to follow a call that may only read. In a form for reading, whether it is followed.
    pub(super) fn can_follow(&self, point: PointId) -> bool {
        self.plan.routes.contains_key(&point) && !self.setting.only_read.contains(&point)
    }

    pub(super) fn followable_calls(&self) -> impl Iterator<Item = (PointId, &'a Call)> + use<'a> {
        let emitter = *self;
        let points = self.plan.body.perhaps.iter().copied().filter(move |&point| emitter.can_follow(point));
        points.filter_map(move |point| match &emitter.plan.body.flow.effect(point)?.change {
            Change::Call(call) => Some((point, call)),
            _ => None,
        })
    }
}

/// The receiver as the user wrote it, so that an alias is not borrowed mutably for nothing.
fn receiver_as_written(call: &Invocation, place: Expr) -> Expr {
    match syntax::bare(&place) {
        Expr::Unary(pointer) if call.by_reference => (*pointer.expr).clone(),
        _ => call.as_written(place),
    }
}

impl Filler<'_> {
    pub(super) fn perhaps(&mut self, call: &Invocation, perhaps: &Perhaps) -> Expr {
        let (Some((place, order)), Some(point)) = (&call.receiver, call.form.point()) else {
            unreachable!("it is a call of a helper on state")
        };
        let place = self.filled(place);
        let arguments: Vec<_> = call.arguments.iter().map(|argument| self.filled(argument.expr())).collect();
        if self.emitter.can_follow(point) {
            return self.left_open(call, perhaps, (place, *order), arguments, point);
        }
        self.watched_call(call, receiver_as_written(call, place), arguments, &perhaps.reads)
    }

    /// The call as written. In the proof, a mutable borrow of state marks `changes`.
    fn watched_call(
        &self,
        call: &Invocation,
        receiver: Expr,
        arguments: Vec<Expr>,
        changes: &syn::Ident,
    ) -> Expr {
        let watch = |value: Expr| if self.proving { self.watched(call, value, changes) } else { value };
        let arguments = arguments.into_iter().zip(&call.arguments).map(|(value, passing)| match passing {
            Passing::State(..) => watch(value),
            Passing::Value(_) => value,
        });
        syntax::method_call(watch(receiver), call.name.clone(), arguments)
    }

    fn left_open(
        &mut self,
        call: &Invocation,
        Perhaps { unfollowed, reads }: &Perhaps,
        (written, order): (Expr, Order),
        values: Vec<Expr>,
        point: PointId,
    ) -> Expr {
        let (emitter @ Emitter { plan, runtime, .. }, at) = (self.emitter, call.name.span());
        let span = generated_at(at);
        let [witness, type_of, never, then, ran, evaluated] =
            ["witness", "type_of", "never", "then", "Ran", "arguments"].map(|item| runtime.apply(item, at));
        let [own, result, changes, followed, form] =
            ["own", "result", "changes", "followed", "form"].map(|name| local(name, at));
        let (mut ahead, mut witnesses) = (Ahead::default(), vec![own.clone(), result.clone()]);
        for name in [&own, &result].into_iter().chain(self.proving.then_some(&changes)) {
            ahead.add(name, quote!(#type_of(&#name)), quote!(#witness()));
        }
        let place = match order {
            Order::BeforeArguments => syntax::deref(ahead.add(
                &local("receiver", at),
                quote!(#witness()),
                syntax::borrow_mut(written.clone()),
            )),
            _ => written.clone(),
        };
        let (mut typed, mut expected, mut given, mut lent) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (index, (passing, value)) in call.arguments.iter().zip(values).enumerate() {
            if let Passing::State(_, parameter) = passing {
                expected.push(self.filled(parameter));
                lent.push(syntax::borrow_mut(syntax::deref(value.clone())));
                typed.push(value.clone());
                given.push(value);
            } else {
                let name = local(&format!("argument_{index}"), syntax::span_of(passing.expr()));
                let (conjured, value) = (
                    Expr::Verbatim(quote_spanned!(span=> #name.value())),
                    ahead.add(&name, name.to_token_stream(), value),
                );
                expected.push(conjured.clone());
                typed.push(conjured);
                lent.push(value.clone());
                given.push(value);
                witnesses.push(name);
            }
        }
        let (marker, marked) = (call.marker(), self.reached(call, &written));
        let receiver = receiver_as_written(call, written);
        let lends =
            self.proving && call.arguments.iter().any(|argument| matches!(argument, Passing::State(..)));
        let expecting =
            lends.then(|| syntax::method_call(receiver.clone(), call.name.clone(), expected)).into_iter();
        let typing = self.watched_call(call, receiver, typed, &changes);
        let reached = self.reached(call, &place);
        let reached = Expr::Verbatim(quote_spanned!(span=> #followed.receiver(#reached)));
        let generated = self.call(point, Some(reached), lent, self.here(&plan.body.variables.tape));
        let fallback =
            self.helper(call).and_then(|helper| emitter.helper_fallback(helper, &vec![0; given.len()], true));
        let (complete, passed) = (self.completion(point, true), self.completion(point, false));
        let (site, checks) = if self.proving {
            let (site, any, [there, _]) =
                (runtime.proof("site", at), &plan.body.variables.followed, emitter.identities(point));
            let meant = self.check_meant(call, &place, None, &form);
            let marks =
                quote!(#followed.mark(#unfollowed); #followed.mark(#any); #never!(#there.is(#followed)););
            (
                quote!(let #changes = #site(0);),
                quote!(#marks #changes.settled().and(#followed.opposite()).mark(#reads); #meant),
            )
        } else {
            Default::default()
        };
        let as_written = syntax::method_call(receiver_as_written(call, place), call.name.clone(), given);
        let (names, types, values) = (nested(&ahead.names), nested(&ahead.types), nested(&ahead.values));
        Expr::Verbatim(quote_spanned! {span=>
            (match #evaluated(
                { #site #(let #witnesses = #witness();)* #never!(#result.is(#typing); #(#result.is(#expecting);)* #own.is(#marked.#marker())); #types },
                #values,
            ) {
                #names => {
                    #fallback
                    let (#followed, #form) = (#own.followed(), #witness());
                    #followed.result(if #followed.failed() {
                        #followed.enter();
                        #ran::Generated(#then(#form.is(#generated), { #complete }))
                    } else {
                        #followed.leave_if_failed();
                        #checks
                        #ran::Written(#then(#result.is(#as_written), { #passed }))
                    })
                }
            })
        })
    }
}

impl Writer<'_> {
    /// `undo` is the inverse of the call, which like its `lets` runs only if the call was followed.
    pub(super) fn if_followed(&mut self, call: &Call, undo: TokenStream) -> TokenStream {
        let Callee::Method(place) = &call.callee else { unreachable!("it is a call of a helper on state") };
        let (emitter, at, path) = (self.emitter, call.name.span(), self.receiver_path(place));
        let [witness, never] = ["witness", "never"].map(|item| emitter.runtime.apply(item, at));
        let ([own, followed], lets) =
            (["own", "followed"].map(|name| local(name, at)), std::mem::take(&mut self.lets));
        let (receiver, marker) =
            (emitter.receiver(&path, place.span, Some(&call.name)), suffixed(&call.name, "__receiver"));
        quote_spanned! {generated_at(at)=> {
            let #own = #witness();
            #never!(#lets #own.is(#receiver.#marker()));
            let #followed = #own.followed();
            if #followed.failed() { #followed.enter(); #lets #undo; }
        }}
    }

    /// The path to the receiver of a call. If that may only read, it may be an element of a foreign container.
    pub(super) fn receiver_path(&mut self, place: &Place) -> Path {
        let Emitter { plan, runtime, .. } = self.emitter;
        match place.projections.split_last() {
            Some((last, inner))
                if let Projection::Index(index) = &**last
                    && self.emitter.is_left_open(self.point)
                    && plan.computed(last, self.point).is_none() =>
            {
                let (container, index) =
                    (self.path(&place.prefix(inner.len())).place(), &plan.body.slots[index.slot]);
                let type_of = runtime.apply("type_of", place.span);
                Path::Plain(quote!(#type_of(&#container).indexed(&mut #container)[#index]))
            }
            _ => self.path(place),
        }
    }
}
