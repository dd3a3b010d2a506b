//! `--args-file`: flags from a file.

use crate::engine::base::{files, text};
use std::ffi::OsString;
use std::io::Read;
use std::path::Path;

const FLAG: &str = "--args-file";
/// A file that names itself ends here.
const DEEPEST: usize = 8;
const MOST_MEGABYTES: u64 = 16;

/// Replaces each `--args-file` with the words of its file.
pub(super) fn expand(args: Vec<OsString>, depth: usize) -> Result<Vec<OsString>, String> {
    let mut expanded = Vec::new();
    let mut args = args.into_iter();
    while let Some(arg) = args.next() {
        let path = match arg.to_str().and_then(|arg| arg.strip_prefix(FLAG)) {
            Some("") => args.next().ok_or(format!("{FLAG} needs the name of a file"))?,
            Some(rest) if rest.starts_with('=') => rest[1..].into(),
            _ => {
                expanded.push(arg);
                continue;
            }
        };
        let blame = |problem: String| format!("{FLAG} {}: {problem}", path.display());
        if depth == DEEPEST {
            return Err(blame("files name each other in a circle".to_owned()));
        }
        expanded.extend(expand(read(Path::new(&path)).map_err(blame)?, depth + 1)?);
    }
    Ok(expanded)
}

fn read(path: &Path) -> Result<Vec<OsString>, String> {
    let mut bytes = Vec::new();
    files::open_at_most(path, MOST_MEGABYTES)
        .and_then(|mut file| file.read_to_end(&mut bytes))
        .map_err(|error| error.to_string())?;
    let text = text::decode(&bytes).filter(|text| !text.contains('\0')).ok_or("not UTF-8 or UTF-16 text")?;
    let mut words = Vec::new();
    for (number, line) in text.replace("\r\n", "\n").split(['\n', '\r']).enumerate() {
        split(line, &mut words).ok_or(format!("line {} has a quote that is not closed", number + 1))?;
    }
    Ok(words)
}

/// Splits at white space outside quotes. A backslash is an ordinary character, as in a Windows path.
fn split(line: &str, words: &mut Vec<OsString>) -> Option<()> {
    let (mut word, mut quote) = (None::<String>, None);
    for next in line.chars() {
        match quote {
            Some(open) if next == open => quote = None,
            None if next == '#' && word.is_none() => break,
            None if next.is_whitespace() => words.extend(word.take().map(OsString::from)),
            None if next == '"' || next == '\'' => (quote, _) = (Some(next), word.get_or_insert_default()),
            _ => word.get_or_insert_default().push(next),
        }
    }
    words.extend(word.map(OsString::from));
    quote.is_none().then_some(())
}
