//! What is known of a value: which `&mut`s to state it holds, or how to compute it again.

use super::{Lowering, Usage};
use crate::ir::cause::{MANY_PLACES, MIXED};
use crate::ir::{Action, Base, Choice, Formula, HoleId, Locator, Pace, Place, Projection, SlotId, Term};
use crate::syntax;
use proc_macro2::{Span, TokenStream};
use quote::quote;
use std::rc::Rc;
use syn::{Expr, ExprMatch, ExprTuple, parse_quote};

/// Each use of an alias spells out all the places that it may be.
const MAX_CHOICE_SIZE: usize = 512;

#[derive(Clone)]
pub(super) enum Shape {
    /// No way to change state.
    Plain(Option<Formula>),
    /// No value at all: the code diverges, or this is the inside of a `None`.
    Never,
    Alias(Place),
    /// An `Option`, or a `Result` by its `Ok`.
    Optional(Box<Shape>),
    Tuple(Vec<Shape>),
    Iterator(Box<Iteration>),
    Entry(Entry),
    /// A choice that is an alias on some ways, and on the others a `&mut` that needs no following.
    Mixed {
        aliased: Box<Shape>,
        slot: SlotId,
        ways: Vec<usize>,
    },
}

#[derive(Clone)]
pub(super) struct Iteration {
    pub item: Shape,
    /// Slots from this one on are overwritten as the iterator advances.
    pub first_slot: SlotId,
    /// The sources that advance by exactly one for each item.
    pub paces: Vec<Pace>,
    /// It is in a variable, and may go on while an item that it yielded is in use.
    pub stored: bool,
    pub flattened: bool,
}

#[derive(Clone)]
pub(super) struct Entry {
    pub map: Place,
    pub key: Locator,
    pub vacant: bool,
}

impl Shape {
    pub const OPAQUE: Self = Self::Plain(None);

    pub fn computed(term: Option<Term>) -> Self {
        Self::Plain(term.and_then(Formula::new))
    }

    pub fn optional(self) -> Self {
        Self::Optional(Box::new(self))
    }

    pub fn has_state(&self) -> bool {
        match self {
            Self::Plain(_) | Self::Never => false,
            Self::Alias(_) | Self::Iterator(_) | Self::Entry(_) | Self::Mixed { .. } => true,
            Self::Optional(inner) => inner.has_state(),
            Self::Tuple(parts) => parts.iter().any(Self::has_state),
        }
    }

    pub fn places(&self) -> Vec<Place> {
        match self {
            Self::Plain(_) | Self::Never => Vec::new(),
            Self::Alias(place) | Self::Entry(Entry { map: place, .. }) => vec![place.clone()],
            Self::Optional(inner) | Self::Mixed { aliased: inner, .. } => inner.places(),
            Self::Iterator(iteration) => iteration.item.places(),
            Self::Tuple(parts) => parts.iter().flat_map(Self::places).collect(),
        }
    }

    pub fn has_absent_part(&self) -> bool {
        match self {
            Self::Optional(inner) => matches!(**inner, Self::Never) || inner.has_absent_part(),
            Self::Tuple(parts) => parts.iter().any(Self::has_absent_part),
            _ => false,
        }
    }

    pub fn is_mixed(&self) -> bool {
        match self {
            Self::Tuple(parts) => parts.iter().any(Self::is_mixed),
            other => matches!(other, Self::Mixed { .. }),
        }
    }

    pub fn formula(&self) -> Option<Formula> {
        match self {
            Self::Plain(formula) => formula.clone(),
            Self::Tuple(parts) => {
                Formula::new(Term::Tuple(parts.iter().map(Self::formula).collect::<Option<_>>()?))
            }
            _ => None,
        }
    }

    /// The same shape with each leaf changed.
    pub fn map(&self, change: &mut impl FnMut(&Self) -> Self) -> Self {
        match self {
            Self::Optional(inner) => inner.map(change).optional(),
            Self::Tuple(parts) => Self::Tuple(parts.iter().map(|part| part.map(change)).collect()),
            Self::Mixed { aliased, slot, ways } => {
                Self::Mixed { aliased: Box::new(aliased.map(change)), slot: *slot, ways: ways.clone() }
            }
            leaf => change(leaf),
        }
    }

