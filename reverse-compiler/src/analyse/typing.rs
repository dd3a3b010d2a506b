//! Whether a formula has the same *type* for the inverse.
//!
//! After `let x = 200;` it may be a later call that makes `x` a `u8`. The inverse has no such call, would
//! take `x` for an `i32`, and would get another value for `(x << 1) as u64`. So a number whose type is open
//! is computed again only where its surroundings fix the type, or where every type gives the same value.

use super::Plan;
use crate::ir::{Formula, Term};
use syn::{BinOp, Lit, UnOp};

#[derive(Clone, Copy, PartialEq)]
pub enum Context {
    /// The place or parameter that receives the value fixes its type.
    Typed,
    /// The parameter may be generic, and then fixes nothing.
    Argument,
    /// Nothing fixes the type in the forward form either, as under a cast.
    Free,
}

#[derive(Clone, Copy)]
pub(super) enum Typing {
    Closed,
    /// `variable`: code that the inverse lacks may have decided the type.
    Open {
        variable: bool,
        values: Values,
    },
}

#[derive(Clone, Copy)]
pub(super) enum Values {
    /// It and all its intermediate results lie in this range, within that of every integer type.
    Small(u32, u32),
    /// It fits an `i32`, and no arithmetic made it.
    Plain,
    /// Likewise, but below zero, where a cast shows its width.
    Negative,
    Float,
    /// A tuple with literals in it.
    Tuple,
    Any,
}

impl Values {
    fn between(low: Option<u32>, high: Option<u32>) -> Self {
        match low.zip(high) {
            Some((low, high)) if high <= i8::MAX as u32 => Self::Small(low, high),
            _ => Self::Any,
        }
    }

    fn after(self, op: &BinOp, other: Self) -> Self {
        let (Self::Small(low, high), Self::Small(other_low, other_high)) = (self, other) else {
            return if matches!(self, Self::Float) { self } else { Self::Any };
        };
        match op {
            BinOp::Add(_) => Self::between(Some(low + other_low), Some(high + other_high)),
            BinOp::Sub(_) => Self::between(low.checked_sub(other_high), high.checked_sub(other_low)),
            BinOp::Mul(_) => Self::between(Some(low * other_low), Some(high * other_high)),
            BinOp::Div(_) | BinOp::Rem(_) | BinOp::BitAnd(_) => Self::Small(0, high),
            BinOp::Shl(_) if other_high < 8 => {
                Self::between(Some(low << other_low), Some(high << other_high))
            }
            BinOp::Shr(_) if other_high < 8 => Self::Small(0, high),
            BinOp::BitOr(_) | BinOp::BitXor(_) => Self::between(Some(0), Some(high + other_high)),
            _ => Self::Any,
        }
    }
}

impl Typing {
    fn suits(self, context: Context) -> bool {
        match self {
            Self::Closed | Self::Open { values: Values::Small(..) | Values::Plain, .. } => true,
            Self::Open { variable, values } => match context {
                Context::Typed => true,
                Context::Argument => {
                    matches!(values, Values::Negative)
                        || !variable && matches!(values, Values::Float | Values::Tuple)
                }
                Context::Free => !variable,
            },
        }
    }

    fn of_variable(self) -> Self {
        match self {
            Self::Open { values, .. } => Self::Open { variable: true, values },
            closed => closed,
        }
    }
}

