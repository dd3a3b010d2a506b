//! Runs the command as a user does.

mod book;
mod bounds;
mod handlers;
mod listing;
mod new;
mod output;
mod placement;
mod reading;
mod report;

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

/// A directory of a test's own, outside any package.
struct Folder(PathBuf);

impl Folder {
    fn with(test: &str, files: &[(&str, &str)]) -> Self {
        let folder = Self(std::env::temp_dir().join(format!("cargo-reverse-{}-{test}", std::process::id())));
        fs::create_dir_all(&folder.0).unwrap();
        for (path, text) in files {
            fs::create_dir_all(folder.0.join(path).parent().unwrap()).unwrap();
            fs::write(folder.0.join(path), text).unwrap();
        }
        folder
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_cargo-reverse"));
        command
            .arg("reverse")
            .args(arguments.split_whitespace())
            .current_dir(&self.0)
            .env_remove("CLICOLOR_FORCE");
        command
    }

    #[track_caller]
    fn run(&self, arguments: &str) -> String {
        let Output { status, stdout, stderr } = self.command(arguments).output().unwrap();
        assert!(status.success() && stderr.is_empty(), "{arguments}: {}", String::from_utf8_lossy(&stderr));
        String::from_utf8(stdout).unwrap()
    }

    #[track_caller]
    fn assert_fails(&self, arguments: &str, parts: &[&str]) {
        let Output { status, stdout, stderr } = self.command(arguments).output().unwrap();
        assert_eq!((status.code(), stdout.len()), (Some(1), 0), "{arguments}");
        assert_has(&String::from_utf8(stderr).unwrap(), parts);
    }

    /// The functions in the output of `explain --json`.
    #[track_caller]
    fn explain(&self, arguments: &str) -> Vec<serde_json::Value> {
        let report: serde_json::Value = self.run(&format!("explain --json {arguments}")).parse().unwrap();
        assert_eq!(report["format_version"], 1);
        report["functions"].as_array().unwrap().clone()
    }

    /// Each function as `name = bound`.
    #[track_caller]
    fn bounds(&self, arguments: &str) -> Vec<String> {
        let text = |value: &serde_json::Value| value.as_str().unwrap().to_owned();
        let functions = self.explain(arguments).into_iter();
        functions.map(|one| format!("{} = {}", text(&one["name"]), text(&one["bound"]["formula"]))).collect()
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "`{part}` is not in:\n{text}");
    }
}
