//! The flags `--output` and `--plot`, and the writing of their files.

use super::Result;
use reverse_runtime::__private::replace_file;
use reverse_runtime::cli::{Cli, clap};
use serde::{Serialize, Serializer};
use std::path::{Path, PathBuf};

/// Where a model's results go.
#[derive(clap::Args, Debug)]
#[command(about = None, long_about = None)]
pub struct Files {
    /// Write the results to this file, as CSV
    #[arg(long, value_name = "FILE", value_parser = destination)]
    output: Option<PathBuf>,
    /// Draw the results in this file, as SVG
    #[arg(long, value_name = "FILE.svg", value_parser = picture)]
    plot: Option<PathBuf>,
}

impl Files {
    /// Whether either file is asked for.
    pub fn are_wanted(&self) -> bool {
        self.output.is_some() || self.plot.is_some()
    }

    /// The values to run besides `main`, so that the files have a curve: those of `--sweep`, or else
    /// `default`. Ends the program if there is a sweep but no file to show it.
    pub fn sweep(&self, main: f64, asked: Option<Vec<f64>>, default: impl Into<Vec<f64>>) -> Vec<f64> {
        let mut values = match asked {
            Some(_) if !self.are_wanted() => Cli::refuse("--sweep needs --output or --plot for its results"),
            None if !self.are_wanted() => Vec::new(),
            _ => asked.unwrap_or_else(|| default.into()),
        };
        values.retain(|&value| value != main);
        values
    }

    /// Writes the files that are asked for: a CSV line for each of `rows`, and the SVG from `draw`.
    /// Of several ranks, only rank 0 does.
    pub fn write<R: Serialize>(
        &self,
        rank: usize,
        rows: &[R],
        draw: impl FnOnce() -> Result<String>,
    ) -> Result<()> {
        if rank > 0 {
            return Ok(());
        }
        // A failure of one file should not cost the other.
        let table = self.output.as_ref().map_or(Ok(()), |path| save("--output", path, &csv(rows)?));
        let picture = self.plot.as_ref().map_or(Ok(()), |path| save("--plot", path, draw()?.as_bytes()));
        table.and(picture)
    }
}

fn csv<R: Serialize>(rows: &[R]) -> Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    rows.iter().try_for_each(|row| writer.serialize(row))?;
    Ok(writer.into_inner()?)
}

/// For a column of text. An apostrophe goes before what a spreadsheet would run as a formula, or would turn into
/// a date or into a number that reads differently.
pub fn as_text<S: Serializer>(text: &str, serializer: S) -> std::result::Result<S::Ok, S::Error> {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    let is_figure = text.contains(|char: char| char.is_ascii_digit())
        && !text.contains(|char: char| char.is_alphabetic() && !matches!(char, 'e' | 'E'))
        && !text.starts_with(char::is_alphabetic)
        && !text.parse::<u32>().is_ok_and(|number| number.to_string() == text);
    let guard = if is_formula || is_figure || text.starts_with(['\'', '\t', '\r', '\n']) { "'" } else { "" };
    serializer.collect_str(&format_args!("{guard}{text}"))
}

/// Refuses, before a long run, a path that will clearly not do after it.
fn destination(text: &str) -> std::result::Result<PathBuf, String> {
    let path = PathBuf::from(text);
    match path.parent().filter(|folder| !folder.as_os_str().is_empty()) {
        _ if path.is_dir() || path.file_name().is_none() => Err("expected a file, not a folder".to_owned()),
        Some(folder) if !folder.is_dir() => Err(format!("there is no folder {}", folder.display())),
        _ => Ok(path),
    }
}

fn picture(text: &str) -> std::result::Result<PathBuf, String> {
    match Path::new(text).extension() {
        Some(extension) if !extension.eq_ignore_ascii_case("svg") => {
            Err("pictures are SVG, so end the name with .svg".to_owned())
        }
        _ => destination(text),
    }
}

fn save(flag: &str, path: &Path, bytes: &[u8]) -> Result<()> {
    replace_file(path, |file| file.write_all(bytes))
        .map_err(|error| format!("{flag}: cannot write {}: {error}", path.display()).into())
}
