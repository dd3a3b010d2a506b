//! A hash of a `Debug` form that ignores the order within maps and sets, taken while the form is written.
//!
//! Each entry of a map or a set has a hash of its own, and their sum stands for the whole. So the memory that this
//! takes follows the depth of a value, and not its size.

use super::mix;
use std::fmt::{self, Debug, Write};

const BUFFER: usize = 1 << 14;
/// The bytes after the present one that it takes to tell what that is.
const LOOKAHEAD: usize = 2;

/// The hash of a sequence of bytes.
#[derive(Clone, Copy, Default)]
struct Lane {
    hash: u64,
    word: u64,
    length: u64,
}

impl Lane {
    #[inline(always)]
    fn push(&mut self, byte: u8) {
        (self.word, self.length) = (self.word << 8 | u64::from(byte), self.length + 1);
        if self.length.is_multiple_of(8) {
            self.hash = mix(self.hash, self.word);
        }
    }

    fn finish(self) -> u64 {
        mix(mix(self.hash, self.word), self.length)
    }
}

/// A map or a set that is open.
struct Group {
    outer: Lane,
    outer_brackets: usize,
    sum: u64,
}

#[derive(Default)]
struct Scanner {
    /// Of the present entry, or of the whole value outside any group.
    lane: Lane,
    groups: Vec<Group>,
    /// The other brackets that are open in the present entry.
    brackets: usize,
    /// White space counts only within an entry, so it waits for what follows.
    has_space: bool,
    is_in_string: bool,
    /// How many of the next bytes are escaped, or part of a `char`.
    literal: u8,
    before: [u8; 2],
}

impl Scanner {
    /// Takes in the first `count` bytes, and may look at the others.
    fn scan(&mut self, text: &[u8], count: usize) {
        for (index, &byte) in text[..count].iter().enumerate() {
            let before = self.before;
            self.before = [before[1], byte];
            if self.literal > 0 {
                self.literal -= 1;
            } else if self.is_in_string {
                (self.is_in_string, self.literal) = (byte != b'"', u8::from(byte == b'\\'));
            } else if !byte.is_ascii_alphanumeric() && self.is_structure(before, &text[index..]) {
                continue;
            }
            if self.has_space {
                self.has_space = false;
                self.lane.push(b' ');
            }
            self.lane.push(byte);
        }
    }

    /// Follows the first byte of `text`, and says whether that has been dealt with.
    #[inline(always)]
    fn is_structure(&mut self, before: [u8; 2], text: &[u8]) -> bool {
        let is_between_entries = self.brackets == 0 && !self.groups.is_empty();
        match text {
            [b' ' | b'\n', ..] if is_between_entries => self.has_space = self.lane.length > 0,
            [b',', ..] if is_between_entries => self.end_entry(),
            [b')' | b']' | b'}', ..] if is_between_entries => self.close(),
            [b'{', after @ ..] if !opens_a_struct(before, after) => {
                self.groups.push(Group { outer: self.lane, outer_brackets: self.brackets, sum: 0 });
                (self.lane, self.brackets, self.has_space) = (Lane::default(), 0, false);
            }
            _ => {
                match text {
                    [b'(' | b'[' | b'{', ..] => self.brackets += 1,
                    [b')' | b']' | b'}', ..] => self.brackets = self.brackets.saturating_sub(1),
                    [b'"', ..] => self.is_in_string = true,
                    [b'\'', _, b'\'', ..] => self.literal = 2,
                    _ => {}
                }
                return false;
            }
        }
        true
    }

    fn end_entry(&mut self) {
        if let Some(group) = self.groups.last_mut().filter(|_| self.lane.length > 0) {
            group.sum = group.sum.wrapping_add(self.lane.finish());
        }
        (self.lane, self.has_space) = (Lane::default(), false);
    }

    fn close(&mut self) {
        self.end_entry();
        if let Some(Group { outer, outer_brackets, sum }) = self.groups.pop() {
            (self.lane, self.brackets) = (outer, outer_brackets);
            self.lane.push(b'{');
            self.lane.hash = mix(self.lane.hash, sum);
        }
    }
}

