//! The digest of a run's result, and how long it may take.

use super::{Ending, Outcome};
use crate::engine::base::{interrupt, lock, os};
use crate::engine::config::{DigestWish, cores};
use crate::engine::model::Process;
use crate::engine::ranks::Topic;
use crate::inspect::{Hasher, mix};
use rng_reversible::Clcg4;
use std::fmt::{self, Debug};
use std::io::{self, Write};
use std::sync::{Mutex, Once};
use std::thread;
use std::time::{Duration, Instant};

/// A digest may take this long, or this share of the run's time, before it is given up or announced.
const PROMPT: Duration = Duration::from_secs(1);
const SHARE_OF_RUN: f64 = 0.1;
/// Other threads are started only once it has taken this long.
const ALONE: Duration = Duration::from_millis(5);

/// A fingerprint of the result of a run. It prints as 16 hexadecimal digits.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Digest(u64);

impl Digest {
    /// Why one may be slow, and the remedy.
    pub(crate) const ADVICE: &str = "it reads every state's `Debug` form, so hold data that processes share in a `Shared`, which it skips";

    /// That of a whole model, from the hashes of its parts.
    pub(crate) fn of_parts(mut parts: impl Iterator<Item = Option<u64>>) -> Option<Self> {
        parts.try_fold(0, |sum, part| Some(u64::wrapping_add(sum, part?))).map(Self)
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}

impl Debug for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Digest({self})")
    }
}

/// A process's term in the sum that makes a digest.
fn term(process: usize, state: &dyn Debug, streams: &[Clcg4], hasher: &mut Hasher<'_>) -> Option<u64> {
    let lanes = streams.iter().flat_map(Clcg4::state).map(u64::from);
    Some([process as u64, hasher.hash(state)?].into_iter().chain(lanes).fold(0, mix))
}

impl<P: Process> Outcome<P> {
    /// A hash of all final states and generator states. It is the same in every mode.
    ///
    /// States are read through their `Debug` form, so compare digests from one build of a model.
    ///
    /// # Panics
    /// On several ranks, if not all make this call, and the standard command line or a signal has left the
    /// digest out.
    pub fn digest(&self) -> Digest {
        if let Some(digest) = self.share.as_ref().and_then(|share| share.digest) {
            return digest;
        }
        let mut hasher = Hasher::new(&|| true);
        let terms = self.numbered_states().enumerate();
        let terms = terms.map(|(index, (id, state))| term(id, state, self.streams_of(index), &mut hasher));
        let mut digest = Digest::of_parts(terms);
        if let Some(share) = &self.share {
            let parts = share.peers.exchange(Topic::Digest, digest.map(|own| own.0));
            let parts = parts.unwrap_or_else(|error| panic!("all ranks must ask for this digest: {error}"));
            digest = Digest::of_parts(parts.into_iter());
        }
        digest.expect("nothing stops the hashing")
    }

    /// This rank's part of the digest, computed on all its threads. States need not be `Sync`, hence `&mut`.
    pub(crate) fn hash_states(
        &mut self,
        wish: DigestWish,
        run_seconds: f64,
        is_interruptible: bool,
    ) -> Option<u64> {
        if wish == DigestWish::Never {
            return None;
        }
        let (began, patience) =
            (Instant::now(), PROMPT.max(Duration::from_secs_f64(SHARE_OF_RUN * run_seconds)));
        let (announced, rank) = (Once::new(), self.rank);
        // The signal that has ended the run does not ask for more than that.
        let (heeds_signal, given_up) = (is_interruptible && self.ending != Ending::Interrupted, Once::new());
        let goes_on = || match wish {
            _ if began.elapsed() < patience => true,
            DigestWish::IfPrompt => false,
            _ if heeds_signal && interrupt::is_requested() => {
                let note = "note: interrupted, so the digest is left out\n";
                given_up.call_once(|| _ = (rank == 0).then(|| io::stderr().write_all(note.as_bytes())));
                false
            }
            _ => {
                let note = "note: waiting for the digest, which --no-digest leaves out";
                announced.call_once(|| {
                    _ = (rank == 0).then(|| writeln!(io::stderr(), "{note}; {}", Digest::ADVICE))
                });
                true
            }
        };
        let (each, length) =
            (self.streams.len() / self.states.len().max(1), self.states.len().div_ceil(4096).max(1));
        let (streams, numbers) = (&self.streams, self.share.as_ref().map(|share| &share.processes));
        let chunks = Mutex::new(self.states.chunks_mut(length).enumerate());
        let hash_until = |end: Duration| {
            let (mut hasher, mut sum) = (Hasher::new(&goes_on), 0_u64);
            while began.elapsed() < end {
                let Some((chunk, states)) = lock(&chunks).next() else { break };
                for (index, state) in (chunk * length..).zip(states) {
                    let process = numbers.map_or(index, |numbers| numbers[index] as usize);
                    sum = sum.wrapping_add(term(
                        process,
                        state,
                        &streams[index * each..][..each],
                        &mut hasher,
                    )?);
                }
            }
            Some(sum)
        };

        let first = hash_until(ALONE)?;
        let left = lock(&chunks).len();
        // Ranks may share a machine, so they do not help themselves to its cores.
        let threads = if left < 2 {
            1
        } else if self.ranks > 1 {
            self.threads.min(cores())
        } else {
            cores()
        };
        thread::scope(|scope| {
            let rest = || hash_until(Duration::MAX);
            let spawn = |_| os::with_like_stack(|builder| builder.spawn_scoped(scope, rest)).ok();
            let helpers = Vec::from_iter((1..threads.min(left)).filter_map(spawn));
            let mut parts = vec![Some(first), rest()];
            for helper in helpers {
                parts.push(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            Digest::of_parts(parts.into_iter()).map(|sum| sum.0)
        })
    }

    pub(crate) fn streams_of(&self, process: usize) -> &[Clcg4] {
        let each = self.streams.len() / self.states.len();
        &self.streams[process * each..][..each]
    }
}
