//! The log that a forward form writes and its inverse reads.

mod bits;
#[cfg(feature = "engine")]
mod entries;
#[cfg(test)]
mod tests;
mod values;

use bits::BitStack;
#[cfg(feature = "engine")]
pub(crate) use entries::Boundary;
use std::any::Any;
use std::fmt;
use values::ValueStack;

/// What forward forms have logged so that they can be undone: a stack of choices, counts and old values.
///
/// Undo in the opposite order of doing. Reading a tape in another order, or reading the wrong tape,
/// panics or gives wrong numbers, but never corrupts memory.
///
/// ```
/// # use reverse_runtime::Tape;
/// let mut tape = Tape::new();
/// tape.push(7_u16);
/// tape.push_bit(true);
/// assert_eq!(tape.bits(), 17);
/// assert!(tape.pop_bit());
/// assert_eq!(tape.pop::<u16>(), 7);
/// assert!(tape.is_empty());
/// ```
#[derive(Default)]
pub struct Tape {
    bits: BitStack,
    values: ValueStack,
    /// The size of all values pushed and not popped, and of those among them that are committed.
    value_bytes: u64,
    committed_value_bytes: u64,
}

/// A point on a [`Tape`], up to which it can be [committed](Tape::commit).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mark {
    bits: u64,
    bytes: u64,
    value_words: u64,
    value_bytes: u64,
}

/// Numbers are valid in any bit pattern, so they need no type tag and go with the choices. The tests
/// of type fold away when `T` is known.
macro_rules! for_each_number {
    ($visit:ident) => {
        $visit!(u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize, f32, f64)
    };
}

/// Counts whose code would have this many zeros are logged whole.
const LONG_COUNT: u32 = 32;

#[inline(always)]
fn choice_width(ways: usize) -> u32 {
    usize::BITS - ways.saturating_sub(1).leading_zeros()
}

impl Tape {
    /// An empty tape. It allocates when first needed.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether everything logged has been undone or committed.
    pub fn is_empty(&self) -> bool {
        self.bits.len() == 0 && self.values.is_empty()
    }

    /// The bits logged and not yet undone or committed, without padding or bookkeeping.
    ///
    /// A saved value counts with its own size; heap memory that it owns does not count.
    #[inline]
    pub fn bits(&self) -> u64 {
        self.bits.len() + 8 * self.value_bytes.saturating_sub(self.committed_value_bytes)
    }

    /// The choices and counts logged and not yet undone or committed, oldest first, each with its highest bit first.
    /// Saved values are left out, except that a `bool` is logged as a choice.
    ///
    /// ```
    /// # use bitvec::prelude::*;
    /// let mut tape = reverse_runtime::Tape::new();
    /// tape.push_bit(true);
    /// tape.push(1500_u32);
    /// tape.push_choice(3, 8);
    /// assert_eq!(tape.choices(), bits![1, 0, 1, 1]);
    /// ```
    #[cfg(feature = "bitvec")]
    pub fn choices(&self) -> bitvec::vec::BitVec {
        self.bits.choices().collect()
    }

    /// The memory that the tape holds, without the heap memory that saved values own.
    pub fn allocated_bytes(&self) -> usize {
        self.bits.allocated_bytes() + self.values.allocated_bytes()
    }

    /// The present end of the tape.
    #[inline]
    pub fn mark(&self) -> Mark {
        Mark {
            bits: self.bits.position(),
            bytes: self.bits.byte_position(),
            value_words: self.values.position(),
            value_bytes: self.value_bytes,
        }
    }

    /// Gives up undoing what was logged before `mark`, and drops the values saved for it.
    ///
    /// It takes time in proportion to the number of values on the tape, so commit in batches.
    ///
    /// # Panics
    /// If the tape has been undone past `mark`.
    pub fn commit(&mut self, mark: Mark) {
        assert!(
            mark.bits <= self.bits.position() && mark.value_words <= self.values.position(),
            "the mark lies beyond the end of the tape: it was undone, or belongs to another tape"
        );
        self.committed_value_bytes = self.committed_value_bytes.max(mark.value_bytes);
        self.bits.commit(mark.bits, mark.bytes);
        self.values.commit(mark.value_words);
    }

