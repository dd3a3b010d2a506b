//! Calls that may only read. Leaving one open must ask nothing new of the types, or of the function's callers.

use super::Plan;
use crate::block::BlockKind;
use crate::ir::{Effect, Place, PointId, Projection};
use crate::signature::Kind;
use std::collections::HashSet;

impl Plan<'_> {
    /// The references that callers would have to copy only for the sake of such calls. The plan leaves those out.
    pub(super) fn spared_references(&self) -> impl Iterator<Item = usize> {
        let signature = &self.function.signature;
        // There the inverse has all its references in any case.
        let has_all = signature.name == "handle" || self.function.block_kind() == Some(BlockKind::Trait);
        let is_spared =
            move |&at: &usize| !has_all && signature.parameters[at].kind == Kind::Shared && !self.needed[at];
        (0..signature.parameters.len()).filter(is_spared)
    }

    /// The names of the containers that are indexed on the way to a change.
    pub(super) fn changed_containers(&self) -> HashSet<String> {
        let changed = self.body.certain_effects().flat_map(|(_, effect)| effect.change.places());
        let containers = changed.chain(&self.body.borrowed).flat_map(|place| {
            let is_index = |&depth: &usize| matches!(*place.projections[depth], Projection::Index(_));
            (0..place.projections.len()).filter(is_index).map(|depth| self.container(place, depth))
        });
        containers.collect()
    }

    fn container(&self, place: &Place, depth: usize) -> String {
        place.prefix(depth).name(&self.function.signature.parameters)
    }

    /// The inverse cannot tell the type of a logged index into a container that may be foreign, nor go on from there.
    pub(super) fn can_follow(&self, point: PointId, effect: &Effect, changed: &HashSet<String>) -> bool {
        let receiver = effect.change.places()[0];
        let mut inner = receiver.projections.iter().enumerate().rev().skip(1);
        inner.all(|(depth, step)| {
            !matches!(**step, Projection::Index(_))
                || self.computed(step, point).is_some()
                || changed.contains(&self.container(receiver, depth))
        })
    }
}
