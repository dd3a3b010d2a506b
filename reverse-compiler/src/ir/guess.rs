//! What the compiler takes for granted without seeing a type, and what it copies because it could not.

use super::cause::Cause;
use super::{Formula, Place, PointId, SlotId};
use proc_macro2::Span;
use syn::{AngleBracketedGenericArguments, Expr, Ident};

/// Something that the proof checks. `name` is the variable in which it notes a failure.
#[derive(Clone)]
pub struct Guess {
    pub name: Ident,
    pub span: Span,
    pub claim: Claim,
}

#[derive(Clone)]
pub enum Claim {
    /// The code does not change these places.
    Reads(Vec<Place>, Reader),
    /// The call has a generated form. If not, it copies these places by itself.
    HasInverse(Vec<Place>),
    /// The inverse gets the same from the formula, if it needs to.
    Replays(Formula, Cause),
    /// As `Holds`, but the place may have changed if it does not.
    Spares(Cause, Place),
    Holds(Cause),
    /// As `Holds`, but it matters only if some call is followed that might have only read.
    Follows(Cause),
    /// No guess: it is marked where such a call, which borrows these places, is followed.
    Unfollowed(Vec<Place>),
}

#[derive(Clone)]
pub enum Reader {
    Method(
        #[cfg_attr(
            not(feature = "inspect"),
            expect(dead_code, reason = "`cargo reverse explain` looks it up")
        )]
        Ident,
    ),
    /// The call of this effect, unless it is followed.
    Perhaps(PointId),
    Macro,
    /// A function that is given an alias, or one that is in the state.
    Function,
}

/// A place that is copied because of how the code is written, whatever the types are.
#[derive(Clone)]
pub struct Copied {
    pub places: Vec<Place>,
    pub span: Span,
    pub cause: Cause,
}

/// A type that the forward form has, which must agree with the one at the end of the inverse's path to the place.
pub struct Witnessed {
    pub name: Ident,
    pub place: Place,
    pub agreement: Agreement,
    /// The effect that relies on it.
    pub point: PointId,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Agreement {
    Same,
    /// It is the type of a parameter, to which only a harmless `DerefMut` may lead.
    Parameter,
    /// Likewise, and the argument is written `&mut alias`, which must be taken for `alias`.
    Reborrowed,
}

/// A call that goes to a generated form.
pub struct Invocation {
    pub name: Ident,
    /// A place in state, or for a `&self` method any value.
    pub receiver: Option<(Expr, Order)>,
    /// What the user wrote is a `&mut` to that place.
    pub by_reference: bool,
    /// And that is a mutable variable.
    pub may_repoint: bool,
    pub arguments: Vec<Passing>,
    /// Each closure among them mentions a variable from outside it.
    pub has_captures: bool,
    pub form: Mirror,
    /// The guess that the form exists. If not, the call runs as written. Without this guess it must exist.
    pub exists: Option<Ident>,
    /// The guess that the form stands for the method which the call means.
    pub is_meant: Option<Ident>,
    /// Where the call cannot copy its receiver by itself: the guess that it need not.
    pub spares_receiver: Option<Ident>,
    pub perhaps: Option<Perhaps>,
}

/// The guesses about a call that goes to a generated form only if its callee is annotated and takes `&mut self`.
pub struct Perhaps {
    /// That it is not so.
    pub unfollowed: Ident,
    /// That the call then only reads.
    pub reads: Ident,
}

/// When a receiver is borrowed.
#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    BeforeArguments,
    AfterArguments,
    /// By rustc, in two phases.
    AsWritten,
}

pub enum Passing {
    Value(Expr),
    /// A `&mut` to state, and how the proof writes it.
    State(Expr, Box<Expr>),
}

pub enum Mirror {
    /// `name__forward` or `name__discard`.
    Standard(Ident, Option<AngleBracketedGenericArguments>, PointId),
    /// `name__lend`. With `iterates`, what is written is the container itself in the place of an iterator.
    Lend {
        method: Ident,
        slot: Option<SlotId>,
        iterates: bool,
    },
    Helper(PointId),
}

impl Invocation {
    /// The method that shows whether a type has an annotated one of this name. None lends like a standard one.
    pub fn marker(&self) -> Ident {
        match self.form {
            Mirror::Lend { .. } => Ident::new("no__receiver", self.name.span()),
            _ => crate::names::suffixed(&self.name, "__receiver"),
        }
    }

    /// The receiver with the type that the user gave it, which decides where method lookup begins.
    pub fn as_written(&self, place: Expr) -> Expr {
        if self.by_reference { crate::syntax::borrow_mut(place) } else { place }
    }
}

impl Mirror {
    pub fn point(&self) -> Option<PointId> {
        match self {
            Self::Standard(.., point) | Self::Helper(point) => Some(*point),
            Self::Lend { .. } => None,
        }
    }
}

impl Passing {
    pub fn expr(&self) -> &Expr {
        let (Self::Value(expr) | Self::State(expr, _)) = self;
        expr
    }
}
