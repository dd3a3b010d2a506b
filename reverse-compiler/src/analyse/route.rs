//! The stages by which the inverse of an effect gets to its places.
//!
//! The inverse takes them in order, and the forward form logs for them in the opposite order.

use super::Plan;
use crate::ir::{Base, Choice, Effect, Formula, LoopId, Place, PointId, Projection, SlotId};
use std::collections::HashSet;
use std::rc::Rc;
use syn::{ExprPath, Ident};

pub enum Stage {
    Convert(Conversion),
    /// Applies a projection to the place `of`. For a pattern, `wanted` are the bindings in use.
    Project {
        of: Place,
        projection: Rc<Projection>,
        source: Source,
        wanted: Vec<Ident>,
    },
    Choose {
        choice: Rc<Choice>,
        wanted: Vec<usize>,
        ways: Vec<Option<Vec<Stage>>>,
    },
}

/// A `u64::from(..)` or its kin in a formula, which is computed ahead of that.
pub struct Conversion {
    pub value: Formula,
    pub function: ExprPath,
    pub slot: SlotId,
}

/// Where the index or key of a stage comes from.
pub enum Source {
    None,
    Computed(Formula),
    /// The tape, from a slot.
    Slot(SlotId),
    /// A slot that has been filled from the tape.
    Held(SlotId),
    /// The tape, from a variable of the user's.
    Variable(Ident),
    /// The number of the pass if the container is a list; else the tape.
    Pass(LoopId, SlotId),
}

/// Projections, patterns and choices that earlier stages have dealt with, by address.
type Done = HashSet<*const ()>;

impl Plan<'_> {
    pub(super) fn route(&mut self, places: &[&Place], point: PointId, effect: &Effect) -> Vec<Stage> {
        self.stages(places, point, effect, Done::new())
    }

    fn stages(&mut self, places: &[&Place], point: PointId, effect: &Effect, mut done: Done) -> Vec<Stage> {
        let mut stages = Vec::new();
        for place in places {
            if let Base::Chosen(choice, _) = &place.base
                && done.insert(Rc::as_ptr(choice).cast())
            {
                stages.push(self.choose(choice, places, point, effect, &done));
            }
            for (depth, projection) in place.projections.iter().enumerate() {
                let (identity, wanted) = match &**projection {
                    Projection::Field(_) | Projection::Deref => continue,
                    Projection::Binding { matched, .. } => {
                        let all = places.iter().flat_map(|place| &place.projections);
                        let wanted = all.filter_map(|other| match &**other {
                            Projection::Binding { name, matched: same } if Rc::ptr_eq(matched, same) => {
                                Some(name.clone())
                            }
                            _ => None,
                        });
                        (Rc::as_ptr(matched).cast(), wanted.collect())
                    }
                    _ => (Rc::as_ptr(projection).cast(), Vec::new()),
                };
                if done.insert(identity) {
                    let source = self.source(projection, point, effect);
                    stages.push(Stage::Project {
                        of: place.prefix(depth),
                        projection: projection.clone(),
                        source,
                        wanted,
                    });
                }
            }
        }
        stages
    }

    fn choose(
        &mut self,
        choice: &Rc<Choice>,
        places: &[&Place],
        point: PointId,
        effect: &Effect,
        done: &Done,
    ) -> Stage {
        let is_wanted = |alias: &usize| {
            places.iter().any(|place| matches!(&place.base, Base::Chosen(same, at) if Rc::ptr_eq(choice, same) && at == alias))
        };
        let wanted: Vec<_> = (0..choice.aliases.len()).filter(is_wanted).collect();
        self.slot_used[choice.slot] = true;
        let ways = (0..choice.ways).map(|way| {
            let places: Option<Vec<_>> =
                wanted.iter().map(|&alias| choice.aliases[alias].1[way].as_ref()).collect();
            Some(self.stages(&places?, point, effect, done.clone()))
        });
        Stage::Choose { ways: ways.collect(), choice: choice.clone(), wanted }
    }

    fn source(&mut self, projection: &Projection, point: PointId, effect: &Effect) -> Source {
        let Some(slot) = projection.slot() else { return Source::None };
        if let Some(formula) = self.computed(projection, point) {
            self.uses(formula);
            return Source::Computed(formula.clone());
        }
        if let Some((variable, _)) = projection.locator().and_then(|locator| locator.variable.as_ref())
            && effect.in_scope.contains(&slot)
        {
            return Source::Variable(variable.clone());
        }
        self.slot_used[slot] = true;
        match projection {
            Projection::Item { pace, .. } => match pace.get().filter(|&id| self.is_within(id, point)) {
                Some(id) => {
                    self.loops[id].pass_used = true;
                    Source::Pass(id, slot)
                }
                None => Source::Slot(slot),
            },
            _ => Source::Slot(slot),
        }
    }
}
