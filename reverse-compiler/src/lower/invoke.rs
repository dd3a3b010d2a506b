//! Replacing a call by one of its generated form.

use super::arguments::Passed;
use super::method::Receiver;
use super::scope::{Touch, clashes};
use super::{Lowering, Usage};
use crate::ir::cause::{FOREIGN_LENDER, NO_FORM, NO_FORM_IN_BORROWER, RIVALLED};
use crate::ir::{Change, Claim, Expected, Hole, Invocation, Mirror, Order, Passing, Place, Takes};
use crate::names::suffixed;
use crate::syntax::{self, bare};
use syn::{Block, Expr, Ident, Stmt};

/// A receiver that has been lowered: a place in state, or for a `&self` method any value.
pub(super) struct Called {
    pub place: Expr,
    pub order: Order,
    pub by_reference: bool,
}

/// Whether a call has a generated form.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Certainty {
    /// It is in this block.
    Known,
    /// No fallback could stand in for it.
    Required,
    Guessed,
    /// The call may as well only read.
    Perhaps,
}

/// How far lowering had got before the arguments of a call.
#[derive(Clone, Copy)]
pub(super) struct BeforeArguments {
    pub touches: usize,
    progress: (usize, usize),
}

impl Lowering<'_> {
    pub(super) fn before_arguments(&self) -> BeforeArguments {
        BeforeArguments { touches: self.touches.len(), progress: self.progress() }
    }

    /// Whether the code since then changes nothing and does not jump.
    pub(super) fn is_calm_since(&self, before: BeforeArguments) -> bool {
        let changes_locals =
            self.touches[before.touches..].iter().any(|touch| matches!(touch, Touch::Changed(_)));
        before.progress == self.progress() && !changes_locals
    }

    /// Whether the arguments, which have been lowered since then, cannot change what the receiver means.
    pub(super) fn leave_alone(&self, receiver: &Receiver, before: BeforeArguments) -> bool {
        let shared = self.used_by_both(receiver.touches..before.touches, before.touches..self.touches.len());
        self.is_calm_since(before) && shared.is_empty()
    }

    pub(super) fn indexes_by_state(&self, receiver: &Receiver, before: BeforeArguments) -> bool {
        let touches = self.touches[receiver.touches..before.touches].iter();
        touches.filter(|touch| matches!(touch, Touch::State(_))).count() > receiver.place.keys().len()
    }

    /// The receiver as a place, and when it is borrowed. Rust lets the arguments read it.
    pub(super) fn receiver_place(
        &mut self,
        written: Expr,
        receiver: &Receiver,
        passed: &[Passed],
        before: BeforeArguments,
    ) -> Called {
        let are_calm = self.leave_alone(receiver, before);
        let is_read = match passed {
            [] => clashes(&self.touched_since(before.touches), &receiver.place),
            _ => passed.iter().any(|argument| clashes(&argument.reads, &receiver.place)),
        };
        let order = match is_read {
            _ if is_repeatable(&written) => Order::AfterArguments,
            false => Order::BeforeArguments,
            true if are_calm && receiver.is_call_free => {
                self.body.reorders |= self.indexes_by_state(receiver, before);
                Order::AfterArguments
            }
            true => Order::AsWritten,
        };
        let by_reference = receiver.by_reference;
        Called { place: if by_reference { syntax::deref(written) } else { written }, order, by_reference }
    }

    pub(super) fn invocation(
        &mut self,
        name: &Ident,
        receiver: Option<Called>,
        arguments: Vec<Passing>,
        form: Mirror,
        (borrowed, certainty): (Vec<Place>, Certainty),
    ) -> Expr {
        let (span, by_reference) = (name.span(), receiver.as_ref().is_some_and(|called| called.by_reference));
        let (is_own, must_exist) = (certainty == Certainty::Known, certainty != Certainty::Guessed);
        let receiver = receiver.map(|called| (called.place, called.order));
        if matches!(receiver, Some((_, Order::AsWritten))) && !is_own {
            self.body.dereferenced_receivers.extend(borrowed.first().cloned());
        }
        let is_tried = !must_exist
            && !matches!(receiver, Some((_, Order::AsWritten)))
            && !arguments.iter().any(|argument| wraps_a_closure(argument.expr()))
            && !captures_early(&arguments);
        let perhaps = (certainty == Certainty::Perhaps).then(|| self.guess_perhaps(name, borrowed.clone()));
        let copying = form.point().filter(|point| is_tried && !self.body.asides.contains_key(point));
        let exists = is_tried.then(|| match form.point() {
            Some(_) if copying.is_some() => self.guess(Claim::HasInverse(borrowed), span),
            Some(_) => self.guess(Claim::Holds(NO_FORM), span),
            None => self.guess(Claim::Holds(FOREIGN_LENDER), span),
        });
        let is_meant = (receiver.is_some() && !is_own).then(|| self.guess(Claim::Holds(RIVALLED), span));
        let spares_receiver = (self.function.may_borrow && receiver.is_some() && copying.is_some())
            .then(|| self.guess(Claim::Holds(NO_FORM_IN_BORROWER), span));
        self.body.tried.extend(copying);
        let variable = receiver.as_ref().and_then(|(place, _)| syntax::root_of(place));
        let may_repoint = by_reference
            && variable.and_then(|name| self.scopes.get(name)).is_some_and(|alias| alias.mutable);
        let has_captures = self.capturing_closures;
        let call = Invocation {
            name: name.clone(),
            receiver,
            by_reference,
            may_repoint,
            arguments,
            has_captures,
            form,
            exists,
            is_meant,
            spares_receiver,
            perhaps,
        };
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
        let landing = self.land_before_call(span);
        self.witness(&receiver.place, &place);
        let arguments = call.args.iter_mut().map(|argument| Passing::Value(syntax::take(argument))).collect();
        let form = Mirror::Standard(mirror, call.turbofish.take(), self.next_point());
        let certainty = if matches!(form, Mirror::Standard(_, Some(_), _)) {
            Certainty::Required
        } else {
            Certainty::Guessed
        };
        *expr = self.invocation(&name, Some(receiver), arguments, form, (vec![place.clone()], certainty));
        self.after_call(expr, landing);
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

/// Whether an argument is a closure within something else, which only the call itself can give its signature.
pub(super) fn wraps_a_closure(argument: &Expr) -> bool {
    let gives = |part: &Expr| matches!(bare(part), Expr::Closure(_)) || wraps_a_closure(part);
    let ends_in = |block: &Block| matches!(block.stmts.last(), Some(Stmt::Expr(last, None)) if gives(last));
    match bare(argument) {
        Expr::Block(block) => ends_in(&block.block),
        Expr::Call(call) => call.args.len() == 1 && call.args.iter().all(gives),
        Expr::If(choice) => ends_in(&choice.then_branch),
        Expr::Match(choice) => choice.arms.iter().any(|arm| gives(&arm.body)),
        Expr::Reference(reference) => gives(&reference.expr),
        Expr::Tuple(tuple) => tuple.elems.iter().any(gives),
        _ => false,
    }
}

/// Whether a closure takes its captures before a later argument runs, so that it cannot be made last.
fn captures_early(arguments: &[Passing]) -> bool {
    let is_closure = |argument: &Passing| matches!(bare(argument.expr()), Expr::Closure(_));
    let moves = |argument: &Passing| matches!(bare(argument.expr()), Expr::Closure(closure) if closure.capture.is_some());
    let may_change = |argument: &&Passing| !is_closure(argument) && !syntax::is_call_free(argument.expr());
    let mut after_a_move = arguments.iter().skip_while(|argument| !moves(argument)).filter(may_change);
    let mut after_any = arguments.iter().skip_while(|argument| !is_closure(argument)).filter(may_change);
    after_a_move.next().is_some() || after_any.any(|argument| matches!(argument, Passing::Value(_)))
}
