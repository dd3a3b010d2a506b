//! Deciding what is logged and what the inverse computes again, and in which shape it runs.

mod budget;
mod draws;
mod failure;
mod held;
mod perhaps;
mod replay;
mod route;
mod structure;
mod typing;

pub use failure::{Failure, Failures};
pub use held::Held;
pub use route::{Conversion, Source, Stage};
pub use structure::{Guard, Passes, Undo, Ways};

use crate::block::{Block, BlockKind, Function, Role};
use crate::ir::{
    Argument, Body, Call, Callee, Change, Copied, Count, Effect, Formula, LoopId, Operator, Place, PointId,
    Projection, Term,
};
use crate::signature::{Kind, last_segment};
use replay::Writes;
use std::collections::{BTreeSet, HashMap, HashSet};
use syn::Error;
use typing::Context;

#[derive(Clone, Default)]
pub struct LoopPlan {
    /// What the loop goes through, if the inverse can compute it.
    pub items: Option<Formula>,
    /// The inverse can compute the number of passes too (rule T2).
    pub fixed: bool,
    /// A range of constants that it goes through and may leave early, which bounds the count (rule T3).
    pub within: Option<Formula>,
    pub item_used: bool,
    pub pass_used: bool,
}

pub struct Plan<'a> {
    pub block: &'a Block,
    pub function: &'a Function,
    pub body: &'a Body,
    pub loops: Vec<LoopPlan>,
    /// How the inverse finds the places of each effect. A call that cannot be followed after all has none.
    pub routes: HashMap<PointId, Vec<Stage>>,
    pub held: Vec<Held>,
    /// The slots that something reads.
    pub slot_used: Vec<bool>,
    /// The parameters that the inverse uses.
    pub needed: Vec<bool>,
    /// The places in state that the inverse reads.
    pub reads: Vec<Place>,
    /// The terms whose values the inverse computes, by address.
    evaluated: HashSet<*const Term>,
    /// References that some caller in the block cannot give the inverse again, as `(function, parameter)`.
    pub lost_arguments: Vec<(usize, usize)>,
    pub errors: Vec<Error>,
    /// The function's own such references. It logs what it needs of them, which spares the caller a copy.
    unavailable: Vec<bool>,
    writes: Writes,
    /// Those in the formulas of the effect that is being planned, innermost first.
    conversions: Vec<Conversion>,
}

impl<'a> Plan<'a> {
    pub fn new(block: &'a Block, function: &'a Function, body: &'a Body, mut unavailable: Vec<bool>) -> Self {
        if !body.perhaps.is_empty() {
            let certain = Self::of(block, function, body, unavailable.clone(), &body.perhaps);
            certain.spared_references().for_each(|parameter| unavailable[parameter] = true);
        }
        Self::of(block, function, body, unavailable, &BTreeSet::new())
    }

    fn of(
        block: &'a Block,
        function: &'a Function,
        body: &'a Body,
        unavailable: Vec<bool>,
        left_out: &BTreeSet<PointId>,
    ) -> Self {
        let parameters = &function.signature.parameters;
        let by_hand = function.options.inverse.is_some();
        let mut plan = Self {
            block,
            function,
            body,
            loops: vec![LoopPlan::default(); body.flow.loops.len()],
            routes: HashMap::new(),
            held: Vec::new(),
            slot_used: (0..body.slots.len()).map(|slot| body.tested_slots.contains(&slot)).collect(),
            needed: (parameters.iter())
                .map(|parameter| {
                    parameter.kind == Kind::State
                        || parameter.is_receiver()
                        || by_hand && parameter.reaches_inverse()
                })
                .collect(),
            reads: Vec::new(),
            evaluated: HashSet::new(),
            lost_arguments: Vec::new(),
            errors: Vec::new(),
            unavailable,
            writes: Writes::of(body),
            conversions: Vec::new(),
        };
        let effects = || body.flow.effects().filter(|(point, _)| !left_out.contains(point));
        let busy: HashSet<_> = effects().flat_map(|(point, _)| body.flow.loops_around(point)).collect();
        for id in body.flow.repeating_loops().filter(|id| left_out.is_empty() || busy.contains(id)) {
            plan.loops[id] = plan.plan_loop(id);
        }
        let changed = if body.perhaps.is_empty() { HashSet::new() } else { plan.changed_containers() };
        for (point, effect) in effects() {
            if !body.perhaps.contains(&point) || plan.can_follow(point, effect, &changed) {
                plan.plan_effect(point, effect);
            }
        }
        plan.hold_indices();
        // Inner loops first, since what one goes through may use the item of another around it.
        for id in body.flow.repeating_loops().collect::<Vec<_>>().into_iter().rev() {
            let LoopPlan { items, fixed, item_used, .. } = plan.loops[id].clone();
            match items.filter(|_| fixed || item_used) {
                Some(items) => {
                    let is_used = item_used || plan.evaluates(&items);
                    plan.uses(&items);
                    if !is_used {
                        // Only their number counts.
                        plan.evaluated.remove(&std::ptr::from_ref(items.term()));
                    }
                }
                None => plan.loops[id].items = None,
            }
        }
        plan.follow_copies();
        plan.errors.extend(plan.check_budget());
        let forbidden = body.copies.iter().filter(|_| function.options.no_copies);
        plan.errors.extend(forbidden.map(|Copied { span, cause, .. }| {
            Error::new(
                *span,
                format!(
                    "`no_copies` forbids the copy that is needed since {}; {}",
                    cause.reason, cause.remedy
                ),
            )
        }));
        plan
    }

