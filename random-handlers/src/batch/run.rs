//! Runs the program of a batch, and starts it again after each handler that kills it.

use crate::report::Verdict;
use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

/// A handler's walks take milliseconds, so one that is silent for this long does not end.
const PATIENCE: Duration = Duration::from_secs(30);

pub fn run(program: &Path, valgrind: bool) -> io::Result<BTreeMap<u64, Verdict>> {
    let (mut verdicts, mut first) = (BTreeMap::new(), 0);
    while let Some(died) = run_from(first, program, valgrind, &mut verdicts)? {
        first = died + 1;
    }
    Ok(verdicts)
}

/// Returns the seed at which the program died, if it did.
fn run_from(
    first: u64,
    program: &Path,
    valgrind: bool,
    verdicts: &mut BTreeMap<u64, Verdict>,
) -> io::Result<Option<u64>> {
    let mut command = Command::new(if valgrind { Path::new("valgrind") } else { program });
    if valgrind {
        command.args(["--quiet", "--leak-check=full", "--error-exitcode=9"]).arg(program);
    } else {
        command.stderr(Stdio::null());
    }
    let mut child = command.arg(first.to_string()).stdout(Stdio::piped()).spawn()?;
    let (sender, lines) = mpsc::channel();
    let output = BufReader::new(child.stdout.take().expect("it is piped"));
    thread::spawn(move || output.lines().map_while(Result::ok).try_for_each(|line| sender.send(line)));
    // The seed, and whether it has reached the handler with the attribute.
    let mut running = None;
    loop {
        let line = match lines.recv_timeout(PATIENCE) {
            Ok(line) => line,
            Err(RecvTimeoutError::Timeout) => break child.kill()?,
            Err(RecvTimeoutError::Disconnected) => break,
        };
        match (line.split_once(' '), running.take()) {
            (Some((stage @ ("plain" | "reversed"), seed)), _) => {
                running = Some((seed.parse().map_err(io::Error::other)?, stage == "reversed"));
            }
            (Some(("fault", fault)), Some((seed, _))) => {
                verdicts.insert(seed, Verdict::Wrong(fault.replace('\t', "\n")));
            }
            (Some(("pass", counts)), Some((seed, _))) => {
                let events =
                    counts.split(' ').map(str::parse).collect::<Result<_, _>>().map_err(io::Error::other)?;
                verdicts.insert(seed, Verdict::Exact { events, warning: None });
            }
            _ => return Err(io::Error::other(format!("the batch printed {line:?}"))),
        }
    }
    let status = child.wait()?;
    let death = format!("it crashed or did not end\n{status}");
    match running {
        Some((seed, true)) => drop(verdicts.insert(seed, Verdict::Wrong(death))),
        Some((seed, false)) => drop(verdicts.insert(seed, Verdict::Invalid(death))),
        None if !status.success() => return Err(io::Error::other(format!("the batch ended with {status}"))),
        None => {}
    }
    Ok(running.map(|(seed, _)| seed))
}
