//! Hashing and comparing states through their `Debug` form, which is all that a model has to supply.
//!
//! That form prints floats exactly and names fields. Its one flaw, the arbitrary order of hash maps and
//! sets, is mended by sorting their entries, or by adding up their hashes.

#[cfg(feature = "engine")]
mod hash;
mod tree;

#[cfg(feature = "engine")]
pub(crate) use hash::Hasher;
use std::fmt::{Debug, Write};
use tree::{Item, Shape};

/// Replaces `text` with the `Debug` form of `value`.
pub(crate) fn describe(value: &dyn Debug, text: &mut String) {
    text.clear();
    write!(text, "{value:?}").expect("a `Debug` implementation returned an error");
}

/// SplitMix64's finaliser. It is a bijection, so a change in one word always changes the hash.
#[cfg(feature = "engine")]
#[inline]
pub(crate) fn mix(hash: u64, word: u64) -> u64 {
    let mut x = (hash ^ word).wrapping_add(0x9e37_79b9_7f4a_7c15);
    x = (x ^ x >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ x >> 31
}

/// The innermost place where two values differ.
#[derive(Debug, PartialEq)]
pub(crate) struct Difference {
    pub field: String,
    pub expected: String,
    pub found: String,
}

/// Compares the `Debug` forms of two values that go by the name `root`.
pub(crate) fn difference(root: &str, expected: &str, found: &str) -> Option<Difference> {
    if expected == found {
        return None;
    }
    let (expected, found) = (tree::parse(expected), tree::parse(found));
    (expected.text != found.text).then(|| narrow(root.to_owned(), &expected, &found))
}

fn narrow(field: String, expected: &Item, found: &Item) -> Difference {
    if let (Some(left), Some(right)) = (&expected.group, &found.group)
        && (&left.name, left.shape) == (&right.name, right.shape)
    {
        for index in 0..left.items.len().max(right.items.len()) {
            let (a, b) = match (left.items.get(index), right.items.get(index)) {
                (Some(a), Some(b)) if (&a.label, &a.text) == (&b.label, &b.text) => continue,
                // Both are sorted, so the lesser entry is the one that the other side lacks.
                (Some(a), Some(b))
                    if left.shape == Shape::MapOrSet && (a.label.is_none() || a.label != b.label) =>
                {
                    if (&a.label, &a.text) < (&b.label, &b.text) { (Some(a), None) } else { (None, Some(b)) }
                }
                pair => pair,
            };
            let Some(item) = a.or(b) else { break };
            let field = match (left.shape, &item.label) {
                (Shape::MapOrSet, key) => format!("{field}[{}]", key.as_ref().unwrap_or(&item.text)),
                (_, Some(name)) => format!("{field}.{name}"),
                (Shape::List, None) => format!("{field}[{index}]"),
                (_, None) => format!("{field}.{index}"),
            };
            return match (a, b) {
                (Some(a), Some(b)) => narrow(field, a, b),
                _ => Difference { field, expected: show(a), found: show(b) },
            };
        }
    }
    Difference { field, expected: show(Some(expected)), found: show(Some(found)) }
}

fn show(item: Option<&Item>) -> String {
    item.map_or_else(|| "absent".to_owned(), |item| shorten(&item.text))
}

/// Cuts a value down to what fits in a message.
pub(crate) fn shorten(text: &str) -> String {
    match text.char_indices().nth(200) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_difference_is_narrowed_to_its_field() {
        for (expected, found, message) in [
            ("A { x: 1, y: [B(1, 2)] }", "A { x: 1, y: [B(1, 3)] }", "state.y[0].1 2 3"),
            ("A { m: {1: 5, 2: 6} }", "A { m: {2: 7, 1: 5} }", "state.m[2] 6 7"),
            ("A { m: {1: 5, 2: 6} }", "A { m: {2: 6} }", "state.m[1] 5 absent"),
            ("[1]", "[1, 4]", "state[1] absent 4"),
            ("A { o: Some(1) }", "A { o: None }", "state.o Some(1) None"),
            ("odd ) { \" text", "other", "state odd ) {\" text} other"),
        ] {
            let Difference { field, expected, found } = difference("state", expected, found).unwrap();
            assert_eq!(format!("{field} {expected} {found}"), message);
        }
        assert_eq!(difference("state", "{1, 2}", "{2, 1}"), None);
        assert_eq!(difference("state", "Table {1, 2}", "Table {2, 1}"), None);
    }

    #[test]
    fn deep_nesting_is_no_stack_overflow() {
        let nested = |core: &str| format!("{}{core}{}", "[".repeat(50_000), "]".repeat(50_000));
        assert!(difference("state", &nested("1"), &nested("2")).is_some());
    }
}
