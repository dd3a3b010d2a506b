//! Replacing a call by one of its generated form.

use super::call::Passed;
use super::method::Receiver;
use super::scope::{Touch, clashes};
use super::{Lowering, Usage};
use crate::ir::cause::{FOREIGN_LENDER, RIVALLED};
use crate::ir::{Change, Claim, Expected, Hole, Invocation, Mirror, Order, Passing, Place, Takes, Tried};
use crate::names::suffixed;
use crate::syntax::{self, bare};
use syn::{Expr, Ident};

/// A receiver that has been lowered: a place in state, or for a `&self` method any value.
pub(super) struct Called {
    pub place: Expr,
    pub order: Order,
    pub by_reference: bool,
}

/// How far lowering had got before the arguments of a call.
#[derive(Clone, Copy)]
pub(super) struct BeforeArguments {
    touches: usize,
    progress: (usize, usize),
}

impl Lowering<'_> {
    pub(super) fn before_arguments(&self) -> BeforeArguments {
        BeforeArguments { touches: self.touches.len(), progress: (self.effects, self.jumps) }
    }

    /// The receiver as a place, and when it is borrowed. Rust lets the arguments read it.
    pub(super) fn receiver_place(
        &mut self,
        written: Expr,
        receiver: &Receiver,
        passed: &[Passed],
        before: BeforeArguments,
    ) -> Called {
        let changes_locals =
            self.touches[before.touches..].iter().any(|touch| matches!(touch, Touch::Changed(_)));
        let are_calm = before.progress == (self.effects, self.jumps) && !changes_locals;
        let is_read = match passed {
            [] => clashes(&self.touched_since(before.touches), &receiver.place),
            _ => passed.iter().any(|argument| clashes(&argument.reads, &receiver.place)),
        };
        let order = match is_read {
            _ if is_repeatable(&written) => Order::AfterArguments,
            false => Order::BeforeArguments,
            true if are_calm && receiver.is_call_free => Order::AfterArguments,
            true => Order::AsWritten,
        };
        let by_reference = receiver.by_reference;
        Called { place: if by_reference { syntax::deref(written) } else { written }, order, by_reference }
    }

    /// `must_exist`: the call could not be written a second time, to run as it stands.
    pub(super) fn invocation(
        &mut self,
        name: &Ident,
        receiver: Option<Called>,
        arguments: Vec<Passing>,
        form: Mirror,
        (borrowed, must_exist): (Vec<Place>, bool),
    ) -> Expr {
        let (span, by_reference) = (name.span(), receiver.as_ref().is_some_and(|called| called.by_reference));
        let receiver = receiver.map(|called| (called.place, called.order));
        if matches!(receiver, Some((_, Order::AsWritten))) && !must_exist {
            self.body.dereferenced_receivers.extend(borrowed.first().cloned());
        }
        let guess = (!must_exist && !matches!(receiver, Some((_, Order::AsWritten)))).then(|| {
            let claim = match form.point() {
                Some(_) => Claim::HasInverse(borrowed),
                None => Claim::Holds(FOREIGN_LENDER),
            };
            Tried { exists: self.guess(claim, span), is_meant: self.guess(Claim::Holds(RIVALLED), span) }
        });
        self.body.tried.extend(form.point().filter(|_| guess.is_some()));
        let variable = receiver.as_ref().and_then(|(place, _)| syntax::variable_of(syntax::base_of(place)?));
        let may_repoint = by_reference
            && variable.and_then(|name| self.scopes.get(name)).is_some_and(|alias| alias.mutable);
        let call =
            Invocation { name: name.clone(), receiver, by_reference, may_repoint, arguments, form, guess };
        if call.receiver.is_some() {
            self.expect(call.marker(), 0, Takes::Nothing);
        }
        self.hole(Hole::Invocation(call), span)
    }

    pub(super) fn standard_change(&mut self, expr: &mut Expr, receiver: Called, place: Place, usage: Usage) {
        let Expr::MethodCall(call) = expr else { return };
        let (name, arity, span) = (call.method.clone(), call.args.len(), call.method.span());
        let is_removal = crate::methods::is_removal(&name.to_string(), arity);
        self.body.clones |= is_removal && usage != Usage::Discarded;
        let mirror =
            suffixed(&name, if is_removal && usage == Usage::Discarded { "__discard" } else { "__forward" });
        self.expect(suffixed(&name, "__reverse"), 0, Takes::Tape);
        if crate::methods::is_single_draw(&name.to_string(), arity) {
            self.expect(suffixed(&name, "__owed"), 0, Takes::Tape);
        }
        self.witness(&receiver.place, &place);
        let arguments = call.args.iter_mut().map(|argument| Passing::Value(syntax::take(argument))).collect();
        let form = Mirror::Standard(mirror, call.turbofish.take(), self.next_point());
        let must_exist = matches!(form, Mirror::Standard(_, Some(_), _));
        *expr = self.invocation(&name, Some(receiver), arguments, form, (vec![place.clone()], must_exist));
        self.effect(expr, Vec::new(), Change::Standard { place, name }, usage, span);
    }

    pub(super) fn expect(&mut self, name: Ident, arguments: usize, takes: Takes) {
        self.body.expected.push(Expected { name, arguments, takes });
    }
}

/// Whether a place that has been lowered can be evaluated twice, and at any time.
pub(super) fn is_repeatable(place: &Expr) -> bool {
    match (bare(place), syntax::base_of(place)) {
        (Expr::Index(_), _) => false,
        (_, Some(base)) => is_repeatable(base),
        _ => syntax::variable_of(place).is_some(),
    }
}
