//! A placement in METIS's partition format: a line for each process, which holds its partition.

use crate::engine::base::{ErrorKind, files, memory, text};
use std::fmt::Display;
use std::io::Read;
use std::path::{Path, PathBuf};

const VERSION: u32 = 1;
/// This much is checked before the rest is read, so that a huge file of another kind is refused at once.
const HEAD_BYTES: u64 = 1 << 16;
/// Enough for 200 million processes.
const MOST_MEGABYTES: u64 = 1000;
const LONGEST_QUOTE: usize = 40;

pub(super) struct Listing {
    path: PathBuf,
    /// The partition of each process.
    pub partitions: Vec<u32>,
    /// One more than the greatest of them.
    pub count: usize,
    /// For each comment or blank line, how many processes come before it.
    skipped: Vec<usize>,
}

impl Listing {
    pub fn read(path: &Path) -> Result<Self, ErrorKind> {
        let unreadable = |error| {
            ErrorKind::InvalidSetting(format!("cannot read the placement {}: {error}", path.display()))
        };
        let (mut file, mut bytes) =
            (files::open_at_most(path, MOST_MEGABYTES).map_err(unreadable)?, Vec::new());
        file.by_ref().take(HEAD_BYTES).read_to_end(&mut bytes).map_err(unreadable)?;
        if bytes.len() as u64 == HEAD_BYTES {
            let head = decode(&bytes);
            Self::parse(path, head.rsplit_once('\n').map_or(&head, |(whole_lines, _)| whole_lines))?;
            file.read_to_end(&mut bytes).map_err(unreadable)?;
            // The text twice, and the numbers.
            memory::check(bytes.len().saturating_mul(4))?;
        }
        let text = decode(&bytes);
        let listing = Self::parse(path, &text)?;
        listing.check_last_line(&text)?;
        Ok(listing)
    }

    /// A file that is cut off in its last number still has a line for each process.
    fn check_last_line(&self, text: &str) -> Result<(), ErrorKind> {
        match text.rsplit(['\n', '\r']).next().map(|line| line.trim_start().parse::<u32>()) {
            Some(Ok(last @ 1..)) if u64::from(last) * 10 < self.count as u64 => Err(self.blame(
                self.line_of(self.partitions.len() - 1),
                format!("the file may be cut off within its last number; if {last} is right, end the line"),
            )),
            _ => Ok(()),
        }
    }

    fn parse(path: &Path, text: &str) -> Result<Self, ErrorKind> {
        let mut listing =
            Self { path: path.to_owned(), partitions: Vec::new(), count: 0, skipped: Vec::new() };
        for line in text.replace("\r\n", "\n").split(['\n', '\r']).map(str::trim) {
            let process = listing.partitions.len();
            if let Ok(partition) = line.parse::<u32>() {
                listing.partitions.push(partition);
                listing.count = listing.count.max((partition as usize).saturating_add(1));
            } else if let Some(problem) = objection(line) {
                return Err(listing.blame(process + listing.skipped.len() + 1, problem));
            } else {
                listing.skipped.push(process);
            }
        }
        Ok(listing)
    }

    /// Checks that it is for this many processes, and for this many partitions if that matters.
    pub fn check(&self, processes: usize, partitions: Option<Workers>) -> Result<(), ErrorKind> {
        let (listed, count) = (self.partitions.len(), self.count);
        if listed > processes {
            let problem = format!("the placement is for {listed} processes, but the model has {processes}");
            return Err(self.blame(self.line_of(processes), problem));
        } else if listed < processes {
            let problem = format!(
                "the placement ends after {listed} processes, but the model has {processes}; \
                 it is cut off, or for a smaller model"
            );
            return Err(self.blame(listed.checked_sub(1).map_or(1, |last| self.line_of(last)), problem));
        }
        let Some(workers) = partitions.filter(|workers| workers.count() != count && listed > 0) else {
            return Ok(());
        };
        let first = self.partitions.iter().position(|&partition| partition as usize + 1 >= count);
        let problem = format!(
            "the highest part is {}, so the placement is for {}, but the run has {workers}",
            count - 1,
            plural(count, "partition")
        );
        Err(self.blame(self.line_of(first.unwrap_or(0)), problem))
    }

    fn line_of(&self, process: usize) -> usize {
        process + self.skipped.partition_point(|&before| before <= process) + 1
    }

    fn blame(&self, line: usize, problem: impl Display) -> ErrorKind {
        ErrorKind::InvalidSetting(format!("{}:{line}: {problem}", self.path.display()))
    }
}

/// What the partitions of a run are made of.
#[derive(Clone, Copy)]
pub(crate) struct Workers {
    pub ranks: usize,
    pub threads: usize,
    pub partitions_per_thread: usize,
}

impl Workers {
    fn count(&self) -> usize {
        self.ranks.saturating_mul(self.threads).saturating_mul(self.partitions_per_thread)
    }
}

impl Display for Workers {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} (", self.count())?;
        if self.ranks > 1 {
            write!(f, "{} ranks of ", self.ranks)?;
        }
        write!(f, "{}", plural(self.threads, "thread"))?;
        if self.partitions_per_thread > 1 {
            write!(f, " with {} partitions each", self.partitions_per_thread)?;
        }
        write!(f, ")")
    }
}

fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Bytes that are not text show up in the error for their line, unless that is a comment.
fn decode(bytes: &[u8]) -> String {
    text::decode(bytes).unwrap_or_else(|| String::from_utf8_lossy(bytes).replacen('\u{feff}', "", 1))
}

/// What is wrong with a line that is not a number, unless it can be skipped.
fn objection(line: &str) -> Option<String> {
    let mut words = line.trim_start_matches('%').split_whitespace();
    match (words.next(), words.next().map(str::parse::<u32>)) {
        (Some("reverse-placement"), Some(Ok(VERSION))) => None,
        (Some("reverse-placement"), Some(Ok(version))) if version > VERSION => Some(format!(
            "the placement has version {version}, but this program reads version {VERSION}; \
             build it with a newer reverse-runtime"
        )),
        (Some("reverse-placement"), _) => Some("the placement's version is not a number from 1".to_owned()),
        _ if line.is_empty() || line.starts_with('%') => None,
        (Some("reverse-profile"), _) => {
            Some("this is a profile; `cargo reverse partition` makes a placement from it".to_owned())
        }
        _ => {
            let quote = String::from_iter(line.chars().take(LONGEST_QUOTE));
            let rest = if quote.len() < line.len() { "..." } else { "" };
            Some(format!("expected the number of a part, from 0, but found {quote:?}{rest}"))
        }
    }
}
