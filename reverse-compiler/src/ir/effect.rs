//! Changes to state. Each is atomic, and logs after itself whatever is needed to find its places again.

use super::{Formula, Place, SlotId};
use proc_macro2::TokenStream;
use syn::{AngleBracketedGenericArguments, ExprPath, Ident, ItemUse};

pub struct Effect {
    pub change: Change,
    /// The locators whose own variable is still in scope, so that no slot is needed.
    pub in_scope: Vec<SlotId>,
    /// The `use` items of the body that are in scope.
    pub imports: Vec<ItemUse>,
}

pub enum Change {
    /// The old value is on the tape, moved or, if `copied`, cloned.
    Overwrite {
        place: Place,
        copied: bool,
    },
    Update {
        place: Place,
        operator: Operator,
        operand: Option<Formula>,
    },
    Exchange(Place, Place),
    /// A method whose inverse, `name__reverse`, needs nothing but the tape.
    Standard {
        place: Place,
        name: Ident,
    },
    Call(Call),
}

/// The runtime's functions for an operator, forward and backward.
#[derive(Clone, Copy)]
pub struct Operator {
    /// If the inverse can compute the operand.
    pub computed: Option<(&'static str, &'static str)>,
    pub saving: (&'static str, &'static str),
    pub unary: bool,
}

pub struct Call {
    pub callee: Callee,
    pub name: Ident,
    pub turbofish: Option<AngleBracketedGenericArguments>,
    /// Without the receiver.
    pub arguments: Vec<Argument>,
    /// For each, an expression of its type that must not be evaluated.
    pub samples: Vec<Option<TokenStream>>,
    /// The function of the block that is certainly the one called.
    pub known: Option<usize>,
}

impl Operator {
    /// Whether it is a method such as `wrapping_add`, for which the type of the place selects the runtime's method.
    pub fn is_method(&self) -> bool {
        self.computed.is_some_and(|(forward, _)| forward == "assign_by_method")
    }
}

pub enum Callee {
    Method(Place),
    /// A `&self` method of something outside the state.
    SharedMethod(Formula),
    /// `Type::function`, with its first argument if that is state.
    Associated(ExprPath, Option<Place>),
    Free(ExprPath),
}

pub enum Argument {
    State(Place),
    Value(Option<Formula>),
}

impl Change {
    /// The places that may change.
    pub fn places(&self) -> Vec<&Place> {
        match self {
            Self::Overwrite { place, .. } | Self::Update { place, .. } | Self::Standard { place, .. } => {
                vec![place]
            }
            Self::Exchange(one, other) => vec![one, other],
            Self::Call(call) => {
                let receiver = match &call.callee {
                    Callee::Method(place) | Callee::Associated(_, Some(place)) => Some(place),
                    _ => None,
                };
                let arguments = call.arguments.iter().filter_map(|argument| match argument {
                    Argument::State(place) => Some(place),
                    Argument::Value(_) => None,
                });
                receiver.into_iter().chain(arguments).collect()
            }
        }
    }
}
