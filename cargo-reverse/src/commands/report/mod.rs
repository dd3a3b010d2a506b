//! `cargo reverse report`.

mod advice;
mod chart;
mod figures;
mod losses;
mod page;
mod run;
mod tables;

use crate::failure::{Failure, Result};
use crate::output::{print, write_file};
use run::Run;
use std::fs;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// What a model wrote with --stats
    #[arg(value_name = "FILE")]
    stats: PathBuf,
    /// Write the page to this file [default: FILE with the extension html]
    #[arg(short, long, value_name = "PAGE")]
    output: Option<PathBuf>,
}

impl Arguments {
    pub fn run(self) -> Result {
        let run = Run::read(&self.stats)?;
        let path = self.output.unwrap_or_else(|| self.stats.with_extension("html"));
        if fs::canonicalize(&path)
            .is_ok_and(|path| fs::canonicalize(&self.stats).is_ok_and(|stats| stats == path))
        {
            let path = path.display();
            return Err(Failure::new(format!(
                "the page would replace {path}; name another file with --output"
            )));
        }
        let advice = advice::give(&run);
        write_file(&path, page::render(&run, &advice).as_bytes())?;
        print(&format!("{advice}\nThe page is {}\n", path.display()))
    }
}
