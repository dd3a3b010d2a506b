//! The example models against independent results, and their command line.

mod airport;
#[cfg(unix)]
mod checkpoints;
mod command_line;
mod pcs;
mod phold;
mod plasma;
mod radio;
#[cfg(feature = "mpi")]
mod ranks;
mod recording;
mod study;
mod switch;
mod topology;
mod torus;
mod validity;
