//! Filling a run's partitions from a checkpoint.

use super::super::output::Start;
use super::Run;
use super::file::{CheckedFile, Header};
use crate::engine::base::{
    Clock, Envelope, Error, ErrorKind, Key, RecordKind, encoding, panics, read_record, read_value,
};
use crate::engine::config::Settings;
use crate::engine::model::{Alarm, Process, Tables};
use crate::engine::partition::Partition;
use crate::engine::ranks::Topic;
use rng_reversible::Clcg4;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::any::type_name;
use std::collections::BTreeMap;
use std::io;
use std::path::Path;

/// A process's state, stream 0, other streams, and count of timers.
type Saved<P> = (P, (Clcg4, Vec<Clcg4>, u64));

impl<P> Run<'_, P>
where
    P: Process<Event: Serialize + DeserializeOwned> + Serialize + DeserializeOwned,
{
    /// Takes the place of building and starting the processes.
    pub(super) fn restore(&mut self, path: &Path) -> Result<(), Error> {
        let refuse = |problem: io::Error| -> Error {
            ErrorKind::Checkpoint(format!("cannot resume from {}: {problem}", path.display())).into()
        };
        let mut opened = None;
        let checked = CheckedFile::open(path).and_then(|file| {
            self.check_model(&file.header).map_err(io::Error::other)?;
            Ok(opened.insert(file).checksum)
        });
        let checksums = self.peers.agree(Topic::Resuming, checked.map_err(refuse))?;
        let Some(mut file) = opened.filter(|file| checksums.iter().all(|&other| other == file.checksum))
        else {
            return Err(refuse(io::Error::other("the ranks see different files under that name")));
        };

        let serial = file.header.standing.serial;
        let empty =
            self.layouts.iter().map(|layout| Partition::successor(&self.settings, layout.clone(), serial));
        let filled = empty.collect::<Result<_, _>>().map_err(Error::from).and_then(|partitions| {
            self.partitions = partitions;
            let read = panics::quietly(|| Tables::while_in_use(|| self.read_records(&mut file)));
            read.unwrap_or_else(|panic| Err(io::Error::other(format!("serde {panic}")))).map_err(refuse)
        });
        self.peers.agree(Topic::Resuming, filled)?;

        let Header { reached, standing, committed_events, lost_delays, output, .. } = file.header;
        (self.reached, self.coordinator.gvt, self.standing) = (reached, reached, standing);
        if self.peers.rank == 0 {
            let statistics = &mut self.coordinator.statistics;
            (statistics.committed_events, statistics.resumed_events) = (committed_events, committed_events);
            statistics.lost_delays = lost_delays;
        }
        self.open_output(Start::Resumed(output))
    }

    fn check_model(&self, header: &Header) -> Result<(), String> {
        let settings = &self.settings;
        let facts = |model: &str, processes, streams, seed, clock, fair_ties, mut globals: Vec<&str>| {
            globals.sort_unstable();
            [
                format!("the model `{model}`"),
                format!("{processes} processes"),
                format!("{streams} random streams for each process"),
                format!("the seed {seed}"),
                format!("{} time", if clock == Clock::Ticks { "integer" } else { "float" }),
                format!("{} ties", if fair_ties { "fair" } else { "no fair" }),
                format!("the global data [{}]", globals.join(", ")),
            ]
        };
        let &Header { processes, streams, seed, clock, fair_ties, .. } = header;
        let theirs = facts(
            &header.model,
            processes,
            streams,
            seed,
            clock,
            fair_ties,
            header.globals.iter().map(String::as_str).collect(),
        );
        let &Settings { processes, streams, seed, clock, fair_ties, .. } = settings;
        let ours = facts(
            type_name::<P>(),
            processes,
            streams,
            seed,
            clock,
            fair_ties,
            self.global_codecs.iter().map(|codec| codec.name).collect(),
        );
        let flags = if header.arguments.is_empty() {
            String::new()
        } else {
            format!("; its flags were `{}`", header.arguments)
        };
        if let Some((theirs, ours)) = theirs.iter().zip(&ours).find(|(theirs, ours)| theirs != ours) {
            Err(format!("it is of a run with {theirs}, but this one has {ours}{flags}"))
        } else if header.origin.zip(self.origin).is_some_and(|(theirs, ours)| theirs != ours) {
            Err(format!(
                "its processes or global data were built with other parameters, or their type has changed{flags}"
            ))
        } else if header.reached.time > settings.end().time {
            Err(format!(
                "it is at time {}, beyond the end time {}",
                clock.read(header.reached.time),
                settings.end
            ))
        } else {
            Ok(())
        }
    }

    fn read_records(&mut self, file: &mut CheckedFile) -> io::Result<()> {
        let mut body = Vec::new();
        // Processes that have come before their turn, by partition and index.
        let mut early = BTreeMap::new();
        while file.records.limit() > 0 {
            let (kind, label, bytes) = read_record(&mut file.records, &mut body)?;
            let read = match (kind, self.home(label as usize)) {
                (RecordKind::Table, _) => {
                    Tables::add(label, bytes);
                    Ok(())
                }
                (RecordKind::Global, _) => self.read_global(&file.header.globals[label as usize], bytes),
                (_, None) => Ok(()),
                (RecordKind::Process, Some(home)) => self.read_process(home, label as u32, bytes, &mut early),
                (_, Some(home)) => self.read_event(kind, home, label as u32, bytes),
            };
            read.map_err(io::Error::other)?;
        }
        let is_whole =
            self.partitions.iter().all(|partition| partition.processes() == partition.layout().len);
        if is_whole { Ok(()) } else { Err(io::Error::other("it lacks some processes")) }
    }

    fn read_global(&mut self, name: &str, bytes: &[u8]) -> Result<(), String> {
        for (data, codec) in
            self.globals.iter_mut().zip(&self.global_codecs).filter(|(_, codec)| codec.name == name)
        {
            *data = (codec.read)(bytes).map_err(|_| changed("the global data", name))?;
        }
        Ok(())
    }

    fn read_process(
        &mut self,
        home: usize,
        process: u32,
        mut bytes: &[u8],
        early: &mut BTreeMap<(usize, usize), Saved<P>>,
    ) -> Result<(), String> {
        let belongings = encoding::decode_first(&mut bytes)?;
        let state = read_value(bytes)
            .map_err(|_| changed(&format!("the state of process {process}"), type_name::<P>()))?;
        let partition = &mut self.partitions[home];
        early.insert((home, partition.layout().index_of(process)), (state, belongings));
        while let Some((state, (rng, streams, timers))) = early.remove(&(home, partition.processes())) {
            partition.add_process(state, rng, streams.into_iter(), timers);
        }
        Ok(())
    }

    fn read_event(
        &mut self,
        kind: RecordKind,
        home: usize,
        target: u32,
        mut bytes: &[u8],
    ) -> Result<(), String> {
        let event = |bytes| {
            read_value(bytes)
                .map_err(|_| changed(&format!("an event for process {target}"), type_name::<P::Event>()))
        };
        if kind == RecordKind::Timer {
            let (timer, serial) = encoding::decode_first(&mut bytes)?;
            self.partitions[home].add_timer(timer, Alarm { process: target, serial, event: event(bytes)? });
        } else {
            let (time, tie, sender, serial) = encoding::decode_first(&mut bytes)?;
            let key = Key { time, tie, sender, serial, target };
            self.partitions[home].add_event(Envelope { key, event: event(bytes)? });
        }
        Ok(())
    }
}

fn changed(what: &str, type_name: &str) -> String {
    format!(
        "{what} does not read back as it was saved: the type `{type_name}`, or one inside it, has changed"
    )
}
