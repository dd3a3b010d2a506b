//! The network over MPI. Every call of MPI is in this file.
//!
//! What it assumes, with the sections of the MPI 3.1 standard:
//!
//! - **Threads** (12.4.3). Calls come from any thread but never at once, since each needs `&mut self`. That
//!   is `MPI_THREAD_SERIALIZED`. With less, a run is refused unless it has one thread, the caller's.
//! - **Order** (3.5, 3.7.4). Messages of one sender with one tag are matched in the order in which their
//!   sends were started, whatever the mode of each. A lock orders the sends of different threads.
//! - **Isolation** (6.4.2). All traffic is on a duplicate of the communicator, so it meets nobody else's.
//! - **Buffers** (3.7.2, 5.12). A send or a reduction owns its heap buffers until `MPI_Test` says that it is
//!   complete. The crate's `Request` can only borrow a buffer, and panics if dropped, so these use its `ffi`.
//! - **Buffering** (3.4). A standard send may complete with nobody receiving, and a synchronous one may not.
//!   So some sends are synchronous, which bounds what a slow receiver's library has to hold.
//! - **Progress** (3.7.4). Nothing is assumed to move between calls. `MPI_Mrecv` may wait for the sender's
//!   next call, which comes: every rank keeps polling until all records are counted as received.
//! - **Counts** are C `int`s. A message has at most [`LONGEST_MESSAGE`] bytes, and a gather goes in pieces.
//! - **Collectives** (5.12) start in one order on all ranks. Reports travel as bytes, so ranks must have
//!   one layout and byte order: they are checked to run the same executable.
//! - **The end** (8.7). A run ends with no request pending, and none is cancelled. If a panic cuts it short,
//!   buffers are leaked and MPI is not finalised, so that the launcher ends the other ranks.
//!   MPI should end on the thread that started it, so the book asks for the first run on the main thread.
//! - **Errors** (8.3). The crate ignores return codes, so the duplicate is given `MPI_ERRORS_ARE_FATAL`.

#![allow(unsafe_code)]

use super::network::{LONGEST_MESSAGE, Network};
use super::peers::Peers;
use crate::engine::exchange::Report;
use mpi::datatype::{PartitionMut, UserDatatype};
use mpi::environment::{Threading, is_finalized, is_initialized, threading_support};
use mpi::ffi;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{AsRaw, Communicator, CommunicatorCollectives, Equivalence, Source};
use std::collections::{BTreeMap, VecDeque};
use std::ffi::{c_int, c_void};
use std::mem::{self, ManuallyDrop, MaybeUninit};
use std::sync::{Arc, OnceLock};

/// The most messages, and the most bytes, that may be on their way to one rank.
const WINDOW: (usize, usize) = (256, 8 * LONGEST_MESSAGE);
/// A send is synchronous once this many messages or bytes have gone since the last that was.
const CONFIRM_AFTER: (usize, usize) = (WINDOW.0 / 4, WINDOW.1 / 8);
/// The most bytes that one call gathers from all ranks together.
const LONGEST_GATHER: usize = 64 << 20;

static WORLD: OnceLock<Arc<Peers>> = OnceLock::new();

/// All ranks of the job. Starts MPI unless the program has, and then also ends it when the program exits.
pub(super) fn world() -> Option<Arc<Peers>> {
    extern "C" fn finalize() {
        if !is_finalized() && WORLD.get().is_some_and(|world| world.leave_at_exit()) {
            // SAFETY: MPI is running, and no run is, so that no request is pending.
            unsafe { ffi::MPI_Finalize() };
        }
    }
    let start = || {
        if !is_initialized() {
            // Dropping the crate's `Universe` would end MPI, which cannot be started twice.
            mem::forget(mpi::initialize_with_threading(Threading::Serialized));
            // SAFETY: the function lives as long as the program.
            unsafe { libc::atexit(finalize) };
        }
        join(&SimpleCommunicator::world())
    };
    (!is_finalized()).then(|| WORLD.get_or_init(start).clone())
}