    fn plan_loop(&self, id: LoopId) -> LoopPlan {
        let written = &self.body.flow.loops[id];
        let usable = |items: &Formula| {
            self.is_stable(items, written.header, written.last) && self.item_typing(items).is_some()
        };
        let items = written.items.clone().and_then(|items| match items.inlined() {
            _ if usable(&items) => Some(items),
            Term::Range(Some(start), ..) => Formula::new(Term::Onward(start.clone())).filter(usable),
            _ => None,
        });
        let ends = items.as_ref().is_some_and(|items| !matches!(items.inlined(), Term::Onward(_)));
        let is_constant = |end: &Formula| matches!(end.inlined(), Term::Literal(_) | Term::Constant(_));
        let is_bounded = |items: &Formula| matches!(items.inlined(), Term::Range(Some(start), _, Some(end)) if is_constant(start) && is_constant(end));
        let within = items.clone().filter(|items| is_bounded(items) && written.count == Count::Unbounded);
        LoopPlan {
            fixed: ends && !written.left_early,
            within: within.filter(|_| written.left_early),
            items,
            ..LoopPlan::default()
        }
    }

    fn plan_effect(&mut self, point: PointId, effect: &'a Effect) {
        let route = self.route(&effect.change.places(), point, effect);
        match &effect.change {
            Change::Update { operator, operand, .. } => {
                if let Some(operand) =
                    operand.as_ref().filter(|_| self.computes(point, operator, operand.as_ref()))
                {
                    self.uses(operand);
                }
            }
            Change::Call(call) => self.plan_call(point, call),
            _ => {}
        }
        let conversions = std::mem::take(&mut self.conversions).into_iter().map(Stage::Convert);
        self.routes.insert(point, conversions.chain(route).collect());
    }

    fn plan_call(&mut self, point: PointId, call: &'a Call) {
        if let Callee::SharedMethod(receiver) = &call.callee {
            if !self.replays(receiver, point, Context::Argument) {
                let message = "this method is given state to change, but the inverse will not have its receiver; make \
                               it a method of the state, or a free function";
                self.errors.push(Error::new(call.name.span(), message));
            }
            self.uses(receiver);
        }
        let by_name = self.block.methods(&call.name, call.arguments.len(), Role::Reversible);
        let callees: Vec<_> =
            if call.known.is_some() { call.known.into_iter().collect() } else { by_name.collect() };
        for at in 0..call.arguments.len() {
            match self.argument(point, call, at) {
                Some(formula) => self.uses(formula),
                None => self.lost_arguments.extend(callees.iter().filter_map(|&callee| {
                    let parameters = &self.block.functions[callee].signature.parameters;
                    let parameter = parameters.len() - call.arguments.len() + at;
                    (parameters[parameter].kind == Kind::Shared).then_some((callee, parameter))
                })),
            }
        }
    }

    /// Whether an update is undone by computing back.
    pub fn computes(&self, point: PointId, operator: &Operator, operand: Option<&Formula>) -> bool {
        operator.computed.is_some()
            && operand.map_or(operator.unary, |operand| self.replays(operand, point, Context::Typed))
    }

    pub fn parameter_kind(&self, call: &Call, at: usize) -> Option<Kind> {
        let parameters = &self.block.functions[call.known?].signature.parameters;
        Some(parameters[parameters.len() - call.arguments.len() + at].kind)
    }

