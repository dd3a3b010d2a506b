//! A stack of choices and numbers whose oldest end can be let go.
//!
//! Numbers lie in whole bytes. Choices are shifted into one word, which joins the bytes when a choice finds
//! it full, and comes back as soon as that choice is popped. So either takes a handful of instructions.

#[derive(Default)]
pub(super) struct BitStack {
    /// The newest choices are the lowest bits, and a set bit marks where the oldest end. Or 0, at the start.
    word: u64,
    bytes: Vec<u8>,
    /// How many bits of the words in `bytes` are not choices.
    padding: u64,
    /// How many bytes have been cut from the front.
    cut: u64,
    /// The position below which bits are committed.
    floor: u64,
    #[cfg(feature = "bitvec")]
    words: Words,
}

/// Which of the bytes are choices. Popping needs no such record.
#[cfg(feature = "bitvec")]
#[derive(Default)]
struct Words {
    /// The byte position of each stored word that is not wholly committed.
    starts: Vec<u64>,
    /// The byte position that goes with [`BitStack::floor`].
    floor: u64,
}

/// The top of the stack at some moment.
#[cfg(feature = "engine")]
#[derive(Clone, Copy, Default)]
pub(super) struct Top {
    word: u64,
    bytes: usize,
}

#[inline]
fn choice_bits(word: u64) -> u64 {
    (word | 1).ilog2().into()
}

impl BitStack {
    /// The number of bits pushed and not popped, committed ones included.
    #[inline]
    pub(super) fn position(&self) -> u64 {
        (8 * self.byte_position() + choice_bits(self.word)).wrapping_sub(self.padding)
    }

    #[inline]
    pub(super) fn byte_position(&self) -> u64 {
        self.cut + self.bytes.len() as u64
    }

    #[inline]
    pub(super) fn len(&self) -> u64 {
        self.position().saturating_sub(self.floor)
    }

    pub(super) fn allocated_bytes(&self) -> usize {
        self.bytes.capacity()
    }

    /// `value` must fit in `width` bits, and `width` is at most 63.
    #[inline]
    pub(super) fn push(&mut self, value: u64, width: u32) {
        debug_assert!(width < 64 && value >> width == 0);
        let mut word = self.word;
        if width > 0 && word.wrapping_sub(1) >= u64::MAX >> width {
            self.store_word();
            word = 1;
        }
        self.word = word << width | value;
    }

    #[cold]
    #[inline(never)]
    fn store_word(&mut self) {
        #[cfg(feature = "bitvec")]
        self.words.starts.push(self.byte_position());
        self.push_bytes(self.word.to_ne_bytes());
        self.padding = self.padding.wrapping_add(64 - choice_bits(self.word));
    }

    #[inline]
    pub(super) fn pop(&mut self, width: u32) -> u64 {
        let word = self.word;
        self.word = word >> width;
        if width > 0 && self.word <= 1 {
            self.fetch_word();
        }
        word & !(u64::MAX << width)
    }

    #[cold]
    #[inline(never)]
    fn fetch_word(&mut self) {
        if self.word == 0 {
            super::exhausted();
        }
        #[cfg(feature = "bitvec")]
        self.words.starts.pop();
        self.word = u64::from_ne_bytes(self.pop_bytes());
        self.padding = self.padding.wrapping_sub(64 - choice_bits(self.word));
    }

    /// The number of zeros at the low end of the newest choice.
    #[inline]
    pub(super) fn zeros_on_top(&self) -> u32 {
        self.word.trailing_zeros()
    }

    #[inline]
    pub(super) fn push_bytes<const N: usize>(&mut self, number: [u8; N]) {
        self.bytes.extend_from_slice(&number);
    }

    #[inline]
    pub(super) fn pop_bytes<const N: usize>(&mut self) -> [u8; N] {
        let Some((rest, &number)) = self.bytes.split_last_chunk() else { super::exhausted() };
        self.bytes.truncate(rest.len());
        number
    }

    #[cfg(feature = "engine")]
    #[inline(always)]
    pub(super) fn top(&self) -> Top {
        Top { word: self.word, bytes: self.bytes.len() }
    }

    /// Lets an empty stack pop what was pushed here between two moments.
    #[cfg(feature = "engine")]
    pub(super) fn copy_to(&self, start: Top, end: Top, to: &mut Self) {
        to.bytes.extend_from_slice(&self.bytes[start.bytes..end.bytes]);
        to.word = end.word;
    }

    /// Forgets everything, and gives back memory that is far more than was last needed.
    #[cfg(feature = "engine")]
    #[inline]
    pub(super) fn recycle(&mut self) {
        if self.bytes.capacity() > 4 * self.bytes.len() + 4096 {
            self.bytes = Vec::new();
        }
        self.bytes.clear();
        #[cfg(feature = "bitvec")]
        self.words.starts.clear();
        (self.word, self.padding, self.cut, self.floor) = (0, 0, 0, 0);
    }

    /// The choices that are not committed, oldest first.
    #[cfg(feature = "bitvec")]
    pub(super) fn choices(&self) -> impl Iterator<Item = bool> {
        let stored = self.words.starts.iter().filter_map(|start| {
            Some(u64::from_ne_bytes(*self.bytes[(start - self.cut) as usize..].first_chunk()?))
        });
        let later_padding: u64 = stored.clone().map(|word| 64 - choice_bits(word)).sum();
        // The first word was being filled at the commit, and so begins with committed choices.
        let before_first = (8 * self.words.floor + later_padding).wrapping_sub(self.padding);
        (stored.chain([self.word]))
            .flat_map(|word| (0..choice_bits(word)).rev().map(move |bit| word >> bit & 1 == 1))
            .skip(self.floor.wrapping_sub(before_first) as usize)
    }

    /// Takes the two positions of one moment.
    pub(super) fn commit(&mut self, position: u64, byte_position: u64) {
        self.floor = self.floor.max(position);
        #[cfg(feature = "bitvec")]
        {
            let Words { starts, floor } = &mut self.words;
            *floor = byte_position.max(*floor);
            starts.drain(..starts.partition_point(|start| start < floor));
        }
        let dead = (byte_position.saturating_sub(self.cut) as usize).min(self.bytes.len());
        // Moving the live bytes only once they are the smaller half keeps commits amortised O(1).
        if dead * 2 >= self.bytes.len() {
            self.bytes.drain(..dead);
            self.cut += dead as u64;
        }
    }
}
