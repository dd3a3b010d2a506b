//! For the engine, which logs the events of many processes on one tape and may have to undo any of them.

use super::Tape;
use super::bits::Top;

/// Where one event's entry ends, and so where the next begins.
#[derive(Clone, Copy, Default)]
pub(crate) struct Boundary {
    bits: Top,
    value_parts: usize,
}

impl Tape {
    /// Ends an entry. Its values can no longer be popped, only [moved](Self::move_entry).
    #[inline(always)]
    pub(crate) fn end_entry(&mut self) -> Boundary {
        Boundary { bits: self.bits.top(), value_parts: self.values.seal() }
    }

    /// Lets an empty tape undo an entry, and hands it the entry's values.
    pub(crate) fn move_entry(&mut self, start: Boundary, end: Boundary, to: &mut Self) {
        self.bits.copy_to(start.bits, end.bits, &mut to.bits);
        if end.value_parts > start.value_parts {
            to.value_bytes += self.values.move_sealed(start.value_parts, &mut to.values) as u64;
        }
    }

    /// Drops the whole log, and keeps its memory for other events.
    #[inline]
    pub(crate) fn recycle(&mut self) {
        self.bits.recycle();
        self.values.recycle();
        (self.value_bytes, self.committed_value_bytes) = (0, 0);
    }
}
