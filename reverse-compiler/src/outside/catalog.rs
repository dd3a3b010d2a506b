//! The names that raise a suspicion. Kinds and warnings are named as in the runtime's `outside` module.

/// A warning, and the kind of type that earns it.
#[derive(Clone, Copy, PartialEq)]
pub struct Hazard {
    pub kind: &'static str,
    pub warning: &'static str,
}

pub const SHARED: Hazard = Hazard { kind: "Shared", warning: "shared_value" };
pub const CHANNEL: Hazard = Hazard { kind: "Channel", warning: "shared_value" };
pub const CLOCK: Hazard = Hazard { kind: "Clock", warning: "clock" };
pub const ADDRESS: Hazard = Hazard { kind: "Pointer", warning: "address" };
pub const RANDOM_HASHER: Hazard = Hazard { kind: "RandomHasher", warning: "unseeded_random" };
pub const HASH_TABLE: Hazard = Hazard { kind: "HashTable", warning: "hash_order" };
pub const SHOWN_TABLE: Hazard = Hazard { kind: "ShowsHashTable", warning: "hash_order" };

/// What a method is suspected of, by the type of its receiver.
pub fn of_method(name: &str, arguments: usize) -> Option<Hazard> {
    Some(match (name, arguments) {
        ("get" | "take" | "borrow" | "borrow_mut" | "try_borrow" | "try_borrow_mut", 0)
        | ("lock" | "try_lock" | "read" | "try_read" | "write" | "try_write" | "is_poisoned", 0)
        | ("recv" | "try_recv" | "try_iter" | "notify_one" | "notify_all" | "is_completed", 0)
        | ("set" | "replace" | "replace_with" | "update" | "get_or_init" | "call_once" | "load", 1)
        | (
            "send" | "try_send" | "recv_timeout" | "with" | "try_with" | "with_borrow" | "with_borrow_mut",
            1,
        )
        | ("wait", 0 | 1)
        | ("swap", 1 | 2)
        | ("store" | "wait_while" | "wait_timeout", 2)
        | ("update" | "try_update" | "compare_and_swap", 3)
        | ("compare_exchange" | "compare_exchange_weak", 4) => SHARED,
        (_, 1..=3) if name.starts_with("fetch_") => SHARED,
        ("elapsed", 0) => CLOCK,
        ("addr" | "expose_provenance", 0) => ADDRESS,
        ("hash_one", 1) | ("build_hasher", 0) => RANDOM_HASHER,
        ("capacity" | "spare_capacity_mut", 0) => Hazard { kind: "Allocated", warning: "capacity" },
        ("as_slices" | "as_mut_slices", 0)
        | ("binary_search" | "binary_search_by", 1)
        | ("binary_search_by_key", 2) => Hazard { kind: "Deque", warning: "deque_wrap" },
        ("upgrade" | "strong_count" | "weak_count", 0) | ("ptr_eq", 1) => {
            Hazard { kind: "Weak", warning: "reference_count" }
        }
        _ => return None,
    })
}

/// What `Type::name` is suspected of, by the type of its first parameter.
pub fn of_associated_function(name: &str) -> Option<Hazard> {
    match name {
        "strong_count" | "weak_count" | "try_unwrap" | "into_inner" | "get_mut" | "ptr_eq" | "upgrade" => {
            Some(Hazard { kind: "Counted", warning: "reference_count" })
        }
        _ => (0..=4).find_map(|arguments| of_method(name, arguments)),
    }
}

/// What a function is suspected of, by the type of its result.
pub fn of_result(owner: &str, name: &str) -> Option<Hazard> {
    match (owner, name) {
        (_, "now") => Some(CLOCK),
        (_, "var" | "var_os") => Some(Hazard { kind: "Variable", warning: "environment" }),
        ("File", "open" | "create") => Some(Hazard { kind: "File", warning: "environment" }),
        ("RandomState", "new" | "default") => Some(RANDOM_HASHER),
        _ => None,
    }
}

