//! What the compiler guesses from the name of a method. The runtime's traits prove each guess.

use crate::ir::Lender;
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::quote;

/// Methods of the standard containers that change them, with their numbers of arguments. The runtime
/// has `name__forward(arguments, tape)` and `name__reverse(tape)` for each.
#[rustfmt::skip]
const CHANGES: &[(&str, usize)] = &[
    ("append", 1), ("clear", 0), ("clone_from_slice", 1), ("copy_from_slice", 1),
    ("copy_within", 2), ("dedup", 0), ("dedup_by", 1), ("dedup_by_key", 1), ("extend", 1),
    ("extend_from_slice", 1), ("extend_from_within", 1), ("fill", 1), ("fill_with", 1), ("get_or_insert", 1),
    ("get_or_insert_default", 0), ("get_or_insert_with", 1), ("insert_mut", 2), ("insert_str", 2),
    ("make_ascii_lowercase", 0), ("make_ascii_uppercase", 0), ("push", 1), ("push", 2), ("push_back", 1),
    ("push_back_mut", 1), ("push_front", 1), ("push_front_mut", 1), ("push_mut", 1), ("push_str", 1),
    ("replace_range", 2), ("reserve", 1), ("reserve_exact", 1), ("resize", 2), ("resize_with", 2),
    ("retain", 1), ("retain_mut", 1), ("reverse", 0), ("select_nth_unstable", 1),
    ("select_nth_unstable_by", 2), ("select_nth_unstable_by_key", 2), ("shrink_to", 1), ("shrink_to_fit", 0),
    ("sort", 0), ("sort_by", 1), ("sort_by_cached_key", 1), ("sort_by_key", 1), ("sort_unstable", 0),
    ("sort_unstable_by", 1), ("sort_unstable_by_key", 1), ("swap_with_slice", 1), ("truncate", 1),
    ("try_reserve", 1), ("try_reserve_exact", 1), ("write_char", 1), ("write_fmt", 1), ("write_str", 1),
    // Of `indexmap`, `smallvec` and `bitvec`.
    ("extend_from_bitslice", 1), ("insert_from_slice", 2), ("move_index", 2), ("sort_keys", 0),
    ("sort_unstable_keys", 0), ("swap_indices", 2),
];

/// Changes that hand back what they removed. Where the result is not used, `name__discard` moves it to
/// the tape in place of a clone.
#[rustfmt::skip]
const REMOVALS: &[(&str, usize)] = &[
    ("drain", 0), ("drain", 1), ("extract_if", 1), ("extract_if", 2), ("insert", 1), ("insert", 2), ("pop", 0),
    ("pop_back", 0), ("pop_back_if", 1), ("pop_first", 0), ("pop_front", 0), ("pop_front_if", 1), ("pop_if", 1),
    ("pop_last", 0), ("remove", 1), ("remove_entry", 1), ("replace", 1), ("splice", 2), ("split_off", 1),
    ("swap_remove", 1), ("swap_remove_back", 1), ("swap_remove_front", 1), ("take", 0), ("take", 1),
    ("take_if", 1),
    // Of `indexmap`.
    ("insert_full", 1), ("insert_full", 2), ("shift_remove", 1), ("shift_remove_entry", 1),
    ("shift_remove_index", 1), ("shift_take", 1), ("swap_remove_entry", 1), ("swap_remove_index", 1),
    ("swap_take", 1),
];

/// The generator's samplers that take one draw, and so are undone by a step back.
const SINGLE_DRAWS: &[(&str, usize)] =
    &[("uniform", 0), ("integer", 2), ("exponential", 1), ("weibull", 2), ("pareto", 2)];

/// Methods of ours and of `rand` that move a generator by a varying number of draws.
#[rustfmt::skip]
const VARYING_DRAWS: &[(&str, usize)] = &[
    ("binomial", 2), ("fill_bytes", 1), ("gamma", 2), ("geometric", 1), ("lognormal", 2), ("next_u32", 0),
    ("next_u64", 0), ("normal", 2), ("poisson", 1), ("random", 0), ("random_bool", 1), ("random_iter", 0),
    ("random_range", 1), ("random_ratio", 2),
];

