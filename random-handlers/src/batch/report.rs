//! Counts the verdicts, and keeps the sources that someone may want to read.

use random_handlers::generate::Handler;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::{fs, io};

const COLUMNS: [&str; 5] = ["exact", "warned", "refused", "wrong", "invalid"];

pub enum Verdict {
    /// `events` counts all, those that changed state, those that panicked, and those that did so after a change.
    Exact {
        events: Vec<u64>,
        warning: Option<String>,
    },
    /// It compiles only without the attribute.
    Refused(String),
    Wrong(String),
    /// Even without the attribute it does not compile or end, which is the generator's fault.
    Invalid(String),
}

impl Verdict {
    /// Its place in [`COLUMNS`], and the reason.
    fn column(&self) -> (usize, Option<&str>) {
        match self {
            Self::Exact { warning, .. } => (usize::from(warning.is_some()), warning.as_deref()),
            Self::Refused(reason) => (2, Some(reason)),
            Self::Wrong(reason) => (3, Some(reason)),
            Self::Invalid(reason) => (4, Some(reason)),
        }
    }
}

pub struct Report {
    /// Where the sources are kept.
    folder: PathBuf,
    counts: [u64; 5],
    /// The counts of the handlers that hold one kind of trick and no other.
    by_trick: BTreeMap<&'static str, [u64; 5]>,
    events: [u64; 4],
    has_faults: bool,
}

impl Report {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, counts: [0; 5], by_trick: BTreeMap::new(), events: [0; 4], has_faults: false }
    }

    pub fn add(&mut self, handler: &Handler, verdict: &Verdict) -> io::Result<()> {
        let ((column, reason), tricks) = (verdict.column(), Vec::from_iter(handler.tricks()));
        self.counts[column] += 1;
        if let [only] = tricks[..] {
            self.by_trick.entry(only).or_default()[column] += 1;
        }
        if let Verdict::Exact { events, .. } = verdict {
            self.events.iter_mut().zip(events).for_each(|(total, count)| *total += count);
        }
        let Some(reason) = reason else { return Ok(()) };
        let (folder, tricks) = (self.folder.join(COLUMNS[column]), tricks.join(", "));
        let path = folder.join(format!("{}.rs", handler.seed));
        let comment: String = reason.lines().map(|line| format!("// {line}\n")).collect();
        fs::create_dir_all(folder)?;
        fs::write(&path, format!("// tricks: {tricks}\n{comment}{}", handler.source))?;
        if tricks.is_empty() || matches!(verdict, Verdict::Wrong(_)) {
            self.has_faults = true;
            // Without rustfmt the source is only harder to read.
            let _ = Command::new("rustfmt").arg("--edition=2024").arg(&path).stderr(Stdio::null()).status();
            let summary = reason.lines().next().unwrap_or_default();
            println!("{} {} [{tricks}]: {summary}", COLUMNS[column], handler.seed);
        }
        Ok(())
    }

    pub fn totals(&self) -> String {
        let [exact, warned, refused, wrong, invalid] = self.counts;
        format!(
            "{exact} exact, {warned} exact with a warning, {refused} refused, {wrong} wrong, {invalid} invalid"
        )
    }

    /// Prints the summary, and returns whether all is well.
    pub fn finish(&self) -> bool {
        if !self.by_trick.is_empty() {
            println!(
                "\n{:28}{}",
                "handlers with one trick",
                COLUMNS.map(|head| format!("{head:>8}")).concat()
            );
            for (trick, counts) in &self.by_trick {
                println!("{trick:28}{}", counts.map(|count| format!("{count:8}")).concat());
            }
            let faulty = self.by_trick.values().filter(|[.., wrong, _]| *wrong > 0).count();
            println!("{faulty} of {} kinds of trick went wrong\n", self.by_trick.len());
        }
        let [events, changed, panicked, midway] = self.events;
        println!("{}", self.totals());
        println!(
            "of {events} events, {changed} changed state and {panicked} panicked, {midway} after a change"
        );
        if self.folder.exists() {
            println!("all but the exact ones are in {}", self.folder.display());
        }
        !self.has_faults
    }
}