/// The ranks of a communicator, all of which must call this.
pub(crate) fn join(communicator: &impl Communicator) -> Arc<Peers> {
    let communicator = communicator.duplicate();
    let mut operation = MaybeUninit::uninit();
    // SAFETY: the communicator is valid, and `merge` has the signature of a user function, and commutes.
    let operation = unsafe {
        ffi::MPI_Comm_set_errhandler(communicator.as_raw(), ffi::RSMPI_ERRORS_ARE_FATAL);
        ffi::MPI_Op_create(Some(merge), 1, operation.as_mut_ptr());
        operation.assume_init()
    };
    let (rank, ranks) = (communicator.rank() as usize, communicator.size() as usize);
    let handles = Handles { communicator, report_type: None, reports: Box::new([Report::NOTHING; 2]) };
    let network = Mpi {
        handles: ManuallyDrop::new(handles),
        operation,
        reduction: None,
        sends: BTreeMap::new(),
        unconfirmed: vec![(0, 0); ranks],
    };
    Arc::new(Peers::new(rank, ranks, Box::new(network)))
}

unsafe extern "C" fn merge(
    from: *mut c_void,
    into: *mut c_void,
    count: *mut c_int,
    _: *mut ffi::MPI_Datatype,
) {
    let (from, into) = (from.cast::<Report>(), into.cast::<Report>());
    // SAFETY: both arrays hold `count` reports, which ranks of this build have written. MPI may not have aligned them.
    unsafe {
        for index in 0..*count as usize {
            let merged = from.add(index).read_unaligned().merge(into.add(index).read_unaligned());
            into.add(index).write_unaligned(merged);
        }
    }
}

struct Mpi {
    handles: ManuallyDrop<Handles>,
    operation: ffi::MPI_Op,
    reduction: Option<ffi::MPI_Request>,
    /// The sends that are not known to be complete, by receiver and oldest first.
    sends: BTreeMap<usize, Sends>,
    /// For each receiver, the messages and bytes since the last synchronous send.
    unconfirmed: Vec<(usize, usize)>,
}

struct Handles {
    communicator: SimpleCommunicator,
    /// A report is one element, so that MPI cannot split it. The type lasts only as long as a run, since
    /// MPICH complains of one that is left when it ends.
    report_type: Option<UserDatatype>,
    /// What goes into the reduction, and what comes out.
    reports: Box<[Report; 2]>,
}

#[derive(Default)]
struct Sends {
    queue: VecDeque<(ffi::MPI_Request, Vec<u8>)>,
    bytes: usize,
}

// SAFETY: handles belong to the process and not to a thread. See "Threads" above.
unsafe impl Send for Mpi {}

fn is_complete(request: &mut ffi::MPI_Request) -> bool {
    let mut flag = 0;
    // SAFETY: the request is active, since callers forget one as soon as it is complete.
    unsafe { ffi::MPI_Test(request, &mut flag, ffi::RSMPI_STATUS_IGNORE) };
    flag != 0
}

impl Sends {
    fn forget_completed(&mut self) {
        while let Some((_, message)) = self.queue.pop_front_if(|(request, _)| is_complete(request)) {
            self.bytes -= message.len();
        }
    }
}

impl Network for Mpi {
    fn try_send(&mut self, to: usize, message: &mut Vec<u8>) -> bool {
        assert!(message.len() <= LONGEST_MESSAGE);
        let sends = self.sends.entry(to).or_default();
        if sends.queue.len() >= WINDOW.0 || sends.bytes >= WINDOW.1 {
            return false;
        }
        let (message, since) = (mem::take(message), &mut self.unconfirmed[to]);
        *since = (since.0 + 1, since.1 + message.len());
        let start = if since.0 >= CONFIRM_AFTER.0 || since.1 >= CONFIRM_AFTER.1 {
            *since = (0, 0);
            ffi::MPI_Issend
        } else {
            ffi::MPI_Isend
        };
        let (bytes, count) = (message.as_ptr().cast(), message.len() as c_int);
        let mut request = MaybeUninit::uninit();
        // SAFETY: the bytes stay where they are, unchanged, in `sends` until the request is complete.
        let request = unsafe {
            let communicator = self.handles.communicator.as_raw();
            start(bytes, count, ffi::RSMPI_UINT8_T, to as c_int, 0, communicator, request.as_mut_ptr());
            request.assume_init()
        };
        sends.bytes += message.len();
        sends.queue.push_back((request, message));
        true
    }

