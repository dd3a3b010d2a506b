//! What follows if a guess is wrong.
//!
//! If code that was guessed to read changes a field that nothing else in the function touches, that field is copied
//! on entry. After any other wrong guess the function runs as written, with a copy of each field that it changes.

use super::Plan;
use crate::ir::{Claim, Place};

pub struct Failure {
    /// The fields that the guess itself is about.
    pub fields: Vec<Place>,
    pub runs_as_written: bool,
    /// All that is then copied.
    pub copied: Vec<Place>,
}

/// The fields of parameters that hold the places, none within another. Only these are known to be reached without
/// a `Deref`.
fn outer_fields<'p>(places: impl IntoIterator<Item = &'p Place>) -> Vec<Place> {
    let mut fields: Vec<Place> = Vec::new();
    for field in places.into_iter().flat_map(Place::enclosing_fields) {
        let field = field.prefix(field.projections.len().min(1));
        if !fields.iter().any(|outer| field.lies_within(outer)) {
            fields.retain(|inner| !inner.lies_within(&field));
            fields.push(field);
        }
    }
    fields
}

pub struct Failures<'a> {
    plan: &'a Plan<'a>,
    /// The fields that the function changes or borrows mutably.
    pub changed: Vec<Place>,
    /// Those, and the ones that its inverse reads.
    touched: Vec<Place>,
}

impl<'a> Failures<'a> {
    pub fn of(plan: &'a Plan<'a>) -> Self {
        let changed = plan.body.flow.effects().flat_map(|(_, effect)| effect.change.places());
        let changed = outer_fields(changed.chain(&plan.body.borrowed));
        Self { plan, touched: outer_fields(changed.iter().chain(&plan.reads)), changed }
    }

    /// `None` if nothing relies on the claim.
    pub fn of_claim(&self, claim: &Claim) -> Option<Failure> {
        let (fields, runs_as_written) = match claim {
            Claim::Reads(places, _) => {
                let fields = outer_fields(places);
                let is_touched =
                    fields.iter().any(|field| self.touched.iter().any(|other| other.overlaps(field)));
                (fields, is_touched)
            }
            Claim::HasInverse(places) => {
                return Some(Failure { fields: Vec::new(), runs_as_written: false, copied: places.clone() });
            }
            Claim::Replays(items) if !self.plan.replayed.iter().any(|used| used.is(items)) => return None,
            Claim::Spares(_, place) => (outer_fields([place]), true),
            Claim::Replays(_) | Claim::Holds(_) => (Vec::new(), true),
        };
        let copied = outer_fields(self.changed.iter().filter(|_| runs_as_written).chain(&fields));
        Some(Failure { fields, runs_as_written, copied })
    }
}
