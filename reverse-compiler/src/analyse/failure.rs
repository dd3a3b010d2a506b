//! What follows if a guess is wrong.
//!
//! If code that was guessed to read changes a field that nothing else in the function touches, that field is copied
//! on entry. After any other wrong guess the function runs as written, with a copy of each field that it changes.

use super::Plan;
use crate::ir::{Claim, Key, Place, PointId, Reader};
use std::collections::HashSet;

pub struct Failure {
    /// The fields that the guess itself is about.
    pub fields: Vec<Place>,
    pub runs_as_written: bool,
    /// It does so too if some call is followed that might have only read.
    pub or_if_followed: bool,
}

/// Parameters and their own fields, none within another. Only these are known to be reached without a `Deref`.
#[derive(Default)]
pub struct Fields {
    pub places: Vec<Place>,
    keys: HashSet<Key>,
    parameters: HashSet<usize>,
}

impl Fields {
    fn around<'p>(places: impl IntoIterator<Item = &'p Place>) -> Self {
        let mut all: Vec<_> = places.into_iter().flat_map(Place::enclosing_fields).collect();
        all.sort_by_key(|field| !field.projections.is_empty());
        let mut fields = Self::default();
        for field in all.into_iter().map(|field| field.prefix(field.projections.len().min(1))) {
            if !fields.cover(&field) {
                fields.parameters.extend(field.keys().iter().map(|key| key.parameter));
                fields.keys.extend(field.keys());
                fields.places.push(field);
            }
        }
        fields
    }

    /// `field` is a parameter or its own field.
    pub fn cover(&self, field: &Place) -> bool {
        let whole = |key: &Key| Key { parameter: key.parameter, fields: Vec::new() };
        field.keys().iter().all(|key| self.keys.contains(key) || self.keys.contains(&whole(key)))
    }

    fn overlap(&self, field: &Place) -> bool {
        self.cover(field) || field.as_parameter().is_some_and(|whole| self.parameters.contains(&whole))
    }
}

pub struct Failures<'a> {
    plan: &'a Plan<'a>,
    /// The fields that the function changes or borrows mutably.
    pub changed: Fields,
    /// Those, and the ones that its inverse reads.
    touched: Fields,
    /// The fields that each call which may only read borrows.
    perhaps: Vec<(PointId, Fields)>,
}

impl<'a> Failures<'a> {
    pub fn of(plan: &'a Plan<'a>) -> Self {
        let changed = plan.body.certain_effects().flat_map(|(_, effect)| effect.change.places());
        let changed = Fields::around(changed.chain(&plan.body.borrowed));
        let perhaps = plan
            .body
            .perhaps
            .iter()
            .filter_map(|&point| Some((point, Fields::around(plan.body.flow.effect(point)?.change.places()))))
            .collect();
        Self { plan, perhaps, touched: Fields::around(changed.places.iter().chain(&plan.reads)), changed }
    }

    /// `None` if nothing relies on the claim.
    pub fn of_claim(&self, claim: &Claim) -> Option<Failure> {
        let mut or_if_followed = false;
        let (fields, runs_as_written) = match claim {
            Claim::Reads(places, reader) => {
                let fields = Fields::around(places).places;
                let is_touched = fields.iter().any(|field| self.touched.overlap(field));
                let mut others = self
                    .perhaps
                    .iter()
                    .filter(|(point, _)| !matches!(reader, Reader::Perhaps(own) if own == point));
                or_if_followed =
                    others.any(|(_, borrowed)| fields.iter().any(|field| borrowed.overlap(field)));
                (fields, is_touched || self.plan.body.reorders)
            }
            Claim::HasInverse(_) => (Vec::new(), false),
            Claim::Replays(formula, _) if !self.plan.evaluates(formula) => return None,
            Claim::Spares(_, place) => (Fields::around([place]).places, true),
            Claim::Unfollowed(places) => (Fields::around(places).places, false),
            Claim::Replays(..) | Claim::Holds(_) | Claim::Follows(_) => (Vec::new(), true),
        };
        Some(Failure { fields, runs_as_written, or_if_followed })
    }

    /// All that is copied after the failure of the claim.
    pub fn copied<'f>(&'f self, claim: &'f Claim, failure: &'f Failure) -> impl Iterator<Item = &'f Place> {
        let at_the_call = if let Claim::HasInverse(places) = claim { &places[..] } else { &[] };
        let own = failure.fields.iter().filter(|field| !self.changed.cover(field));
        let changed = if failure.runs_as_written { &self.changed.places[..] } else { &[] };
        let followed = self
            .perhaps
            .iter()
            .filter(move |_| matches!(claim, Claim::Follows(_)))
            .flat_map(|(_, fields)| &fields.places);
        at_the_call.iter().chain(own).chain(changed).chain(followed)
    }
}
