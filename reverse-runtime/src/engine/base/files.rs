//! Files that are never half written, and never read without end.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

pub(crate) fn naming(path: &Path) -> impl Fn(io::Error) -> io::Error {
    move |error| io::Error::other(format!("{}: {error}", path.display()))
}

/// Opens a file that may have so many megabytes.
///
/// # Errors
/// If it cannot be opened, or is larger. With a pipe or a device, the read that passes the limit fails.
pub fn open_at_most(path: &Path, megabytes: u64) -> io::Result<impl Read + use<>> {
    let file = Limited { file: File::open(path)?, megabytes, read: 0 };
    file.check(file.file.metadata()?.len()).map(|()| file)
}

struct Limited {
    file: File,
    megabytes: u64,
    read: u64,
}

impl Limited {
    fn check(&self, bytes: u64) -> io::Result<()> {
        match self.megabytes {
            most if bytes <= most * 1_000_000 => Ok(()),
            most => Err(io::Error::other(format!("it is larger than {most} MB, the most for such a file"))),
        }
    }
}

impl Read for Limited {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.file.read(buffer)?;
        self.read += length as u64;
        self.check(self.read).map(|()| length)
    }
}

pub(crate) fn is_same(one: &Path, other: &Path) -> bool {
    let one = resolve(one);
    one == resolve(other) && !is_stream(&one)
}

/// Fails if [`replace`] would, as far as can be told now, and names the file. It changes nothing.
pub(crate) fn check(path: &Path) -> io::Result<()> {
    let target = resolve(path);
    let check = || {
        if is_stream(&target) {
            return Ok(());
        } else if target.exists() {
            File::options().append(true).open(&target)?;
        } else if !path
            .file_name()
            .is_some_and(|name| path.as_os_str().as_encoded_bytes().ends_with(name.as_encoded_bytes()))
        {
            return Err(io::Error::other("that is not the name of a file"));
        }
        File::create(draft_of(&target)).and_then(|_| fs::remove_file(draft_of(&target)))
    };
    check().map_err(naming(path))
}

/// Writes a file whole or not at all. A link is followed, and a pipe or a device is just written to.
///
/// # Errors
/// If the file cannot be written, or `write` fails. The file is then as it was.
pub fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut draft = Draft::create(path)?;
    write(&mut draft.file).and_then(|()| draft.commit())
}

/// A file that takes the place of another only once it is whole and on the disk. Dropping it removes it.
pub(crate) struct Draft {
    pub file: BufWriter<File>,
    target: PathBuf,
    /// `None` if the target is written to directly.
    path: Option<PathBuf>,
}

impl Draft {
    pub fn create(path: &Path) -> io::Result<Self> {
        let target = resolve(path);
        let path = (!is_stream(&target)).then(|| draft_of(&target));
        if path.is_some() {
            remove_orphans(&target);
        }
        let file = File::create(path.as_ref().unwrap_or(&target))?;
        // Where there are no locks, no draft is ever taken for an orphan.
        let _ = file.try_lock();
        Ok(Self { file: BufWriter::with_capacity(1 << 16, file), target, path })
    }

    pub fn commit(mut self) -> io::Result<()> {
        self.file.flush()?;
        let Some(path) = &self.path else { return Ok(()) };
        self.file.get_ref().sync_all()?;
        fs::rename(path, &self.target)?;
        self.path = None;
        // This makes the new name last too. Not every system can do it, and either file is a whole one.
        let _ = self.target.parent().map(|folder| File::open(folder)?.sync_all());
        Ok(())
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        if let Some(path) = &self.path {
            let _ = fs::remove_file(path);
        }
    }
}

/// Removes the drafts of `target` that killed programs have left. A living one holds a lock on its own.
fn remove_orphans(target: &Path) {
    let prefix = format!(".{}.", target.file_name().unwrap_or_default().display());
    for entry in target.parent().and_then(|folder| fs::read_dir(folder).ok()).into_iter().flatten().flatten()
    {
        let name = entry.file_name();
        let owner = name.to_str().and_then(|name| name.strip_prefix(&prefix)?.strip_suffix(".draft"));
        if owner.is_some_and(|owner| owner.parse::<u32>().is_ok())
            && File::options().append(true).open(entry.path()).is_ok_and(|file| file.try_lock().is_ok())
        {
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// Follows links, which a rename would replace.
fn resolve(path: &Path) -> PathBuf {
    fs::canonicalize(path).or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned())
}

/// Whether it is a device or a pipe.
fn is_stream(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

fn draft_of(path: &Path) -> PathBuf {
    let name = path.file_name().unwrap_or_default().display();
    path.with_file_name(format!(".{name}.{}.draft", std::process::id()))
}
