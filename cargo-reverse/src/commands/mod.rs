//! The subcommands. Each has a module with its `Arguments`, a variant here, and a line in `run`.

mod expand;
mod explain;
mod new;
mod partition;
mod predict;
mod report;

use crate::failure::Result;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Create a package with a small model, the standard command line and tests
    New(new::Arguments),
    /// Print the forward forms and the inverses that `#[reversible]` generates
    Expand(expand::Arguments),
    /// Show what each statement logs and why, and the most bits that each handler logs
    Explain(explain::Arguments),
    /// Turn the profile of a run into a placement of its processes
    Partition(partition::Arguments),
    /// Predict from the profile of a run its speed-up on many processors
    Predict(predict::Arguments),
    /// Make a page from the statistics of a run, which shows why it is slow
    Report(report::Arguments),
}

impl Command {
    pub fn run(self) -> Result {
        match self {
            Self::New(arguments) => arguments.run(),
            Self::Expand(arguments) => arguments.run(),
            Self::Explain(arguments) => arguments.run(),
            Self::Partition(arguments) => arguments.run(),
            Self::Predict(arguments) => arguments.run(),
            Self::Report(arguments) => arguments.run(),
        }
    }
}