/// Functions of `rand` that take a generator as an argument.
#[rustfmt::skip]
const TAKE_A_GENERATOR: &[&str] = &[
    "choose", "choose_iter", "choose_multiple", "choose_stable", "choose_weighted", "partial_shuffle", "sample",
    "sample_array", "sample_iter", "sample_single", "sample_string", "sample_weighted", "shuffle",
];

/// So common on standard types that a `&mut self` method of the same name in the block says nothing
/// about a call on a field.
#[rustfmt::skip]
const READS: &[&str] = &[
    "abs", "all", "any", "as_ref", "back", "clamp", "clone", "cmp", "contains", "contains_key", "expect",
    "find", "first", "front", "get", "is_empty", "is_none", "is_some", "iter", "keys", "last", "len", "map", "max",
    "min", "ok_or", "peek", "range", "state", "sum", "to_string", "unwrap", "unwrap_or", "values",
];

/// Further methods of numbers, texts and containers that only read.
#[rustfmt::skip]
const STANDARD_READS: &[&str] = &[
    "abs_diff", "and_then", "atan2", "borrow", "bytes", "capacity", "ceil", "chars", "chunks", "chunks_exact", "cloned",
    "copied", "copysign", "cos", "count_ones", "count_zeros", "difference", "div_ceil", "div_euclid", "duration_since",
    "elapsed", "ends_with", "eq", "exp", "filter", "first_key_value", "floor", "fract", "ge", "get_key_value", "gt",
    "hypot", "ilog2", "intersection", "into", "into_iter", "is_disjoint", "is_err", "is_finite", "is_infinite",
    "is_multiple_of", "is_nan", "is_ok", "is_power_of_two", "is_subset", "is_superset", "is_zero", "join",
    "last_key_value", "le", "leading_zeros", "ln", "lock", "log10", "log2", "lt", "map_or", "mul_add", "mul_f64", "ne",
    "next_power_of_two", "ok", "or", "parse", "partial_cmp", "pow", "powf", "powi", "recip", "rem_euclid", "rotate_left",
    "rotate_right", "round", "signum", "sin", "split_at", "split_first", "split_last", "sqrt", "starts_with", "tan",
    "total_cmp", "trailing_zeros", "trim", "trunc", "try_into", "union", "unsigned_abs", "unwrap_or_default", "windows",
];

/// The ways to start going through a container.
#[rustfmt::skip]
const WALKS: &[&str] = &[
    "difference", "drain", "intersection", "into_iter", "into_keys", "into_values", "iter", "iter_mut", "keys",
    "symmetric_difference", "union", "values", "values_mut",
];

/// What a method that lends out part of its receiver gives.
#[derive(Clone, Copy)]
pub enum Lends {
    /// `as_mut`.
    Content,
    /// A fixed part, such as the first element.
    Part {
        optional: bool,
        pair: bool,
    },
    /// The element at an index or key.
    Element,
    /// `get_disjoint_mut`.
    Elements,
    Items(Lender),
    Values,
    Chunks,
    Entry,
    /// `first_entry` and `last_entry`.
    EndEntry,
}

pub fn lends(name: &str, arity: usize) -> Option<Lends> {
    Some(match (name, arity) {
        ("as_mut", 0) => Lends::Content,
        ("first_mut" | "last_mut" | "front_mut" | "back_mut" | "as_deref_mut", 0) => {
            Lends::Part { optional: true, pair: false }
        }
        ("as_mut_slice" | "make_contiguous", 0) => Lends::Part { optional: false, pair: false },
        ("split_first_mut" | "split_last_mut", 0) => Lends::Part { optional: true, pair: true },
        ("split_at_mut", 1) => Lends::Part { optional: false, pair: true },
        ("get_index_mut", 1) => Lends::Part { optional: true, pair: false },
        ("get_mut", 1) => Lends::Element,
        ("iter_mut", 0) => Lends::Items(Lender::IterMut),
        ("range_mut", 1) => Lends::Items(Lender::RangeMut),
        ("get_disjoint_mut", 1) => Lends::Elements,
        ("values_mut", 0) => Lends::Values,
        ("chunks_mut" | "chunks_exact_mut", 1) => Lends::Chunks,
        ("entry", 1) => Lends::Entry,
        ("first_entry" | "last_entry", 0) => Lends::EndEntry,
        _ => return None,
    })
}

