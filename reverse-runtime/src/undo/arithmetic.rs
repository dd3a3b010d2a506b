//! Operators. On integers, `+`, `-`, `^` and `!` are computed back (rule T5). Everything else,
//! floats and users' own operators included, saves the old value (rule T6).
//!
//! The choice is made by comparing type ids, which folds away in an optimised build and, unlike a
//! choice by method resolution, also sees through generic code.

use crate::Tape;
use crate::containers::bounds::Copied;
use std::any::{Any, TypeId};
use std::num::Wrapping;
use std::ops;

/// How to reach the bits of a primitive integer, a `Wrapping` one or a `bool`.
struct Integer {
    /// The right-hand sides with which the standard library defines its operators.
    operands: [TypeId; 4],
    get: fn(&dyn Any) -> u128,
    set: fn(&mut dyn Any, u128),
}

#[inline]
fn integer<T: 'static>() -> Option<Integer> {
    macro_rules! try_type {
        ($type:ty, $inner:ty, |$value:ident| $get:expr, |$bits:ident| $set:expr) => {
            if TypeId::of::<T>() == TypeId::of::<$type>() {
                return Some(Integer {
                    operands: const {
                        [
                            TypeId::of::<$type>(),
                            TypeId::of::<&$type>(),
                            TypeId::of::<$inner>(),
                            TypeId::of::<&$inner>(),
                        ]
                    },
                    get: |any| any.downcast_ref::<$type>().map_or(0, |&$value| $get as u128),
                    set: |any, $bits| {
                        if let Some(place) = any.downcast_mut::<$type>() {
                            *place = $set;
                        }
                    },
                });
            }
        };
    }
    macro_rules! try_integers {
        ($($int:ty)*) => {
            $(try_type!($int, $int, |value| value, |bits| bits as $int);)*
            $(try_type!(Wrapping<$int>, $int, |value| value.0, |bits| Wrapping(bits as $int));)*
        };
    }
    try_type!(bool, bool, |value| value, |bits| bits & 1 != 0);
    try_integers!(u64 u32 usize i64 i32 u16 u8 i16 i8 isize u128 i128);
    None
}

impl Integer {
    #[inline]
    fn update(&self, place: &mut dyn Any, change: impl FnOnce(u128) -> u128) {
        let bits = change((self.get)(place));
        (self.set)(place, bits);
    }
}

/// `Some` if `T op R` is the standard library's own operator on an integer.
#[inline]
fn integer_with<T: 'static, R>() -> Option<Integer> {
    let operand = typeid::of::<R>();
    integer::<T>().filter(|Integer { operands: [a, b, c, d], .. }| {
        operand == *a || operand == *b || operand == *c || operand == *d
    })
}

/// Works on a copy, so that an operator that panics half way leaves the place alone.
#[inline]
fn saving<T: Copied>(place: &mut T, tape: &mut Tape, operate: impl FnOnce(&mut T)) {
    let mut new = place.clone();
    operate(&mut new);
    tape.push(std::mem::replace(place, new));
}

#[inline]
fn text<T: 'static, R>(place: &mut T) -> Option<&mut String> {
    (place as &mut dyn Any).downcast_mut().filter(|_| typeid::of::<R>() == TypeId::of::<&str>())
}

macro_rules! constructive {
    ($($name:ident: $($bound:ident)::+ <R $(, $output:ident = T)?>, |$place:ident, $operand:ident| $operate:expr,
       from $neutral:expr, |$bits:ident, $probe:ident| $back:expr;)*) => {
        mod constructive_apply {
            use super::*;
            $(#[inline]
            pub fn $name<T, R>($place: &mut T, $operand: R, tape: &mut Tape)
            where
                T: Copied + $($bound)::+<R $(, $output = T)?>,
            {
                let operate = |$place: &mut T| $operate;
                if integer_with::<T, R>().is_some() {
                    operate($place);
                } else if let Some(length) = text::<T, R>($place).map(|text| text.len()) {
                    operate($place);
                    tape.push_count(text::<T, R>($place).map_or(0, |text| text.len() - length));
                } else {
                    saving($place, tape, operate);
                }
            })*
        }

        mod constructive_undo {
            use super::*;
            $(#[inline]
            pub fn $name<T, R>(place: &mut T, $operand: R, tape: &mut Tape)
            where
                T: Copied + $($bound)::+<R $(, $output = T)?>,
            {
                if let Some(integer) = integer_with::<T, R>() {
                    // Applied to this neutral value the operator cannot overflow, and shows its operand.
                    let mut probe = place.clone();
                    (integer.set)(&mut probe, $neutral);
                    let $place = &mut probe;
                    $operate;
                    let $probe = (integer.get)(&probe);
                    integer.update(place, |$bits| $back);
                } else if let Some(text) = text::<T, R>(place) {
                    text.truncate(text.len() - tape.pop_count());
                } else {
                    *place = tape.pop();
                }
            })*
        }
    };
}