impl Plan<'_> {
    pub(super) fn keeps_its_type(&self, formula: &Formula, context: Context) -> bool {
        self.typing(formula).is_some_and(|typing| typing.suits(context))
    }

    /// Whether it is a number whose type only its surroundings can tell.
    pub fn is_open(&self, formula: &Formula) -> bool {
        !matches!(self.typing(formula), Some(Typing::Closed))
    }

    /// `None` if a part of it could differ.
    fn typing(&self, formula: &Formula) -> Option<Typing> {
        let closed_if = |holds: bool| holds.then_some(Typing::Closed);
        let is_closed = |part: &Formula| matches!(self.typing(part), Some(Typing::Closed));
        let parts_suit =
            |context| formula.term().parts().into_iter().all(|part| self.keeps_its_type(part, context));
        let literal = |values| Some(Typing::Open { variable: false, values });
        match formula.term() {
            Term::Literal(Lit::Int(number)) if number.suffix().is_empty() => {
                literal(match number.base10_parse::<i32>() {
                    Ok(small @ 0..128) => Values::Small(small as u32, small as u32),
                    Ok(_) => Values::Plain,
                    Err(_) => Values::Any,
                })
            }
            Term::Literal(Lit::Float(number)) if number.suffix().is_empty() => literal(Values::Float),
            Term::Literal(_) | Term::Constant(_) | Term::Parameter(_) | Term::Pass(_) => Some(Typing::Closed),
            Term::Read { .. } | Term::Typed(..) => closed_if(parts_suit(Context::Typed)),
            Term::Local(value) => Some(self.typing(value)?.of_variable()),
            Term::Borrow(value) => self.typing(value),
            Term::Field(base, _) | Term::Converted(base, ..) | Term::Bound { source: base, .. } => {
                closed_if(is_closed(base))
            }
            Term::Index(base, index) => {
                closed_if(is_closed(base) && self.keeps_its_type(index, Context::Typed))
            }
            Term::Cast(value, _) => closed_if(self.keeps_its_type(value, Context::Free)),
            Term::Unary(op, value) => Some(match (op, self.typing(value)?) {
                (UnOp::Deref(_), typing)
                | (_, typing @ (Typing::Closed | Typing::Open { values: Values::Float, .. })) => typing,
                (UnOp::Neg(_), Typing::Open { variable, values: Values::Small(..) | Values::Plain })
                    if matches!(value.term(), Term::Literal(_)) =>
                {
                    Typing::Open { variable, values: Values::Negative }
                }
                (_, Typing::Open { variable, .. }) => Typing::Open { variable, values: Values::Any },
            }),
            Term::Binary(left, op, right) => binary(self.typing(left)?, op, self.typing(right)?),
            Term::Tuple(parts) if parts.iter().all(is_closed) => Some(Typing::Closed),
            Term::Tuple(parts) => {
                let is_plain =
                    parts.iter().all(|part| is_closed(part) || matches!(part.term(), Term::Literal(_)));
                is_plain.then_some(Typing::Open { variable: false, values: Values::Tuple })
            }
            Term::Range(..) => match self.range_typing(formula)? {
                Typing::Closed => Some(Typing::Closed),
                Typing::Open { .. } => Some(Typing::Open { variable: true, values: Values::Any }),
            },
            Term::Item(id) => self.item_typing(self.loops[*id].items.as_ref()?),
            Term::Zipped(items, _) => self.item_typing(items),
            Term::Onward(_) | Term::Adapter(..) => None,
        }
    }

    /// The typing of what a `for` loop over the formula yields.
    pub(super) fn item_typing(&self, items: &Formula) -> Option<Typing> {
        match items.inlined() {
            Term::Range(..) => Some(self.range_typing(items)?.of_variable()),
            // From a large start it may go past the type that the inverse takes.
            Term::Onward(start)
                if !matches!(
                    self.typing(start)?,
                    Typing::Closed | Typing::Open { values: Values::Small(..), .. }
                ) =>
            {
                None
            }
            Term::Onward(_) => Some(self.range_typing(items)?.of_variable()),
            Term::Adapter(source, name, argument) => {
                let typing = self
                    .item_typing(source)
                    .filter(|_| argument.iter().all(|count| self.keeps_its_type(count, Context::Typed)));
                let endless = matches!(source.inlined(), Term::Onward(_));
                typing.filter(|typing| !endless && (name != "enumerate" || matches!(typing, Typing::Closed)))
            }
            _ => self.typing(items).filter(|typing| matches!(typing, Typing::Closed)),
        }
    }

    fn range_typing(&self, range: &Formula) -> Option<Typing> {
        let bounds: Vec<_> =
            range.inlined().parts().into_iter().map(|bound| self.typing(bound)).collect::<Option<_>>()?;
        match bounds[..] {
            [] | [Typing::Closed, ..] | [_, Typing::Closed] => Some(Typing::Closed),
            [
                Typing::Open { values: Values::Small(low, _), .. },
                Typing::Open { values: Values::Small(_, high), .. },
            ] => Some(Typing::Open { variable: true, values: Values::Small(low, high.max(low)) }),
            _ => bounds
                .iter()
                .all(|bound| bound.suits(Context::Argument))
                .then_some(Typing::Open { variable: true, values: Values::Plain }),
        }
    }
}

fn binary(left: Typing, op: &BinOp, right: Typing) -> Option<Typing> {
    let compares = crate::syntax::is_comparison(op);
    let shifts = matches!(op, BinOp::Shl(_) | BinOp::Shr(_));
    match (left, right) {
        _ if shifts && !right.suits(Context::Free) => None,
        (Typing::Open { variable, .. }, Typing::Closed) if shifts => {
            Some(Typing::Open { variable, values: Values::Any })
        }
        (Typing::Closed, _) | (_, Typing::Closed) => Some(Typing::Closed),
        _ if compares => {
            (left.suits(Context::Argument) && right.suits(Context::Argument)).then_some(Typing::Closed)
        }
        (Typing::Open { variable, values }, Typing::Open { variable: other_variable, values: other }) => {
            Some(Typing::Open {
                variable: variable || other_variable && !shifts,
                values: values.after(op, other),
            })
        }
    }
}