/// Whether calls go through `name__forward` and `name__reverse`, whose inverse gets no arguments.
pub fn is_standard_change(name: &str, arity: usize) -> bool {
    [CHANGES, REMOVALS, SINGLE_DRAWS].iter().any(|table| table.contains(&(name, arity)))
}

pub fn is_permutation(name: &str, arity: usize) -> bool {
    matches!((name, arity), ("swap", 2) | ("rotate_left" | "rotate_right", 1))
}

pub fn is_removal(name: &str, arity: usize) -> bool {
    REMOVALS.contains(&(name, arity))
}

pub fn is_single_draw(name: &str, arity: usize) -> bool {
    SINGLE_DRAWS.contains(&(name, arity))
}

pub fn is_single_draw_name(name: &str) -> bool {
    SINGLE_DRAWS.iter().any(|(draw, _)| *draw == name)
}

pub fn is_varying_draw(name: &str, arity: usize) -> bool {
    VARYING_DRAWS.contains(&(name, arity))
}

pub fn takes_a_generator(name: &str) -> bool {
    TAKE_A_GENERATOR.contains(&name)
}

/// A wrong guess costs bits and never exactness, since a place so named is saved whole.
pub fn names_a_generator(name: &str) -> bool {
    name.split('_').any(|word| {
        let word = word.trim_end_matches(|c: char| c.is_ascii_digit());
        matches!(word, "rng" | "rngs" | "prng" | "rand" | "random")
    })
}

pub fn is_usual_read(name: &str) -> bool {
    READS.contains(&name)
}

/// Whether a call of this name whose result is used need not be left open.
pub fn is_standard_read(name: &str) -> bool {
    const STARTS: &[&str] = &["binary_search", "checked_", "overflowing_", "saturating_", "to_", "wrapping_"];
    let only_views = name.starts_with("as_") && !name.contains("mut");
    is_usual_read(name)
        || STANDARD_READS.contains(&name)
        || only_views
        || STARTS.iter().any(|start| name.starts_with(start))
}

/// Whether some code has a word by which something is done with the entry of a map.
pub fn names_part_of_an_entry(code: TokenStream) -> bool {
    const STARTS: &[&str] =
        &["Entry", "Occupied", "Vacant", "and_modify", "insert_entry", "or_default", "or_insert"];
    code.into_iter().any(|token| match token {
        TokenTree::Group(group) => names_part_of_an_entry(group.stream()),
        TokenTree::Ident(word) => STARTS.iter().any(|start| word.to_string().starts_with(start)),
        _ => false,
    })
}

/// Whether a call is done with the closures in its receiver and its arguments by the time it returns.
pub fn consumes(name: &str) -> bool {
    #[rustfmt::skip]
    const NAMES: &[&str] = &[
        "all", "any", "collect", "count", "dedup_by", "dedup_by_key", "extend", "fill_with", "find", "find_map", "fold",
        "for_each", "from_fn", "from_iter", "get_or_insert_with", "last", "map_or_else", "max", "max_by", "max_by_key",
        "min", "min_by", "min_by_key", "next", "nth", "or_insert_with", "or_insert_with_key", "partition", "pop_back_if",
        "pop_front_if", "pop_if", "position", "product", "reduce", "resize_with", "retain", "retain_mut", "rposition",
        "sum", "take_if", "try_fold", "try_for_each", "unzip",
    ];
    NAMES.contains(&name) || name.starts_with("sort_") && name.contains("_by")
}

/// Whether a method gives an iterator that holds its receiver and its arguments.
pub fn is_adapter(name: &str) -> bool {
    #[rustfmt::skip]
    const NAMES: &[&str] = &[
        "chain", "cloned", "copied", "enumerate", "filter", "filter_map", "flat_map", "flatten", "inspect", "map",
        "map_while", "rev", "scan", "skip", "skip_while", "step_by", "take", "take_while", "zip",
    ];
    NAMES.contains(&name)
}