constructive! {
    add: ops::AddAssign<R>, |x, operand| *x += operand, from 0, |bits, probe| bits.wrapping_sub(probe);
    sub: ops::SubAssign<R>, |x, operand| *x -= operand, from !0, |bits, probe| bits.wrapping_add(!probe);
    xor: ops::BitXorAssign<R>, |x, operand| *x ^= operand, from 0, |bits, probe| bits ^ probe;
    plus: ops::Add<R, Output = T>, |x, operand| *x = x.clone() + operand,
        from 0, |bits, probe| bits.wrapping_sub(probe);
    minus: ops::Sub<R, Output = T>, |x, operand| *x = x.clone() - operand,
        from !0, |bits, probe| bits.wrapping_add(!probe);
}

pub mod apply {
    pub use super::constructive_apply::*;
    use super::*;

    macro_rules! destructive {
        ($($name:ident $bound:ident $operator:tt)*) => {$(
            #[inline]
            pub fn $name<T: Copied + ops::$bound<R>, R>(place: &mut T, operand: R, tape: &mut Tape) {
                saving(place, tape, |place| *place $operator operand);
            }
        )*};
    }

    destructive! {
        sub_saving SubAssign -= xor_saving BitXorAssign ^= mul_saving MulAssign *= div_saving DivAssign /=
        rem_saving RemAssign %= and_saving BitAndAssign &= or_saving BitOrAssign |=
        shl_saving ShlAssign <<= shr_saving ShrAssign >>=
    }

    #[inline]
    pub fn plus_saving<T: Copied + ops::Add<R, Output = T>, R>(place: &mut T, operand: R, tape: &mut Tape) {
        saving(place, tape, |place| *place = place.clone() + operand);
    }

    #[inline]
    pub fn minus_saving<T: Copied + ops::Sub<R, Output = T>, R>(place: &mut T, operand: R, tape: &mut Tape) {
        saving(place, tape, |place| *place = place.clone() - operand);
    }

    /// `+=` with an operand that the inverse will not have. A string logs only how much it grew.
    #[inline]
    pub fn add_saving<T: Copied + ops::AddAssign<R>, R>(place: &mut T, operand: R, tape: &mut Tape) {
        let Some(length) = (place as &dyn Any).downcast_ref().map(String::len) else {
            return saving(place, tape, |place| *place += operand);
        };
        let appends = text::<T, R>(place).is_some();
        if appends {
            *place += operand;
            tape.push_count((place as &dyn Any).downcast_ref().map_or(0, String::len) - length);
        } else {
            saving(place, tape, |place| *place += operand);
        }
        tape.push_bit(appends);
    }

    /// Assigns a value such as `!x`, which for an integer can be computed back.
    #[inline]
    pub fn assign_invertible<T: Copied>(place: &mut T, value: T, tape: &mut Tape) {
        let old = std::mem::replace(place, value);
        if integer::<T>().is_none() {
            tape.push(old);
        }
    }
}

pub mod undo {
    pub use super::constructive_undo::*;
    use super::*;

    #[inline]
    pub fn add_saving<T: 'static>(place: &mut T, tape: &mut Tape) {
        match (place as &mut dyn Any).downcast_mut::<String>() {
            Some(text) if tape.pop_bit() => text.truncate(text.len() - tape.pop_count()),
            _ => *place = tape.pop(),
        }
    }

    #[inline]
    fn invert<T: 'static>(place: &mut T, tape: &mut Tape, back: impl FnOnce(u128) -> u128) {
        match integer::<T>() {
            Some(integer) => integer.update(place, back),
            None => *place = tape.pop(),
        }
    }

    #[inline]
    pub fn not<T: 'static>(place: &mut T, tape: &mut Tape) {
        invert(place, tape, |bits| !bits);
    }

    #[inline]
    pub fn neg<T: 'static>(place: &mut T, tape: &mut Tape) {
        invert(place, tape, u128::wrapping_neg);
    }
}
