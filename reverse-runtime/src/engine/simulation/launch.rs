//! Starting a run: on which ranks, and from the beginning or from a checkpoint.

use super::Simulation;
use crate::engine::base::{Error, ErrorKind, audit};
use crate::engine::model::Process;
use crate::engine::outcome::Outcome;
use crate::engine::ranks::{Connector, Peers, connect_any, connect_one, launcher};
use crate::engine::run::{BySerde, Run};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::path::Path;
use std::sync::Arc;

/// A trait, since a `Simulation` has no bound on `P` and so cannot name its events.
pub(super) trait Travel<P> {
    fn connector(&self) -> Connector<P::Event>
    where
        P: Process;

    fn read_back(&self) -> ReadBack<P::Event>
    where
        P: Process;
}

/// Says why an event would not reach another rank as it is.
pub(crate) type ReadBack<E> = fn(&E) -> Result<(), String>;

impl<P: Process<Event: Serialize + DeserializeOwned>> Travel<P> for BySerde {
    fn connector(&self) -> Connector<P::Event> {
        connect_any
    }

    fn read_back(&self) -> ReadBack<P::Event> {
        |event| audit::read_back("event", event)
    }
}

/// Which ranks share a run.
pub(super) enum Company {
    Launched,
    Alone,
    #[cfg(feature = "mpi")]
    Chosen(Arc<Peers>),
}

impl<'a, P: Process> Simulation<'a, P> {
    /// Lets the model run on the ranks that `mpirun` or `srun` starts, in a build with the feature `mpi`.
    /// Otherwise it changes nothing.
    ///
    /// Events then travel through serde; states never do. Each rank builds only its own processes, so read
    /// the results with [`Outcome::gather`] or [`Outcome::reduce`].
    pub fn distributable(mut self) -> Self
    where
        P::Event: Serialize + DeserializeOwned,
    {
        self.travel = Some(Box::new(BySerde));
        self
    }

    /// Runs on the ranks of `communicator`, for a program that has initialised MPI itself. All of them must
    /// call this, and then [`run`](Self::run).
    ///
    /// The run uses a duplicate, and leaves MPI running. For several [threads](Self::threads) in a rank, or for
    /// runs at once, each with its own call of this, MPI must have been initialised with `Threading::Serialized` or more.
    #[cfg(feature = "mpi")]
    pub fn communicator(mut self, communicator: &impl mpi::topology::Communicator) -> Self
    where
        P::Event: Serialize + DeserializeOwned,
    {
        self.company = Company::Chosen(Arc::new(crate::engine::ranks::mpi::join(communicator)));
        self.distributable()
    }

    /// Lets the standard command line save and resume the model, with `--checkpoint` and `--resume`. Otherwise it
    /// changes nothing.
    pub fn checkpointable(mut self) -> Self
    where
        P: Serialize + DeserializeOwned,
        P::Event: Serialize + DeserializeOwned,
    {
        self.plan.persistence = Some(Arc::new(BySerde));
        self
    }

    /// Runs the whole model in this program even if it is one of several ranks, as for a seed on each.
    pub fn alone(mut self) -> Self {
        self.company = Company::Alone;
        self
    }

    /// Runs the model to its end.
    ///
    /// # Errors
    /// If a setting is out of range, an event fails for good, memory runs out, or output, a profile or
    /// statistics cannot be written. The output of the events up to a failure has been written. On several
    /// ranks, all get the error.
    pub fn run(self) -> Result<Outcome<P>, Error> {
        self.open()?.finish()
    }

    /// Builds the processes, runs their start hooks, and returns the run, paused before the first event.
    ///
    /// Unlike [`run`](Self::run), it keeps the events that lie beyond the end time, in case the run is saved.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn start(mut self) -> Result<Run<'a, P>, Error> {
        self.plan.settings.keeps_late_events = true;
        self.open()?.start()
    }

    /// Like [`start`](Self::start), but from a checkpoint that [`Run::save`] or `--checkpoint` has written.
    ///
    /// States, generators, events, timers and [global data](Self::global) come from the file, so nothing is built
    /// or started. The mode, threads, ranks and placement may differ from those of the saved run, and the end may
    /// be later. Every rank must be able to read the file.
    ///
    /// # Errors
    /// If the file is cut off, damaged or of a newer version; if it is of another model, seed or number of
    /// processes; or if the type of a state or an event has changed.
    pub fn resume(mut self, path: impl AsRef<Path>) -> Result<Run<'a, P>, Error>
    where
        P: Serialize + DeserializeOwned,
        P::Event: Serialize + DeserializeOwned,
    {
        (self.plan.resume, self.plan.settings.keeps_late_events) = (Some(path.as_ref().to_owned()), true);
        self.checkpointable().open()
    }

    /// The test of an event, if the model is [`distributable`](Self::distributable).
    pub(crate) fn read_back(&self) -> Option<ReadBack<P::Event>> {
        self.travel.as_ref().map(|travel| travel.read_back())
    }

    /// The ranks that share the run.
    pub(crate) fn peers(&self) -> Result<Arc<Peers>, ErrorKind> {
        let peers = match &self.company {
            Company::Launched => launcher::peers()?,
            Company::Alone => None,
            #[cfg(feature = "mpi")]
            Company::Chosen(peers) => Some(peers.clone()).filter(|peers| peers.ranks > 1),
        };
        Ok(peers.unwrap_or_else(|| Arc::new(Peers::alone())))
    }

    /// Joins the other ranks, if any. No process is built yet.
    pub(crate) fn open(self) -> Result<Run<'a, P>, Error> {
        let peers = self.peers()?.for_new_run();
        match self.travel {
            Some(travel) => Run::new(self.plan, peers, travel.connector()),
            None if peers.ranks == 1 => Run::new(self.plan, peers, connect_one),
            None => Err(ErrorKind::Ranks(format!(
                "this program was started on {} ranks, but its events cannot travel; derive `Serialize` and \
                 `Deserialize` for them, and call `.distributable()` on the simulation",
                peers.ranks
            ))
            .into()),
        }
    }
}
