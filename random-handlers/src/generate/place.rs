//! Paths from a root to a place of a wanted type.

use super::expand::Writer;
use super::scope::{Access, Origin, Root};

/// The fields that a `State` may have, each with the grammar's name for its type and with that type.
#[rustfmt::skip]
pub const FIELDS: &[(&str, &str, &str)] = &[
    ("a", "u32", "u32"), ("b", "u32", "u32"), ("total", "u64", "u64"), ("byte", "u8", "u8"), ("signed", "i32", "i32"),
    ("cursor", "usize", "usize"), ("flag", "bool", "bool"), ("level", "f64", "f64"), ("cells", "Cells", "[u32; 4]"),
    ("grid", "Grid", "[[u32; 4]; 4]"), ("list", "List", "Vec<u32>"), ("deque", "Deque", "VecDeque<u32>"),
    ("text", "String", "String"), ("maybe", "Option", "Option<u32>"), ("node", "Node", "Node"),
    ("boxed", "Box", "Box<Node>"), ("spare", "Spare", "Option<Box<Node>>"), ("nodes", "Nodes", "Vec<Node>"),
    ("tree", "Tree", "BTreeMap<u32, u32>"), ("table", "Table", "HashMap<u32, Node>"), ("set", "Set", "BTreeSet<u32>"),
    ("seen", "Seen", "HashSet<u32>"), ("queue", "Queue", "PriorityQueue<u32, Token>"), ("rng", "Rng", "Clcg4"),
    ("phase", "Phase", "Phase"), ("peak", "Peak", "Peak"), ("hash", "Wrapping", "Wrapping<u8>"),
    ("stack", "Stack", "Stack"), ("buffer", "Buffer", "Buffer<Token>"),
    // It has no undo, so only a snapshot lets a handler change it.
    ("chain", "Chain", "LinkedList<u32>"),
];

/// From a type, by a template, to a type, and whether that borrows what went before. `Slice` is anything
/// that has the methods of `[u32]`.
#[rustfmt::skip]
const STEPS: &[(&str, &str, &str, bool)] = &[
    ("Cells", "[`usize`]", "u32", false), ("Cells", "", "Slice", false), ("Cells", "[1..]", "Slice", true),
    ("Grid", "[`usize`]", "Cells", false), ("List", "[`usize`]", "u32", true), ("List", "", "Slice", true),
    ("List", "[`usize`..]", "Slice", true), ("Slice", "[`usize` / 2]", "u32", true),
    ("Deque", "[`usize`]", "u32", true), ("Nodes", "[`usize` / 2]", "Node", true), ("Box", "*", "Node", false),
    ("Node", ".count", "u32", false), ("Node", ".pair", "Pair", false), ("Node", ".list", "List", false),
    ("Node", ".maybe", "Option", false), ("Node", ".token", "Token", false), ("Pair", ".0", "u32", false),
    ("Pair", ".1", "u32", false),
];

pub fn rust_type(ty: &str) -> &'static str {
    FIELDS.iter().find(|field| field.1 == ty).expect("the type of a field").2
}

fn distance(from: &str, to: &str) -> Option<u32> {
    if from == to {
        return Some(0);
    }
    STEPS.iter().filter(|step| step.0 == from).filter_map(|step| Some(1 + distance(step.2, to)?)).min()
}

impl Writer {
    /// A place of type `ty`. The README says what each `usage` needs and leaves.
    pub(super) fn place(&mut self, usage: &str, ty: &str) -> Option<String> {
        let needs = if matches!(usage, "peek" | "copy" | "read") { Access::Read } else { Access::Write };
        let suits = |root: &Root| match usage {
            "own" => matches!(root.origin, Origin::Field | Origin::Parameter),
            "borrow" | "copy" => root.origin != Origin::Local,
            "local" => root.origin == Origin::Local,
            _ => true,
        };
        let focus = self.additions.focus.take();
        let is_wanted = |root: &Root| focus.as_ref().is_none_or(|name| *name == root.name);
        let usable =
            self.scope.roots.iter().filter(|root| root.access >= needs && suits(root) && is_wanted(root));
        // Faults need a read and a write of the same place, so the roots in use are preferred.
        let weighted = usable.filter_map(|root| {
            let nearness = [24, 8, 2, 1][distance(root.ty, ty)?.min(3) as usize];
            let interest = if root.origin != Origin::Field || root.is_added() {
                10
            } else if self.touched.contains(&root.name) {
                5
            } else {
                1
            };
            Some((nearness * interest, root.clone()))
        });
        let root = self.dice.weighted(weighted.collect())?;
        self.touched.push(root.name.clone());

        let outside = self.scope.clone();
        let (mut text, mut reached, mut borrowed) = (root.place(), root.ty, root.is_added());
        while reached != ty {
            let steps: Vec<_> =
                STEPS.iter().filter(|step| step.0 == reached && distance(step.2, ty).is_some()).collect();
            let &&(_, step, to, borrows) = self.dice.pick(&steps)?;
            borrowed |= borrows;
            if borrowed {
                self.scope.limit(Access::None, |other| other.name == root.name);
            }
            text = match step {
                "" => text,
                "*" => format!("*{text}"),
                _ => text.trim_start_matches('*').to_owned() + &self.template(step)?,
            };
            reached = to;
        }
        self.scope = outside;
        let leaves = match usage {
            "place" | "peek" | "copy" => Access::Write,
            "read" => Access::Read,
            "receiver" if !borrowed => Access::Read,
            _ => Access::None,
        };
        self.scope.limit(leaves, |other| other.name == root.name);
        Some(text)
    }
}
