//! From the profile of a run to a placement of its processes, and to the speed-up to expect.
//!
//! Use it through `cargo reverse partition` and `cargo reverse predict`. Its interface serves those commands
//! alone, and changes with them. No model depends on it.

mod calibrate;
mod cut;
mod graph;
mod lookahead;
mod profile;
mod scaling;
mod strategy;
#[cfg(test)]
mod tests;
mod weights;

#[doc(hidden)]
pub use {
    calibrate::{Calibration, has_two_cores},
    graph::{Graph, Quality},
    profile::{Profile, ReadError},
    scaling::{Costs, Prediction, ScalingModel},
    strategy::{Request, Strategy},
};

/// Why there is no placement or prediction.
#[doc(hidden)]
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{parts} parts need as many processes, but the profile has {processes}")]
    TooManyParts { parts: usize, processes: usize },
    #[error("{parts} parts cannot be shared equally among {ranks} ranks")]
    UnevenRanks { parts: usize, ranks: usize },
    #[error("the profile has no events, so there is nothing to predict")]
    NoEvents,
    #[error(
        "no process of the profile sends to another, and gpmetis takes no graph without edges; \
         leave out --graph, and write a placement with --parts and --output"
    )]
    NoChannels,
    #[error("the graph is too large for METIS's 32-bit integers")]
    TooLarge,
    #[error("METIS failed: {0}")]
    Metis(#[from] metis::Error),
    #[error("cannot measure the costs of this machine: {0}")]
    Calibration(#[from] reverse_runtime::Error),
}

type Result<T> = std::result::Result<T, Error>;
