//! A stack of bit fields whose oldest end can be let go.
//!
//! Whether a field crosses from one word into the next is as good as random, so nothing branches on it:
//! every field is written to and read from a pair of words.

#[derive(Default)]
pub(super) struct BitStack {
    /// The newest bits are the highest. Those from `end` on mean nothing.
    words: Vec<u64>,
    end: usize,
    /// How many words have been cut from the front of `words`.
    cut: u64,
    /// The position below which bits are committed.
    floor: u64,
}

impl BitStack {
    /// The number of bits pushed and not popped, committed ones included.
    #[inline]
    pub(super) fn position(&self) -> u64 {
        self.cut * 64 + self.end as u64
    }

    #[inline]
    pub(super) fn len(&self) -> u64 {
        self.position().saturating_sub(self.floor)
    }

    pub(super) fn allocated_bytes(&self) -> usize {
        self.words.capacity() * size_of::<u64>()
    }

    /// `value` must fit in `width` bits, and `width` is at most 64.
    #[inline]
    pub(super) fn push(&mut self, value: u64, width: u32) {
        debug_assert!(width == 64 || value >> width == 0);
        let (start, offset) = (self.end, self.end % 64);
        let Some([low, high]) = self.words.get_mut(start / 64..start / 64 + 2) else {
            return self.grow_and_push(value, width);
        };
        *low = *low & !(u64::MAX << offset) | value << offset;
        if width > 1 {
            // Two shifts, because one of 64 would overflow.
            *high = value >> 1 >> (63 - offset);
        }
        self.end = start + width as usize;
    }

    #[cold]
    #[inline(never)]
    fn grow_and_push(&mut self, value: u64, width: u32) {
        self.words.resize((2 * self.words.len()).max(8), 0);
        self.push(value, width);
    }

    #[inline]
    pub(super) fn pop(&mut self, width: u32) -> u64 {
        let Some(start) = self.end.checked_sub(width as usize) else { super::exhausted() };
        self.end = start;
        self.read(start, width)
    }

    #[inline]
    fn read(&self, start: usize, width: u32) -> u64 {
        let Some(&[low, high]) = self.words.get(start / 64..start / 64 + 2) else {
            return self.read_last_word(start, width);
        };
        let pair = if width > 1 { u128::from(high) << 64 | u128::from(low) } else { u128::from(low) };
        (pair >> (start % 64)) as u64 & mask(width)
    }

    #[cold]
    fn read_last_word(&self, start: usize, width: u32) -> u64 {
        self.words.get(start / 64).map_or(0, |word| word >> (start % 64) & mask(width))
    }

    /// The number of zeros above the newest one, up to 64.
    #[inline]
    pub(super) fn zeros_on_top(&self) -> u32 {
        let width = self.end.min(64) as u32;
        self.read(self.end - width as usize, width).leading_zeros() - (64 - width)
    }

    #[cfg(feature = "engine")]
    #[inline(always)]
    pub(super) fn end(&self) -> usize {
        self.end
    }

    /// Pushes the bits between two [ends](Self::end) on another stack.
    #[cfg(feature = "engine")]
    pub(super) fn copy_to(&self, bits: std::ops::Range<usize>, to: &mut Self) {
        for start in bits.clone().step_by(64) {
            let width = (bits.end - start).min(64) as u32;
            to.push(self.read(start, width), width);
        }
    }

    /// Forgets everything, and gives back memory that is far more than was last needed.
    #[cfg(feature = "engine")]
    #[inline]
    pub(super) fn recycle(&mut self) {
        if self.words.len() > 4 * (self.end / 64) + 512 {
            self.words = Vec::new();
        }
        (self.end, self.cut, self.floor) = (0, 0, 0);
    }

    pub(super) fn commit(&mut self, position: u64) {
        self.floor = self.floor.max(position);
        let (used, dead) =
            (self.end.div_ceil(64), ((self.floor / 64 - self.cut) as usize).min(self.end / 64));
        // Moving the live words only once they are the smaller half keeps commits amortised O(1).
        if dead * 2 >= used {
            self.words.copy_within(dead..used, 0);
            self.end -= dead * 64;
            self.cut += dead as u64;
        }
    }
}

#[inline]
fn mask(width: u32) -> u64 {
    ((1_u128 << width) - 1) as u64
}