    fn is_flushed(&mut self) -> bool {
        self.sends.retain(|_, sends| {
            sends.forget_completed();
            !sends.queue.is_empty()
        });
        self.sends.is_empty()
    }

    fn receive(&mut self, message: &mut Vec<u8>) -> Option<usize> {
        let (matched, status) = self.handles.communicator.any_process().immediate_matched_probe()?;
        message.resize(status.count(u8::equivalent_datatype()) as usize, 0);
        matched.matched_receive_into(&mut message[..]);
        Some(status.source_rank() as usize)
    }

    fn start_reduction(&mut self, report: Report) {
        assert!(self.reduction.is_none());
        let Handles { communicator, report_type, reports } = &mut *self.handles;
        let bytes = || UserDatatype::contiguous(size_of::<Report>() as c_int, &u8::equivalent_datatype());
        let report_type = report_type.get_or_insert_with(bytes);
        reports[0] = report;
        let (own, mut request) = (reports.as_mut_ptr(), MaybeUninit::uninit());
        // SAFETY: both reports are on the heap, and are left alone until the request is complete.
        self.reduction = Some(unsafe {
            ffi::MPI_Iallreduce(
                own.cast(),
                own.add(1).cast(),
                1,
                report_type.as_raw(),
                self.operation,
                communicator.as_raw(),
                request.as_mut_ptr(),
            );
            request.assume_init()
        });
    }

    fn poll_reduction(&mut self) -> Option<Report> {
        self.reduction.take_if(is_complete).map(|_| self.handles.reports[1])
    }

    fn all_gather(&mut self, bytes: &[u8]) -> Vec<Vec<u8>> {
        // Every run ends with a gather.
        self.handles.report_type = None;
        let communicator = &self.handles.communicator;
        let mut lengths = vec![0_u64; self.unconfirmed.len()];
        communicator.all_gather_into(&(bytes.len() as u64), &mut lengths[..]);
        let mut gathered = vec![Vec::new(); lengths.len()];
        let piece = LONGEST_GATHER.div_ceil(lengths.len());
        for done in (0..lengths.iter().max().map_or(0, |&most| most as usize)).step_by(piece) {
            let count = |length: usize| length.saturating_sub(done).min(piece);
            let counts: Vec<_> = lengths.iter().map(|&length| count(length as usize) as c_int).collect();
            let starts: Vec<_> =
                counts.iter().scan(0, |sum, count| Some(mem::replace(sum, *sum + count))).collect();
            let mut all = vec![0_u8; counts.iter().sum::<c_int>() as usize];
            let own = &bytes[done.min(bytes.len())..][..count(bytes.len())];
            communicator
                .all_gather_varcount_into(own, &mut PartitionMut::new(&mut all[..], &*counts, &*starts));
            for (rank, bytes) in gathered.iter_mut().enumerate() {
                bytes.extend_from_slice(&all[starts[rank] as usize..][..counts[rank] as usize]);
            }
        }
        gathered
    }

    fn allows_threads(&self) -> bool {
        threading_support() >= Threading::Serialized
    }
}

impl Drop for Mpi {
    fn drop(&mut self) {
        // An outcome may outlive MPI, after which no handle may be freed.
        if is_finalized() || self.reduction.is_some() || !self.sends.is_empty() {
            return mem::forget(mem::take(&mut self.sends));
        }
        // SAFETY: MPI is running, nothing is pending, and neither is used again.
        unsafe {
            ffi::MPI_Op_free(&mut self.operation);
            ManuallyDrop::drop(&mut self.handles);
        }
    }
}
