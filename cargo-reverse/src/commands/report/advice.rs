//! What to try next. It holds no text from the file, and has code between backticks.

use super::figures::{bytes, count, duration, number, percent, plural};
use super::losses;
use super::run::{Header, Run, Sample, ratio, share};

/// A run shorter than this has hardly found its pace.
const SHORTEST_SECONDS: f64 = 0.01;
/// A thread that shares its core hands its partitions over more often than this, per second.
const MANY_HANDOVERS: f64 = 200.0;
/// Growth of memory that is less than this may be the allocator's.
const NOTABLE_BYTES: f64 = 50e6;

pub fn give(run: &Run) -> String {
    let obstacles =
        [standstill, growth, failure, test_mode, profiling, brevity, one_thread, scarce_cores, fallback];
    obstacles.into_iter().find_map(|obstacle| obstacle(run)).unwrap_or_else(|| losses::advise(run))
}

fn standstill(run: &Run) -> Option<String> {
    let last = run.last();
    let since = run.samples.iter().find(|sample| sample.gvt == last.gvt)?;
    let events = last.total.committed_events - since.total.committed_events;
    let is_stuck = run.outcome() != Some("finished") && since.seconds < last.seconds / 2.0;
    (is_stuck && events > 1000.0 * run.header.processes as f64).then(|| {
        format!(
            "Simulated time has stood at {} for the last {} events: look for handlers that keep answering each \
             other with no delay.",
            number(last.gvt),
            count(events)
        )
    })
}

/// Memory that goes on rising after the first quarter of the run, and doubles.
fn growth(run: &Run) -> Option<String> {
    let rise = |memory: &dyn Fn(&Sample) -> f64| {
        let sizes = [0.25, 0.5, 0.75, 0.95].map(|part| run.at(part * run.last().seconds, memory));
        let is_steady = sizes.is_sorted_by(|before, after| before * 1.1 < *after);
        (is_steady && sizes[3] > NOTABLE_BYTES + 2.0 * sizes[0])
            .then(|| format!("from {} to {} as the run goes on", bytes(sizes[0]), bytes(sizes[3])))
    };
    if let Some(rise) = rise(&|sample| sample.engine_bytes - sample.history_bytes) {
        return Some(format!(
            "Pending events grow {rise}: look for handlers that send more events than they receive."
        ));
    }
    // A profile's table of channels grows too.
    let rise = rise(&|sample| sample.memory_bytes.unwrap_or(0.0)).filter(|_| !run.header.profiled)?;
    Some(format!(
        "Memory grows {rise}, though not the engine's: look for a list or map in a state that is only added to."
    ))
}

fn failure(run: &Run) -> Option<String> {
    (run.outcome() == Some("failed")).then(|| {
        let time = number(run.last().gvt);
        format!(
            "The run failed at about time {time}: mend the cause of its error before looking at its speed."
        )
    })
}

fn test_mode(run: &Run) -> Option<String> {
    let mode = ["check", "debug"].into_iter().find(|mode| *mode == run.header.mode)?;
    Some(format!(
        "The {mode} mode undoes every event to test it, so it is slow by design: measure \
         without `--synch={mode}`."
    ))
}

fn profiling(run: &Run) -> Option<String> {
    let advice = "The run also recorded a profile, which slows every event: measure without `--profile`.";
    run.header.profiled.then(|| advice.to_owned())
}

fn brevity(run: &Run) -> Option<String> {
    let (seconds, setup) =
        (run.last().seconds, run.ending.as_ref().map_or(0.0, |ending| ending.setup_seconds));
    if setup > 0.1 && setup > 2.0 * seconds {
        let (setup, seconds) = (duration(setup), duration(seconds));
        return Some(format!(
            "Building and starting the processes took {setup}, and the events only {seconds}: make that \
             cheaper, or share it among more threads."
        ));
    }
    (seconds < SHORTEST_SECONDS || run.last().total.processed_events == 0.0).then(|| {
        let seconds = duration(seconds);
        format!("The samples cover only {seconds}, which is too little to judge: try a later `--end`.")
    })
}

fn one_thread(run: &Run) -> Option<String> {
    let Header { ranks, threads, cores, processes, .. } = run.header;
    let predict = "record a `--profile`, and `cargo reverse predict` will say what";
    (ranks * threads == 1).then(|| match (cores as u64).min(processes) {
        _ if processes <= 1 => "A single process cannot use a second core: split it into several.".to_owned(),
        ..=1 => format!("The run had a single core: {predict} more of them would bring."),
        usable => format!(
            "The run used one of {cores} cores: try `--threads={usable}` in the optimistic mode, or \
             {predict} to expect."
        ),
    })
}

fn scarce_cores(run: &Run) -> Option<String> {
    let Header { threads, cores, ranks, .. } = run.header;
    if threads > cores {
        let cores = plural(cores as u64, "core", "cores");
        let cure = if ranks > 1 {
            format!(
                "give each rank more, as with `mpirun --map-by slot:PE={threads}`, or ask for fewer threads"
            )
        } else {
            format!("try `--threads={}`", run.header.cores)
        };
        return Some(format!(
            "{threads} threads had only {cores}, so the extra ones only added messages: {cure}."
        ));
    }
    let handovers = run.ending.as_ref()?.handovers;
    (ratio(handovers, run.parallel_seconds() * (ranks * threads) as f64) > MANY_HANDOVERS).then(|| {
        format!(
            "Threads had to give up their cores {} times, so something else was using the machine: measure \
             on a quiet one, or ask for fewer threads.",
            count(handovers)
        )
    })
}

fn fallback(run: &Run) -> Option<String> {
    let part = share(run.last().fallback_seconds, run.last().seconds);
    let finding =
        format!("The threads did not pay, so the run fell back to one for {} of its time", percent(part));
    let cure = "`--no-fallback` keeps them at work, so that a report can show what holds them up";
    (part > 0.5).then(|| match losses::blame_traffic(run) {
        Some(traffic) => format!("{finding}, {traffic}."),
        None => format!("{finding}: {cure}."),
    })
}
