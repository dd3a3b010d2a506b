//! The methods that change only a capacity, which is no part of the state: they log and undo nothing.

use crate::Tape;
use std::collections::{HashMap, HashSet, TryReserveError, VecDeque};
use std::hash::{BuildHasher, Hash};

macro_rules! unlogged {
    (trait $name:ident $methods:tt $($(#[$gate:meta])? impl[$($generics:tt)*] $container:ty;)+) => {
        unlogged!(@declare $name $methods);
        $($(#[$gate])? unlogged!(@implement $name [$($generics)*] $container, $methods);)+
    };
    (
        @declare $name:ident
        { $($method:ident($($size:ident)?) $(-> $result:ty)?: $forward:ident, $reverse:ident;)+ }
    ) => {
        pub trait $name {$(
            fn $forward(&mut self, $($size: usize,)? tape: &mut Tape) $(-> $result)?;
            fn $reverse(&mut self, _: &mut Tape) {}
        )+}
    };
    (
        @implement $name:ident [$($generics:tt)*] $container:ty,
        { $($method:ident($($size:ident)?) $(-> $result:ty)?: $forward:ident, $reverse:ident;)+ }
    ) => {
        impl<$($generics)*> $name for $container {$(
            #[track_caller]
            fn $forward(&mut self, $($size: usize,)? _: &mut Tape) $(-> $result)? {
                self.$method($($size)?)
            }
        )+}
    };
}

unlogged! {
    trait CapacityMethods {
        reserve(more): reserve__forward, reserve__reverse;
        shrink_to_fit(): shrink_to_fit__forward, shrink_to_fit__reverse;
    }
    impl[T] Vec<T>;
    impl[T] VecDeque<T>;
    impl[] String;
    impl[K: Eq + Hash, V, S: BuildHasher] HashMap<K, V, S>;
    impl[T: Eq + Hash, S: BuildHasher] HashSet<T, S>;
    #[cfg(feature = "bitvec")]
    impl[T: bitvec::store::BitStore, O: bitvec::order::BitOrder] bitvec::vec::BitVec<T, O>;
    #[cfg(feature = "indexmap")]
    impl[K, V, S] indexmap::IndexMap<K, V, S>;
    #[cfg(feature = "indexmap")]
    impl[T, S] indexmap::IndexSet<T, S>;
    #[cfg(feature = "smallvec")]
    impl[A: smallvec::Array] smallvec::SmallVec<A>;
}

unlogged! {
    trait StandardCapacityMethods {
        try_reserve(more) -> Result<(), TryReserveError>: try_reserve__forward, try_reserve__reverse;
        shrink_to(least): shrink_to__forward, shrink_to__reverse;
    }
    impl[T] Vec<T>;
    impl[T] VecDeque<T>;
    impl[] String;
    impl[K: Eq + Hash, V, S: BuildHasher] HashMap<K, V, S>;
    impl[T: Eq + Hash, S: BuildHasher] HashSet<T, S>;
}

unlogged! {
    trait ExactCapacityMethods {
        reserve_exact(more): reserve_exact__forward, reserve_exact__reverse;
        try_reserve_exact(more) -> Result<(), TryReserveError>:
            try_reserve_exact__forward, try_reserve_exact__reverse;
    }
    impl[T] Vec<T>;
    impl[T] VecDeque<T>;
    impl[] String;
}