/// As [`tree`](super::tree) tells them apart: by a name and a space before the brace, and white space after it.
fn opens_a_struct([name, space]: [u8; 2], after: &[u8]) -> bool {
    let is_named = name.is_ascii_alphanumeric() || name == b'_' || !name.is_ascii();
    is_named && space == b' ' && after.first().is_some_and(u8::is_ascii_whitespace)
}

/// Hashes one value after another.
pub(crate) struct Hasher<'a> {
    scanner: Scanner,
    text: Vec<u8>,
    unasked: usize,
    goes_on: &'a dyn Fn() -> bool,
    has_stopped: bool,
}

impl<'a> Hasher<'a> {
    /// `goes_on` is asked every few kilobytes.
    pub fn new(goes_on: &'a dyn Fn() -> bool) -> Self {
        Self { scanner: Scanner::default(), text: Vec::new(), unasked: 0, goes_on, has_stopped: false }
    }

    /// `None` if it was told not to go on.
    pub fn hash(&mut self, value: &dyn Debug) -> Option<u64> {
        let written = write!(self, "{value:?}");
        self.scan(self.text.len());
        while !self.scanner.groups.is_empty() {
            self.scanner.close();
        }
        let hash = std::mem::take(&mut self.scanner).lane.finish();
        assert!(written.is_ok() || self.has_stopped, "a `Debug` implementation returned an error");
        (!self.has_stopped).then_some(hash)
    }

    fn scan(&mut self, count: usize) {
        self.scanner.scan(&self.text, count);
        self.text.drain(..count);
        self.unasked += count + 1;
        if self.unasked >= BUFFER - LOOKAHEAD {
            (self.unasked, self.has_stopped) = (0, self.has_stopped || !(self.goes_on)());
        }
    }
}

impl Write for Hasher<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for piece in text.as_bytes().chunks(BUFFER) {
            if self.has_stopped {
                return Err(fmt::Error);
            }
            self.text.extend_from_slice(piece);
            if self.text.len() >= BUFFER {
                self.scan(self.text.len() - LOOKAHEAD);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::{HashMap, HashSet};

    fn hash_of(value: &dyn Debug) -> u64 {
        Hasher::new(&|| true).hash(value).unwrap()
    }

    fn hash_of_text(text: &str) -> u64 {
        hash_of(&format_args!("{text}"))
    }

    #[test]
    fn the_order_of_maps_and_sets_is_ignored() {
        // Long enough for the buffer to end at every kind of byte.
        let build = |last: u32| -> HashMap<_, HashSet<_>> {
            (0..300)
                .map(|key| {
                    ((format!("}}\", {key}: {{\\"), ['{', '"', '\'', ',', '\\']), (key..last).collect())
                })
                .collect()
        };
        assert_ne!(format!("{:?}", build(310)), format!("{:?}", build(310)));
        assert_eq!(hash_of(&Some(build(310))), hash_of(&Some(build(310))));
        assert_ne!(hash_of(&build(310)), hash_of(&build(311)));
        let pretty = |last| hash_of_text(&format!("{:#?}", build(last)));
        assert_eq!(pretty(20), pretty(20));
        assert_eq!(hash_of_text("Table {1, A { x: 2, y: 3 }}"), hash_of_text("Table {A { x: 2, y: 3 }, 1}"));
    }

    #[test]
    fn everything_else_counts() {
        let texts = [
            "[1, 2]",
            "[2, 1]",
            "0.0",
            "-0.0",
            "\"{a, b}\"",
            "\"{b, a}\"",
            "{1: 2, 3: 4}",
            "{1: 4, 3: 2}",
            "{[1, 2]}",
            "{[2, 1]}",
            "A { x: 1, y: 2 }",
            "A { y: 2, x: 1 }",
            "{{1}, {2, 3}}",
            "{{1, 2}, {3}}",
            "[{1}, {2}]",
            "[{2}, {1}]",
            "{}",
            "{1}",
            "{1, 1}",
            "{1 1}",
            "{11}",
            "{ unclosed 1",
            "{ unclosed 2",
            "",
        ];
        assert_eq!(HashSet::<_>::from_iter(texts.map(hash_of_text)).len(), texts.len());
    }

    #[test]
    fn it_stops_within_a_value_when_told_to() {
        let endless = fmt::from_fn(|f| (0..).try_for_each(|count: u64| count.fmt(f)));
        assert_eq!(Hasher::new(&|| false).hash(&endless), None);
    }
}
