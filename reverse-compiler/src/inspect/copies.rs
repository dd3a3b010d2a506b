//! The copies that depend on types, as far as the source shows that a guess is wrong.

use super::bits::Bits;
use super::changes::Charge;
use super::places::Typed;
use super::program::takes_mut_self;
use super::scopes::{segments, text};
use super::types::{Setting, Ty};
use crate::analyse::Failures;
use crate::ir::cause::HIDDEN_CODE;
use crate::ir::{Call, Callee, Change, Claim, Place, PointId, Projection, Reader};
use proc_macro2::Span;
use syn::{ImplItem, ItemImpl};

impl Typed<'_> {
    fn impls_of<'s>(&'s self, ty: &Ty) -> impl Iterator<Item = &'s ItemImpl> + use<'s> {
        let (program, wanted) =
            (self.setting.program, if let Ty::Own(id, _) = ty.peeled() { Some(*id) } else { None });
        let is_for_it = move |(module, written): &&(_, ItemImpl)| matches!(Setting::new(program, *module).within(written).self_type(), Ty::Own(id, _) if Some(*id) == wanted);
        program.impls.iter().filter(is_for_it).map(|(_, written)| written)
    }

    fn implements(&self, ty: &Ty, name: &str) -> bool {
        let mut traits = self.impls_of(ty).filter_map(|written| segments(&written.trait_.as_ref()?.0).pop());
        traits.any(|of| of == name)
    }

    /// The methods of this name that the source has for the type of a place.
    fn own_methods(&self, place: &Place, method: &str) -> Vec<&syn::Signature> {
        let ty = self.place(place);
        let functions = self.impls_of(&ty).flat_map(|written| &written.items).filter_map(|item| match item {
            ImplItem::Fn(function) if text(&function.sig.ident) == method => Some(&function.sig),
            _ => None,
        });
        functions.filter(|signature| signature.receiver().is_some()).collect()
    }

    /// Whether the source shows that a call of this method on the place borrows it mutably.
    fn is_changed_by(&self, place: &Place, method: &str) -> bool {
        self.own_methods(place, method).into_iter().any(takes_mut_self)
    }

    /// The receiver and the method of a call that is followed only if its callee is annotated.
    pub fn left_open(&self, point: PointId) -> Option<(&Place, String)> {
        match &self.plan.body.flow.effect(point).filter(|_| self.plan.body.perhaps.contains(&point))?.change {
            Change::Call(Call { callee: Callee::Method(place), name, .. }) => Some((place, text(name))),
            _ => None,
        }
    }

    /// Whether an effect is such a call, and is not followed as far as the source shows.
    pub fn only_reads(&self, point: PointId) -> bool {
        self.left_open(point).is_some_and(|(place, name)| {
            let may_change = self.is_changed_by(place, &name) || self.own_methods(place, &name).is_empty();
            !(self.plan.routes.contains_key(&point)
                && may_change
                && self.setting.program.has_changing_method(&name))
        })
    }

    /// What a call logs that has no annotated callee, if that is not for want of its source.
    pub fn unannotated(&self, receiver: Option<&Place>, lent: &[&Place], name: &str) -> Option<Charge> {
        let is_copied = |place: &Place| match self.place(place).peeled() {
            Ty::Unknown(Some(spelling)) => {
                ["BinaryHeap", "LinkedList"].iter().any(|name| spelling.contains(name))
            }
            ty => {
                let is_a_container = ["ReversibleList", "ReversibleMap", "ReversibleSet"];
                self.is_changed_by(place, name)
                    && !is_a_container.iter().any(|name| self.implements(ty, name))
            }
        };
        let places: Vec<Place> = receiver.into_iter().chain(lent.iter().copied()).cloned().collect();
        receiver.is_none_or(is_copied).then(|| {
            let warning =
                Claim::HasInverse(Vec::new()).warning(places.iter(), None, &self.plan.function.signature);
            self.copies(&places, &warning).and(u64::from(receiver.is_some()).into(), "that it did", "")
        })
    }

    /// `warning` is the compiler's, of which the step needs only the reason and the remedy.
    pub fn copies(&self, places: &[Place], warning: &str) -> Charge {
        let bits = places.iter().fold(Bits::default(), |sum, place| sum + self.overwrite(place, true).bits);
        let names: Vec<_> = places.iter().map(|place| format!("`{}`", self.name(place))).collect();
        let reason = warning.split_once(", since ").map_or(warning, |(_, reason)| reason);
        Charge {
            costly: Some(reason.to_owned()),
            ..Charge::saving(bits, format!("saves a copy of {}", names.join(" and ")), "")
        }
    }

    /// The copies that are made on entry.
    pub fn wrong_guesses(&self) -> Vec<(Span, Charge)> {
        let (body, signature) = (self.plan.body, &self.plan.function.signature);
        let reads = body.guesses.iter().filter(|guess| match &guess.claim {
            Claim::Reads(places, Reader::Method(name)) => self.is_changed_by(&places[0], &text(name)),
            Claim::Reads(_, Reader::Perhaps(point)) => {
                self.only_reads(*point)
                    && self.left_open(*point).is_some_and(|(place, name)| self.is_changed_by(place, &name))
            }
            _ => false,
        });
        let changed = body.certain_effects().flat_map(|(_, effect)| effect.change.places());
        let hidden = changed
            .filter(|place| self.runs_hidden_code(place))
            .map(|place| (place.span, Claim::Holds(HIDDEN_CODE)));
        let (failures, wrong) =
            (Failures::of(self.plan), reads.map(|guess| (guess.span, guess.claim.clone())));
        let charges = wrong.chain(hidden).filter_map(|(span, claim)| {
            let failure = failures.of_claim(&claim)?;
            let copied: Vec<_> = failures.copied(&claim, &failure).cloned().collect();
            let warning =
                claim.warning(copied.iter(), failure.runs_as_written.then_some(&signature.name), signature);
            Some((span, self.copies(&copied, &warning)))
        });
        charges.collect()
    }

    fn runs_hidden_code(&self, place: &Place) -> bool {
        place.projections.iter().enumerate().any(|(depth, step)| {
            let (operator, promise) = match **step {
                Projection::Index(_) | Projection::Slice(..) => ("IndexMut", "ReversibleIndex"),
                Projection::Field(_) | Projection::Deref if depth > 0 => ("DerefMut", "ReversibleDeref"),
                _ => return false,
            };
            let ty = self.place(&place.prefix(depth));
            self.implements(&ty, operator) && !self.implements(&ty, promise)
        })
    }
}
