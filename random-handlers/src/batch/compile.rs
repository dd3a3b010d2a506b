//! Compiles a batch with rustc alone, and sorts out the handlers that do not compile.

use crate::libraries::messages;
use crate::report::Verdict;
use random_handlers::generate::{Handler, cases};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

/// Only the attribute's warnings are wanted, and other lints take time.
const LINTS: [&str; 4] = ["--cap-lints=warn", "-Aunused", "-Anonstandard_style", "-Aarithmetic_overflow"];

pub struct Compiler<'a> {
    pub folder: &'a Path,
    /// The arguments that name the libraries.
    pub libraries: &'a [String],
}

/// What became of a batch.
#[derive(Default)]
pub struct Built {
    /// The handlers that are not in the program.
    pub left_out: BTreeMap<u64, Verdict>,
    /// The first warning of each of the others that has one.
    pub warnings: BTreeMap<u64, String>,
}

/// The first message of each module, for one run of rustc.
#[derive(Default)]
struct Messages {
    plain_errors: BTreeMap<u64, String>,
    reversed_errors: BTreeMap<u64, String>,
    warnings: BTreeMap<u64, String>,
    /// What rustc said, if it failed and named no handler.
    stray_failure: Option<String>,
}

/// The form and the seed of the first module that a message points to. Its notes may point to any other.
fn module_in(text: &str) -> Option<(&str, u64)> {
    text.split(['/', '\\']).find_map(|rest| {
        let (form, seed) = rest.split_once(".rs")?.0.split_once('_')?;
        Some((form, seed.parse().ok()?))
    })
}

impl Compiler<'_> {
    pub fn program(&self) -> PathBuf {
        self.folder.join("batch").with_extension(env::consts::EXE_EXTENSION)
    }

    /// Builds [`Self::program`]. That takes two runs of rustc if there are errors, and more if these stop it
    /// in different phases. `Err` holds a failure that names no handler.
    pub fn build(&self, handlers: &[Handler]) -> io::Result<Result<Built, String>> {
        let mut modules = BTreeMap::new();
        for handler in handlers {
            modules.insert(handler.seed, handler.write_modules(self.folder)?);
        }
        let mut built = Built::default();
        loop {
            let is_whole = |seed: &u64| !built.left_out.contains_key(seed);
            let mut items = cases(modules.keys().copied().filter(is_whole));
            for (seed, [plain, reversed]) in &modules {
                // A refusal counts only once the handler has compiled without the attribute.
                match built.left_out.get(seed) {
                    None => items.extend([plain.as_str(), reversed]),
                    Some(Verdict::Refused(_)) => items += plain,
                    Some(_) => {}
                }
            }
            let messages = self.rustc(&items)?;
            if let Some(failure) = messages.stray_failure {
                return Ok(Err(failure));
            }
            let refused =
                messages.reversed_errors.into_iter().map(|(seed, text)| (seed, Verdict::Refused(text)));
            let invalid =
                messages.plain_errors.into_iter().map(|(seed, text)| (seed, Verdict::Invalid(text)));
            let errors: Vec<_> = refused.chain(invalid).collect();
            if errors.is_empty() {
                return Ok(Ok(Built { warnings: messages.warnings, ..built }));
            }
            built.left_out.extend(errors);
        }
    }

    fn rustc(&self, items: &str) -> io::Result<Messages> {
        let root = self.folder.join("batch.rs");
        fs::write(&root, format!("{items}fn main() {{ random_handlers::check::report(CASES) }}"))?;
        let output = Command::new(env::var_os("RUSTC").unwrap_or("rustc".into()))
            .args(["--edition=2024", "--error-format=json", "-Ccodegen-units=1", "-Cstrip=debuginfo"])
            .args(LINTS)
            .args(self.libraries)
            .arg("--out-dir")
            .args([self.folder, &root])
            .output()?;
        let (mut found, mut elsewhere) = (Messages::default(), String::new());
        for message in messages(&output.stderr) {
            let text = message["rendered"].as_str().unwrap_or_default();
            let (list, seed) = match module_in(text) {
                Some(("reversed", seed)) if message["code"]["code"] == "deprecated" => {
                    (&mut found.warnings, seed)
                }
                _ if message["level"] == "warning" => continue,
                Some(("plain", seed)) if message["level"] == "error" => (&mut found.plain_errors, seed),
                // An error in a constant of the runtime names the handler only in a note that follows it.
                Some(("reversed", seed)) if !output.status.success() => (&mut found.reversed_errors, seed),
                _ => {
                    elsewhere += text;
                    continue;
                }
            };
            list.entry(seed).or_insert_with(|| text.to_owned());
        }
        if !output.status.success() && found.plain_errors.is_empty() && found.reversed_errors.is_empty() {
            let said =
                if elsewhere.is_empty() { String::from_utf8_lossy(&output.stderr) } else { elsewhere.into() };
            found.stray_failure = Some(format!("rustc failed ({})\n{said}", output.status));
        }
        Ok(found)
    }
}
