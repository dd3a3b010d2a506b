//! The structure of `Debug` text. Any text is accepted: what is not understood stays as it is.

/// Deeper brackets are left as text, so that a long linked list cannot overflow the stack.
const DEEPEST: usize = 64;

/// One of the comma-separated parts of a group, such as `queue: [1, 2]`.
#[derive(Default)]
pub(super) struct Item {
    /// The field's name or the map's key.
    pub label: Option<String>,
    /// The value, with the entries of its maps and sets sorted.
    pub text: String,
    /// The value's bracketed part, if it ends in one.
    pub group: Option<Group>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    Struct,
    Tuple,
    List,
    MapOrSet,
}

pub(super) struct Group {
    /// The name of the type or variant.
    pub name: String,
    pub shape: Shape,
    pub items: Vec<Item>,
}

/// Whether the brace between these two opens a struct, and not a map or a set.
fn opens_a_struct(before: &str, after: &str) -> bool {
    after.starts_with(char::is_whitespace)
        && before
            .strip_suffix(' ')
            .is_some_and(|name| name.ends_with(|c: char| c.is_alphanumeric() || c == '_'))
}

pub(super) fn parse(mut text: &str) -> Item {
    item(&mut text, 0)
}

/// Reads up to a comma or a closing bracket; at the top level, to the end.
fn item(rest: &mut &str, depth: usize) -> Item {
    let mut item = Item::default();
    let mut unparsed_brackets = 0_usize;
    while let Some(next) = rest.chars().next() {
        let nested = depth > 0 && unparsed_brackets == 0;
        let mut length = next.len_utf8();
        match next {
            ',' | ')' | ']' | '}' if nested => break,
            ':' if nested && item.label.is_none() && rest.starts_with(": ") => {
                item = Item { label: Some(item.text), ..Item::default() };
                *rest = &rest[2..];
                continue;
            }
            '(' | '[' | '{' if depth < DEEPEST => {
                *rest = &rest[1..];
                item.group = Some(group(next, &mut item.text, rest, depth + 1));
                continue;
            }
            '(' | '[' | '{' => unparsed_brackets += 1,
            ')' | ']' | '}' => unparsed_brackets = unparsed_brackets.saturating_sub(1),
            '"' => length = quoted_length(rest),
            '\'' => length = if rest.get(2..3) == Some("'") { 3 } else { 1 },
            _ => {}
        }
        if next != ' ' {
            item.group = None;
        }
        item.text.push_str(&rest[..length]);
        *rest = &rest[length..];
    }
    item.text.truncate(item.text.trim_end().len());
    item
}

/// Reads what follows the bracket `open`, and appends its sorted form to `text`.
fn group(open: char, text: &mut String, rest: &mut &str, depth: usize) -> Group {
    let (shape, open, close) = match open {
        '(' => (Shape::Tuple, "(", ")"),
        '[' => (Shape::List, "[", "]"),
        _ if opens_a_struct(text, rest) => (Shape::Struct, "{ ", " }"),
        _ => (Shape::MapOrSet, "{", "}"),
    };
    let mut items = Vec::new();
    loop {
        *rest = rest.trim_start();
        if rest.is_empty() || rest.starts_with([')', ']', '}']) {
            *rest = rest.get(1..).unwrap_or_default();
            break;
        }
        items.push(item(rest, depth));
        *rest = rest.strip_prefix(',').unwrap_or(rest);
    }
    if shape == Shape::MapOrSet {
        items.sort_by(|a, b| (&a.label, &a.text).cmp(&(&b.label, &b.text)));
    }
    let name = text.clone();
    text.push_str(open);
    for (index, item) in items.iter().enumerate() {
        text.push_str(if index > 0 { ", " } else { "" });
        text.extend(item.label.iter().flat_map(|label| [label, ": "]));
        text.push_str(&item.text);
    }
    text.push_str(close);
    Group { name, shape, items }
}

/// The length of the string literal that starts `text`.
fn quoted_length(text: &str) -> usize {
    let mut escaped = false;
    for (index, byte) in text.bytes().enumerate().skip(1) {
        if byte == b'"' && !escaped {
            return index + 1;
        }
        escaped = byte == b'\\' && !escaped;
    }
    text.len()
}
