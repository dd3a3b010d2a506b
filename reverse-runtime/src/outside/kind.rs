//! The kinds of type that a probe can be asked about.

use super::{Probe, Yes};
use std::cell::{Cell, OnceCell, RefCell};
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet, VecDeque, hash_map, hash_set};
use std::ffi::OsString;
use std::rc::{self, Rc};
use std::sync::{self, Arc, Barrier, Condvar, Mutex, Once, OnceLock, RwLock, atomic, mpsc};
use std::thread::LocalKey;
use std::time::{Instant, SystemTime};

pub trait Is<Kind> {}

/// Declares a kind, with its types and the wrappers through which it shows. References always count.
macro_rules! kind {
    (
        $(#[$doc:meta])* $kind:ident: $($(for[$($generics:tt)*])? ($type:ty)),*
        $(; through $($wrapper:ident),*)?
    ) => {
        $(#[$doc])*
        pub struct $kind;

        $(impl$(<$($generics)*>)? Is<$kind> for $type {})*
        $($(impl<T: Is<$kind>> Is<$kind> for $wrapper<T> {})*)?
        impl<T: ?Sized + Is<$kind>> Is<$kind> for &T {}
        impl<T: ?Sized + Is<$kind>> Is<$kind> for &mut T {}
    };
}

kind! {
    /// It changes behind a shared reference.
    Shared: for[T: ?Sized] (Cell<T>), for[T: ?Sized] (RefCell<T>), for[T] (OnceCell<T>), for[T] (OnceLock<T>),
    for[T: ?Sized] (Mutex<T>), for[T: ?Sized] (RwLock<T>), (Condvar), (Once), (Barrier),
    for[T] (mpsc::Sender<T>), for[T] (mpsc::SyncSender<T>), for[T] (mpsc::Receiver<T>),
    (atomic::AtomicBool), for[T] (atomic::AtomicPtr<T>), (atomic::AtomicU8), (atomic::AtomicU16),
    (atomic::AtomicU32), (atomic::AtomicU64), (atomic::AtomicUsize), (atomic::AtomicI8), (atomic::AtomicI16),
    (atomic::AtomicI32), (atomic::AtomicI64), (atomic::AtomicIsize);
    through LocalKey, Box, Arc, Rc
}

kind!(Channel: for[T] (mpsc::Receiver<T>), for[T] (mpsc::Iter<'_, T>), for[T] (mpsc::IntoIter<T>));
kind!(Clock: (Instant), (SystemTime));
kind!(Variable: (Result<String, std::env::VarError>), (Option<OsString>));
kind!(File: (std::io::Result<std::fs::File>));
kind!(Pointer: for[T: ?Sized] (*const T), for[T: ?Sized] (*mut T), for[T: ?Sized] (std::ptr::NonNull<T>));
kind!(RandomHasher: (std::hash::RandomState));
kind!(Deque: for[T] (VecDeque<T>));
kind!(Weak: for[T: ?Sized] (sync::Weak<T>), for[T: ?Sized] (rc::Weak<T>));

kind! {
    Counted: for[T: ?Sized] (Arc<T>), for[T: ?Sized] (Rc<T>), for[T: ?Sized] (sync::Weak<T>),
    for[T: ?Sized] (rc::Weak<T>)
}

kind! {
    /// It has a capacity.
    Allocated: for[T] (Vec<T>), for[T] (VecDeque<T>), for[T] (BinaryHeap<T>), (String),
    for[K, V, S] (HashMap<K, V, S>), for[T, S] (HashSet<T, S>);
    through Box, Arc, Rc
}

kind!(HashTable: for[K, V, S] (HashMap<K, V, S>), for[T, S] (HashSet<T, S>));

kind! {
    /// Its `Debug` form lists a hash table.
    ShowsHashTable: for[K, V, S] (HashMap<K, V, S>), for[T, S] (HashSet<T, S>),
    for[T: Is<ShowsHashTable>] ([T]), for[T: Is<ShowsHashTable>, const N: usize] ([T; N]),
    for[K, V: Is<ShowsHashTable>] (BTreeMap<K, V>);
    through Box, Arc, Rc, Option, Vec, VecDeque
}

kind! {
    /// It forgets the order in which it was filled.
    SetOrMap: for[K, V, S] (HashMap<K, V, S>), for[T, S] (HashSet<T, S>), for[K, V] (BTreeMap<K, V>),
    for[T] (BTreeSet<T>)
}

kind!(Set: for[T, S] (HashSet<T, S>), for[T] (BTreeSet<T>));

/// Declares the iterators of hash tables, and among them those whose items do not begin with a map's key.
macro_rules! hash_iterators {
    ([$($keyed:tt)*] $($others:tt)*) => {
        kind!(HashIterator: $($keyed)*, $($others)*);
        kind!(UnkeyedHashIterator: $($others)*);
    };
}

hash_iterators! {
    [
        for[K, V] (hash_map::Iter<'_, K, V>), for[K, V] (hash_map::IterMut<'_, K, V>),
        for[K, V] (hash_map::Drain<'_, K, V>), for[K, V] (hash_map::IntoIter<K, V>)
    ]
    for[K, V] (hash_map::Keys<'_, K, V>), for[K, V] (hash_map::Values<'_, K, V>),
    for[K, V] (hash_map::ValuesMut<'_, K, V>), for[K, V] (hash_map::IntoKeys<K, V>),
    for[K, V] (hash_map::IntoValues<K, V>), for[K, V, F] (hash_map::ExtractIf<'_, K, V, F>),
    for[T] (hash_set::Iter<'_, T>), for[T] (hash_set::IntoIter<T>), for[T] (hash_set::Drain<'_, T>),
    for[T, F] (hash_set::ExtractIf<'_, T, F>), for[T, S] (hash_set::Union<'_, T, S>),
    for[T, S] (hash_set::Intersection<'_, T, S>), for[T, S] (hash_set::Difference<'_, T, S>),
    for[T, S] (hash_set::SymmetricDifference<'_, T, S>)
}

kind! {
    /// Its sums are the same in any order.
    Integer: (u8), (u16), (u32), (u64), (u128), (usize), (i8), (i16), (i32), (i64), (i128), (isize), (bool),
    for[T] (std::num::Wrapping<T>), (std::time::Duration)
}

kind! {
    /// Equal values cannot be told apart, so it does not matter which of them `min` finds.
    Primitive: (u8), (u16), (u32), (u64), (u128), (usize), (i8), (i16), (i32), (i64), (i128), (isize), (bool),
    (char), (str), (String), (()), (std::time::Duration), for[T: Is<Primitive>] (std::cmp::Reverse<T>),
    for[T: Is<Primitive>] ([T]), for[T: Is<Primitive>, const N: usize] ([T; N]),
    for[A: Is<Primitive>, B: Is<Primitive>] ((A, B)),
    for[A: Is<Primitive>, B: Is<Primitive>, C: Is<Primitive>] ((A, B, C)),
    for[A: Is<Primitive>, B: Is<Primitive>, C: Is<Primitive>, D: Is<Primitive>] ((A, B, C, D));
    through Option, Vec
}

kind!(Affirmed: (Yes));

/// A `for` loop over it goes through a hash table.
pub struct InHashOrder;

impl<T: IntoIterator<IntoIter: Is<HashIterator>>> Is<InHashOrder> for T {}

/// What `flatten` and `flat_map` give if the inner items come from hash tables.
pub struct FlattensHashTables;

impl<I: Iterator<Item: IntoIterator + Is<InHashOrder>>> Is<FlattensHashTables> for std::iter::Flatten<I> {}
impl<I, U: IntoIterator + Is<InHashOrder>, F> Is<FlattensHashTables> for std::iter::FlatMap<I, U, F> {}

/// Both halves of [`Probe::beside`] have one type. Each function has a type of its own.
pub struct Same;

impl<T> Is<Same> for (Probe<T>, Probe<T>) {}

/// The thread's generator, whose crate is unknown here, is told by not being `Send`.
pub struct Sendable;

impl<T: ?Sized + Send> Is<Sendable> for T {}
