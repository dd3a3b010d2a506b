//! The lock around all calls of MPI, and the life of our communicators.
//!
//! A rank may be done with a communicator while others still expect it, as when it skips a `gather`. Every meeting
//! starts by gathering a length from each rank, so such a rank starts one last gather and gives [`GONE`]. It does not
//! wait, since the others may keep theirs across calls of the program's own. That gather matches their next
//! meeting, or else their own last gather. All see the same result, so none starts another. The end of MPI does
//! the same for the communicators that are left, and then waits for all.

use crate::engine::base::{Mutex, MutexGuard, lock};
use mpi::ffi;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, FromRaw};
use std::collections::BTreeMap;
use std::ffi::{c_int, c_void};
use std::mem::{ManuallyDrop, MaybeUninit};
use std::{ptr, thread};

const GONE: u64 = u64::MAX;

static LIBRARY: Mutex<Library> = Mutex::new(Library { communicators: BTreeMap::new(), count: 0 });

/// Holding it is the right to call MPI.
pub(super) struct Library {
    communicators: BTreeMap<u64, Entry>,
    /// How many communicators there have been.
    count: u64,
}

struct Entry {
    handle: ffi::MPI_Comm,
    ranks: usize,
    state: State,
}

enum State {
    Idle,
    /// Traffic is under way, or a panic has cut it short.
    Busy,
    Leaving(Lengths),
    /// Some rank has gone.
    Deserted,
}

/// A gather of one number from each rank. The buffer has this rank's number after theirs.
struct Lengths(ffi::MPI_Request, Vec<u64>);

// SAFETY: handles belong to the process and not to a thread.
unsafe impl Send for Library {}

impl Library {
    pub fn lock() -> MutexGuard<'static, Self> {
        lock(&LIBRARY)
    }

    /// Whether MPI can be ended. It does not wait for the lock, since a call that fails may itself exit the program.
    pub fn is_at_rest() -> bool {
        LIBRARY.try_lock().is_ok_and(|library| !library.is_busy())
    }

    fn is_busy(&self) -> bool {
        self.communicators.values().any(|entry| matches!(entry.state, State::Busy))
    }

    /// The request must be active, so forget it as soon as it is complete.
    pub fn is_complete(&self, request: &mut ffi::MPI_Request) -> bool {
        let mut flag = 0;
        // SAFETY: the request is active.
        unsafe { ffi::MPI_Test(request, &mut flag, ffi::RSMPI_STATUS_IGNORE) };
        flag != 0
    }

    fn set_state(&mut self, id: u64, state: State) {
        if let Some(entry) = self.communicators.get_mut(&id) {
            entry.state = state;
        }
    }

    /// Frees the communicators on which all ranks have seen that one has gone.
    fn free_finished(&mut self) {
        let mut communicators = std::mem::take(&mut self.communicators);
        communicators.retain(|_, entry| {
            let State::Leaving(Lengths(request, _)) = &mut entry.state else { return true };
            if !self.is_complete(request) {
                return true;
            }
            entry.free();
            false
        });
        self.communicators = communicators;
    }
}

/// Waits for a request, and lets other threads call MPI meanwhile.
pub(super) fn wait(request: &mut ffi::MPI_Request) {
    while !Library::lock().is_complete(request) {
        thread::yield_now();
    }
}

impl Entry {
    fn gather_lengths(&self, own: u64) -> Lengths {
        let (mut buffer, mut request) = (vec![own; self.ranks + 1], MaybeUninit::uninit());
        // SAFETY: the two parts of the buffer are apart, on the heap, and kept until the request is complete.
        unsafe {
            let (all, word) = (buffer.as_mut_ptr(), ffi::RSMPI_UINT64_T);
            let own = all.add(self.ranks).cast();
            ffi::MPI_Iallgather(own, 1, word, all.cast(), 1, word, self.handle, request.as_mut_ptr());
            Lengths(request.assume_init(), buffer)
        }
    }

    /// Says that this rank has gone, if the others can be told. Returns whether the entry is still needed.
    fn leave(&mut self) -> bool {
        match self.state {
            State::Idle => self.state = State::Leaving(self.gather_lengths(GONE)),
            State::Deserted => self.free(),
            State::Busy | State::Leaving(_) => {}
        }
        !matches!(self.state, State::Deserted)
    }

