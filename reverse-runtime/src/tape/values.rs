//! A stack of values of any type, stored inline so that saving one does not allocate.
//!
//! A record is the value's bytes, padded to whole words, and then a pointer to its [`Kind`]. The
//! invariant: `words[floor..]` is a sequence of such records, each owning its value, and so is each
//! of the `sealed` ranges, which lie apart below the floor. Every read walks down from the top of one of
//! those, so no position from outside is ever trusted to be a record's end.

#![allow(unsafe_code)]

use std::any::{TypeId, type_name};
use std::mem::{MaybeUninit, needs_drop};
use std::ops::Range;

/// Wide enough for a pointer, and keeps the provenance of one that is copied through it.
type Word = MaybeUninit<*const Kind>;

struct Kind {
    id: TypeId,
    name: fn() -> &'static str,
    /// The length of a record.
    words: usize,
    drop: Option<unsafe fn(*const Word)>,
}

fn kind_of<T: 'static>() -> &'static Kind {
    /// # Safety
    /// `value` must point to the bytes of a `T` that nothing else will drop.
    unsafe fn drop_at<T>(value: *const Word) {
        // SAFETY: the caller's promise. Words may be less aligned than `T`.
        drop(unsafe { value.cast::<T>().read_unaligned() });
    }
    const {
        &Kind {
            id: TypeId::of::<T>(),
            name: type_name::<T>,
            words: size_of::<T>().div_ceil(size_of::<Word>()) + 1,
            drop: if needs_drop::<T>() { Some(drop_at::<T>) } else { None },
        }
    }
}

#[derive(Default)]
pub(super) struct ValueStack {
    words: Vec<Word>,
    /// Where the uncommitted records begin.
    floor: usize,
    /// The records of the engine's entries, which may leave in any order.
    sealed: Vec<Range<usize>>,
    /// How many words have been cut from the front of `words`.
    cut: u64,
    /// False if no record has a destructor, so that committing all of them need not walk them.
    may_need_drop: bool,
}

// SAFETY: `push` admits only values that are `Send`.
unsafe impl Send for ValueStack {}
// SAFETY: no method reaches a value through `&self`.
unsafe impl Sync for ValueStack {}

impl ValueStack {
    #[inline]
    pub(super) fn position(&self) -> u64 {
        self.cut + self.words.len() as u64
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.words.len() == self.floor
    }

    pub(super) fn allocated_bytes(&self) -> usize {
        self.words.capacity() * size_of::<Word>() + self.sealed.capacity() * size_of::<Range<usize>>()
    }

    #[inline]
    pub(super) fn push<T: Send + 'static>(&mut self, value: T) {
        let kind = kind_of::<T>();
        self.may_need_drop |= needs_drop::<T>();
        self.words.reserve(kind.words);
        let start = self.words.len();
        // SAFETY: the room was just reserved, a record is large enough for a `T` and a pointer, and
        // a `Word` may be uninitialised.
        unsafe {
            let record = self.words.as_mut_ptr().add(start);
            record.cast::<T>().write_unaligned(value);
            record.add(kind.words - 1).write(Word::new(kind));
            self.words.set_len(start + kind.words);
        }
    }

    #[inline]
    pub(super) fn pop<T: 'static>(&mut self) -> T {
        if self.is_empty() {
            super::exhausted();
        }
        // SAFETY: the stack is not empty, so a record ends at its top.
        let kind = unsafe { self.kind_before(self.words.len()) };
        let wanted = kind_of::<T>();
        // One type may have several copies of its kind.
        if !std::ptr::eq(kind, wanted) && kind.id != wanted.id {
            super::mismatched(type_name::<T>(), (kind.name)());
        }
        let start = self.words.len() - wanted.words;
        // SAFETY: the record holds a `T`, and leaves the stack as the value is read.
        unsafe {
            self.words.set_len(start);
            self.words.as_ptr().add(start).cast::<T>().read_unaligned()
        }
    }

    /// # Safety
    /// A record that owns its value must end at `end`.
    #[inline]
    unsafe fn kind_before(&self, end: usize) -> &'static Kind {
        // SAFETY: the last word of a record was written from a `&'static Kind`.
        unsafe { &*self.words[end - 1].assume_init() }
    }

    /// Sets the records above the floor aside as one part, if there are any. Returns the number of parts.
    #[cfg(feature = "engine")]
    #[inline(always)]
    pub(super) fn seal(&mut self) -> usize {
        if !self.is_empty() {
            self.sealed.push(self.floor..self.words.len());
            self.floor = self.words.len();
        }
        self.sealed.len()
    }

    /// Moves a sealed part to the top of another stack, and returns its size in bytes.
    #[cfg(feature = "engine")]
    pub(super) fn move_sealed(&mut self, part: usize, to: &mut Self) -> usize {
        let records = &self.words[std::mem::take(&mut self.sealed[part])];
        to.may_need_drop |= self.may_need_drop;
        to.words.extend_from_slice(records);
        size_of_val(records)
    }

    /// Drops everything, and gives back memory that is far more than was last needed.
    #[cfg(feature = "engine")]
    #[inline]
    pub(super) fn recycle(&mut self) {
        if self.words.capacity() > 4 * self.words.len() + 512 {
            *self = Self::default();
        }
        self.clear();
    }

    #[inline]
    fn clear(&mut self) {
        if self.may_need_drop {
            while let Some(part) = self.sealed.pop() {
                // SAFETY: the part was sealed, and is no longer.
                unsafe { self.drop_records(part) };
            }
            self.commit(self.position());
        }
        self.sealed.clear();
        self.words.clear();
        (self.floor, self.may_need_drop) = (0, false);
    }

    /// # Safety
    /// `words` must be whole records that own their values, and that nothing reads again.
    unsafe fn drop_records(&mut self, mut words: Range<usize>) {
        while !words.is_empty() {
            // SAFETY: the caller's promise.
            unsafe {
                let kind = self.kind_before(words.end);
                words.end -= kind.words;
                if let Some(drop) = kind.drop {
                    drop(self.words.as_ptr().add(words.end));
                }
            }
        }
    }

    /// Drops the records that lie wholly below `position`.
    pub(super) fn commit(&mut self, position: u64) {
        let old_floor = self.floor;
        if position <= self.cut + old_floor as u64 {
            return;
        }
        let mut end = self.words.len();
        while self.cut + end as u64 > position {
            // SAFETY: `end` is above the floor, and was reached from the top by whole records.
            end -= unsafe { self.kind_before(end) }.words;
        }
        // Raised first: if a destructor panics, the other values leak and none is dropped twice.
        self.floor = end;
        // SAFETY: as above. The records are now below the floor, and in no sealed part.
        unsafe { self.drop_records(old_floor..end) };
        if self.floor * 2 >= self.words.len() && self.sealed.is_empty() {
            self.words.drain(..self.floor);
            self.cut += self.floor as u64;
            self.floor = 0;
        }
    }
}

impl Drop for ValueStack {
    fn drop(&mut self) {
        self.clear();
    }
}
