//! Indices that several changes share, and that are logged once for all of them.
//!
//! From the first of those changes on the index is *held* in its slot. It is logged on whichever edge leaves that
//! stretch of points, or after a panic within it. The inverse takes it back as it enters the stretch.

use super::{Plan, Source, Stage};
use crate::ir::{Flow, Moment, PointId, Projection, SlotId};
use std::collections::BTreeMap;
use std::ops::Range;

pub struct Held {
    pub slot: SlotId,
    pub points: Range<PointId>,
}

/// The slot of an index that a stage takes from the tape.
fn logged_index(stage: &Stage) -> Option<SlotId> {
    match stage {
        Stage::Project { projection, source: Source::Slot(_) | Source::Variable(_), .. }
            if let Projection::Index(index) = &**projection =>
        {
            Some(index.slot)
        }
        _ => None,
    }
}

struct Edges<'a> {
    flow: &'a Flow,
    into: Vec<Vec<PointId>>,
    /// For each point, the loops that begin from it or go round from it, by their headers.
    passes: Vec<Vec<PointId>>,
}

impl<'a> Edges<'a> {
    fn of(flow: &'a Flow) -> Self {
        let mut edges = Self {
            flow,
            into: vec![Vec::new(); flow.points.len()],
            passes: vec![Vec::new(); flow.points.len()],
        };
        for point in flow.live_points() {
            edges.into[point] = flow.earlier(point);
            if let Moment::Pass(_) = flow.points[point].moment {
                edges.into[point].iter().for_each(|&from| edges.passes[from].push(point));
            }
        }
        edges
    }

    /// The stretch from the first of the uses that covers most of them, and how many those are.
    fn stretch(&self, uses: &[PointId], last: PointId) -> Option<(Range<PointId>, usize)> {
        let (flow, first) = (self.flow, uses[0]);
        // Up to here no run gets past without making the first change.
        let is_entered = |&point: &PointId| self.into[point].iter().any(|&from| from < first);
        let limit = (first + 1..flow.points.len()).find(is_entered).unwrap_or(flow.points.len());
        let count = uses.partition_point(|&point| point < limit);
        let latest = uses[count - 1];
        let begun_since = flow.loops_around(latest).filter(|&id| !flow.contains(id, first)).last();
        let points = first..begun_since.map_or(latest, |id| flow.loops[id].last + 1);
        // An edge into a pass logs nothing.
        let leaves_unlogged =
            |point: PointId| self.passes[point].iter().any(|header| !points.contains(header));
        let is_sound = points.end <= limit && !points.contains(&last) && !points.clone().any(leaves_unlogged);
        (count > 1 && is_sound).then(|| (points.clone(), count))
    }
}

impl Plan<'_> {
    pub(super) fn hold_indices(&mut self) {
        let flow = &self.body.flow;
        let mut uses: BTreeMap<SlotId, Vec<PointId>> = BTreeMap::new();
        for (point, _) in self.body.certain_effects().filter(|(point, _)| !flow.points[*point].dead) {
            for slot in self.routes[&point].iter().filter_map(logged_index) {
                let points = uses.entry(slot).or_default();
                points.extend((points.last() != Some(&point)).then_some(point));
            }
        }
        let edges = Edges::of(flow);
        for (slot, uses) in uses {
            let mut rest = &uses[..];
            while rest.len() > 1 {
                let Some((points, count)) = edges.stretch(rest, flow.real(self.body.last)) else {
                    rest = &rest[1..];
                    continue;
                };
                rest[..count].iter().for_each(|&point| self.take_from_slot(point, slot));
                self.held.push(Held { slot, points });
                rest = &rest[count..];
            }
        }
    }

    fn take_from_slot(&mut self, point: PointId, slot: SlotId) {
        self.slot_used[slot] = true;
        for stage in self.routes.get_mut(&point).into_iter().flatten() {
            if let (true, Stage::Project { source, .. }) = (logged_index(stage) == Some(slot), stage) {
                *source = Source::Held(slot);
            }
        }
    }

    /// The indices that are logged on an edge, in order.
    pub fn released(&self, from: PointId, to: PointId) -> impl DoubleEndedIterator<Item = SlotId> {
        let is_left = move |held: &&Held| held.points.contains(&from) && !held.points.contains(&to);
        self.held.iter().filter(is_left).map(|held| held.slot)
    }

    /// Likewise on the edge into an effect.
    pub fn released_by(&self, effect: PointId) -> impl DoubleEndedIterator<Item = SlotId> {
        self.released(self.body.flow.earlier(effect)[0], effect)
    }

    pub fn is_held(&self, slot: SlotId) -> bool {
        self.held.iter().any(|held| held.slot == slot)
    }
}
