//! The network over one communicator.

use super::library::{Duplicate, Library, wait};
use crate::engine::exchange::Report;
use crate::engine::ranks::network::{LONGEST_MESSAGE, Network};
use mpi::datatype::UserDatatype;
use mpi::environment::{Threading, is_finalized, threading_support};
use mpi::ffi;
use mpi::traits::{AsRaw, Communicator, Equivalence, Source};
use std::collections::{BTreeMap, VecDeque};
use std::ffi::{c_int, c_void};
use std::mem::{self, MaybeUninit};

/// The most messages, and the most bytes, that may be on their way to one rank.
const WINDOW: (usize, usize) = (256, 8 * LONGEST_MESSAGE);
/// A send is synchronous once this many messages or bytes have gone since the last that was.
const CONFIRM_AFTER: (usize, usize) = (WINDOW.0 / 4, WINDOW.1 / 8);
/// The most bytes that one call gathers from all ranks together.
const LONGEST_GATHER: usize = 64 << 20;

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

pub(super) struct Mpi {
    duplicate: Duplicate,
    operation: ffi::MPI_Op,
    /// A report is one element, so that MPI cannot split it. The type lasts only until the next gather, since
    /// MPICH complains of one that is left when it ends.
    report_type: Option<UserDatatype>,
    /// What goes into the reduction, and what comes out.
    reports: Box<[Report; 2]>,
    reduction: Option<ffi::MPI_Request>,
    /// The sends that are not known to be complete, by receiver and oldest first.
    sends: BTreeMap<usize, Sends>,
    /// For each receiver, the messages and bytes since the last synchronous send.
    unconfirmed: Vec<(usize, usize)>,
}

#[derive(Default)]
struct Sends {
    queue: VecDeque<(ffi::MPI_Request, Vec<u8>)>,
    bytes: usize,
}

// SAFETY: handles belong to the process and not to a thread.
unsafe impl Send for Mpi {}

impl Mpi {
    pub fn new(duplicate: Duplicate) -> Self {
        let (_library, mut operation) = (Library::lock(), MaybeUninit::uninit());
        // SAFETY: `merge` has the signature of a user function, and commutes.
        let operation = unsafe {
            ffi::MPI_Op_create(Some(merge), 1, operation.as_mut_ptr());
            operation.assume_init()
        };
        Self {
            operation,
            report_type: None,
            reports: Box::new([Report::NOTHING; 2]),
            reduction: None,
            sends: BTreeMap::new(),
            unconfirmed: vec![(0, 0); duplicate.ranks],
            duplicate,
        }
    }

    /// Gathers `counts[rank]` bytes from each rank, one after the other.
    fn gather_piece(&self, own: &[u8], counts: &[c_int]) -> Vec<u8> {
        let starts =
            Vec::from_iter(counts.iter().scan(0, |sum, count| Some(mem::replace(sum, *sum + count))));
        let mut all = vec![0_u8; counts.iter().sum::<c_int>() as usize];
        let (library, mut request) = (Library::lock(), MaybeUninit::uninit());
        // SAFETY: `all` has room for the counts, and all buffers are left alone until the request is complete.
        unsafe {
            ffi::MPI_Iallgatherv(
                own.as_ptr().cast(),
                own.len() as c_int,
                ffi::RSMPI_UINT8_T,
                all.as_mut_ptr().cast(),
                counts.as_ptr(),
                starts.as_ptr(),
                ffi::RSMPI_UINT8_T,
                self.duplicate.communicator.as_raw(),
                request.as_mut_ptr(),
            );
            drop(library);
            wait(request.assume_init_mut());
        }
        all
    }
}

impl Sends {
    fn forget_completed(&mut self) {
        let library = Library::lock();
        while let Some((_, message)) = self.queue.pop_front_if(|(request, _)| library.is_complete(request)) {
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
        let (_library, mut request) = (Library::lock(), MaybeUninit::uninit());
        // SAFETY: the bytes stay where they are, unchanged, in `sends` until the request is complete.
        let request = unsafe {
            let communicator = self.duplicate.communicator.as_raw();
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
        let _library = Library::lock();
        let (matched, status) = self.duplicate.communicator.any_process().immediate_matched_probe()?;
        message.resize(status.count(u8::equivalent_datatype()) as usize, 0);
        matched.matched_receive_into(&mut message[..]);
        Some(status.source_rank() as usize)
    }

    fn start_reduction(&mut self, report: Report) {
        assert!(self.reduction.is_none());
        let _library = Library::lock();
        let Self { duplicate, report_type, reports, .. } = self;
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
                duplicate.communicator.as_raw(),
                request.as_mut_ptr(),
            );
            request.assume_init()
        });
    }

    fn poll_reduction(&mut self) -> Option<Report> {
        self.reduction.take_if(|request| Library::lock().is_complete(request)).map(|_| self.reports[1])
    }

    fn all_gather(&mut self, bytes: &[u8]) -> Result<Vec<Vec<u8>>, Vec<usize>> {
        if let Some(report_type) = self.report_type.take() {
            let _library = Library::lock();
            drop(report_type);
        }
        let lengths = self.duplicate.gather_lengths(bytes.len())?;
        let mut gathered = vec![Vec::new(); lengths.len()];
        let piece = LONGEST_GATHER.div_ceil(lengths.len());
        for done in (0..lengths.iter().copied().max().unwrap_or(0)).step_by(piece) {
            let count = |length: usize| length.saturating_sub(done).min(piece);
            let counts = Vec::from_iter(lengths.iter().map(|&length| count(length) as c_int));
            let all = self.gather_piece(&bytes[done.min(bytes.len())..][..count(bytes.len())], &counts);
            let mut rest = &all[..];
            for (bytes, &length) in gathered.iter_mut().zip(&lengths) {
                bytes.extend_from_slice(rest.split_off(..count(length)).expect("the counts add up"));
            }
        }
        self.set_busy(false);
        Ok(gathered)
    }

    fn set_busy(&mut self, is_busy: bool) {
        self.duplicate.set_busy(is_busy);
    }

    fn allows_threads(&self) -> bool {
        let _library = Library::lock();
        is_finalized() || threading_support() >= Threading::Serialized
    }
}

impl Drop for Mpi {
    fn drop(&mut self) {
        let _library = Library::lock();
        // An outcome may outlive MPI, after which no handle may be freed. After a panic, MPI may still use the buffers.
        if is_finalized() || self.reduction.is_some() || !self.sends.is_empty() {
            let reports = mem::replace(&mut self.reports, Box::new([Report::NOTHING; 2]));
            return mem::forget((mem::take(&mut self.sends), self.report_type.take(), reports));
        }
        self.report_type = None;
        // SAFETY: MPI is running, nothing is pending, and the operation is not used again.
        unsafe { ffi::MPI_Op_free(&mut self.operation) };
    }
}
