//! Growing the flow graph: effects, joins and loops.

use super::{Lowering, Usage};
use crate::ir::cause::CLOSURE;
use crate::ir::{Action, Change, Count, Effect, HoleId, Loop, LoopId, Moment, Place, PointId};
use crate::names::generated_at;
use crate::syntax;
use proc_macro2::Span;
use std::collections::HashSet;
use syn::{Expr, Ident};

impl Lowering<'_> {
    /// The current point, if the run can be here.
    pub(super) fn here(&self) -> Option<PointId> {
        self.reachable.then_some(self.current)
    }

    /// Tells whether a piece of code has had effects or jumps.
    pub(super) fn progress(&self) -> (usize, usize) {
        (self.effects, self.jumps)
    }

    pub(super) fn next_point(&self) -> PointId {
        self.body.flow.points.len()
    }

    pub(super) fn add_effect(&mut self, change: Change, span: Span) -> PointId {
        if self.reading_closures > 0 {
            self.changes_in_closures += 1;
            self.give_up(change.places(), span, CLOSURE);
        }
        let places = change.places();
        let locators = places.iter().flat_map(|place| &place.projections).filter_map(|step| step.locator());
        let in_scope = locators
            .filter(|locator| {
                locator.variable.as_ref().is_some_and(|(name, id)| self.scopes.find(name) == Some(*id))
            })
            .map(|locator| locator.slot)
            .collect();
        let effect = Effect { change, in_scope, imports: self.imports.clone() };
        let moment = Moment::Effect { before: self.current, effect };
        self.current = self.body.flow.add(moment, self.open_loop, !self.reachable, span);
        self.effects += 1;
        self.current
    }

    /// Records an effect whose forward code is `expr`, and follows that code with its logging.
    pub(super) fn effect(
        &mut self,
        expr: &mut Expr,
        mut before: Vec<Action>,
        change: Change,
        usage: Usage,
        span: Span,
    ) {
        // Its inverse must find a saved place as it left it, whatever happens to the place afterwards.
        let overlapped =
            |(saved, _): &&(Place, Expr)| change.places().iter().any(|place| place.overlaps(saved));
        let stale: Vec<_> = self.snapshots.iter().filter(overlapped).cloned().collect();
        let lends = matches!(&change, Change::Call(call) if usage != Usage::Discarded
            && call.known.is_some_and(|helper| self.block.functions[helper].signature.lender.is_some()));
        self.keep_clear_of_snapshots(&change, !lends, span);
        before.splice(..0, std::mem::take(&mut self.before_effect));
        if lends && !stale.is_empty() {
            let message = "a place in `snapshot(..)` must be saved again after this call, whose result \
                           still borrows it; \
                           move the code that needs the snapshot into a helper of its own";
            self.refuse_at(span, message);
        }
        let mut after = vec![Action::Complete(self.add_effect(change, span))];
        for (place, written) in stale {
            after.extend(self.snapshot_again(place, written));
        }
        self.surround(expr, before, after, usage);
    }

    /// Saves what a `&mut` points to, after which it needs no following.
    pub(super) fn lend_saved(&mut self, reference: &mut Expr, place: Place) {
        let span = syntax::span_of(reference);
        let pointee = syntax::deref(syntax::take(reference));
        self.witness(&pointee, &place);
        let borrowed = syntax::borrow_mut(pointee);
        let saved = self.apply("snapshot", [borrowed, self.tape()], span);
        *reference = syntax::method_call(saved, Ident::new("lend", generated_at(span)), []);
        self.body.clones = true;
        self.effect(reference, Vec::new(), Change::Overwrite { place, copied: true }, Usage::Value, span);
    }

    /// Moves to the point where the ways meet. Ways that did the same need no telling apart.
    pub(super) fn join(&mut self, ways: &[PointId], span: Span) -> Option<PointId> {
        let flow = &mut self.body.flow;
        let mut seen = HashSet::new();
        let ways: Vec<_> = ways.iter().map(|&way| flow.real(way)).filter(|&way| seen.insert(way)).collect();
        self.reachable = !ways.is_empty();
        self.current = match ways[..] {
            [] => return None,
            [only] if flow.loops_left(only, flow.points.len()).next().is_none() => only,
            _ => flow.add(Moment::Join { ways }, self.open_loop, false, span),
        };
        Some(self.current)
    }

    /// Joins ways that arrive at the same piece of code, which tells them apart by the step number.
    pub(super) fn land(&mut self, ways: Vec<PointId>, span: Span) -> Option<Action> {
        let is_new = self.next_point();
        let to = self.join(&ways, span)?;
        (to == is_new).then_some(Action::Edge { from: ways, to })
    }

    pub(super) fn begin_loop(&mut self, count: Count, item: Option<&Ident>, span: Span) -> LoopId {
        let flow = &mut self.body.flow;
        let id = flow.loops.len();
        let header = flow.add(Moment::Pass(id), Some(id), !self.reachable, span);
        flow.loops.push(Loop {
            parent: self.open_loop,
            entry: self.current,
            header,
            last: PointId::MAX,
            back: header,
            repeats: true,
            left_early: false,
            count,
            items: None,
            item: match item {
                Some(name) => self.names.echo(name),
                None => self.names.fresh("item"),
            },
            pass: self.names.fresh("pass"),
            counter: self.names.fresh("passes"),
            span,
        });
        (self.open_loop, self.current) = (Some(id), header);
        id
    }

    /// `passes` are the points at which a pass can be complete, each with the hole that goes round again.
    pub(super) fn end_loop(&mut self, id: LoopId, passes: Vec<(PointId, HoleId)>) {
        let Loop { header, parent, span, .. } = self.body.flow.loops[id];
        let ways: Vec<_> = passes.iter().map(|&(point, _)| point).collect();
        let back = self.join(&ways, span).unwrap_or(header);
        for (from, hole) in passes {
            self.add_action(hole, Action::Edge { from: vec![from], to: back });
            self.add_action(hole, Action::Repeat(id));
        }
        let last = self.next_point() - 1;
        let ended = &mut self.body.flow.loops[id];
        (ended.back, ended.last, ended.repeats) = (back, last, back != header);
        self.open_loop = parent;
    }
}
