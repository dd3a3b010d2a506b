//! The one driver of a run, on threads and on ranks.
//!
//! A run is a series of [stretches](stretch). Between two, no thread works and nothing is uncommitted, so that is
//! where an optimistic run switches between all its partitions and a single sequential one.

mod assignment;
mod coordinator;
mod fallback;
mod finish;
mod memory;
mod output;
mod stretch;
mod threads;

pub(crate) use coordinator::Observer;
pub(crate) use finish::Recorded;
pub(crate) use output::Sink;

use crate::engine::base::{Error, ErrorKind, Key, Statistics, panics};
use crate::engine::config::{Layout, Settings, cores};
use crate::engine::exchange::Request;
use crate::engine::model::Process;
use crate::engine::partition::{Partition, regroup};
use crate::engine::ranks::{Connector, Peers, Topic, handshake};
use coordinator::Coordinator;
use output::Output;
use std::sync::Arc;
use std::{io, mem};

/// What a run is made from, besides its ranks.
pub(crate) struct Plan<'a, P: Process> {
    pub settings: Settings,
    pub build: Box<dyn Fn(usize) -> P + Send + Sync + 'a>,
    pub sink: Option<Sink<'a>>,
    pub observer: Option<Observer<'a>>,
}

pub(crate) struct Run<'a, P: Process> {
    settings: Settings,
    build: Box<dyn Fn(usize) -> P + Send + Sync + 'a>,
    peers: Arc<Peers>,
    connector: Connector<P::Event>,
    /// The layouts of this rank's partitions, unless the run has fallen back to a single one.
    layouts: Vec<Layout>,
    partitions: Vec<Partition<P>>,
    /// The threads that work on them.
    threads: usize,
    coordinator: Coordinator<'a>,
    /// The time of the latest committed event on any rank.
    latest: u64,
}

impl<'a, P: Process> Run<'a, P> {
    /// A run whose processes are not built yet.
    pub(crate) fn new(
        plan: Plan<'a, P>,
        peers: Arc<Peers>,
        connector: Connector<P::Event>,
    ) -> Result<Self, Error> {
        let Plan { mut settings, build, sink, observer } = plan;
        let model = std::any::type_name::<P>();
        settings.ranks = peers.ranks;
        let layouts = panics::quietly(|| handshake::agree(&peers, &settings, model))??;
        // The defaults ask the system, which is too slow for every step.
        (settings.mode, settings.threads) = (Some(settings.mode()), Some(settings.threads()));
        let output = Output::new(sink.unwrap_or_else(|| Box::new(io::stdout())));
        let mut coordinator = Coordinator::new(&settings, peers.rank, output, observer);
        if settings.is_recorded() {
            let opened = coordinator.recorder.open(&settings, peers.rank, model);
            peers.agree(Topic::Recording, opened.map_err(Error::from))?;
        }
        // Threads beyond the cores would only take turns at stalling each other.
        let mut threads = settings.threads();
        if threads > 1 && settings.disturbance.is_none() {
            threads = threads.min(cores());
        }
        let partitions = layouts.iter().map(|layout| Partition::new(&settings, layout.clone())).collect();
        Ok(Self { settings, build, peers, connector, layouts, partitions, threads, coordinator, latest: 0 })
    }

    /// Handles the events below `limit`, and leaves the partitions settled.
    fn advance(&mut self, limit: Key) -> Result<(), Error> {
        self.coordinator.end_pause();
        loop {
            match self.stretch(limit.max(Key::AFTER_STARTS))? {
                Request::None => return Ok(()),
                Request::Switch => self.switch()?,
                Request::Interrupt => {
                    return Err(ErrorKind::Interrupted { time: self.coordinator.gvt.time() }.into());
                }
            }
        }
    }

    /// Deals all processes and events to a single sequential partition, or back to the optimistic ones.
    fn switch(&mut self) -> Result<(), ErrorKind> {
        self.coordinator.statistics = self.counts();
        let coordinator = &mut self.coordinator;
        coordinator.is_speculating = !coordinator.is_speculating;
        coordinator.statistics.sequential_stretches += u64::from(!coordinator.is_speculating);
        if let Some(sampler) = &mut coordinator.recorder.sampler {
            sampler.switch();
        }
        let whole = [Layout::whole(self.settings.processes)];
        let layouts = if coordinator.is_speculating { &self.layouts[..] } else { &whole };
        self.partitions = regroup(mem::take(&mut self.partitions), layouts, &self.settings)?;
        Ok(())
    }

    /// The statistics of this rank so far.
    fn counts(&self) -> Statistics {
        let (mut counts, mut present) = (self.coordinator.statistics.clone(), Statistics::default());
        self.partitions.iter().for_each(|partition| present.add(&partition.counts));
        counts.append(&present);
        counts
    }
}
