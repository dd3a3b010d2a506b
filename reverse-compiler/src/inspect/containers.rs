//! What the methods of the standard containers log. It mirrors `containers` in the runtime.

use super::advice;
use super::bits::{Bits, Dependence};
use super::changes::Charge;
use super::places::Typed;
use super::types::Ty;
use crate::ir::Place;
use crate::methods;

/// A count of the levels of a heap, of which there are at most 64.
const HEAP_LEVELS: u64 = 13;
const CHAR: u64 = 21;

impl Typed<'_> {
    /// `None` if the type is not one of the runtime's.
    pub fn standard(&self, place: &Place, method: &str) -> Option<Charge> {
        let (whole, name, length) = (self.place(place), self.name(place), self.length(place));
        let ty = whole.peeled();
        let part = |ty: &Ty| self.size(ty, &format!("{name}[_]"));
        let free = |why: &str| Some(Charge::free(format!("`{method}` {why}")));
        let saves = |bits: Bits, what: &str| {
            Some(Charge::saving(bits, format!("`{method}` logs {what}"), advice::ELEMENTS))
        };
        let smallest = if matches!(ty, Ty::Library("BitVec", _)) { 1 } else { 8 };
        // Beyond 16 elements the tape holds a box, which is smaller than 17 bytes.
        let run = |element: Bits, more: Bits| {
            let bits = &length * &element.or(smallest.into()) + length.as_count() + more;
            let costly = Some(format!("that may be all of `{name}`"));
            Some(Charge {
                costly,
                ..Charge::saving(
                    bits,
                    format!("`{method}` logs the elements that it moves or removes"),
                    advice::IN_PLACE,
                )
            })
        };
        let (count, position, nothing) = (length.as_count(), length.as_choice(), Bits::default());
        let library = match ty {
            Ty::Library("SmallVec" | "BitVec", _) => "Vec",
            Ty::Library(library, _) => *library,
            Ty::Array(..) | Ty::Slice(_) => "Vec",
            _ => return None,
        };
        let arguments = if let Ty::Library(_, arguments) = ty { &arguments[..] } else { &[] };
        let element = part(ty.element().or(arguments.first()).unwrap_or(&Ty::UNKNOWN));
        let value = || part(arguments.get(1).unwrap_or(&Ty::UNKNOWN));
        let pair = |extra: &[Ty]| part(&Ty::Tuple([&arguments[..arguments.len().min(2)], extra].concat()));
        let item = || if library == "IndexMap" { pair(&[]) } else { element.clone() };
        let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| method.starts_with(prefix));

        match (library, method) {
            _ if starts(&["reserve", "try_reserve", "shrink_to"]) => free("changes only the capacity"),
            ("Clcg4", _) if (0..3).any(|arity| methods::is_single_draw(method, arity)) => {
                free("takes one draw, so the generator steps back")
            }

            ("Option", _) if starts(&["get_or_insert"]) => saves(1.into(), "whether the value is new"),
            ("Option", _) => saves(element + 1, "the old value, if there was one"),

            ("Vec" | "VecDeque", "reverse") => free("is its own inverse"),
            ("Vec" | "VecDeque", _) if starts(&["push"]) => free("is undone by a pop"),
            ("Vec" | "VecDeque", _) if starts(&["pop"]) => {
                saves(element + 1 + u64::from(method.ends_with("_if")), "the element, if there was one")
            }
            ("Vec" | "VecDeque" | "String", "insert" | "insert_mut") => saves(position, "the position"),
            ("Vec" | "VecDeque", _) if starts(&["remove", "swap_remove"]) => {
                saves(element + position + u64::from(library == "VecDeque"), "the element and its position")
            }
            ("Vec" | "VecDeque" | "String", _)
                if starts(&["extend", "append", "write_fmt", "write_str", "push_str"]) =>
            {
                saves(count, "how much it added")
            }
            ("Vec", "insert_from_slice") => saves(count.clone() + count, "how much it added, and where"),
            ("Vec" | "VecDeque", "resize" | "resize_with") => run(element, 1.into()),
            ("Vec" | "VecDeque", "drain" | "copy_within") => run(element, count),
            ("Vec", "splice" | "extract_if") => run(element, count.clone() + count),
            ("Vec" | "VecDeque", _) if starts(&["retain", "dedup"]) => run(element, &length * &count),
            ("Vec" | "VecDeque", _)
                if starts(&["truncate", "clear", "split_off", "fill", "sort", "select"])
                    || method.ends_with("_slice") =>
            {
                run(element, nothing)
            }

            ("String", "push" | "write_char") => free("is undone by a pop"),
            ("String", "pop") => saves((1 + CHAR).into(), "the character, if there was one"),
            ("String", "remove") => saves(position + CHAR, "the character and its position"),
            ("String", "truncate" | "clear" | "split_off") => run(8.into(), nothing),

            ("HashMap" | "BTreeMap", "insert") => {
                saves(element + value() + 1, "the key, and the old value if there was one")
            }
            ("HashMap" | "BTreeMap", _) if starts(&["remove", "pop"]) => {
                saves(element + value() + 1, "the key and the value, if they were there")
            }
            ("HashMap" | "BTreeMap" | "IndexMap", "entry_or_insert") => {
                Some(Charge::saving(1.into(), "logs whether the entry is new".into(), ""))
            }
            ("HashMap" | "BTreeMap" | "IndexMap", "entry_insert") => Some(Charge::saving(
                value() + 1,
                "logs the entry's old value, if it had one".into(),
                advice::ELEMENTS,
            )),
            ("HashMap" | "BTreeMap", "entry_remove") => Some(Charge::saving(
                element + value(),
                "logs the entry's key and value".into(),
                advice::ELEMENTS,
            )),
            ("HashMap" | "BTreeMap", "clear" | "drain" | "retain" | "split_off" | "extract_if") => {
                run(pair(&[]), nothing)
            }

            ("HashSet" | "BTreeSet", _) if starts(&["insert", "remove", "take", "replace", "pop"]) => {
                saves(element + 1, "the member, if it came or went")
            }
            ("HashSet" | "BTreeSet", "clear" | "drain" | "retain" | "split_off" | "extend") => {
                run(element, nothing)
            }

            ("IndexMap", "insert" | "insert_full") => {
                saves(value() + position + 1, "the old value and its index, if there was one")
            }
            ("IndexMap", "entry_remove") => {
                let why = "logs the entry's key, value and index".into();
                Some(Charge::saving(element + value() + count + 1, why, advice::ELEMENTS))
            }
            ("IndexSet", "insert" | "insert_full") => saves(1.into(), "whether the member is new"),
            ("IndexSet", "extend") => saves(count, "how much it added"),
            ("IndexSet", "retain") => run(element, &length * &count),
            ("IndexMap" | "IndexSet", "reverse") => free("is its own inverse"),
            ("IndexMap" | "IndexSet", "swap_indices" | "move_index") => {
                saves(position.clone() + position, "the two indices")
            }
            ("IndexMap" | "IndexSet", "pop") => saves(item() + 1, "the last item, if there was one"),
            ("IndexMap" | "IndexSet", _) if starts(&["swap_", "shift_"]) => {
                saves(item() + position + 1, "the item and its index, if it was there")
            }
            ("IndexMap" | "IndexSet", "drain") => run(item(), count),
            ("IndexMap" | "IndexSet", _) if starts(&["truncate", "clear", "sort", "retain"]) => {
                run(item(), nothing)
            }

            ("PriorityQueue", "push") => saves(HEAP_LEVELS.into(), "how many levels the entry rose"),
            ("PriorityQueue", "pop" | "pop_if") => {
                saves(pair(&[Ty::Integer(8)]) + position + 1, "the entry, and where the last one settled")
            }
            ("PriorityQueue", "clear") => run(pair(&[Ty::Integer(8)]), nothing),

            _ => {
                let meaning = format!("what `{method}` logs, which grows with the elements that it touches");
                saves(
                    Bits::unknown(Dependence::Data, format!("cost({name}.{method})"), meaning),
                    "what it changes",
                )
            }
        }
    }
}
