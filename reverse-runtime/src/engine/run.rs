//! A run from start to end.
//!
//! It is a series of stretches, each with one set of partitions. Most runs have one. An optimistic run
//! has more when the supervisor switches it between all its partitions and a single sequential one.

use super::crew::Crew;
use super::disturb::SlowTransport;
use super::key::Key;
use super::partition::{Partition, Shared, Step, regroup};
use super::placement::Layout;
use super::settings::{Mode, Settings, cores};
use super::supervisor::{Supervisor, Verdict};
use super::sync::{AtomicBool, Mutex, Padded};
use super::transport::{Mailboxes, Transport};
use super::{Error, Outcome, Process, gvt::Gvt, panics};
use std::sync::PoisonError;

pub(super) fn run<P: Process>(
    settings: &Settings,
    build: &(dyn Fn(usize) -> P + Sync),
    supervisor: &mut Supervisor<'_>,
) -> Result<Outcome<P>, Error> {
    let apart = settings.placement.layouts(settings.processes, settings.partitions())?;
    supervisor.recorder.open(settings, 0, std::any::type_name::<P>())?;
    let together = [Layout::whole(settings.processes)];
    let mut partitions: Vec<_> =
        apart.iter().map(|layout| Partition::new(settings, layout.clone())).collect();
    let mut mode = settings.mode();
    while let Verdict::Switch = stretch(&mut partitions, mode, settings, build, supervisor)? {
        supervisor.speculating = !supervisor.speculating;
        supervisor.recorder.sampler.iter_mut().for_each(|sampler| sampler.switch());
        let layouts: &[Layout];
        (mode, layouts) = if supervisor.speculating {
            (Mode::Optimistic, &*apart)
        } else {
            (Mode::Sequential, &together[..])
        };
        supervisor.statistics.sequential_stretches += u64::from(!supervisor.speculating);
        partitions = regroup(partitions, layouts, settings)?;
    }
    if partitions.len() > 1 {
        partitions = regroup(partitions, &together, settings)?;
    }
    let (states, streams) = partitions.remove(0).finish(supervisor)?;
    let (mode, threads) = (settings.mode(), settings.threads());
    Ok(Outcome {
        states,
        streams,
        statistics: supervisor.statistics.clone(),
        mode,
        threads,
        rank: 0,
        ranks: 1,
        share: None,
    })
}

/// Runs the partitions until the supervisor stops them, and leaves them with nothing uncommitted.
fn stretch<P: Process>(
    partitions: &mut Vec<Partition<P>>,
    mode: Mode,
    settings: &Settings,
    build: &(dyn Fn(usize) -> P + Sync),
    supervisor: &mut Supervisor<'_>,
) -> Result<Verdict, Error> {
    let count = partitions.len();
    let transport = &*local_transport(settings, count);
    let frugal = AtomicBool::new(supervisor.frugal);
    let shared = Shared { settings, mode, build, transport, gvt: Gvt::new(count, &mut *supervisor), frugal };
    let handovers = work(partitions, &shared, |_| false)?;
    let gvt = shared.gvt.value();

    partitions
        .iter_mut()
        .filter_map(|partition| partition.failure.take())
        .for_each(|failure| supervisor.note_failure(failure));
    let verdict = supervisor.end_stretch();
    let (mut output_limit, mut record_limit) = (gvt.next(), gvt);
    if !matches!(verdict, Verdict::Failed(_)) {
        partitions.iter_mut().for_each(|partition| partition.settle(&gvt, transport));
        partitions.iter_mut().for_each(|partition| partition.collect_mail(transport));
        (output_limit, record_limit) = (Key::MAX, Key::MAX);
    }
    let recorder = &mut supervisor.recorder;
    partitions.iter_mut().for_each(|partition| partition.release_records(record_limit, recorder));
    recorder.commit(record_limit);
    recorder.name_culprits(kinds_of(&recorder.culprits(), partitions));
    partitions.iter_mut().for_each(|partition| partition.release_output(output_limit, supervisor));
    let written = supervisor.release_output();
    supervisor.statistics.handovers += handovers;
    supervisor.statistics.add_partitions(partitions.iter().map(|partition| &partition.counts));
    match verdict {
        Verdict::Failed(error) => Err(error),
        verdict => written.map(|()| verdict),
    }
}

/// Those of `processes` that are in these partitions, each with the name of its type or variant.
pub(super) fn kinds_of<P: Process>(processes: &[u32], partitions: &[Partition<P>]) -> Vec<(u32, String)> {
    let mut kinds = Vec::new();
    for &process in processes {
        if let Some(kind) = partitions.iter().find_map(|partition| partition.kind_of(process)) {
            kinds.push((process, kind));
        }
    }
    kinds
}

/// The transport among `count` partitions of this program.
pub(super) fn local_transport<'e, E: Send + 'e>(
    settings: &Settings,
    count: usize,
) -> Box<dyn Transport<E> + 'e> {
    match settings.disturbance {
        Some(seed) => Box::new(SlowTransport::new(count, seed)),
        None => Box::new(Mailboxes::new(count)),
    }
}

/// Steps the partitions on their threads until one says to stop, or `between_steps` does, which is told
/// whether the step found work. Returns the number of hand-overs.
pub(super) fn work<P: Process>(
    partitions: &mut Vec<Partition<P>>,
    shared: &Shared<'_, '_, P>,
    between_steps: impl Fn(bool) -> bool + Sync,
) -> Result<u64, Error> {
    let settings = shared.settings;
    // Threads beyond the cores would only take turns at stalling each other.
    let mut threads = settings.threads().min(partitions.len());
    if threads > 1 && settings.disturbance.is_none() {
        threads = threads.min(cores());
    }
    let crew = Crew::new(threads, partitions.len(), settings);
    let locks: Vec<_> = partitions.drain(..).map(|partition| Padded(Mutex::new(partition))).collect();
    let handovers = crew.run(&|index, threads| {
        let Ok(mut partition) = locks[index].0.try_lock() else { return false };
        let step = panics::catch(|| partition.step(shared, threads)).unwrap_or_else(|panic| {
            // Not in a handler, so in an inverse or a destructor. Nothing can be trusted after that.
            crew.stop(Some(partition.blame(panics::describe(panic))));
            Step::Stop
        });
        drop(partition);
        if step == Step::Stop || between_steps(step == Step::Worked) {
            crew.stop(None);
        }
        step != Step::Idle
    });
    partitions
        .extend(locks.into_iter().map(|lock| lock.0.into_inner().unwrap_or_else(PoisonError::into_inner)));
    handovers
}