/// How a method that is done with its last argument, a closure, by the time it returns, calls it.
#[derive(Clone, Copy, PartialEq)]
pub enum Calls {
    Repeatedly,
    /// `bool::then`.
    AtMostOnce,
    /// At most once, on an `Option` or a `Result`. With `wraps`, the result goes into another.
    OnOption {
        wraps: bool,
    },
}

pub fn calls_its_closure(name: &str) -> Option<Calls> {
    Some(match name {
        "for_each" | "fold" => Calls::Repeatedly,
        "then" => Calls::AtMostOnce,
        "map" => Calls::OnOption { wraps: true },
        "and_then" | "is_none_or" | "is_some_and" | "map_or" | "ok_or_else" | "or_else"
        | "unwrap_or_else" => Calls::OnOption { wraps: false },
        _ => return None,
    })
}

pub fn is_walk(name: &str) -> bool {
    WALKS.contains(&name)
        || matches!(name, "bytes" | "chars" | "range" | "windows")
        || name.starts_with("chunks")
}

/// Methods that give an iterator, whose `map` is lazy.
pub fn gives_an_iterator(name: &str) -> bool {
    #[rustfmt::skip]
    const ADAPTERS: &[&str] = &[
        "bytes", "chain", "chars", "chunks", "enumerate", "filter_map", "flat_map", "range", "rev", "skip", "skip_while",
        "step_by", "take_while", "windows",
    ];
    WALKS.contains(&name) || ADAPTERS.contains(&name)
}

/// Whether a `Vec`, an array or a `String` has the method only through the slice that it dereferences to.
pub fn is_of_a_slice(name: &str) -> bool {
    const STARTS: &[&str] = &["chunks_", "copy_", "fill", "make_ascii_", "rotate_", "select_nth_", "sort"];
    #[rustfmt::skip]
    const NAMES: &[&str] = &[
        "clone_from_slice", "first_mut", "get_disjoint_mut", "get_mut", "iter_mut", "last_mut", "reverse",
        "split_at_mut", "split_first_mut", "split_last_mut", "swap", "swap_with_slice",
    ];
    NAMES.contains(&name) || STARTS.iter().any(|start| name.starts_with(start))
}

/// The path of a type or trait whose methods the runtime undoes, for the name that it usually has.
pub fn standard_owner(name: &str, runtime: &TokenStream) -> Option<TokenStream> {
    let owner = Ident::new(name, Span::call_site());
    Some(match name {
        "Vec" => quote!(::std::vec::Vec),
        "String" => quote!(::std::string::String),
        "Option" => quote!(::core::option::Option),
        "Extend" => quote!(::core::iter::Extend),
        "Clone" => quote!(::core::clone::Clone),
        "BTreeMap" | "BTreeSet" | "HashMap" | "HashSet" | "VecDeque" => quote!(::std::collections::#owner),
        "Clcg4" | "PriorityQueue" => quote!(#runtime::#owner),
        _ => return None,
    })
}

/// Functions of the standard library that no generated form can stand beside, since they belong to a trait or to a
/// type whose parameters only the call itself determines.
pub fn has_no_inverse(owner: &str, name: &str) -> bool {
    match owner {
        "Arc" | "Rc" => matches!(name, "get_mut" | "make_mut"),
        "AsMut" | "BinaryHeap" | "BorrowMut" | "Box" | "DerefMut" | "IndexMut" | "Into" | "IntoIterator" => {
            true
        }
        "Iterator" | "LinkedList" | "Pin" => true,
        _ => owner.ends_with("Assign") && name.ends_with("_assign"),
    }
}

/// The methods of an iterator that take `&mut self`.
pub fn advances_by_reference(name: &str) -> bool {
    #[rustfmt::skip]
    const NAMES: &[&str] = &[
        "all", "any", "by_ref", "find", "find_map", "next", "next_back", "nth", "nth_back", "position", "rfind",
    ];
    NAMES.contains(&name)
}

/// Whether the standard change of this name takes a closure, of a generic type.
pub fn takes_a_closure(name: &str) -> bool {
    name.starts_with("retain") || ["_by", "_if", "_key", "_with"].iter().any(|end| name.ends_with(end))
}
