//! Reading the file that `--profile` writes. The book describes the format.

use std::io::{BufRead, Read};
use std::str::FromStr;

const VERSION: u64 = 1;

/// No line of a profile is longer, even with a float written out in full.
const LONGEST_LINE: u64 = 4096;

/// What a run did.
#[derive(Debug, PartialEq)]
pub struct Profile {
    /// The simulated time that it covers.
    pub(crate) time: f64,
    pub(crate) critical_path: Work,
    pub(crate) processes: Vec<Work>,
    pub(crate) channels: Vec<Channel>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Work {
    pub events: u64,
    pub handler_nanos: u64,
}

impl Work {
    /// Nanoseconds in all, if the engine adds `event_cost` to each event.
    pub fn nanos(self, event_cost: f64) -> f64 {
        self.handler_nanos as f64 + self.events as f64 * event_cost
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Channel {
    pub from: u32,
    pub to: u32,
    pub events: u64,
    pub least_delay: f64,
}

/// What is wrong with a profile, and where.
#[derive(Debug)]
pub struct ReadError {
    /// From 1.
    pub line: usize,
    /// What was expected there, or is wrong.
    pub problem: String,
}

type Result<T> = std::result::Result<T, ReadError>;

impl Profile {
    /// Memory grows with the lines that are there, whatever the header claims.
    pub fn read(source: impl BufRead) -> Result<Self> {
        let mut lines = Lines { source, bytes: Vec::new(), number: 0 };
        lines.version()?;

        let line = lines.next("`processes N`")?;
        let [count] = line.after("processes")?;
        let process_count: u64 = line.parse(count)?;
        line.require(process_count <= u32::MAX.into(), || format!("no model has {count} processes"))?;

        let line = lines.next("`channels M`")?;
        let [count] = line.after("channels")?;
        let channel_count: u64 = line.parse(count)?;
        line.require(channel_count <= process_count * process_count.saturating_sub(1), || {
            format!("{process_count} processes cannot have {count} channels")
        })?;

        let line = lines.next("`time T`")?;
        let [time] = line.after("time")?;
        let time = line.time(time)?;

        let line = lines.next("`critical-path EVENTS NANOS`")?;
        let critical_path = line.work(line.after("critical-path")?)?;

        let mut profile = Self { time, critical_path, processes: Vec::new(), channels: Vec::new() };
        let expected = format!("`EVENTS NANOS` for each of {process_count} processes");
        let mut total = 0;
        for _ in 0..process_count {
            let line = lines.next(&expected)?;
            let work = line.work(line.fields()?)?;
            total = line.add(total, work.events)?;
            profile.processes.push(work);
        }

        let expected = format!("`FROM TO EVENTS LEAST_DELAY` for each of {channel_count} channels");
        let mut total = 0;
        for _ in 0..channel_count {
            let line = lines.next(&expected)?;
            let channel = line.channel(process_count, profile.channels.last())?;
            total = line.add(total, channel.events)?;
            profile.channels.push(channel);
        }
        lines.end()?;
        Ok(profile)
    }

    /// The number of processes.
    pub fn processes(&self) -> usize {
        self.processes.len()
    }

    /// The events that all of them committed.
    pub fn events(&self) -> u64 {
        self.processes.iter().map(|work| work.events).sum()
    }
}

struct Lines<R> {
    source: R,
    bytes: Vec<u8>,
    number: usize,
}

impl<R: BufRead> Lines<R> {
    fn error(&self, problem: impl Into<String>) -> ReadError {
        ReadError { line: self.number, problem: problem.into() }
    }

    /// Returns whether there was another line.
    fn advance(&mut self) -> Result<bool> {
        self.number += 1;
        self.bytes.clear();
        let read = self.source.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut self.bytes);
        read.map(|length| length > 0).map_err(|error| self.error(error.to_string()))
    }

    fn version(&mut self) -> Result<()> {
        if !self.advance()? {
            return Err(self.error("the file is empty; a model writes a profile with `--profile FILE`"));
        }
        if let [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [b'r', 0, ..] | [0, b'r', ..] = self.bytes[..] {
            return Err(self.error("the file is in UTF-16 or UTF-32; save it as UTF-8"));
        }
        let text = String::from_utf8_lossy(&self.bytes);
        if text.contains("\rprocesses") {
            return Err(self.error("the lines end in a bare carriage return; save them with line feeds"));
        }
        let version = text.trim_start_matches('\u{feff}').trim().strip_prefix("reverse-profile");
        match version.and_then(|version| version.trim().parse::<u64>().ok()) {
            Some(VERSION) => Ok(()),
            Some(newer @ VERSION..) => Err(self.error(format!(
                "the profile has version {newer}, but this program reads version {VERSION}; update cargo-reverse"
            ))),
            _ => Err(self.error(format!(
                "expected `reverse-profile {VERSION}`; a model writes a profile with `--profile FILE`"
            ))),
        }
    }

    /// A line before the last, which therefore has its line feed.
    fn next<'a>(&'a mut self, expected: &'a str) -> Result<Line<'a>> {
        self.advance()?;
        match str::from_utf8(&self.bytes) {
            Ok(text) if text.ends_with('\n') => Ok(Line { text, number: self.number, expected }),
            Ok(text) if text.len() < LONGEST_LINE as usize => {
                Err(self.error(format!("the profile is cut off: expected {expected}")))
            }
            _ => Err(self.error(format!("expected {expected}, but found no line of text"))),
        }
    }

    fn end(&mut self) -> Result<()> {
        self.advance()?;
        if self.bytes.trim_ascii() != b"end" {
            return Err(self.error(match self.bytes.last() {
                Some(b'\n') => "expected `end` after the processes and channels that the header counts",
                _ => "the profile is cut off: expected `end`",
            }));
        }
        while self.advance()? {
            if !self.bytes.trim_ascii().is_empty() {
                return Err(self.error("expected nothing after `end`"));
            }
        }
        Ok(())
    }
}

struct Line<'a> {
    text: &'a str,
    number: usize,
    expected: &'a str,
}

impl<'a> Line<'a> {
    fn require(&self, holds: bool, problem: impl FnOnce() -> String) -> Result<()> {
        if holds { Ok(()) } else { Err(ReadError { line: self.number, problem: problem() }) }
    }

