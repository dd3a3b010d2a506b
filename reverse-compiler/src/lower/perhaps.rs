//! Calls whose result is used. Most only read, so such a call goes to a generated form only if rustc finds that its
//! callee is annotated and takes `&mut self`.

use super::arguments::Passed;
use super::invoke::{BeforeArguments, Called, is_repeatable, wraps_a_closure};
use super::method::Receiver;
use super::scope::clashes;
use super::{Lowering, Usage};
use crate::block::Role;
use crate::ir::{Call, Callee, Claim, Order, Perhaps, Place, Reader};
use crate::methods;
use crate::names::mentions;
use crate::syntax::{self, bare, take};
use syn::{Expr, ExprMethodCall, Ident};

impl Lowering<'_> {
    /// Lowers code in which, if `applies`, a call whose result is used is taken to read.
    pub(super) fn only_reading<T>(&mut self, applies: bool, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.only_reads;
        self.only_reads |= applies;
        let lowered = lower(self);
        self.only_reads = outer;
        lowered
    }

    /// Lowers the arguments of a call, and tells whether they change its receiver.
    pub(super) fn lower_arguments_beside(
        &mut self,
        call: &mut ExprMethodCall,
        receiver: &Receiver,
    ) -> (Vec<Passed>, bool) {
        let root = syntax::root_of(&call.receiver).filter(|_| is_repeatable(&call.receiver));
        let may_reach = root.is_some_and(|root| mentions(&call.args, |word| word == root));
        let (first, outer) = (self.next_point(), self.receivers.len());
        self.receivers.extend(may_reach.then(|| receiver.place.clone()));
        let passed = self.lower_arguments(&mut call.args);
        self.receivers.truncate(outer);
        let effects = (first..self.next_point()).filter_map(|point| self.body.flow.effect(point));
        let mut changed = effects.flat_map(|effect| effect.change.places());
        (passed, may_reach && changed.any(|place| place.overlaps(&receiver.place)))
    }

    /// When the receiver is borrowed, if the call can be left open. The arguments have been lowered.
    pub(super) fn may_be_followed(
        &mut self,
        call: &ExprMethodCall,
        receiver: &Receiver,
        passed: &[Passed],
        before: BeforeArguments,
    ) -> Option<Order> {
        let is_closure =
            |argument: &Expr| matches!(bare(argument), Expr::Closure(_)) || wraps_a_closure(argument);
        let is_lent = |argument: &Passed| {
            argument.explicit
                || argument.generator
                || argument.place().map_or(argument.shape.has_state(), |place| {
                    place.overlaps(&receiver.place)
                        || passed
                            .iter()
                            .filter_map(Passed::place)
                            .filter(|other| other.overlaps(place))
                            .count()
                            > 1
                })
        };
        let is_read = self.earlier.results_are_read
            || self.only_reads
            || self.receivers.iter().any(|outer| outer.overlaps(&receiver.place))
            || self.is_in_closure()
            || methods::is_standard_read(&call.method.to_string())
            || self.block.methods(&call.method, passed.len(), Role::Reading).next().is_some()
            || call.turbofish.is_some()
            || call.args.iter().any(is_closure)
            || passed.iter().any(is_lent)
            || receiver.has_borrowed_key;
        let can_wait = is_repeatable(&call.receiver)
            || passed.is_empty()
            || self.leave_alone(receiver, before)
                && (receiver.is_calm && call.args.iter().all(syntax::is_call_free) || receiver.is_call_free);
        let may_change = self.indexes_by_state(receiver, before)
            || clashes(&self.touched_since(before.touches), &receiver.place);
        self.body.reorders |= can_wait && !is_read && !passed.is_empty() && may_change;
        match can_wait {
            _ if is_read => None,
            true => Some(Order::AfterArguments),
            false => receiver.by_reference.then_some(Order::BeforeArguments),
        }
    }

    pub(super) fn perhaps_call(
        &mut self,
        call: &mut ExprMethodCall,
        (receiver, order): (Receiver, Order),
        passed: Vec<Passed>,
        usage: Usage,
    ) -> Expr {
        let (written, by_reference) = (take(&mut call.receiver), receiver.by_reference);
        let place = if by_reference { syntax::deref(written) } else { written };
        let helper = Call {
            callee: Callee::Method(receiver.place),
            name: call.method.clone(),
            turbofish: None,
            arguments: Vec::new(),
            samples: Vec::new(),
            known: None,
        };
        self.body.perhaps.insert(self.next_point());
        let arguments = call.args.iter_mut().map(take).collect();
        self.helper_call(helper, Some(Called { place, order, by_reference }), arguments, passed, usage)
    }

    pub(super) fn guess_perhaps(&mut self, name: &Ident, borrowed: Vec<Place>) -> Perhaps {
        let reads =
            self.guess(Claim::Reads(borrowed.clone(), Reader::Perhaps(self.next_point())), name.span());
        Perhaps { reads, unfollowed: self.guess(Claim::Unfollowed(borrowed), name.span()) }
    }
}

/// Whether a place has an index such as `[&key]`, through which nothing standard can be changed.
pub(super) fn has_borrowed_key(place: &Expr) -> bool {
    let mut steps = std::iter::successors(Some(place), |place| syntax::base_of(place));
    steps.any(
        |step| matches!(bare(step), Expr::Index(index) if matches!(bare(&index.index), Expr::Reference(_))),
    )
}
