//! Truth values as types, and the text of each warning.

use super::{Probe, probe};

pub struct Yes;
pub struct No;

#[expect(clippy::should_implement_trait, reason = "generated code imports no traits")]
impl Yes {
    pub fn and<Other>(self, other: Other) -> Other {
        other
    }

    pub fn or<Other>(self, _: Other) -> Yes {
        Yes
    }

    pub fn then<T: ?Sized>(self, probe: Probe<T>) -> Probe<T> {
        probe
    }

    pub fn not(self) -> No {
        No
    }
}

#[expect(clippy::should_implement_trait, reason = "generated code imports no traits")]
impl No {
    pub fn and<Other>(self, _: Other) -> No {
        No
    }

    pub fn or<Other>(self, other: Other) -> Other {
        other
    }

    pub fn then<T: ?Sized>(self, _: Probe<T>) -> Probe<No> {
        probe()
    }

    pub fn not(self) -> Yes {
        Yes
    }
}

macro_rules! warnings {
    ($($name:ident: $text:literal,)*) => {
        impl Yes {$(
            #[deprecated = concat!(
                $text,
                ". If this only sets up or reports, put `#[reversible(allow_outside)]` on the function"
            )]
            pub fn $name(self) {}
        )*}

        impl No {$(
            pub fn $name(self) {}
        )*}
    };
}

warnings! {
    shared_value: "a cell, lock, atomic, channel or thread-local changes behind a shared reference, where no \
        rollback undoes it, so runs would differ. Keep the value in a plain field of the state, and tell other \
        processes by events",
    mutable_static: "a `static mut` is no part of the state, and no rollback restores it, so runs would \
        differ. Keep the value in a field of the state",
    clock: "this reads the machine's clock, so runs would differ. Use the simulated time, `ctx.now()`",
    environment: "this reads the environment, a file, or which process or thread is running, so runs would \
        differ. Read it before the run, and keep it in the state",
    address: "an address depends on the allocator and on rollbacks, so runs would differ. Use an index or an \
        id of your own",
    unseeded_random: "the thread's or the system's generator is neither seeded by the run nor rolled back, so \
        runs would differ. Draw from `ctx.rng()`, or from a generator in the state",
    hash_order: "the order of a `HashMap` or `HashSet` depends on a random seed and on rollbacks, so runs would \
        differ. Use an `IndexMap` or `IndexSet` (the feature `indexmap`) or a B-tree, or collect into a `Vec` and \
        `sort()` it before it is used",
    capacity: "a rollback does not restore a container's capacity, so runs would differ. Keep the limit in a \
        field, and compare it with `len()`",
    deque_wrap: "this depends on where a `VecDeque` wraps round, which a rollback does not restore, so runs \
        would differ. Use `iter()`, `partition_point` or `make_contiguous()`",
    reference_count: "values saved for undo own an `Arc` or `Rc` too, which changes its counts and identity, so \
        runs would differ. Keep a count, a flag or an id in the state",
}