    fn free(&mut self) {
        // SAFETY: nothing is pending, and callers then remove the entry, without which the handle is not used.
        unsafe { ffi::MPI_Comm_free(&mut self.handle) };
    }
}

/// A communicator of our own. Dropping it tells the other ranks that this one has gone.
pub(super) struct Duplicate {
    id: u64,
    pub communicator: ManuallyDrop<SimpleCommunicator>,
    pub rank: usize,
    pub ranks: usize,
}

pub(super) fn duplicate(original: &impl Communicator) -> Duplicate {
    let (mut handle, mut request) = (MaybeUninit::uninit(), MaybeUninit::uninit());
    // SAFETY: the original is valid, and the new handle stays in place, unread, until the request is complete.
    let handle = unsafe {
        let library = Library::lock();
        ffi::MPI_Comm_idup(original.as_raw(), handle.as_mut_ptr(), request.as_mut_ptr());
        drop(library);
        wait(request.assume_init_mut());
        handle.assume_init()
    };
    let mut library = Library::lock();
    // SAFETY: the handle is valid, and the wrapper never frees it. The callbacks have the right signatures.
    let communicator = unsafe {
        if library.count == 0 {
            let mut key = 0;
            ffi::MPI_Comm_create_keyval(Some(copy_nothing), Some(at_finalize), &mut key, ptr::null_mut());
            ffi::MPI_Comm_set_attr(ffi::RSMPI_COMM_SELF, key, ptr::null_mut());
            ffi::MPI_Comm_free_keyval(&mut key);
        }
        ffi::MPI_Comm_set_errhandler(handle, ffi::RSMPI_ERRORS_ARE_FATAL);
        ManuallyDrop::new(SimpleCommunicator::from_raw(handle))
    };
    let (id, rank, ranks) = (library.count, communicator.rank() as usize, communicator.size() as usize);
    library.count += 1;
    library.communicators.insert(id, Entry { handle, ranks, state: State::Idle });
    Duplicate { id, communicator, rank, ranks }
}

impl Duplicate {
    pub fn set_busy(&self, is_busy: bool) {
        Library::lock().set_state(self.id, if is_busy { State::Busy } else { State::Idle });
    }

    /// The number that each rank gives, after which the communicator is busy. Or else the ranks that have gone.
    pub fn gather_lengths(&self, own: usize) -> Result<Vec<usize>, Vec<usize>> {
        let mut library = Library::lock();
        // An outcome may outlive MPI.
        let entry = library.communicators.get_mut(&self.id).ok_or_else(|| vec![self.rank])?;
        let Lengths(mut request, lengths) = entry.gather_lengths(own as u64);
        entry.state = State::Busy;
        drop(library);
        wait(&mut request);
        let gone = Vec::from_iter((0..self.ranks).filter(|&rank| lengths[rank] == GONE));
        if gone.is_empty() {
            return Ok(lengths[..self.ranks].iter().map(|&length| length as usize).collect());
        }
        Library::lock().set_state(self.id, State::Deserted);
        Err(gone)
    }
}

impl Drop for Duplicate {
    fn drop(&mut self) {
        let mut library = Library::lock();
        library.communicators.retain(|&id, entry| id != self.id || entry.leave());
        library.free_finished();
    }
}

/// Keeps the attribute out of a duplicate of `MPI_COMM_SELF`.
unsafe extern "C" fn copy_nothing(
    _: ffi::MPI_Comm,
    _: c_int,
    _: *mut c_void,
    _: *mut c_void,
    _: *mut c_void,
    is_copied: *mut c_int,
) -> c_int {
    // SAFETY: MPI gives a valid pointer.
    unsafe { *is_copied = 0 };
    ffi::MPI_SUCCESS as c_int
}

extern "C" fn at_finalize(_: ffi::MPI_Comm, _: c_int, _: *mut c_void, _: *mut c_void) -> c_int {
    let mut library = Library::lock();
    if library.is_busy() {
        // SAFETY: MPI is running. The other ranks are amid a run, so this is the only way to end them.
        unsafe { ffi::MPI_Abort(ffi::RSMPI_COMM_WORLD, 1) };
    }
    library.communicators.retain(|_, entry| entry.leave());
    while !library.communicators.is_empty() {
        library.free_finished();
        thread::yield_now();
    }
    ffi::MPI_SUCCESS as c_int
}
