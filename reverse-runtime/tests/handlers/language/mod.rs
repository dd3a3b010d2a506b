//! The language, feature by feature.

mod aliases;
mod assignments;
mod conditions;
mod control;
mod escape_hatches;
mod helpers;
mod hygiene;
mod iterators;
mod maps;
mod other_crates;
mod recomputing;
mod saved_values;
mod traits;
