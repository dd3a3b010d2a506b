//! Finding and checking places in the containers of other crates. Their changes are in `containers`.

#[cfg(feature = "bitvec")]
pub mod bits;
#[cfg(feature = "indexmap")]
pub mod index_map;
#[cfg(feature = "smallvec")]
mod small_vec;
