//! Whether the program was started as one of several ranks, which must be known without MPI too.

#[cfg(feature = "mpi")]
use super::mpi;
use super::peers::Peers;
use crate::engine::base::ErrorKind;
use std::cell::RefCell;
use std::sync::{Arc, LazyLock};

/// The variable that overrides those of the launchers.
const OVERRIDE: &str = "REVERSE_LAUNCHER";

/// The variables in which launchers give a rank and, if they do, the number of ranks. The first that is set counts.
/// Launchers run within those further down, and most set the last as well.
const VARIABLES: [(&str, Option<&str>); 10] = [
    ("OMPI_COMM_WORLD_RANK", Some("OMPI_COMM_WORLD_SIZE")),
    ("PMI_RANK", Some("PMI_SIZE")),
    ("MV2_COMM_WORLD_RANK", Some("MV2_COMM_WORLD_SIZE")),
    ("JSM_NAMESPACE_RANK", Some("JSM_NAMESPACE_SIZE")),
    ("PMI_ID", None),
    ("PALS_RANKID", None),
    ("ALPS_APP_PE", None),
    ("FLUX_TASK_RANK", Some("FLUX_JOB_SIZE")),
    (SLURM, Some("SLURM_STEP_NUM_TASKS")),
    ("PMIX_RANK", None),
];
const SLURM: &str = "SLURM_PROCID";

/// How the program was started, according to its environment.
#[derive(Debug, PartialEq)]
enum Start {
    /// The override says that it is alone.
    Alone,
    /// Nothing says that there are other ranks.
    Plain,
    /// There may be others. `evidence` has the variables that say so.
    Launched { rank: Option<usize>, ranks: Option<usize>, evidence: String },
    /// The override has this value, which means nothing.
    Invalid(String),
}

/// Read once, since starting MPI changes the environment.
static START: LazyLock<Start> = LazyLock::new(|| detect(|name| std::env::var(name).ok()));

fn detect(read: impl Fn(&str) -> Option<String>) -> Start {
    match read(OVERRIDE).unwrap_or_default().as_str() {
        "" => {}
        "none" => return Start::Alone,
        "mpi" => return Start::Launched { rank: None, ranks: None, evidence: format!("{OVERRIDE}=mpi") },
        other => return Start::Invalid(other.to_owned()),
    }
    let number = |name| read(name)?.parse::<usize>().ok();
    for (name, size_name) in VARIABLES {
        let Some(rank) = number(name) else { continue };
        let (ranks, evidence) = match size_name.and_then(|name| Some((name, number(name)?))) {
            Some((size_name, ranks @ 2..)) => (Some(ranks), format!("{name}={rank} and {size_name}={ranks}")),
            // A batch script, or a step of one task, may start a launcher of its own.
            _ if name == SLURM => continue,
            Some(_) => break,
            None => (None, format!("{name}={rank}")),
        };
        return Start::Launched { rank: Some(rank), ranks, evidence };
    }
    Start::Plain
}

thread_local! {
    static OF_THREAD: RefCell<Option<Arc<Peers>>> = const { RefCell::new(None) };
}

/// Makes the calling thread a rank, as a launcher makes a program one.
pub(super) fn stand_for_rank(peers: Arc<Peers>) {
    OF_THREAD.set(Some(peers));
}

/// Stands in for the module in a build without it.
#[cfg(not(feature = "mpi"))]
mod mpi {
    pub fn start(_: Option<usize>) {}

    pub fn place() -> Option<(usize, usize)> {
        None
    }

    pub fn world() -> std::sync::Arc<super::Peers> {
        unreachable!("without MPI there is no place")
    }
}

/// This program's rank, and the number of ranks if that is known. It starts MPI only if nothing else has the rank.
#[cfg(feature = "cli")]
pub(crate) fn place() -> (usize, Option<usize>) {
    let said = match *START {
        Start::Alone | Start::Invalid(_) => return (0, Some(1)),
        Start::Plain => (0, Some(1)),
        Start::Launched { rank: Some(rank), ranks, .. } => (rank, ranks),
        Start::Launched { rank: None, .. } => {
            mpi::start(None);
            (0, None)
        }
    };
    mpi::place().filter(|&(_, ranks)| ranks > 1).map_or(said, |(rank, ranks)| (rank, Some(ranks)))
}

/// The number of ranks. It starts MPI if the launcher does not tell.
#[cfg(feature = "cli")]
pub(crate) fn ranks() -> usize {
    if let (rank, None) = place() {
        mpi::start(Some(rank));
    }
    place().1.unwrap_or(1)
}

/// The ranks that were started, if there are several.
pub(crate) fn peers() -> Result<Option<Arc<Peers>>, ErrorKind> {
    if let Some(peers) = OF_THREAD.with_borrow(Clone::clone) {
        return Ok(Some(peers));
    }
    match &*START {
        Start::Alone => return Ok(None),
        Start::Invalid(value) => {
            return Err(ErrorKind::Ranks(format!("{OVERRIDE} is `{value}`, but must be `none` or `mpi`")));
        }
        Start::Launched { rank, .. } => mpi::start(*rank),
        // A program that has started MPI itself needs no launcher that we know.
        Start::Plain => {}
    }
    let problem = match mpi::place() {
        Some((_, 2..)) => return Ok(Some(mpi::world())),
        Some(_) => "MPI sees only one; use the launcher of the MPI that the program was built with",
        None if cfg!(feature = "mpi") => "it has already finalised MPI",
        None => "it was built without MPI; build it with `--features mpi`",
    };
    let Start::Launched { rank, ranks, evidence } = &*START else { return Ok(None) };
    let count = match (rank, ranks) {
        (_, Some(ranks)) => ranks.to_string(),
        // It may well be the only one. If it is not, the others refuse.
        (Some(0), None) => return Ok(None),
        (None, None) if mpi::place().is_some() => return Ok(None),
        _ => "several".to_owned(),
    };
    Err(ErrorKind::Ranks(format!(
        "according to {evidence}, this program was started on {count} ranks, but {problem}. If it is to run by \
         itself, as from an interactive shell, set {OVERRIDE}=none"
    )))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn start(environment: &str) -> Start {
        let read = |name: &str| {
            environment
                .split(' ')
                .find_map(|pair| Some(pair.strip_prefix(name)?.strip_prefix('=')?.to_owned()))
        };
        detect(read)
    }

    #[test]
    fn the_innermost_launcher_counts() {
        for (environment, expected) in [
            ("SLURM_PROCID=0 SLURM_NTASKS=4", None),
            ("OMPI_COMM_WORLD_RANK=0 OMPI_COMM_WORLD_SIZE=1 SLURM_PROCID=2 SLURM_STEP_NUM_TASKS=4", None),
            ("PMIX_RANK=2 SLURM_PROCID=2 SLURM_STEP_NUM_TASKS=4", Some((2, Some(4)))),
            ("PMIX_RANK=2 SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=1", Some((2, None))),
            ("PMI_ID=5 SLURM_PROCID=1 SLURM_STEP_NUM_TASKS=2", Some((5, None))),
            ("PMI_RANK=3", Some((3, None))),
        ] {
            let found = match start(environment) {
                Start::Launched { rank, ranks, .. } => rank.map(|rank| (rank, ranks)),
                _ => None,
            };
            assert_eq!(found, expected, "{environment}");
        }
    }
}
