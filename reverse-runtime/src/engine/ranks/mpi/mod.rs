//! MPI: its start and its end, and the network over it. Every call of MPI is in this folder.
//!
//! What it assumes, with the sections of the MPI 3.1 standard:
//!
//! - **Threads** (12.4.3). Calls come from any thread but never at once, since each is made under the lock of the
//!   [`Library`]. That is `MPI_THREAD_SERIALIZED`. With less, a run is refused unless it has one thread. No call
//!   waits for another rank to reach some point, so runs on several communicators cannot block each other.
//! - **Order** (3.5, 3.7.4). Messages of one sender with one tag are matched in the order in which their
//!   sends were started, whatever the mode of each.
//! - **Isolation** (6.4.2). All traffic is on a duplicate of the communicator, so it meets nobody else's.
//! - **Buffers** (3.7.2, 5.12). A send or a reduction owns its heap buffers until `MPI_Test` says that it is
//!   complete. The crate's `Request` can only borrow a buffer, and panics if dropped, so these use its `ffi`.
//! - **Buffering** (3.4). A standard send may complete with nobody receiving, and a synchronous one may not.
//!   So some sends are synchronous, which bounds what a slow receiver's library has to hold.
//! - **Progress** (3.7.4). Nothing is assumed to move between calls. `MPI_Mrecv` may wait for the sender's
//!   next call, which comes: every rank keeps polling until all records are counted as received.
//! - **Counts** are C `int`s. Messages and gathers go in pieces.
//! - **Collectives** (5.12) start in one order on all ranks. Reports travel as bytes, so ranks must have
//!   one layout and byte order: they are checked to run the same executable.
//! - **The end** (8.7, 8.7.1). `MPI_Finalize` first deletes the attributes of `MPI_COMM_SELF`, while MPI still
//!   works. It should be called on the thread that started MPI, so the book asks for the first run on the main one.
//! - **Errors** (8.3). The crate ignores return codes, so the duplicate is given `MPI_ERRORS_ARE_FATAL`.

#![allow(unsafe_code)]

mod library;
mod network;

use super::peers::Peers;
use library::Library;
use mpi::environment::{Threading, is_finalized, is_initialized};
use mpi::ffi;
use mpi::topology::SimpleCommunicator;
use mpi::traits::Communicator;
use std::io::{self, Write};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::Duration;

/// Starts MPI unless the program has, and then also ends it when the program exits. It waits for all ranks.
pub(super) fn start(rank: Option<usize>) {
    extern "C" fn finalize() {
        // Amid a run the other ranks cannot be told. A launcher ends them if this one exits without finalising.
        if !is_finalized() && Library::is_at_rest() {
            // SAFETY: MPI is running, and no run is.
            unsafe { ffi::MPI_Finalize() };
        }
    }
    let _library = Library::lock();
    if !is_initialized() {
        // Two ranks warn, since one may be the rank that is missing.
        let _patience = unless_dropped_in(Duration::from_secs(15), move || {
            if let Some(rank @ 0..2) = rank {
                let _ = writeln!(
                    io::stderr(),
                    "warning: rank {rank} still waits for the others to reach their first run; if one has ended \
                     before that, the job will not go on"
                );
            }
        });
        // Dropping the crate's `Universe` would end MPI, which cannot be started twice.
        std::mem::forget(mpi::initialize_with_threading(Threading::Serialized));
        // SAFETY: the function lives as long as the program.
        unsafe { libc::atexit(finalize) };
    }
}

/// This program's rank in the job and the number of ranks, while MPI is running.
pub(super) fn place() -> Option<(usize, usize)> {
    let _library = Library::lock();
    let world = (is_initialized() && !is_finalized()).then(SimpleCommunicator::world)?;
    Some((world.rank() as usize, world.size() as usize))
}

/// All ranks of the job. MPI must be running.
pub(super) fn world() -> Arc<Peers> {
    static WORLD: OnceLock<Arc<Peers>> = OnceLock::new();
    let join_all = || {
        let mut peers = join(&SimpleCommunicator::world());
        peers.is_world = true;
        Arc::new(peers)
    };
    WORLD.get_or_init(join_all).clone()
}

/// The ranks of a communicator, all of which must call this.
pub(crate) fn join(communicator: &impl Communicator) -> Peers {
    let duplicate = library::duplicate(communicator);
    Peers::new(duplicate.rank, duplicate.ranks, Box::new(network::Mpi::new(duplicate)))
}

/// Does `action` on another thread after `time`, unless the result has been dropped by then.
pub(crate) fn unless_dropped_in(time: Duration, action: impl FnOnce() + Send + 'static) -> Sender<()> {
    let (sender, receiver) = mpsc::channel();
    let _ = thread::Builder::new().spawn(move || {
        if receiver.recv_timeout(time) == Err(RecvTimeoutError::Timeout) {
            action();
        }
    });
    sender
}

/// Ends the program while another thread waits in MPI, and so without the work that is done at an exit.
#[cfg(feature = "cli")]
pub(crate) fn exit_at_once(code: i32) -> ! {
    // SAFETY: the call touches no memory.
    unsafe { libc::_exit(code) }
}
