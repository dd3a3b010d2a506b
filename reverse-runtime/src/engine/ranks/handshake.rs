//! Making sure, before a run, that all ranks mean the same one.

use super::peers::{Peers, Topic};
use crate::engine::base::{Error, ErrorKind, panics};
use crate::engine::config::{Layout, Settings};
use std::fs::File;
use std::io::Read;
use std::sync::LazyLock;

/// Returns the layouts of this rank's partitions, or an error that every rank gets.
pub(crate) fn agree(peers: &Peers, settings: &Settings, model: &str) -> Result<Vec<Layout>, Error> {
    static BUILD: LazyLock<Option<u64>> = LazyLock::new(hash_executable);
    let layouts =
        panics::catch(|| lay_out(peers, settings)).unwrap_or_else(|panic| Err(panics::describe(panic)));
    if peers.ranks == 1 {
        return Ok(layouts?);
    }
    let table = layouts.as_ref().ok().and_then(|layouts| layouts[0].table());
    let table = table.map(|partitions| format!(" {:016x}", partitions.map(u64::from).fold(0, mix)));
    let wish = |is_wanted: bool| if is_wanted { "yes" } else { "no" }.to_owned();
    let facts = [
        ("builds of the program", BUILD.map_or_else(|| "unknown".to_owned(), |hash| format!("{hash:016x}"))),
        (
            "threads for this run (give them one name, or the run a `communicator`)",
            if peers.is_world { own_thread() } else { String::new() },
        ),
        ("flags", format!("`{}`", settings.arguments)),
        ("models", model.to_owned()),
        ("numbers of processes", settings.processes.to_string()),
        ("end times", settings.end.to_string()),
        ("clocks", format!("{:?}", settings.clock)),
        ("wishes for fair ties", wish(settings.fair_ties)),
        ("wishes for checkpoints", wish(settings.checkpoint.is_some())),
        ("seeds", settings.seed.to_string()),
        ("numbers of streams", settings.streams.to_string()),
        ("lookaheads", settings.lookahead.to_string()),
        ("modes", settings.mode().to_string()),
        ("numbers of threads", settings.threads().to_string()),
        ("numbers of partitions", settings.partitions().to_string()),
        ("placements", format!("{:?}{}", settings.placement, table.unwrap_or_default())),
        ("wishes for a profile", wish(settings.profile.is_some())),
        ("wishes for statistics", wish(settings.stats.is_some())),
        (
            "objections",
            layouts.as_ref().map_or_else(|problem| format!("\"{problem}\""), |_| "none".to_owned()),
        ),
    ];
    let all = peers.exchange(Topic::Settings, facts.each_ref().map(|(_, value)| value.clone()))?;
    for (index, (name, _)) in facts.iter().enumerate() {
        if let Some(rank) = all.iter().position(|values| values[index] != all[0][index]) {
            let (first, other) = (&all[0][index], &all[rank][index]);
            let problem =
                format!("the ranks have different {name}: {first} on rank 0, but {other} on rank {rank}");
            return Err(ErrorKind::Ranks(problem).into());
        }
    }
    Ok(layouts?)
}

fn lay_out(peers: &Peers, settings: &Settings) -> Result<Vec<Layout>, ErrorKind> {
    settings.validate()?;
    if settings.threads() > 1 && !peers.allows_threads() {
        let problem =
            "several threads in a rank need MPI to be initialised with MPI_THREAD_SERIALIZED or more";
        return Err(ErrorKind::InvalidSetting(problem.to_owned()));
    }
    let each = settings.partitions();
    let own = peers.rank * each..(peers.rank + 1) * each;
    settings.placement.layouts(settings.processes, peers.ranks * each, own)
}

/// What tells apart runs that differ only in their states, if a program starts each from a thread of its own.
fn own_thread() -> String {
    let thread = std::thread::current();
    thread.name().map_or_else(|| format!("{:?}", thread.id()), |name| format!("`{name}`"))
}

fn mix(hash: u64, word: u64) -> u64 {
    (hash ^ word).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29)
}

fn hash_executable() -> Option<u64> {
    const BLOCK: u64 = 1 << 16;
    // The first still names what is running after the file has been replaced.
    let file = File::open("/proc/self/exe").or_else(|_| File::open(std::env::current_exe()?)).ok()?;
    let (mut hash, mut block) = (0, Vec::new());
    while (&file).take(BLOCK).read_to_end(&mut block).ok()? > 0 {
        block.resize(block.len().next_multiple_of(8), 0);
        for word in block.as_chunks().0 {
            hash = mix(hash, u64::from_le_bytes(*word));
        }
        block.clear();
    }
    Some(hash)
}
