//! Places in state, each as the path from a `&mut` parameter that the inverse must follow to reach it.

use super::{Formula, Pace};
use crate::signature::Parameter;
use proc_macro2::{Span, TokenStream};
use std::rc::Rc;
use syn::ext::IdentExt;
use syn::{Ident, Member, Pat, Type};

pub type SlotId = usize;

#[derive(Clone)]
pub struct Place {
    pub base: Base,
    pub projections: Vec<Rc<Projection>>,
    pub span: Span,
}

#[derive(Clone)]
pub enum Base {
    Parameter(usize),
    /// One of the aliases that a condition chose.
    Chosen(Rc<Choice>, usize),
}

pub struct Choice {
    pub slot: SlotId,
    /// For each alias, its name in the inverse and its place on each way that has one.
    pub aliases: Vec<(Ident, Vec<Option<Place>>)>,
    pub ways: usize,
    pub size: usize,
}

/// An index or a key: computed again if its formula allows, or else noted in the slot and logged.
#[derive(Clone)]
pub struct Locator {
    pub slot: SlotId,
    pub formula: Option<Formula>,
    /// The immutable variable that holds it, and which declaration that is.
    pub variable: Option<(Ident, usize)>,
}

/// A pattern whose bindings have the inverse's names.
pub struct Matched {
    pub pattern: Pat,
}

/// A `name` is the variable in which the inverse holds the reference.
#[derive(Clone)]
pub enum Projection {
    Field(Member),
    Deref,
    Index(Locator),
    /// An index that is a range, of the given type.
    Slice(Locator, TokenStream),
    /// `first_mut` and its kin, which the inverse calls again.
    Part {
        name: Ident,
        method: Ident,
        argument: Option<Locator>,
        optional: bool,
    },
    /// What `as_mut` lends.
    Content {
        name: Ident,
    },
    /// What `get_mut` lends, or with `owned_key` an entry.
    Element {
        name: Ident,
        key: Locator,
        owned_key: bool,
        lender: Lender,
    },
    /// Stays on the map, and finds the key of an entry that may be vacant.
    EntryKey(Locator),
    /// What `iter_mut` yields.
    Item {
        name: Ident,
        slot: SlotId,
        pace: Pace,
        lender: Lender,
    },
    Binding {
        name: Ident,
        matched: Rc<Matched>,
    },
    /// A `let` with a type, which may coerce.
    Coerced {
        name: Ident,
        ty: Type,
    },
}

/// The method that lent an element, by which the inverse learns its type if the runtime does not know the container.
#[derive(Clone, Copy)]
pub enum Lender {
    Entry,
    GetMut,
    IntoIter,
    IterMut,
    RangeMut,
    ValuesMut,
}

impl Projection {
    pub fn locator(&self) -> Option<&Locator> {
        match self {
            Self::Index(locator) | Self::Slice(locator, _) | Self::EntryKey(locator) => Some(locator),
            Self::Element { key, .. } => Some(key),
            Self::Part { argument, .. } => argument.as_ref(),
            _ => None,
        }
    }

    pub fn slot(&self) -> Option<SlotId> {
        match self {
            Self::Item { slot, .. } => Some(*slot),
            _ => self.locator().map(|locator| locator.slot),
        }
    }

    pub fn variable(&self) -> Option<&Ident> {
        match self {
            Self::Part { name, .. }
            | Self::Content { name }
            | Self::Element { name, .. }
            | Self::Item { name, .. }
            | Self::Binding { name, .. }
            | Self::Coerced { name, .. } => Some(name),
            _ => None,
        }
    }
}

/// The fields that a place is known to lie within. Two places are apart if their keys differ in a field.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Key {
    pub parameter: usize,
    pub fields: Vec<String>,
}

impl Key {
    pub fn overlaps(&self, other: &Self) -> bool {
        self.parameter == other.parameter && self.fields.iter().zip(&other.fields).all(|(a, b)| a == b)
    }

    pub fn lies_within(&self, outer: &Self) -> bool {
        self.fields.len() >= outer.fields.len() && self.overlaps(outer)
    }

    pub fn first_field(mut self) -> Self {
        self.fields.truncate(1);
        self
    }
}

impl Place {
    pub fn parameter(index: usize, span: Span) -> Self {
        Self { base: Base::Parameter(index), projections: Vec::new(), span }
    }

