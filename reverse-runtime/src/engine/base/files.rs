//! Files that are never half written. Errors name the file.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

pub(crate) fn naming(path: &Path) -> impl Fn(io::Error) -> io::Error {
    move |error| io::Error::other(format!("{}: {error}", path.display()))
}

pub(crate) fn is_same(one: &Path, other: &Path) -> bool {
    let one = resolve(one);
    one == resolve(other) && !is_stream(&one)
}

/// Fails if [`replace`] would, as far as can be told now. It changes nothing.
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

pub(crate) fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let target = resolve(path);
    let fill = |path: &Path| {
        let mut file = BufWriter::new(File::create(path)?);
        write(&mut file).and_then(|()| file.flush())
    };
    let written = if is_stream(&target) {
        fill(&target)
    } else {
        let draft = draft_of(&target);
        fill(&draft).and_then(|()| fs::rename(&draft, &target)).inspect_err(|_| drop(fs::remove_file(&draft)))
    };
    written.map_err(naming(path))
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
