//! What cannot be computed back runs as written, after the place that it borrows has been copied.
//!
//! A `&mut` that is handed on is copied on the spot. For anything else lowering asks for a snapshot of the place
//! and starts again, to find the place as good as a local.

use super::Lowering;
use super::shape::Shape;
use crate::ir::cause::AROUND_COPY;
use crate::ir::{Cause, Change, Copied, Place, PointId, Projection};
use crate::signature::Kind;
use crate::syntax;
use proc_macro2::{Span, TokenStream};
use syn::Expr;

/// The places that earlier rounds of lowering found in need of a snapshot.
#[derive(Default)]
pub(super) struct Wanted(pub Vec<Copied>);

impl Wanted {
    /// None lies within another.
    pub fn places(&self) -> Vec<&Place> {
        let mut outermost: Vec<&Place> = Vec::new();
        for place in self.0.iter().flat_map(|copied| &copied.places) {
            if !outermost.iter().any(|outer| place.lies_within(outer)) {
                outermost.retain(|inner| !inner.lies_within(place));
                outermost.push(place);
            }
        }
        outermost
    }
}

impl Lowering<'_> {
    /// Asks for a snapshot of the fields that hold the places. It gives the shape of what was given up on.
    pub(super) fn give_up<'p>(
        &mut self,
        places: impl IntoIterator<Item = &'p Place>,
        span: Span,
        cause: Cause,
    ) -> Shape {
        let mut fields: Vec<Place> = Vec::new();
        for field in places.into_iter().flat_map(Place::enclosing_fields) {
            if self.is_tracked(&field) && !fields.iter().any(|outer| field.lies_within(outer)) {
                fields.push(Place { span, ..field });
            }
        }
        self.wanted.extend((!fields.is_empty()).then_some(Copied { places: fields, span, cause }));
        Shape::OPAQUE
    }

    pub(super) fn give_up_on(&mut self, shape: &Shape, span: Span, cause: Cause) -> Shape {
        self.give_up(&shape.places(), span, cause)
    }

    /// Gives up on all that has been changed from a point on.
    pub(super) fn give_up_since(&mut self, first: PointId, span: Span, cause: Cause) {
        let effects = (first..self.next_point()).filter_map(|point| self.body.flow.effect(point));
        let places: Vec<Place> = effects.flat_map(|effect| effect.change.places()).cloned().collect();
        self.give_up(&places, span, cause);
    }

    /// Gives up on all the state that some tokens mention.
    pub(super) fn give_up_on_mentions(&mut self, tokens: TokenStream, span: Span, cause: Cause) {
        let mut places = Vec::new();
        self.replace_mentions(tokens, &mut |mention| {
            places.extend(mention.places);
            None
        });
        self.give_up(&places, span, cause);
    }

    /// Copies what a `&mut` that has just been lowered points to, and says so.
    pub(super) fn lend_copied(&mut self, reference: &mut Expr, place: Place, cause: Cause) -> Shape {
        let span = syntax::span_of(reference);
        self.body.copies.push(Copied { places: vec![place.clone()], span, cause });
        self.has_saved_references = true;
        self.lend_saved(reference, place);
        Shape::OPAQUE
    }

    /// A snapshot is taken again after each change around it, which only a finished call on a parameter allows.
    pub(super) fn keep_clear_of_snapshots(&mut self, change: &Change, is_finished: bool, span: Span) {
        let around: Vec<Place> = (change.places().into_iter())
            .filter(|place| self.automatic.iter().any(|saved| saved.overlaps(place)))
            .filter(|place| {
                !is_finished || !matches!(change, Change::Call(_)) || place.as_parameter().is_none()
            })
            .cloned()
            .collect();
        self.give_up(&around, span, AROUND_COPY);
    }

    /// A parameter or a field of one, as the function would write it.
    pub(super) fn written_field(&self, place: &Place) -> Expr {
        let parameters = &self.function.signature.parameters;
        let root = place
            .keys()
            .first()
            .map(|key| &parameters[key.parameter])
            .filter(|root| root.kind == Kind::State);
        let root = syntax::name(&root.expect("a field of the state").name);
        if place.projections.is_empty() {
            return syntax::deref(root);
        }
        place.projections.iter().fold(root, |base, projection| match &**projection {
            Projection::Field(member) => syntax::field(base, member.clone(), place.span),
            _ => base,
        })
    }
}
