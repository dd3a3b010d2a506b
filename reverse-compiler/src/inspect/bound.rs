//! The steps of a function, and the dearest way through them.
//!
//! The tutorial's formulas add along a sequence, take the dearest arm of a choice and multiply a loop's
//! body by its passes. On the flow graph that is a longest path, which covers early exits too.

use super::advice;
use super::bits::{Bits, Dependence};
use super::calls::Caller;
use super::changes::Charge;
use super::report::{Explanation, Rule, Step};
use super::types::Ty;
use crate::ir::{Change, Copied, Count, Effect, Flow, LoopId, Moment, PointId};
use proc_macro2::Span;
use std::collections::HashSet;

/// A step is costly from this many bits on, if they are also a quarter of its function's.
const COSTLY_BITS: u64 = 64;

/// As in the runtime: a count with a higher bound is logged as one with none.
const WIDEST_COUNT: u64 = 1024;

/// The tape holds a pointer to the log that a call kept aside.
const BOX: u64 = 64;

struct Repeats {
    passes: Bits,
    /// The passes are the items of a `for` loop, so one that is left half way counts among them.
    by_items: bool,
    count: Charge,
}

impl Caller<'_> {
    fn flow(&self) -> &Flow {
        &self.typed.plan.body.flow
    }

    pub fn explain(&self) -> Explanation {
        let (flow, plan) = (self.flow(), self.typed.plan);
        let loops: Vec<_> = (0..flow.loops.len()).map(|id| self.repeats(id)).collect();
        // The most that is logged up to each point, from the start of the function or of the pass.
        let mut logged = vec![Bits::default(); flow.points.len()];
        let mut charges = Vec::new();
        for point in flow.live_points() {
            let charge = match &flow.points[point].moment {
                Moment::Effect { before, .. } if self.typed.only_reads(point) => {
                    logged[point] = logged[flow.real(*before)].clone() + self.read(point);
                    None
                }
                Moment::Effect { before, effect } => {
                    let charge = self.effect(point, effect);
                    logged[point] = logged[flow.real(*before)].clone() + charge.bits.clone();
                    Some(charge)
                }
                Moment::Join { ways } => {
                    let each =
                        ways.iter().map(|&way| self.along_edge(flow.real(way), point, &logged, &loops));
                    let which = Bits::from(ways.len().saturating_sub(1) as u64).as_choice();
                    logged[point] = each.fold(Bits::default(), Bits::or) + which.clone();
                    (ways.len() > 1).then(|| self.choice(point, ways.len(), which))
                }
                Moment::Pass(id) => Some(loops[*id].count.clone()),
                Moment::Start => None,
            };
            charges.extend(charge.map(|charge| (point, charge)));
        }
        let on_entry = self.typed.wrong_guesses();
        let bound = logged.swap_remove(flow.real(plan.body.last));
        let bound = on_entry.iter().fold(bound, |bound, (_, copies)| bound + copies.bits.clone());

        let repeated: Vec<_> = (0..flow.loops.len()).map(|id| within_whole_passes(flow, id)).collect();
        let steps = charges.into_iter().map(|(point, charge)| {
            let around = flow.loops_around(point).filter(|&id| repeated[id].contains(&point));
            let in_all = around.fold(charge.bits.clone(), |bits, id| &bits * &loops[id].passes);
            let costly = charge.costly.clone().or_else(|| stands_out(&charge.bits, &in_all, &bound));
            let span = match flow.points[point].moment {
                Moment::Pass(id) => flow.loops[id].span,
                _ => flow.points[point].span,
            };
            step(span, Charge { costly, ..charge })
        });
        let mut steps: Vec<_> =
            steps.chain(on_entry.into_iter().map(|(span, copies)| step(span, copies))).collect();
        steps.sort_by_key(|step| (step.line, step.column));
        let is_flat =
            steps.iter().all(|step| matches!(step.rule, Rule::Call | Rule::Constructive | Rule::Destructive));
        let (bound, remark) = self.with_options(bound);
        Explanation { bound, rule: if is_flat { Rule::Sequence } else { Rule::Nesting }, remark, steps }
    }

    fn with_options(&self, bound: Bits) -> (Bits, Option<String>) {
        let options = &self.typed.plan.function.options;
        let is_within =
            |most| bound.number().is_some_and(|bits| bits <= most) && bound.assumptions().next().is_none();
        match (&options.forward, &options.inverse, options.max_bits) {
            (Some(forward), ..) => {
                let meaning = format!("what the hand-written `{forward}` logs");
                (Bits::unknown(Dependence::Type, format!("cost({forward})"), meaning), None)
            }
            (_, Some(inverse), _) => (bound, Some(format!("`{inverse}` undoes it, and is given no tape"))),
            (.., Some((most, _))) if !is_within(most) => (
                most.into(),
                Some(format!("`max_bits` makes a call panic beyond that; the steps allow {bound}")),
            ),
            _ => (bound, None),
        }
    }

    /// A method that is out of sight may be annotated after all.
    fn read(&self, point: PointId) -> Bits {
        match self.typed.left_open(point) {
            Some((place, name)) if matches!(self.typed.place(place).peeled(), Ty::Unknown(_)) => {
                Bits::default().assuming(format!("`{}.{name}` only reads", self.typed.name(place)))
            }
            _ => Bits::default(),
        }
    }

    fn effect(&self, point: PointId, effect: &Effect) -> Charge {
        let typed = self.typed;
        let charge = match &effect.change {
            Change::Overwrite { place, copied } => {
                let is_here =
                    |copy: &&Copied| *copied && copy.span.start() == self.flow().points[point].span.start();
                match typed.plan.body.copies.iter().find(is_here) {
                    Some(copy) => typed
                        .copies(std::slice::from_ref(place), &copy.warning(&typed.plan.function.signature)),
                    None => typed.overwrite(place, *copied),
                }
            }
            Change::Update { place, operator, operand } => {
                typed.update(place, operator, typed.plan.computes(point, operator, operand.as_ref()))
            }
            Change::Exchange(one, other) => {
                Charge::free(format!("`{}` and `{}` are swapped back", typed.name(one), typed.name(other)))
            }
            Change::Standard { place, name } => {
                let name = name.to_string();
                typed.standard(place, &name).unwrap_or_else(|| self.own_standard(place, &name))
            }
            Change::Call(call) => self.call(point, call),
        };
        let charge = if typed.plan.body.asides.contains_key(&point) {
            let why = format!("{}, in a box, since its closure changes state", charge.why);
            let costly = Some("the box allocates, and bits do not count what is in it".to_owned());
            Charge { bits: BOX.into(), why, costly, advice: advice::CLOSURE, ..charge }
        } else {
            charge
        };
        typed.route(charge, &typed.plan.routes[&point], point)
    }

    fn choice(&self, join: PointId, ways: usize, bits: Bits) -> Charge {
        let (flow, body) = (self.flow(), self.typed.plan.body);
        let at = flow.points[join].span.start();
        let why =
            match flow.repeating_loops().map(|id| &flow.loops[id]).find(|around| around.span.start() == at) {
                Some(around) if around.back == join => {
                    format!("logs in which of {ways} ways each pass ended")
                }
                Some(_) => format!("logs in which of {ways} ways the loop was left"),
                None if body.ending.is_some() && join == body.last => {
                    format!("logs in which of {ways} ways the function was left")
                }
                None => format!("logs which of {ways} ways was taken"),
            };
        Charge {
            rule: if ways == 2 { Rule::SimpleChoice } else { Rule::CompoundChoice },
            ..Charge::saving(bits, why, advice::CHOICE)
        }
    }

    fn repeats(&self, id: LoopId) -> Repeats {
        let (plan, written) = (self.typed.plan, &self.flow().loops[id]);
        let (function, line) = (&plan.function.signature.name, written.span.start().line);
        let (items, the_loop) =
            (self.typed.most_items(id), format!("the loop in line {line} of `{function}`"));
        let (passes, by_items) = match (written.count, items) {
            (Count::Optional, _) => (1.into(), false),
            (Count::AtMost(most), _) if items.is_none_or(|items| items > most as u64) => {
                let promise = format!("{the_loop} keeps to its `max_passes` of {most}");
                (Bits::from(most as u64).assuming(promise), false)
            }
            (_, Some(items)) => (items.into(), true),
            (_, None) => {
                let (name, meaning) =
                    (format!("passes({function}:{line})"), format!("the passes of {the_loop}"));
                (Bits::unknown(Dependence::Data, name, meaning), false)
            }
        };
        let at_most = passes.number().map_or_else(String::new, |passes| format!(", at most {passes}"));
        let variable =
            |bits, why| Charge { rule: Rule::VariableIterations, ..Charge::saving(bits, why, advice::COUNT) };
        let counted = format!("logs the number of passes{at_most}");
        let count = match written.count {
            _ if plan.loops[id].fixed => Charge {
                rule: Rule::FixedIterations,
                ..Charge::free(format!("the inverse computes the number of passes{at_most}"))
            },
            Count::Unbounded if plan.loops[id].within.is_some() => match passes.number() {
                Some(..WIDEST_COUNT) => variable(passes.as_choice(), counted),
                Some(_) => variable(passes.as_count(), counted),
                // The width follows from the constants, however few the passes are.
                None => variable(passes.as_count() + u64::from(WIDEST_COUNT.ilog2()), counted),
            },
            Count::Unbounded => variable(passes.as_count(), counted),
            Count::AtMost(most) => {
                // A loop that breaks its promise logs more even if its passes log nothing.
                let bits = Bits::from(most as u64 + 1).as_choice();
                variable(passes.assumptions().map(str::to_owned).fold(bits, Bits::assuming), counted)
            }
            Count::Optional => Charge {
                rule: Rule::SimpleChoice,
                ..variable(1.into(), "logs whether the closure ran".into())
            },
        };
        Repeats { passes, by_items, count }
    }

    /// Adds the whole passes and the count of each loop that the edge leaves.
    fn along_edge(&self, mut from: PointId, to: PointId, logged: &[Bits], loops: &[Repeats]) -> Bits {
        let flow = self.flow();
        let mut bits = logged[from].clone();
        for id in flow.loops_left(from, to) {
            let (written, Repeats { passes, by_items, count }) = (&flow.loops[id], &loops[id]);
            let whole = match passes.number().filter(|_| *by_items && from != written.header) {
                Some(passes) => passes.saturating_sub(1).into(),
                None => passes.clone(),
            };
            from = flow.real(written.entry);
            bits =
                bits + &whole * &logged[flow.real(written.back)] + count.bits.clone() + logged[from].clone();
        }
        bits
    }
}