    /// As a variable holds it, through which an iterator may advance at any time.
    pub fn stored(&self) -> Self {
        self.map(&mut |leaf| match leaf {
            Self::Iterator(iteration) => Self::Iterator(Box::new(Iteration {
                stored: true,
                paces: Vec::new(),
                ..(**iteration).clone()
            })),
            other => other.clone(),
        })
    }

    /// `as_mut` was guessed to give an `Option`, but is used as the reference that a `Box` gives.
    pub fn or_boxed(self) -> Self {
        match self {
            Self::Optional(inner) if inner.is_content() => *inner,
            other => other,
        }
    }

    /// Whether it is what `as_mut` lends.
    pub fn is_content(&self) -> bool {
        let Self::Alias(place) = self else { return false };
        place.projections.last().is_some_and(|last| matches!(**last, Projection::Content { .. }))
    }
}

impl Lowering<'_> {
    /// The shape of a value that is one of several. Each way's hole gets the action that notes the choice.
    pub(super) fn merge(&mut self, ways: Vec<(Shape, HoleId)>, span: Span) -> Shape {
        let (shapes, holes): (Vec<_>, Vec<_>) =
            ways.into_iter().filter(|(shape, _)| !matches!(shape, Shape::Never)).unzip();
        let (merged, slot) = self.choose(&shapes, span);
        for (way, hole) in holes.into_iter().enumerate() {
            if let Some(slot) = slot {
                self.add_action(hole, Action::Choose(slot, way));
            }
        }
        merged
    }

    /// Also gives the slot that must say which of the shapes it is.
    pub(super) fn choose(&mut self, shapes: &[Shape], span: Span) -> (Shape, Option<SlotId>) {
        match shapes {
            [] => return (Shape::Never, None),
            [only] if only.has_state() => return (only.clone(), None),
            _ if !shapes.iter().any(Shape::has_state) => return (Shape::OPAQUE, None),
            _ => {}
        }
        let all = Shape::Tuple(shapes.to_vec());
        let shapes: Vec<_> = shapes.iter().collect();
        let (slot, mut columns) = (self.slot("choice"), Vec::new());
        let size = |columns: &[Vec<Option<Place>>]| columns.iter().flatten().flatten().map(Place::size).sum();
        let Some(outline) = outline(&shapes, &mut columns, self.has_saved_references.then_some(slot)) else {
            return (self.give_up_on(&all, span, MIXED), None);
        };
        let size = size(&columns);
        if size > MAX_CHOICE_SIZE {
            return (self.give_up_on(&all, span, MANY_PLACES), None);
        }
        let aliases = columns.into_iter().map(|column| (self.names.fresh("chosen"), column)).collect();
        let choice = Rc::new(Choice { slot, aliases, ways: shapes.len(), size });
        let mut next = 0..;
        let merged = outline.map(&mut |leaf| match (leaf, leaf.has_state().then(|| next.next()).flatten()) {
            (Shape::Alias(_), Some(alias)) => {
                let mut places = choice.aliases[alias].1.iter().flatten();
                match (places.next(), places.next()) {
                    (Some(only), None) => Shape::Alias(only.clone()),
                    _ => Shape::Alias(Place {
                        base: Base::Chosen(choice.clone(), alias),
                        projections: Vec::new(),
                        span,
                    }),
                }
            }
            _ => leaf.clone(),
        });
        self.body.borrowed.extend(merged.places());
        (merged, Some(slot))
    }

    /// Makes a mixed choice the same on every way, by saving what its aliases point to.
    pub(super) fn unmix(&mut self, expr: &mut Expr, shape: Shape) -> Shape {
        let (aliased, slot, ways) = match shape {
            Shape::Mixed { aliased, slot, ways } => (aliased, slot, ways),
            Shape::Tuple(parts) if shape.is_mixed() => return self.unmix_parts(expr, parts),
            _ => return shape,
        };
        self.body.tested_slots.push(slot);
        let (way, ways) = (&self.body.slots[slot], ways.into_iter().map(syn::Index::from));
        let is_aliased = quote!(if ::core::matches!(#way.way(), #(#ways)|*));
        self.save_if_lent(expr, *aliased, is_aliased)
    }

    fn unmix_parts(&mut self, expr: &mut Expr, shapes: Vec<Shape>) -> Shape {
        let names: Vec<_> = shapes.iter().map(|_| self.names.fresh("part")).collect();
        let mut parts: Vec<_> = names.iter().map(syntax::name).collect();
        let shapes = parts.iter_mut().zip(shapes).map(|(part, shape)| self.unmix(part, shape)).collect();
        let mut rebuilt: ExprTuple = parse_quote!((#(#names,)*));
        rebuilt.elems.iter_mut().zip(parts).for_each(|(name, part)| *name = part);
        let mut split: ExprMatch = parse_quote!(match () { (#(#names,)*) => (), });
        (*split.arms[0].body, *split.expr) = (Expr::Tuple(rebuilt), syntax::take(expr));
        *expr = Expr::Match(split);
        Shape::Tuple(shapes)
    }

    /// Saves what a `&mut`, or an `Option` of one, points to, if it is there and the `guard` holds.
    pub(super) fn save_if_lent(&mut self, expr: &mut Expr, shape: Shape, guard: TokenStream) -> Shape {
        let (span, lent) = (syntax::span_of(expr), self.names.fresh("lent"));
        let (place, some) = match shape {
            Shape::Optional(inner) => (*inner, Some(quote!(::core::option::Option::Some))),
            other => (other, None),
        };
        let Shape::Alias(place) = place else { return self.give_up_on(&place, span, MIXED) };
        let (skipped, mut saved, mut untouched) = (self.here(), syntax::name(&lent), syntax::name(&lent));
        self.lend_saved(&mut saved, place);
        let ends: Vec<_> = self.here().into_iter().chain(skipped).collect();
        if let Some(to) = self.join(&ends, span) {
            for (value, from) in [&mut saved, &mut untouched].into_iter().zip(ends) {
                self.surround(value, Vec::new(), vec![Action::Edge { from: vec![from], to }], Usage::Value);
            }
        }
        let mut choice: ExprMatch = parse_quote!(match () { #some(#lent) #guard => (), #lent => (), });
        *choice.arms[0].body = some.map_or(saved.clone(), |some| syntax::call(some, [saved], span));
        (*choice.arms[1].body, *choice.expr) = (untouched, syntax::take(expr));
        *expr = Expr::Match(choice);
        Shape::OPAQUE
    }
}

/// The form that all the shapes share. For each alias in it, `columns` gets its place in each shape.
///
/// A reference to what has been saved looks like any other value. Where there may be one, `mixing` is the
/// choice's slot.
fn outline(
    shapes: &[&Shape],
    columns: &mut Vec<Vec<Option<Place>>>,
    mixing: Option<SlotId>,
) -> Option<Shape> {
    fn parts<'a, T>(shapes: &[&'a Shape], absent: T, part: impl Fn(&'a Shape) -> Option<T>) -> Option<Vec<T>>
    where
        T: Clone,
    {
        shapes
            .iter()
            .map(|shape| if matches!(shape, Shape::Never) { Some(absent.clone()) } else { part(shape) })
            .collect()
    }

    const NEVER: &Shape = &Shape::Never;
    let is_lent = |shape: &Shape| matches!(shape, Shape::Plain(None));
    let first = shapes.iter().find(|shape| shape.has_state());
    if let Some(slot) = mixing.filter(|_| first.is_some() && shapes.iter().copied().any(is_lent)) {
        let ways = (0..shapes.len()).filter(|&way| !is_lent(shapes[way])).collect();
        let followed: Vec<_> =
            shapes.iter().map(|&shape| if is_lent(shape) { NEVER } else { shape }).collect();
        return Some(Shape::Mixed { aliased: Box::new(outline(&followed, columns, None)?), slot, ways });
    }
    match first {
        None => Some(Shape::OPAQUE),
        Some(first @ Shape::Alias(_)) => {
            columns.push(parts(shapes, None, |shape| match shape {
                Shape::Alias(place) => Some(Some(place.clone())),
                _ => None,
            })?);
            Some((*first).clone())
        }
        Some(Shape::Optional(_)) => {
            let inner = parts(shapes, NEVER, |shape| match shape {
                Shape::Optional(inner) => Some(&**inner),
                _ => None,
            })?;
            Some(outline(&inner, columns, None)?.optional())
        }
        Some(Shape::Tuple(first)) => {
            let merged = (0..first.len()).map(|at| {
                let column = parts(shapes, NEVER, |shape| match shape {
                    Shape::Tuple(parts) => parts.get(at),
                    _ => None,
                })?;
                outline(&column, columns, mixing)
            });
            merged.collect::<Option<_>>().map(Shape::Tuple)
        }
        Some(_) => None,
    }
}
