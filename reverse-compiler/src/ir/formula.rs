//! Call-free expressions, which the inverse may be able to compute again in place of logging them.

use super::{LoopId, Matched, Place, PointId, SlotId};
use std::cell::Cell;
use std::rc::Rc;
use syn::{BinOp, ExprPath, Ident, Lit, Member, RangeLimits, Type, UnOp};

/// Locals are inlined, so without a limit a chain of them could double in size at each link.
const MAX_TERMS: usize = 48;

/// The loop that takes one item of an iterator per pass, once that is known.
pub type Pace = Rc<Cell<Option<LoopId>>>;

pub enum Term {
    Literal(Lit),
    Constant(ExprPath),
    Parameter(usize),
    /// A place in state, read when the next point to be made was `since`.
    Read {
        place: Place,
        since: PointId,
    },
    /// The value of a variable, whose type other code may have decided.
    Local(Formula),
    Typed(Formula, Type),
    Field(Formula, Member),
    Index(Formula, Formula),
    Unary(UnOp, Formula),
    Binary(Formula, BinOp, Formula),
    Cast(Formula, Type),
    /// `u64::from(..)` and its kin. Unless it is between primitive types, the result is logged from the slot.
    Converted(Formula, ExprPath, SlotId),
    Borrow(Formula),
    Tuple(Vec<Formula>),
    Range(Option<Formula>, RangeLimits, Option<Formula>),
    /// A range whose end is not a formula.
    Onward(Formula),
    /// `iter`, `rev` and the like, in the head of a `for` loop.
    Adapter(Formula, Ident, Option<Formula>),
    Item(LoopId),
    Pass(Pace),
    /// The item that goes with a pass, of something that is zipped with aliases.
    Zipped(Formula, Pace),
    Bound {
        source: Formula,
        matched: Rc<Matched>,
        name: Ident,
    },
}

#[derive(Clone)]
pub struct Formula {
    term: Rc<Term>,
    size: usize,
}

impl Formula {
    pub fn new(term: Term) -> Option<Self> {
        let size = 1 + term.parts().iter().map(|part| part.size).sum::<usize>();
        (size <= MAX_TERMS).then(|| Self { term: Rc::new(term), size })
    }

    /// Whether it holds a variable that may be a number whose type other code decides.
    pub fn may_be_open(&self) -> bool {
        match self.term() {
            Term::Item(_) | Term::Zipped(..) => true,
            Term::Local(value) => value.has_term(|term| matches!(term, Term::Literal(_) | Term::Item(_))),
            term @ (Term::Unary(..) | Term::Binary(..) | Term::Borrow(_)) => {
                term.parts().into_iter().any(Self::may_be_open)
            }
            _ => false,
        }
    }

    pub fn has_term(&self, is_wanted: impl Fn(&Term) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |term| found |= is_wanted(term));
        found
    }

    pub fn term(&self) -> &Term {
        &self.term
    }

    /// Visits every term, each after its parts.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        for part in self.term.parts() {
            part.walk(visit);
        }
        visit(&self.term);
    }

    /// Looks through variables.
    pub fn inlined(&self) -> &Term {
        match self.term() {
            Term::Local(value) => value.inlined(),
            term => term,
        }
    }
}

impl Term {
    pub fn parts(&self) -> Vec<&Formula> {
        match self {
            Self::Literal(_) | Self::Constant(_) | Self::Parameter(_) | Self::Item(_) | Self::Pass(_) => {
                Vec::new()
            }
            Self::Read { place, .. } => {
                place.projections.iter().filter_map(|step| step.locator()?.formula.as_ref()).collect()
            }
            Self::Local(part)
            | Self::Typed(part, _)
            | Self::Field(part, _)
            | Self::Unary(_, part)
            | Self::Cast(part, _)
            | Self::Converted(part, ..)
            | Self::Borrow(part)
            | Self::Onward(part)
            | Self::Zipped(part, _)
            | Self::Bound { source: part, .. } => vec![part],
            Self::Index(left, right) | Self::Binary(left, _, right) => vec![left, right],
            Self::Tuple(parts) => parts.iter().collect(),
            Self::Range(start, _, end) => start.iter().chain(end).collect(),
            Self::Adapter(items, _, argument) => std::iter::once(items).chain(argument).collect(),
        }
    }
}