    /// Logs a two-way choice in one bit.
    #[inline]
    pub fn push_bit(&mut self, bit: bool) {
        self.bits.push(bit.into(), 1);
    }

    /// Takes back what [`push_bit`](Self::push_bit) logged.
    #[inline]
    pub fn pop_bit(&mut self) -> bool {
        self.bits.pop(1) != 0
    }

    /// Logs which of `ways` ways was taken, counted from 0, in ⌈lg `ways`⌉ bits.
    ///
    /// # Panics
    /// If `way` is not below `ways`.
    #[inline]
    pub fn push_choice(&mut self, way: usize, ways: usize) {
        assert!(way < ways, "there is no way {way} among {ways}");
        match choice_width(ways) {
            64 => self.push(way),
            width => self.bits.push(way as u64, width),
        }
    }

    /// Takes back what [`push_choice`](Self::push_choice) logged with the same `ways`.
    #[inline]
    pub fn pop_choice(&mut self, ways: usize) -> usize {
        match choice_width(ways) {
            64 => self.pop(),
            width => self.bits.pop(width) as usize,
        }
    }

    /// Logs a number with no known maximum in 2⌊lg(`count` + 1)⌋ + 1 bits (Elias's gamma code), or
    /// in 97 from 2³² − 1 on.
    #[inline]
    pub fn push_count(&mut self, count: usize) {
        let code = (count as u64).saturating_add(1);
        let zeros = code.ilog2();
        if zeros < LONG_COUNT {
            // The code's leading one moves down next to the zeros, which are read first.
            self.bits.push(((code ^ 1 << zeros) << 1 | 1) << zeros, 2 * zeros + 1);
        } else {
            self.push(count);
            self.bits.push(1 << LONG_COUNT, LONG_COUNT + 1);
        }
    }

    /// Takes back what [`push_count`](Self::push_count) logged.
    #[inline]
    pub fn pop_count(&mut self) -> usize {
        let zeros = self.bits.zeros_on_top();
        if zeros < LONG_COUNT {
            ((self.bits.pop(2 * zeros + 1) >> (zeros + 1) | 1 << zeros) - 1) as usize
        } else {
            self.bits.pop(LONG_COUNT + 1);
            self.pop()
        }
    }

    /// Saves a value until it is popped or committed.
    #[inline]
    pub fn push<T: Send + 'static>(&mut self, value: T) {
        let any = &value as &dyn Any;
        macro_rules! push_if {
            ($($number:ty),+) => {$(
                if let Some(number) = any.downcast_ref::<$number>() {
                    return self.bits.push_bytes(number.to_ne_bytes());
                }
            )+};
        }
        for_each_number!(push_if);
        if let Some(&bit) = any.downcast_ref() {
            return self.push_bit(bit);
        }
        self.values.push(value);
        self.value_bytes += size_of::<T>() as u64;
    }

    /// Takes back what [`push`](Self::push) saved.
    ///
    /// # Panics
    /// If nothing is left, or if `T` is not a number and the newest such value has another type.
    #[inline]
    pub fn pop<T: 'static>(&mut self) -> T {
        let mut number: Option<T> = None;
        let any = &mut number as &mut dyn Any;
        macro_rules! pop_if {
            ($($number:ty),+) => {$(
                if let Some(slot) = any.downcast_mut() {
                    *slot = Some(<$number>::from_ne_bytes(self.bits.pop_bytes()));
                }
            )+};
        }
        for_each_number!(pop_if);
        if let Some(slot) = any.downcast_mut() {
            *slot = Some(self.pop_bit());
        }
        number.unwrap_or_else(|| {
            let value = self.values.pop();
            self.value_bytes -= size_of::<T>() as u64;
            value
        })
    }
}

impl fmt::Debug for Tape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tape").field("bits", &self.bits()).finish_non_exhaustive()
    }
}

#[cold]
fn exhausted() -> ! {
    panic!("the tape has nothing left to undo: undo each forward call once, newest first, on its own tape")
}

#[cold]
fn mismatched(wanted: &str, found: &str) -> ! {
    panic!("the tape holds a `{found}` where a `{wanted}` was expected: undo newest first, on the same tape")
}
