//! The copies that depend on types, as far as the source shows that a guess is wrong.

use super::bits::Bits;
use super::changes::Charge;
use super::places::Typed;
use super::scopes::{segments, text};
use super::types::{Setting, Ty};
use crate::analyse::Failures;
use crate::ir::cause::HIDDEN_CODE;
use crate::ir::{Change, Claim, Place, Projection, Reader};
use crate::signature::takes_mutable_reference;
use proc_macro2::Span;
use syn::{ImplItem, ItemImpl};

impl Typed<'_> {
    fn impls_of(&self, ty: &Ty) -> impl Iterator<Item = &ItemImpl> {
        let (program, wanted) =
            (self.setting.program, if let Ty::Own(id, _) = ty.peeled() { Some(*id) } else { None });
        let is_for_it = move |(module, written): &&(_, ItemImpl)| matches!(Setting::new(program, *module).within(written).self_type(), Ty::Own(id, _) if Some(*id) == wanted);
        program.impls.iter().filter(is_for_it).map(|(_, written)| written)
    }

    fn implements(&self, ty: &Ty, name: &str) -> bool {
        let mut traits = self.impls_of(ty).filter_map(|written| segments(&written.trait_.as_ref()?.0).pop());
        traits.any(|of| of == name)
    }

    /// Whether the source shows that a call of this method on the place borrows it mutably.
    fn is_changed_by(&self, place: &Place, method: &str) -> bool {
        let ty = self.place(place);
        let mut functions = self.impls_of(&ty).flat_map(|written| &written.items);
        functions.any(|item| {
            matches!(item, ImplItem::Fn(function) if text(&function.sig.ident) == method
                && function.sig.receiver().is_some() && takes_mutable_reference(&function.sig))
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
            self.copies(&places, warning).and(u64::from(receiver.is_some()).into(), "that it did")
        })
    }

    fn copies(&self, places: &[Place], warning: String) -> Charge {
        let bits = places.iter().fold(Bits::default(), |sum, place| sum + self.overwrite(place, true).bits);
        let names: Vec<_> = places.iter().map(|place| format!("`{}`", self.name(place))).collect();
        Charge {
            costly: Some(warning),
            ..Charge::saving(bits, format!("saves a copy of {}", names.join(" and ")))
        }
    }

    /// The copies that are made on entry.
    pub fn wrong_guesses(&self) -> Vec<(Span, Charge)> {
        let (body, signature) = (self.plan.body, &self.plan.function.signature);
        let reads = body.guesses.iter().filter(|guess| match &guess.claim {
            Claim::Reads(places, Reader::Method(name)) => self.is_changed_by(&places[0], &text(name)),
            Claim::Reads(places, Reader::Perhaps(point))
                if let Some(Change::Call(call)) = body.flow.effect(*point).map(|effect| &effect.change) =>
            {
                self.setting.program.only_reads(self.plan, *point)
                    && self.is_changed_by(&places[0], &text(&call.name))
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
            Some((span, self.copies(&copied, warning)))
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
