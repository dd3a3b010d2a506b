//! Whether the program was started as one of several ranks, which must be known without MPI too.

use super::peers::Peers;
use crate::engine::base::ErrorKind;
use std::cell::RefCell;
use std::sync::Arc;

/// The variables in which launchers give a rank and the number of ranks: Open MPI's `mpirun`, those of MPICH
/// and its relatives, and Slurm's `srun`. The script of a batch job has none of these pairs.
const VARIABLES: [(&str, &str); 4] = [
    ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ("PMI_RANK", "PMI_SIZE"),
    ("MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"),
    ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
];

thread_local! {
    static OF_THREAD: RefCell<Option<Arc<Peers>>> = const { RefCell::new(None) };
}

/// Makes the calling thread a rank, as a launcher makes a program one.
pub(super) fn stand_for_rank(peers: Arc<Peers>) {
    OF_THREAD.set(Some(peers));
}

/// This program's rank, and the number of ranks.
pub(crate) fn place() -> (usize, usize) {
    let read = |name: &str| std::env::var(name).ok()?.parse().ok();
    VARIABLES.iter().find_map(|(rank, ranks)| read(rank).zip(read(ranks))).unwrap_or((0, 1))
}

/// The ranks that were started, if there are several.
pub(crate) fn peers() -> Result<Option<Arc<Peers>>, ErrorKind> {
    let (_, ranks) = place();
    if ranks <= 1 {
        return Ok(OF_THREAD.with_borrow(Clone::clone));
    }
    #[cfg(feature = "mpi")]
    let problem = match super::mpi::world() {
        Some(world) if world.ranks > 1 => return Ok(Some(world)),
        Some(_) => "MPI sees only one; use the launcher of the MPI that the program was built with",
        None => "it has already finalised MPI",
    };
    #[cfg(not(feature = "mpi"))]
    let problem = "it was built without MPI; build it with `--features mpi`, or start it without mpirun";
    Err(ErrorKind::Ranks(format!("this program was started on {ranks} ranks, but {problem}")))
}
