//! Saying things once, however many ranks run the program.

use super::Summary;
use crate::engine::base::os;
use crate::engine::outcome::Outcome;
use crate::engine::ranks::{Topic, launcher};
use std::io::{self, Write};
use std::time::Duration;

pub(super) fn is_first() -> bool {
    launcher::place().0 == 0
}

/// Prints an error that all ranks have.
pub(super) fn say_once(message: &str) {
    if is_first() {
        let _ = writeln!(io::stderr(), "error: {message}");
    } else if launcher::peers().is_err() {
        // A launcher kills all ranks when one fails, and there is no MPI to wait for the first with.
        std::thread::sleep(Duration::from_secs(2));
    }
}

/// Tells the other ranks, which may have no such problem, that this one gives up. One of them prints why.
pub(super) fn give_up(problem: &str) {
    match launcher::peers() {
        Ok(Some(peers)) => say_once(&peers.leave(problem).to_string()),
        _ => say_once(problem),
    }
}

/// Adds up the ranks' memory in `summary`. Returns the first problem that any rank had with its results.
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
    let all = match share.peers.exchange(Topic::Report, (results, summary.peak_memory)) {
        Ok(all) => all,
        Err(error) => return Some(error.to_string()),
    };
    summary.peak_memory = all.iter().map(|(_, bytes)| *bytes).sum();
    // A result that was computed from one rank's states would look right, and be wrong.
    let mut pairs = all.iter().flat_map(|(results, _)| results.iter().zip(&all[0].0));
    let (name, _) = pairs.find(|(theirs, first)| theirs.0 == first.0 && theirs.1 != first.1)?.0;
    summary.results.clear();
    Some(format!(
        "the result `{name}` differs between ranks: `outcome.states` holds one rank's processes, so compute it \
         with `outcome.gather` or `outcome.reduce`"
    ))
}
