//! Whether a formula has the same value for the inverse as it had for the forward form.
//!
//! The inverse of an effect sees the state as it was just after that effect. So nothing that the formula
//! reads may be written between its evaluation and then: not by the effect itself, and not by an earlier
//! pass of a loop that began in between.

use super::Plan;
use super::typing::Context;
use crate::ir::{Body, Formula, Key, LoopId, PointId, Term};
use crate::names::mentions;
use crate::signature::is_integer_name;
use std::collections::HashMap;
use std::ops::RangeInclusive;

/// Every write, in program order, under its parameter and under its first field.
pub struct Writes {
    by_parameter: HashMap<usize, Vec<PointId>>,
    by_first_field: HashMap<Key, Vec<(PointId, Key)>>,
}

impl Writes {
    pub fn of(body: &Body) -> Self {
        let mut writes = Self { by_parameter: HashMap::new(), by_first_field: HashMap::new() };
        for (point, effect) in body.flow.effects() {
            for key in effect.change.places().into_iter().flat_map(|place| place.keys()) {
                writes.by_parameter.entry(key.parameter).or_default().push(point);
                writes.by_first_field.entry(key.clone().first_field()).or_default().push((point, key));
            }
        }
        writes
    }

    fn any(&self, read: &Key, during: &RangeInclusive<PointId>) -> bool {
        if read.fields.is_empty() {
            let points = self.by_parameter.get(&read.parameter).map_or(&[][..], Vec::as_slice);
            return points
                .get(points.partition_point(|point| point < during.start()))
                .is_some_and(|point| point <= during.end());
        }
        [read.clone().first_field(), Key { parameter: read.parameter, fields: Vec::new() }].iter().any(
            |group| {
                let writes = self.by_first_field.get(group).map_or(&[][..], Vec::as_slice);
                let since = &writes[writes.partition_point(|(point, _)| point < during.start())..];
                since
                    .iter()
                    .take_while(|(point, _)| point <= during.end())
                    .any(|(_, written)| written.overlaps(read))
            },
        )
    }
}

impl Plan<'_> {
    pub(super) fn replays(&self, formula: &Formula, point: PointId, context: Context) -> bool {
        self.is_stable(formula, point, point) && self.keeps_its_type(formula, context)
    }

    pub(super) fn is_within(&self, id: LoopId, point: PointId) -> bool {
        self.body.flow.loops[id].repeats && self.body.flow.contains(id, point)
    }

    /// Whether its inputs exist at `point`, and are unchanged up to and including `through`.
    pub(super) fn is_stable(&self, formula: &Formula, point: PointId, through: PointId) -> bool {
        let flow = &self.body.flow;
        let has_imports = flow.effect(point).is_some_and(|effect| !effect.imports.is_empty());
        let mut stable = true;
        formula.walk(&mut |term| {
            stable = stable
                && match term {
                    // The inverse repeats the `use` items around its effect, which may hide a name from further out.
                    Term::Constant(_) | Term::Bound { .. } => !has_imports,
                    Term::Typed(_, ty) | Term::Cast(_, ty) => {
                        !has_imports || !mentions(ty, |word| !is_integer_name(word))
                    }
                    // It is logged with an effect, and must have run whichever alias that changes.
                    Term::Converted(..) => {
                        !has_imports
                            && flow.effect(point).is_some_and(|effect| {
                                effect
                                    .change
                                    .places()
                                    .iter()
                                    .all(|place| place.alternatives().next().is_none())
                            })
                    }
                    Term::Parameter(index) => !self.unavailable[*index],
                    Term::Item(id) => self.is_within(*id, point) && self.loops[*id].items.is_some(),
                    Term::Pass(pace) | Term::Zipped(_, pace) => {
                        pace.get().is_some_and(|id| self.is_within(id, point))
                    }
                    Term::Read { place, since } => {
                        let begun_since = flow
                            .loops_around(point)
                            .map(|id| &flow.loops[id])
                            .filter(|later| later.header >= *since);
                        let during = *since..=begun_since.map(|later| later.last).fold(through, PointId::max);
                        let is_saved = |key: &Key| {
                            self.body
                                .snapshots
                                .iter()
                                .chain(&self.body.unsteady)
                                .any(|snapshot| snapshot.overlaps(key))
                        };
                        !place.keys().iter().any(|key| is_saved(key) || self.writes.any(key, &during))
                    }
                    _ => true,
                };
        });
        stable
    }
}
