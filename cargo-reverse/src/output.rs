//! Where results go: to standard output, or to a file that is never half written.

use crate::failure::{Failure, Result};
use clap::builder::styling::{AnsiColor, Style};
use reverse_runtime::__private::replace_file;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::{fmt, fs};

pub const BOLD: Style = Style::new().bold();
pub const BLUE: Style = AnsiColor::Blue.on_default().bold();
pub const GREEN: Style = AnsiColor::Green.on_default();
pub const RED: Style = AnsiColor::Red.on_default().bold();
pub const YELLOW: Style = AnsiColor::Yellow.on_default();

/// Text in a style, which is dropped on the way out unless colour is wanted there.
pub fn paint(style: Style, text: impl fmt::Display) -> String {
    format!("{style}{text}{style:#}")
}

pub fn set_colour(choice: clap::ColorChoice) {
    match choice {
        clap::ColorChoice::Auto => {}
        clap::ColorChoice::Always => anstream::ColorChoice::Always.write_global(),
        clap::ColorChoice::Never => anstream::ColorChoice::Never.write_global(),
    }
}

/// The flag of a subcommand that prints a result.
#[derive(clap::Args)]
pub struct Destination {
    /// Write to this file in place of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Destination {
    pub fn write(&self, text: &str) -> Result {
        match &self.output {
            Some(path) => write_file(path, anstream::adapter::strip_str(text).to_string().as_bytes()),
            None => print(text),
        }
    }
}

/// A reader that has seen enough, as `head` has, is no error.
pub fn print(text: &str) -> Result {
    let mut stdout = anstream::stdout();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::new(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn write_file(path: &Path, contents: &[u8]) -> Result {
    replace_file(path, |file| file.write_all(contents)).map_err(Failure::cannot("write", path))
}

/// Lets `make` create a file or a directory beside `path`, and then moves that into place.
pub fn atomically(path: &Path, make: impl FnOnce(&Path) -> io::Result<()>) -> io::Result<()> {
    let name = path.file_name().unwrap_or_default().display();
    let draft = path.with_file_name(format!(".{name}.{}.draft", std::process::id()));
    make(&draft).and_then(|()| fs::rename(&draft, path)).inspect_err(|_| {
        let _ = fs::remove_file(&draft).or_else(|_| fs::remove_dir_all(&draft));
    })
}
