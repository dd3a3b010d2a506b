//! The engine, through its public interface.

#![cfg(feature = "engine")]

mod checking;
mod checkpoints;
mod driving;
mod early;
mod failures;
mod hidden_state;
mod memory;
mod order;
mod placement;
mod profile;
#[cfg(all(feature = "cli", target_os = "linux"))]
mod programs;
mod random_models;
mod ranks;
mod scratch;
mod script;
mod speculation;
mod stats;
mod stopping;
mod time;
mod timers;