    fn unexpected(&self) -> ReadError {
        let found = String::from_iter(self.text.trim().chars().take(60).flat_map(char::escape_debug));
        ReadError { line: self.number, problem: format!("expected {}, but found `{found}`", self.expected) }
    }

    fn fields<const N: usize>(&self) -> Result<[&'a str; N]> {
        self.after("")
    }

    fn after<const N: usize>(&self, key: &str) -> Result<[&'a str; N]> {
        let rest = self.text.trim_start().strip_prefix(key).ok_or_else(|| self.unexpected())?;
        let mut words = rest.split_ascii_whitespace();
        let fields = std::array::from_fn(|_| words.next().unwrap_or_default());
        if fields.contains(&"") || words.next().is_some() { Err(self.unexpected()) } else { Ok(fields) }
    }

    fn parse<T: FromStr>(&self, field: &str) -> Result<T> {
        field.parse().map_err(|_| self.unexpected())
    }

    fn time(&self, field: &str) -> Result<f64> {
        let time: f64 = self.parse(field)?;
        self.require(time >= 0.0, || format!("a time must be zero or more, but this is {field}"))?;
        // Drops the sign of -0.
        Ok(time.abs())
    }

    fn add(&self, total: u64, events: u64) -> Result<u64> {
        self.require(events <= u64::MAX - total, || "the events add up to more than 2^64".to_owned())?;
        Ok(total + events)
    }

    fn work(&self, [events, nanos]: [&str; 2]) -> Result<Work> {
        Ok(Work { events: self.parse(events)?, handler_nanos: self.parse(nanos)? })
    }

    fn channel(&self, processes: u64, previous: Option<&Channel>) -> Result<Channel> {
        let [from, to, events, delay] = self.fields()?;
        let (from, to): (u32, u32) = (self.parse(from)?, self.parse(to)?);
        self.require(u64::from(from.max(to)) < processes, || {
            format!("there is no process {}: the last is {}", from.max(to), processes - 1)
        })?;
        self.require(from != to, || format!("a channel joins process {from} to itself"))?;
        self.require(previous.is_none_or(|previous| (previous.from, previous.to) < (from, to)), || {
            format!("the channel from {from} to {to} is repeated or out of order")
        })?;
        Ok(Channel { from, to, events: self.parse(events)?, least_delay: self.time(delay)? })
    }
}
