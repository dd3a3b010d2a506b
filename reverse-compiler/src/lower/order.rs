//! The order of the two sides of an assignment. Lowering takes the right one first, as Rust does for numbers.

use super::Lowering;
use super::scope::{Touch, clashes};
use crate::ir::cause::OTHER_ORDER;
use crate::ir::{Action, Claim, Place};
use crate::syntax::{self, bare};
use quote::quote;
use syn::{Expr, UnOp};

/// How far lowering had got.
#[derive(Clone, Copy)]
pub(super) struct Marks {
    pub touches: usize,
    points: usize,
    jumps: usize,
}

impl Marks {
    /// Whether the code since `earlier` changes state or jumps.
    pub fn is_past(self, earlier: Self) -> bool {
        (self.points, self.jumps) != (earlier.points, earlier.jumps)
    }
}

fn cannot_panic(value: &Expr) -> bool {
    match bare(value) {
        Expr::Lit(_) | Expr::Path(_) => true,
        Expr::Field(field) => cannot_panic(&field.base),
        Expr::Cast(cast) => cannot_panic(&cast.expr),
        Expr::Reference(borrow) => cannot_panic(&borrow.expr),
        Expr::Unary(unary) => !matches!(unary.op, UnOp::Neg(_)) && cannot_panic(&unary.expr),
        _ => false,
    }
}

/// Whether the two sides may be evaluated in either order, as far as their spelling shows.
#[derive(Clone, Copy)]
pub(super) struct Simplicity(pub bool);

impl Simplicity {
    pub fn of(left: &Expr, right: &Expr) -> Self {
        let mut place = left;
        while let (Some(base), false) = (syntax::base_of(place), matches!(bare(place), Expr::Index(_))) {
            place = base;
        }
        Self(
            syntax::variable_of(place).is_some()
                || matches!(bare(right), Expr::Lit(_))
                || syntax::is_call_free(left) && cannot_panic(right),
        )
    }
}

impl Lowering<'_> {
    pub(super) fn marks(&self) -> Marks {
        Marks { touches: self.touches.len(), points: self.next_point(), jumps: self.jumps }
    }

    /// The right side goes first, as it does for numbers alone. The two sides, whose touches lie between the marks,
    /// may share something that a call changes unseen.
    pub(super) fn guard_unseen_order(
        &mut self,
        left: &Expr,
        place: &Place,
        [start, middle, end]: [usize; 3],
    ) {
        let reads_state = |touches: &[Touch]| touches.iter().any(|touch| matches!(touch, Touch::State(_)));
        self.body.reorders |=
            reads_state(&self.touches[start..middle]) && reads_state(&self.touches[middle..end]);
        for shared in self.used_by_both(start..middle, middle..end) {
            let Touch::Used(id) = shared else {
                return self.body.primitive_places.push((place.clone(), false));
            };
            let (name, span) = (self.scopes.variables[id].name.clone(), syntax::span_of(left));
            let (guess, type_of) =
                (self.guess(Claim::Holds(OTHER_ORDER), span), self.runtime.proof("type_of", span));
            let (never, witness) = (self.runtime.apply("never", span), self.names.fresh("left"));
            let unknown = self.runtime.proof("unknown", span);
            self.before_effect.extend([
                Action::Prove(quote!(let #witness = #unknown();)),
                Action::Witness(witness.clone(), Box::new(left.clone())),
                Action::Prove(
                    quote!(#never!(#witness.unless_primitive(#type_of(&#name)).check_no_alias(#guess));),
                ),
            ]);
        }
    }

    /// Whether the code since `start` would be calm if its calls turned out to read.
    pub(super) fn only_perhaps_changes(&self, start: Marks) -> bool {
        let changes_locals =
            self.touches[start.touches..].iter().any(|touch| matches!(touch, Touch::Changed(_)));
        let mut effects =
            (start.points..self.next_point()).filter(|&point| self.body.flow.effect(point).is_some());
        !changes_locals
            && self.jumps == start.jumps
            && effects.all(|point| self.body.perhaps.contains(&point))
    }

    /// Whether one side of an operator may change what the other uses, or leave before the other has made its
    /// changes. The last `own` touches are the target's.
    pub(super) fn order_shows(&self, start: Marks, middle: Marks, own: usize) -> bool {
        let end = self.marks();
        let side = |from: Marks, to: Marks, own| {
            (&self.touches[from.touches..to.touches - own], from.points..to.points, from.jumps != to.jumps)
        };
        let (right, left) = (side(start, middle, 0), side(middle, end, own));
        [(&left, &right), (&right, &left)].into_iter().any(
            |((changer, points, changer_jumps), (user, _, jumps))| {
                if *jumps
                    && (*changer_jumps
                        || !points.is_empty()
                        || changer.iter().any(|touch| matches!(touch, Touch::Changed(_))))
                {
                    return true;
                }
                let changed = points.clone().filter_map(|point| self.body.flow.effect(point));
                let changed: Vec<_> = changed.flat_map(|effect| effect.change.places()).collect();
                user.iter().any(|touch| match touch {
                    Touch::State(key) => {
                        changed.iter().any(|place| clashes(std::slice::from_ref(key), place))
                    }
                    Touch::Used(id) | Touch::Changed(id) => changer.contains(&Touch::Changed(*id)),
                    Touch::Held(_) | Touch::Saved => false,
                })
            },
        )
    }
}