/// The warning for a path whose spelling is enough.
pub fn of_spelling(path: &[&str]) -> Option<&'static str> {
    Some(match path {
        ["rand", "rng" | "thread_rng" | "make_rng" | "fill"]
        | ["getrandom", "fill" | "getrandom" | "u32" | "u64"]
        | ["fastrand", "Rng", "new"]
        | [.., "OsRng" | "SysRng"]
        | [.., "OsRng" | "SysRng" | "ThreadRng", "default"]
        | [.., _, "from_os_rng" | "try_from_os_rng" | "from_entropy"] => "unseeded_random",
        ["rand", name] if name.starts_with("random") => "unseeded_random",
        ["fastrand", name] if name.starts_with(char::is_lowercase) => "unseeded_random",
        ["std", "fs", name] | ["fs", name] if name.starts_with(char::is_lowercase) => "environment",
        ["std" | "core", "ptr", name] | ["ptr", name] if ["eq", "addr_eq", "hash"].contains(name) => {
            "address"
        }
        _ => return None,
    })
}

/// The runtime's `known` functions.
#[rustfmt::skip]
pub const ENVIRONMENT: &[&str] = &[
    "args", "args_os", "available_parallelism", "current", "current_dir", "current_exe", "id", "stdin", "temp_dir",
    "vars", "vars_os",
];

/// Types whose `new` or `default` makes something that nobody else has yet.
pub fn is_shared_type(name: &str) -> bool {
    name.starts_with("Atomic")
        || ["Cell", "RefCell", "OnceCell", "OnceLock", "Once", "Mutex", "RwLock"].contains(&name)
}

/// Types whose functions name the type in their signatures, so that nothing is left to infer.
pub fn is_standard_type(name: &str) -> bool {
    #[rustfmt::skip]
    const OTHERS: &[&str] = &[
        "Arc", "File", "HashMap", "HashSet", "Instant", "RandomState", "Rc", "Receiver", "Sender", "String",
        "SystemTime", "Vec", "VecDeque", "Weak", "env",
    ];
    is_shared_type(name) || OTHERS.contains(&name)
}

/// The ways to start going through a hash table.
#[rustfmt::skip]
pub const WALKS: &[&str] = &[
    "difference", "drain", "extract_if", "intersection", "into_iter", "into_keys", "into_values", "iter", "iter_mut",
    "keys", "symmetric_difference", "union", "values", "values_mut",
];

/// Adapters that treat each item alike, wherever it comes.
#[rustfmt::skip]
pub const ITEMWISE: &[&str] = &[
    "by_ref", "chain", "cloned", "copied", "filter", "filter_map", "flat_map", "flatten", "fuse", "inspect", "map",
    "peekable",
];

/// Adapters that go by an item's position.
#[rustfmt::skip]
pub const POSITIONAL: &[&str] = &[
    "cycle", "enumerate", "map_while", "rev", "scan", "skip", "skip_while", "step_by", "take", "take_while", "zip",
];

/// Methods that end a chain of iterators.
#[rustfmt::skip]
pub const CONSUMERS: &[&str] = &[
    "all", "any", "choose", "collect", "count", "find", "find_map", "fold", "for_each", "is_sorted", "last", "max",
    "max_by", "max_by_key", "min", "min_by", "min_by_key", "next", "nth", "partition", "position", "product", "reduce",
    "sum", "try_fold", "try_for_each", "unzip",
];

/// Whether a method of this name is likely to change its receiver, though its result is used.
pub fn usually_changes(name: &str) -> bool {
    #[rustfmt::skip]
    const FIRST_WORDS: &[&str] = &[
        "append", "binomial", "cancel", "clear", "drain", "entry", "exponential", "extend", "fetch", "fill", "gamma",
        "geometric", "insert", "integer", "lognormal", "next", "normal", "output", "pareto", "poisson", "pop", "push",
        "random", "remove", "replace", "retain", "rng", "sample", "schedule", "send", "set", "shuffle", "swap", "take",
        "uniform", "weibull", "write",
    ];
    name.ends_with("_mut")
        || name.starts_with("get_or_")
        || name.split('_').next().is_some_and(|word| FIRST_WORDS.contains(&word))
}
