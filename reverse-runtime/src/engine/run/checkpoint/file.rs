//! The frame of a checkpoint: a line with the version, a line of JSON, the records, and a checksum of all that.

use super::super::output::Mark;
use crate::engine::base::{Clock, Key, files};
use crate::engine::partition::Standing;
use serde::{Deserialize, Serialize};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Take, Write};
use std::path::Path;
use xxhash_rust::xxh3::Xxh3;

const NAME: &str = "reverse-checkpoint";
const VERSION: u32 = 1;
/// What precedes the checksum. Without it, a file was cut off.
const END: &[u8; 8] = b"\nthe end";
const TRAILER: u64 = 16;
/// The rest is read record by record, so only the memory of the model limits it.
const LONGEST_HEADER: u64 = 256_000_000;

/// What a checkpoint says of the whole run.
#[derive(Serialize, Deserialize)]
pub(super) struct Header {
    pub model: String,
    pub processes: usize,
    pub streams: usize,
    pub seed: u64,
    pub clock: Clock,
    pub fair_ties: bool,
    /// The types of the global data, in the order of their records' labels.
    pub globals: Vec<String>,
    /// The command line of the run that saved it, and the fingerprint of its model as built.
    pub arguments: String,
    pub origin: Option<u64>,
    pub reached: Key,
    pub standing: Standing,
    pub committed_events: u64,
    pub lost_delays: u64,
    pub output: Option<Mark>,
}

/// A checkpoint that is being written. It replaces the file only when it is committed.
pub(super) struct NewFile {
    draft: files::Draft,
    checksum: Xxh3,
}

impl NewFile {
    pub fn create(path: &Path, header: &Header) -> io::Result<Self> {
        let mut file = Self { draft: files::Draft::create(path)?, checksum: Xxh3::new() };
        writeln!(file, "{NAME} {VERSION}\n{}", serde_json::to_string(header)?)?;
        Ok(file)
    }

    pub fn commit(mut self) -> io::Result<()> {
        self.draft.file.write_all(&[*END, self.checksum.digest().to_le_bytes()].concat())?;
        self.draft.commit()
    }
}

impl Write for NewFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.draft.file.write(bytes).inspect(|&written| self.checksum.update(&bytes[..written]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.draft.file.flush()
    }
}

/// A checkpoint whose checksum is right, so that whatever else goes wrong is the model's doing.
pub(super) struct CheckedFile {
    pub header: Header,
    pub checksum: u64,
    pub records: Take<BufReader<File>>,
}

impl CheckedFile {
    pub fn open(path: &Path) -> io::Result<Self> {
        let mut file = BufReader::with_capacity(1 << 16, File::open(path)?);
        let mut line = Vec::new();
        file.by_ref().take(64).read_until(b'\n', &mut line)?;
        check_version(&line)?;
        let cut_off = || io::Error::other("it is cut off");
        let length = file.get_ref().metadata()?.len().checked_sub(TRAILER).ok_or_else(cut_off)?;

        let (mut trailer, mut checksum) = ([[0; 8]; 2], Xxh3::new());
        file.seek(SeekFrom::Start(length))?;
        file.read_exact(trailer.as_flattened_mut())?;
        if trailer[0] != *END {
            return Err(cut_off());
        }
        file.rewind()?;
        let mut all = file.by_ref().take(length);
        while let block @ [_, ..] = all.fill_buf()? {
            checksum.update(block);
            let length = block.len();
            all.consume(length);
        }
        if checksum.digest() != u64::from_le_bytes(trailer[1]) {
            return Err(io::Error::other("it is damaged: its checksum is wrong"));
        }

        file.rewind()?;
        let mut records = file.take(length);
        records.skip_until(b'\n')?;
        line.clear();
        records.by_ref().take(LONGEST_HEADER).read_until(b'\n', &mut line)?;
        Ok(Self { header: serde_json::from_slice(&line)?, checksum: checksum.digest(), records })
    }
}

fn check_version(line: &[u8]) -> io::Result<()> {
    let (line, expected) = (String::from_utf8_lossy(line), format!("{NAME} {VERSION}\n"));
    let problem = match line.strip_prefix(NAME).and_then(|rest| rest.trim().parse::<u32>().ok()) {
        _ if line == expected => return Ok(()),
        _ if line.is_empty() => "it is empty".to_owned(),
        _ if expected.starts_with(&*line) => "it is cut off".to_owned(),
        Some(version) if version > VERSION => format!(
            "it has version {version}, but this program reads version {VERSION}; build it with a newer reverse-runtime"
        ),
        _ => "it is not a checkpoint".to_owned(),
    };
    Err(io::Error::other(problem))
}
