//! `u64::from(x)` and its kin. Between primitive types the inverse converts again, and any other result is logged.

use super::locator::{Slot, pop_key, push_key};
use crate::Tape;
use std::any::TypeId;

#[inline(always)]
fn is_primitive<T>() -> bool {
    macro_rules! is_any {
        ($($type:ty)*) => { $(typeid::of::<T>() == TypeId::of::<$type>())||* };
    }
    is_any!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize f32 f64 bool char)
}

#[inline(always)]
fn is_standard<T, From>() -> bool {
    is_primitive::<T>() && is_primitive::<From>()
}

/// The two functions are the one that was written and `From::from`, which so must be one.
#[inline]
pub fn apply<T: Clone, From, F: FnOnce(From) -> T>(
    value: From,
    (convert, _): (F, F),
    slot: &Slot<Option<T>>,
) -> T {
    let result = convert(value);
    slot.set((!is_standard::<T, From>()).then(|| result.clone()));
    result
}

impl<T: Clone + Send + 'static> Slot<Option<T>> {
    #[inline]
    pub fn save(&self, tape: &mut Tape) {
        if let Some(result) = self.get() {
            push_key(result, tape);
        }
    }
}

#[inline]
pub fn undo<T: 'static, From>(
    value: impl FnOnce() -> From,
    convert: impl FnOnce(From) -> T,
    tape: &mut Tape,
) -> T {
    if is_standard::<T, From>() { convert(value()) } else { pop_key(tape) }
}
