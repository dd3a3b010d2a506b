//! The model's output, from the commit of its events to the sink.
//!
//! A run that is killed has written more than its last checkpoint knows of. So a checkpoint marks how far the file of
//! the output had got. On resuming, a file of our own is cut back to the mark. A file behind standard output is not
//! ours to cut, so there the text that follows the mark is skipped as it comes again.

use crate::engine::base::{Error, ErrorKind, Key, files, put_bytes, put_key, take_bytes, take_key};
use serde::{Deserialize, Serialize};
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Take, Write};
use std::path::{Path, PathBuf};
use xxhash_rust::xxh3::xxh3_64;

pub(crate) type Sink<'a> = Box<dyn Write + Send + 'a>;

/// How many bytes before a mark identify the file.
const TAIL: u64 = 4096;

/// Where the output goes.
pub(crate) enum Destination<'a> {
    File(PathBuf),
    /// With the number of the standard stream behind it, under the standard command line.
    Sink(Sink<'a>, Option<u8>),
}

/// A length of the output's file, and a hash of what comes just before it.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct Mark {
    length: u64,
    tail: u64,
}

impl Mark {
    /// Leaves the file at the mark.
    fn at(file: &mut File, length: u64) -> io::Result<Self> {
        let mut tail = vec![0; TAIL.min(length) as usize];
        file.seek(SeekFrom::Start(length - tail.len() as u64))?;
        file.read_exact(&mut tail)?;
        Ok(Self { length, tail: xxh3_64(&tail) })
    }

    fn fits(self, file: &mut File) -> bool {
        Self::at(file, self.length).is_ok_and(|found| found == self)
    }
}

/// Where the output of a run begins.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Start {
    Afresh,
    /// With no mark if the output of the saved run did not go to a file.
    Resumed(Option<Mark>),
}

/// Opens a file to read it, if it is a plain one.
fn open_plain(path: &Path) -> Option<File> {
    path.is_file().then(|| File::open(path).ok())?
}

pub(super) struct Output<'a> {
    sink: BufWriter<Sink<'a>>,
    /// Where what has been written can be read again, and whether that file is ours.
    path: Option<PathBuf>,
    is_own: bool,
    /// What an earlier run has written beyond its mark and this one has not yet skipped, and where that ends.
    overlap: Option<(Take<BufReader<File>>, u64)>,
    /// Text that is committed, in no order.
    pub waiting: Vec<(Key, String)>,
}

impl<'a> Output<'a> {
    /// A file is not touched until it is [opened](Self::open).
    pub fn new(destination: Destination<'a>) -> Self {
        let (sink, path, is_own): (Sink<'a>, _, _) = match destination {
            Destination::File(path) => (Box::new(io::sink()), Some(path), true),
            Destination::Sink(sink, stream) => {
                (sink, stream.map(|number| format!("/proc/self/fd/{number}").into()), false)
            }
        };
        Self { sink: BufWriter::new(sink), path, is_own, overlap: None, waiting: Vec::new() }
    }

    /// Readies the output on rank 0.
    pub fn open(&mut self, start: Start) -> io::Result<()> {
        let Some(path) = &self.path else { return Ok(()) };
        let mark = if let Start::Resumed(mark) = start { mark } else { None };
        let end = open_plain(path).map_or(Ok(0), |file| file.metadata().map(|found| found.len()))?;
        let marked = mark
            .zip(open_plain(path))
            .and_then(|(mark, mut file)| mark.fits(&mut file).then_some((mark, file)));
        if !self.is_own {
            self.overlap =
                marked.map(|(mark, file)| (BufReader::new(file).take(end.saturating_sub(mark.length)), end));
            return Ok(());
        }
        let file = match marked {
            Some((mark, _)) => File::options()
                .append(true)
                .open(path)
                .and_then(|file| file.set_len(mark.length).map(|()| file)),
            None if start != Start::Afresh && end > 0 => Err(io::Error::other(
                "it does not hold the output of the run that is resumed; name that file, or a new one",
            )),
            None => File::create(path),
        };
        self.sink = BufWriter::new(Box::new(file.map_err(files::naming(path))?));
        Ok(())
    }

    /// Puts the file of the output on the disk, and says how far it has got.
    pub fn mark(&self) -> io::Result<Option<Mark>> {
        let Some(mut file) = self.path.as_deref().and_then(open_plain) else { return Ok(None) };
        // Not every system does this for a reader.
        let _ = file.sync_data();
        let length = match &self.overlap {
            Some((rest, end)) => end - rest.limit(),
            None => file.metadata()?.len(),
        };
        Mark::at(&mut file, length).map(Some)
    }

    /// Drops all further output.
    pub fn mute(&mut self) {
        self.sink = BufWriter::new(Box::new(io::sink()));
    }

    fn write(&mut self, mut text: &[u8]) -> io::Result<()> {
        if let Some((rest, _)) = &mut self.overlap {
            let mut earlier = Vec::new();
            rest.take(text.len() as u64).read_to_end(&mut earlier)?;
            let new = text.strip_prefix(&*earlier);
            if new.is_none() || rest.limit() == 0 {
                self.overlap = None;
            }
            text = new.unwrap_or(text);
        }
        self.sink.write_all(text)
    }

    /// Writes out the waiting text, to which no earlier event can add any more.
    pub fn release(&mut self) -> Result<(), Error> {
        if self.waiting.is_empty() {
            return Ok(());
        }
        let mut waiting = std::mem::take(&mut self.waiting);
        waiting.sort_by_key(|(key, _)| *key);
        let written = waiting.drain(..).try_for_each(|(_, text)| self.write(text.as_bytes()));
        self.waiting = waiting;
        written.and_then(|()| self.sink.flush()).map_err(|error| ErrorKind::Output(error).into())
    }

    /// Turns the waiting text into bytes, for rank 0.
    pub fn pack(&mut self, bytes: &mut Vec<u8>) {
        for (key, text) in self.waiting.drain(..) {
            put_key(&key, bytes);
            put_bytes(text.as_bytes(), bytes);
        }
    }

    pub fn unpack(&mut self, mut bytes: &[u8]) {
        while !bytes.is_empty() {
            let key = take_key(&mut bytes);
            self.waiting.push((key, String::from_utf8_lossy(take_bytes(&mut bytes)).into_owned()));
        }
    }
}