    pub fn then(mut self, projection: Projection) -> Self {
        self.projections.push(Rc::new(projection));
        self
    }

    pub fn prefix(&self, length: usize) -> Self {
        Self { base: self.base.clone(), projections: self.projections[..length].to_vec(), span: self.span }
    }

    pub fn as_parameter(&self) -> Option<usize> {
        match self.base {
            Base::Parameter(index) if self.projections.is_empty() => Some(index),
            _ => None,
        }
    }

    /// The number of projections on all its ways.
    pub fn size(&self) -> usize {
        self.projections.len()
            + match &self.base {
                Base::Parameter(_) => 1,
                Base::Chosen(choice, _) => choice.size,
            }
    }

    /// The places that the base may be.
    pub fn alternatives(&self) -> impl Iterator<Item = &Place> {
        let ways = match &self.base {
            Base::Chosen(choice, alias) => &choice.aliases[*alias].1[..],
            Base::Parameter(_) => &[],
        };
        ways.iter().flatten()
    }

    /// The innermost fields of parameters that it is known to lie within, one for each place that it may be.
    pub fn enclosing_fields(&self) -> Vec<Self> {
        if let Base::Chosen(..) = self.base {
            return self.alternatives().flat_map(Self::enclosing_fields).collect();
        }
        vec![self.prefix(
            self.projections.iter().take_while(|step| matches!(***step, Projection::Field(_))).count(),
        )]
    }

    pub fn keys(&self) -> Vec<Key> {
        let Base::Parameter(parameter) = self.base else {
            return self.alternatives().flat_map(Self::keys).collect();
        };
        let fields = self.projections.iter().map_while(|step| match &**step {
            Projection::Field(member) => Some(member_name(member)),
            _ => None,
        });
        vec![Key { parameter, fields: fields.collect() }]
    }

    /// `outer` is a parameter or a field of one.
    pub fn lies_within(&self, outer: &Self) -> bool {
        let outer = outer.keys();
        self.keys().iter().all(|key| outer.iter().any(|outer| key.lies_within(outer)))
    }

    /// As the user might write it, with `_` for every index.
    pub fn name(&self, parameters: &[Parameter]) -> String {
        let base = match &self.base {
            Base::Parameter(index) => parameters[*index].name.to_string(),
            Base::Chosen(..) => {
                format!(
                    "({})",
                    Vec::from_iter(self.alternatives().map(|way| way.name(parameters))).join(" or ")
                )
            }
        };
        self.projections.iter().fold(base, |name, projection| match &**projection {
            Projection::Field(member) => format!("{name}.{}", member_name(member)),
            Projection::Binding { name, .. } => name.to_string(),
            Projection::Slice(..) => format!("{name}[..]"),
            Projection::Index(_)
            | Projection::Element { .. }
            | Projection::Item { .. }
            | Projection::Part { .. } => {
                format!("{name}[_]")
            }
            _ => name,
        })
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        let others = other.keys();
        self.keys().iter().any(|key| others.iter().any(|other| key.overlaps(other)))
    }

    /// Whether the two part ways at different indices or keys into the same container.
    pub fn is_sibling_element(&self, other: &Self) -> bool {
        let parting =
            self.projections.iter().zip(&other.projections).find(|(one, other)| match (&***one, &***other) {
                (Projection::Field(one), Projection::Field(other)) => one != other,
                _ => !Rc::ptr_eq(one, other),
            });
        self.overlaps(other)
            && parting.is_some_and(|(one, other)| one.slot().is_some() && other.slot().is_some())
    }

    /// Whether a shared borrow of the state is enough to read it.
    pub fn is_readable_again(&self) -> bool {
        matches!(self.base, Base::Parameter(_))
            && self.projections.iter().all(|step| match &**step {
                Projection::Field(_) | Projection::Deref => true,
                Projection::Index(index) => index.formula.is_some(),
                _ => false,
            })
    }

    pub fn last_field(&self) -> Option<String> {
        self.projections.iter().rev().find_map(|step| match &**step {
            Projection::Field(member) => Some(member_name(member)),
            Projection::Binding { name, .. } => Some(name.to_string()),
            _ => None,
        })
    }
}

fn member_name(member: &Member) -> String {
    match member {
        Member::Named(name) => name.unraw().to_string(),
        Member::Unnamed(index) => index.index.to_string(),
    }
}
