#![doc = include_str!("../README.md")]

pub mod check;
pub mod generate;
pub mod parts;
pub mod state;
pub mod token;
mod walk;
pub mod wrappers;

/// All that handlers may name.
pub mod prelude {
    pub use crate::parts::*;
    pub use crate::token::{Ticket, Token};
    pub use crate::wrappers::*;
    pub use crate::{state, subject};
    pub use rand::seq::{IndexedRandom, SliceRandom};
    pub use rand::{Rng, RngExt};
    pub use rand_distr::{Distribution, Exp, Normal};
    pub use reverse_runtime::{Clcg4, PriorityQueue, ReversibleDeref, reversible};
    pub use std::collections::btree_map::Entry;
    pub use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, LinkedList, VecDeque};
    pub use std::fmt::Write;
    pub use std::num::Wrapping;
    pub use std::ops::{Deref, DerefMut};
}