/// The points of a loop that are not on the way out of it.
fn within_whole_passes(flow: &Flow, id: LoopId) -> HashSet<PointId> {
    let (mut points, mut pending) = (HashSet::new(), vec![flow.loops[id].back]);
    while let Some(point) = pending.pop().map(|point| flow.real(point)) {
        if point > flow.loops[id].header && points.insert(point) {
            match &flow.points[point].moment {
                Moment::Effect { before, .. } => pending.push(*before),
                Moment::Join { ways } => pending.extend(ways),
                Moment::Pass(inner) => pending.extend([flow.loops[*inner].entry, flow.loops[*inner].back]),
                Moment::Start => {}
            }
        }
    }
    points
}

/// Why a step that logs `each` time, and `in_all` over a whole call, deserves a look. Its note has said `each`.
fn stands_out(each: &Bits, in_all: &Bits, bound: &Bits) -> Option<String> {
    let grows = in_all.unknowns().iter().any(|unknown| unknown.on == Dependence::Data);
    let is_large = in_all.constant() >= COSTLY_BITS.max(bound.constant() / 4);
    (grows || is_large).then(|| match grows {
        _ if !each.terms().eq(in_all.terms()) => format!("the passes add up to {in_all} bits"),
        true => "it grows with the data".to_owned(),
        false => "it is a large part of the bound".to_owned(),
    })
}

fn step(span: Span, Charge { rule, bits, why, costly, advice }: Charge) -> Step {
    let costly = costly.map(|reason| if advice.is_empty() { reason } else { format!("{reason}; {advice}") });
    Step { line: span.start().line, column: span.start().column + 1, rule, bits, why, costly }
}