    /// The formula with which the inverse passes an argument again.
    pub fn argument<'c>(&self, point: PointId, call: &'c Call, at: usize) -> Option<&'c Formula> {
        let context = match self.parameter_kind(call, at) {
            Some(Kind::Scalar) => Context::Typed,
            Some(Kind::Shared) | None => Context::Argument,
            Some(_) => return None,
        };
        match &call.arguments[at] {
            Argument::Value(formula) => {
                // The type of a number may choose among the `impl`s of a type or of a trait.
                let may_choose = |formula: &Formula| {
                    call.known.is_none()
                        && self.is_open(formula)
                        && match call.callee {
                            Callee::Associated(..) => formula.may_be_open(),
                            Callee::Free(_) => false,
                            _ => formula.has_term(|term| matches!(term, Term::Borrow(_))),
                        }
                };
                formula
                    .as_ref()
                    .filter(|formula| self.replays(formula, point, context) && !may_choose(formula))
            }
            Argument::State(_) => None,
        }
    }

    /// Whether a call goes straight to `name_forward` and `name_reverse`.
    pub fn is_direct(&self, point: PointId, call: &Call) -> bool {
        call.known.is_some()
            && (0..call.arguments.len()).all(|at| match self.parameter_kind(call, at) {
                Some(Kind::State) => matches!(call.arguments[at], Argument::State(_)),
                Some(Kind::Shared | Kind::Scalar) => self.argument(point, call, at).is_some(),
                _ => true,
            })
    }

    /// Whether a parameter is a `Vec` that is only pushed on, so that the inverse can do with an empty one.
    pub fn is_output(&self, index: usize) -> bool {
        let Function { signature, options, .. } = self.function;
        let parameter = &signature.parameters[index];
        let is_own = |place: &Place| place.keys().iter().any(|key| key.parameter == index);
        let is_push = |change: &Change| matches!(change, Change::Standard { place, name } if name == "push" && place.as_parameter().is_some());
        let mut changes = self.body.flow.effects().map(|(_, effect)| &effect.change);
        parameter.kind == Kind::State
            && parameter.pointee().and_then(last_segment).is_some_and(|ty| ty.ident == "Vec")
            && self.function.block_kind() != Some(BlockKind::Trait)
            && signature.lender.is_none()
            && options.inverse.is_none()
            && !self.reads.iter().any(is_own)
            && changes.all(|change| is_push(change) || !change.places().into_iter().any(is_own))
    }

    pub fn evaluates(&self, formula: &Formula) -> bool {
        self.evaluated.contains(&std::ptr::from_ref(formula.term()))
    }

    /// Records that the inverse evaluates a formula.
    fn uses(&mut self, formula: &Formula) {
        formula.walk(&mut |term| {
            self.evaluated.insert(term);
        });
        formula.walk(&mut |term| match term {
            Term::Parameter(index) => self.needed[*index] = true,
            Term::Item(id) => self.loops[*id].item_used = true,
            Term::Pass(pace) | Term::Zipped(_, pace) => {
                pace.get().into_iter().for_each(|id| self.loops[id].pass_used = true)
            }
            Term::Read { place, .. } => self.reads.push(place.clone()),
            Term::Converted(value, function, slot)
                if self.conversions.iter().all(|known| known.slot != *slot) =>
            {
                self.slot_used[*slot] = true;
                self.conversions.push(Conversion {
                    value: value.clone(),
                    function: function.clone(),
                    slot: *slot,
                });
            }
            _ => {}
        });
    }

    /// A slot is read if one that is copied from it is.
    fn follow_copies(&mut self) {
        use crate::ir::{Action, Hole};
        for hole in self.body.holes.iter().rev() {
            let Hole::Around { after, .. } = hole else { continue };
            for action in after {
                if let Action::CopySlot { from, to } = *action {
                    self.slot_used[from] |= self.slot_used[to];
                }
            }
        }
    }

    /// The formula of an index or key, if the inverse of the effect at `point` can compute it.
    pub fn computed<'p>(&self, projection: &'p Projection, point: PointId) -> Option<&'p Formula> {
        let context = if matches!(projection, Projection::Element { .. } | Projection::EntryKey(_)) {
            Context::Argument
        } else {
            Context::Typed
        };
        projection.locator()?.formula.as_ref().filter(|formula| self.replays(formula, point, context))
    }
}

/// Plans the functions of a block together. `bodies` has one for each function that was lowered.
pub fn plan_block<'a>(block: &'a Block, bodies: &'a [Option<Body>]) -> Vec<Option<Plan<'a>>> {
    let mut unavailable: Vec<_> =
        block.functions.iter().map(|function| vec![false; function.signature.parameters.len()]).collect();
    let mut plans: Vec<_> = bodies.iter().map(|_| None).collect();
    let mut stale: Vec<_> = (0..bodies.len()).collect();
    while let Some(id) = stale.pop() {
        let Some(body) = &bodies[id] else { continue };
        let plan = Plan::new(block, &block.functions[id], body, unavailable[id].clone());
        for &(callee, parameter) in &plan.lost_arguments {
            if !std::mem::replace(&mut unavailable[callee][parameter], true) && !stale.contains(&callee) {
                stale.push(callee);
            }
        }
        plans[id] = Some(plan);
    }
    plans
}
