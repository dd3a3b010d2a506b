//! Saying things once, however many ranks run the program.

use super::Summary;
use crate::engine::base::os;
use crate::engine::outcome::Outcome;
use crate::engine::ranks::{Peers, Topic, launcher};
use std::io::{self, Write};
use std::thread;
use std::time::Duration;

const HELP: &str = "only help was asked for";

pub(super) fn is_first() -> bool {
    launcher::place().0 == 0
}

/// Prints an error, in one write so that those of several ranks do not mingle.
fn say(message: &str) {
    let _ = io::stderr().write_all(format!("error: {message}\n").as_bytes());
}

/// Prints an error of this rank, or of a run on some of the ranks, with the rank's number in the job.
fn say_with_rank(message: &str) {
    match launcher::place() {
        (0, None | Some(1)) => say(message),
        (rank, _) => say(&format!("rank {rank}: {message}")),
    }
}

/// Tells the other ranks of a run, which may have no such problem, that this one gives up. One of them prints why.
pub(super) fn say_once(peers: &Peers, problem: &str) {
    match peers.announce(problem) {
        Some(message) if launcher::place().1 == Some(peers.ranks) => say(&message),
        Some(message) => say_with_rank(&message),
        None => {}
    }
}

/// Prints why the ranks cannot be joined, which all of them find.
pub(super) fn say_unjoined(problem: &str) {
    if let (1.., Some(_)) = launcher::place() {
        // Most launchers kill all ranks when one fails. So the first gets to speak, and then alone.
        thread::sleep(Duration::from_secs(2));
    }
    say(problem);
}

/// Tells the other ranks of the job that this one ends, because of a `problem` or else of `--help`.
pub(super) fn give_up(problem: Option<&str>) {
    #[cfg(feature = "mpi")]
    let _patience = (launcher::place().1 != Some(1)).then(|| limit_waiting(problem));
    match (launcher::peers(), problem) {
        (Ok(Some(peers)), Some(problem)) => say_once(&peers, problem),
        (Ok(Some(peers)), None) => drop(peers.leave(HELP)),
        (Ok(None), Some(problem)) => say(problem),
        (Err(_), Some(problem)) => say_unjoined(problem),
        (_, None) => {}
    }
}

/// Ends the program unless the result is dropped soon. Ranks that run alone, or on communicators of their own, never
/// come to hear why this one gives up.
#[cfg(feature = "mpi")]
fn limit_waiting(problem: Option<&str>) -> impl Sized + use<> {
    use crate::engine::ranks::mpi;
    let message = format!("rank {}: {}", launcher::place().0, problem.unwrap_or(HELP));
    mpi::unless_dropped_in(Duration::from_secs(10), move || {
        say(&message);
        mpi::exit_at_once(2);
    })
}

/// Adds up the ranks' memory and warnings in `summary`. Returns the first problem that any rank had with its
/// results.
pub(super) fn compare<P>(
    outcome: &Outcome<P>,
    summary: &mut Summary,
    problem: Option<String>,
) -> Option<String> {
    summary.peak_memory = os::peak_memory();
    let Some(share) = &outcome.share else { return problem };
    if let Some(problem) = problem {
        return Some(share.peers.leave(&problem).to_string());
    }
    let results =
        Vec::from_iter(summary.results.iter().map(|(name, value)| (name.clone(), value.to_string())));
    let all =
        match share.peers.exchange(Topic::Report, (results, summary.peak_memory, summary.warnings.clone())) {
            Ok(all) => all,
            Err(error) => return Some(error.to_string()),
        };
    summary.peak_memory = all.iter().map(|(_, bytes, _)| *bytes).sum();
    for warning in all.iter().flat_map(|(.., warnings)| warnings) {
        if !summary.warnings.contains(warning) {
            summary.warnings.push(warning.clone());
        }
    }
    // A result that was computed from one rank's states would look right, and be wrong.
    let mut pairs = all.iter().flat_map(|(results, ..)| results.iter().zip(&all[0].0));
    let (name, _) = pairs.find(|(theirs, first)| theirs.0 == first.0 && theirs.1 != first.1)?.0;
    summary.results.clear();
    Some(format!(
        "the result `{name}` differs between ranks: `outcome.states` holds one rank's processes, so compute it \
         with `outcome.gather` or `outcome.reduce`"
    ))
}
