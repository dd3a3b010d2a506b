//! Writing a checkpoint.

use super::Run;
use super::file::{Header, NewFile};
use crate::engine::base::audit::Audit;
use crate::engine::base::{
    Envelope, Error, ErrorKind, RecordKind, RecordWriter, bad_type, fingerprint, panics,
};
use crate::engine::config::Settings;
use crate::engine::model::{Alarm, Process, Tables};
use crate::engine::ranks::Topic;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::any::type_name;
use std::collections::HashSet;
use std::fmt::{Debug, Display};
use std::io::{self, Write};
use std::path::Path;

/// Writes records, each after the shared tables that it is the first to use.
pub(super) struct Saver<'a> {
    writer: RecordWriter<'a>,
    /// The tables that earlier ranks have written, and those that this one has.
    earlier: &'a HashSet<u64>,
    own: HashSet<u64>,
    audit: Audit,
}

impl Saver<'_> {
    /// Returns the size of the record.
    pub fn put<T>(&mut self, name: (RecordKind, u64), data: &impl Serialize, value: &T) -> io::Result<usize>
    where
        T: Serialize + DeserializeOwned,
    {
        // This pass also meets the tables.
        let fingerprint = fingerprint(value).map_err(bad_type)?;
        Tables::write(&mut self.writer, |id| !self.earlier.contains(&id) && self.own.insert(id))?;
        self.writer.write(name, data, (fingerprint, value))
    }

    /// Writes a state or an event, whose `Debug` form also shows what serde leaves out.
    fn put_audited<T>(&mut self, name: (RecordKind, u64), data: &impl Serialize, value: &T) -> io::Result<()>
    where
        T: Serialize + DeserializeOwned + Debug,
    {
        let size = self.put(name, data, value)?;
        let what = if name.0 == RecordKind::Process { "state" } else { "event" };
        self.audit.check_sparingly(what, value, size).map_err(bad_type)
    }
}

/// Says whose fault it is if a value cannot be written.
fn naming(what: impl Display) -> impl FnOnce(io::Error) -> io::Error {
    move |error| match error.kind() {
        io::ErrorKind::InvalidData => bad_type(format!("{what} cannot be saved: {error}")),
        _ => error,
    }
}

impl<P> Run<'_, P>
where
    P: Process<Event: Serialize + DeserializeOwned> + Serialize + DeserializeOwned,
{
    /// Writes a checkpoint, from which [`Simulation::resume`](crate::Simulation::resume) can go on.
    ///
    /// The file is replaced in one step, once the new one is whole and on the disk. On several ranks, rank 0
    /// writes it for all.
    ///
    /// # Errors
    /// If the file cannot be written, or a state or an event cannot be serialised and read back. The file is then
    /// as it was, and the run can go on.
    pub fn save(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.check_usable()?;
        let path = path.as_ref();
        let refuse = |problem: io::Error| -> Error {
            ErrorKind::Checkpoint(format!("cannot write the checkpoint {}: {problem}", path.display())).into()
        };
        if !self.is_level {
            return Err(refuse(io::Error::other("time stands still, and some partitions are ahead of it")));
        }
        let counts = self.counts();
        let all = self.peers.exchange(Topic::Saving, (counts.committed_events, counts.lost_delays))?;
        let totals = all.iter().fold((0, 0), |sum, counts| (sum.0 + counts.0, sum.1 + counts.1));
        let mut file = None;
        let created = (self.peers.rank == 0).then(|| {
            let header = self.header(totals)?;
            NewFile::create(path, &header).map(|created| file = Some(created))
        });
        self.peers.agree(Topic::Saving, created.unwrap_or(Ok(())).map_err(refuse))?;

        let mut tables = HashSet::new();
        for turn in 0..self.peers.ranks {
            let sink = file.as_mut().map(|file| file as &mut dyn Write);
            let written = self.peers.funnel(turn, sink, |sink| self.write_share(sink, &tables))?;
            tables.extend(self.peers.agree(Topic::Saving, written.map_err(refuse))?.into_iter().flatten());
        }
        self.peers.agree(Topic::Saving, file.map_or(Ok(()), NewFile::commit).map_err(refuse)).map(drop)
    }

    fn header(&mut self, (committed_events, lost_delays): (u64, u64)) -> io::Result<Header> {
        let Settings { processes, streams, seed, clock, fair_ties, .. } = self.settings;
        Ok(Header {
            model: type_name::<P>().to_owned(),
            processes,
            streams,
            seed,
            clock,
            fair_ties,
            globals: self.global_codecs.iter().map(|codec| codec.name.to_owned()).collect(),
            arguments: self.settings.arguments.clone(),
            origin: self.origin,
            reached: self.reached,
            standing: self.standing,
            committed_events,
            lost_delays,
            output: self.coordinator.output.mark()?,
        })
    }

    /// Writes the records of this rank, and returns the ids of the tables among them.
    fn write_share(&self, sink: &mut dyn Write, earlier: &HashSet<u64>) -> io::Result<HashSet<u64>> {
        let mut saver =
            Saver { writer: RecordWriter::new(sink), earlier, own: HashSet::new(), audit: Audit::default() };
        let written = panics::quietly(|| Tables::while_in_use(|| self.write_records(&mut saver)));
        written.unwrap_or_else(|panic| Err(io::Error::other(format!("serde {panic}")))).map(|()| saver.own)
    }

    fn write_records(&self, saver: &mut Saver<'_>) -> io::Result<()> {
        if self.peers.rank == 0 {
            for (label, (data, codec)) in (0..).zip(self.globals.iter().zip(&self.global_codecs)) {
                (codec.save)(data, label, saver)
                    .map_err(naming(format_args!("the global `{}`", codec.name)))?;
            }
        }
        for process in self.own_processes() {
            let partition = &self.partitions[self.home(process as usize).expect("it is on this rank")];
            let name = (RecordKind::Process, process.into());
            let saved = saver.put_audited(name, &partition.belongings(process), partition.state(process));
            saved.map_err(naming(format_args!("the state of process {process}")))?;
        }
        for partition in &self.partitions {
            for Envelope { key, event } in partition.events() {
                let data = (key.time, key.tie, key.sender, key.serial);
                let saved = saver.put_audited((RecordKind::Event, key.target.into()), &data, event);
                saved.map_err(naming(format_args!("an event for process {}", key.target)))?;
            }
            for (timer, &Alarm { process, serial, ref event }) in partition.timers() {
                let saved = saver.put_audited((RecordKind::Timer, process.into()), &(timer, serial), event);
                saved.map_err(naming(format_args!("a timer of process {process}")))?;
            }
        }
        Ok(())
    }
}
