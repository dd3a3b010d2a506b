//! `x = x.wrapping_add(k)` and its kin. An integer has these as inherent methods, which no trait can hide, and is
//! computed back. Anything else is saved, and so is a type parameter, whose method is a trait's whatever it stands for.

use crate::Tape;
use crate::containers::bounds::Saved;

pub mod methods {
    pub use super::Overwritten as _;
}

/// A place whose type selects the method.
pub struct Typed<'a, T>(&'a mut T);

#[inline]
pub fn of<T>(place: &mut T) -> Typed<'_, T> {
    Typed(place)
}

macro_rules! inverses {
    ($int:ty: $($name:ident $inverse:ident $operand:ty),*) => {
        impl Typed<'_, $int> {
            #[inline]
            pub fn assign_by_method(self, value: $int, _: &mut Tape) {
                *self.0 = value;
            }

            $(#[inline]
            pub fn $name(self, operand: $operand, _: &mut Tape) {
                *self.0 = self.0.$inverse(operand);
            })*
        }
    };
}

macro_rules! integers {
    ($($int:ty)*) => {$(
        inverses!($int: wrapping_add wrapping_sub $int, wrapping_sub wrapping_add $int,
            rotate_left rotate_right u32, rotate_right rotate_left u32);
    )*};
}

integers!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);

macro_rules! overwritten {
    ($($name:ident)*) => {
        pub trait Overwritten<'a, T: 'a>: Into<Typed<'a, T>> {
            #[inline]
            fn assign_by_method(self, value: T, tape: &mut Tape)
            where
                T: Saved,
            {
                tape.push(std::mem::replace(self.into().0, value));
            }

            $(#[inline]
            fn $name<Operand>(self, _: Operand, tape: &mut Tape)
            where
                T: 'static,
            {
                *self.into().0 = tape.pop();
            })*
        }
    };
}

overwritten!(wrapping_add wrapping_sub rotate_left rotate_right);

impl<'a, T> Overwritten<'a, T> for Typed<'a, T> {}
