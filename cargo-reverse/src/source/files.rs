//! Reading files, and following `mod` declarations as rustc does.

use super::targets;
use crate::failure::{Failure, Result};
use proc_macro2::{Span, TokenStream};
use reverse_compiler::inspect::{Declaration, Program};
use std::path::{Path, PathBuf};

pub struct File {
    /// Relative to the current directory, if it lies within that.
    pub path: PathBuf,
    /// Without a byte-order mark, and with LF for CRLF.
    pub text: String,
    /// It was asked for. Other files only supply types and callees.
    pub shown: bool,
}

impl File {
    pub fn failure(&self, message: impl std::fmt::Display, span: Span) -> Failure {
        let (line, column) = match span.start() {
            // The parser has no place to give for the end of the input.
            _ if span.byte_range() == (0..0) && span.source_text().is_none() => {
                let lines = self.text.trim_end().lines();
                (lines.clone().count().max(1), lines.last().map_or(0, |last| last.chars().count()))
            }
            start => (start.line, start.column),
        };
        Failure::new(message).at(&self.path, &self.text, line, column + 1)
    }

    fn parse(&self) -> Result<syn::File> {
        syn::parse_file(&self.text).map_err(|error| match self.text.parse::<TokenStream>() {
            Ok(_) => self.failure(&error, error.span()),
            Err(_) => self.failure(
                "unmatched bracket, unfinished literal or comment, or stray character",
                error.span(),
            ),
        })
    }
}

pub fn shorten(path: &Path) -> PathBuf {
    let here = std::env::current_dir().unwrap_or_default();
    match path.strip_prefix(here) {
        Ok(inside) if !inside.as_os_str().is_empty() => inside.to_owned(),
        _ => path.to_owned(),
    }
}

pub struct Loader {
    pub program: Program,
    pub files: Vec<File>,
    asked: PathBuf,
    /// The canonical path of each file.
    read: Vec<PathBuf>,
    /// The files whose modules are being read.
    open: Vec<PathBuf>,
    failures: Vec<Failure>,
}

impl Loader {
    /// Reads the crates around a file or directory. A file that none of them has is a crate by itself.
    pub fn load(path: &Path) -> Result<Self> {
        let mut asked = path.canonicalize().map_err(Failure::cannot("read", path))?;
        if asked.ends_with("Cargo.toml") {
            asked.pop();
        }
        let targets = match targets::around(&asked) {
            Err(failure) if asked.is_dir() => return Err(failure),
            targets => targets.unwrap_or_default(),
        };
        let (files, read, open, failures) = Default::default();
        let mut loader =
            Self { program: Program::default(), files, asked: asked.clone(), read, open, failures };
        for target in targets {
            let root = loader.program.add_crate(target.library.as_deref());
            loader.file(root, &target.root, true, false);
        }
        if !asked.is_dir() && !loader.read.contains(&asked) {
            let root = loader.program.add_crate(None);
            loader.file(root, &asked, !asked.with_extension("").is_dir(), true);
        }
        Failure::if_any(std::mem::take(&mut loader.failures))?;
        Ok(loader)
    }

    /// `owns_directory`: its modules lie beside it, as those of a `mod.rs` do. Faults count only in files that are shown.
    fn file(&mut self, module: usize, path: &Path, owns_directory: bool, parent_shown: bool) {
        let canonical = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        // Several crates may share a file.
        let shown = (parent_shown || canonical.starts_with(&self.asked)) && !self.is_shown(&canonical);
        self.open.push(canonical.clone());
        let read = self.read(module, path, canonical, shown);
        let file = self.files.len().saturating_sub(1);
        let declarations = read.unwrap_or_else(|failure| {
            self.failures.extend(shown.then_some(failure));
            Vec::new()
        });
        for declaration in declarations {
            match self.locate(&declaration, path, owns_directory) {
                Ok((found, owns_directory)) => self.file(declaration.module, &found, owns_directory, shown),
                Err(problem) if shown && !declaration.conditional => {
                    self.failures.push(self.files[file].failure(problem, declaration.span));
                }
                Err(_) => {}
            }
        }
        self.open.pop();
    }

    fn is_shown(&self, canonical: &Path) -> bool {
        self.read.iter().zip(&self.files).any(|(path, file)| path == canonical && file.shown)
    }

    fn read(
        &mut self,
        module: usize,
        path: &Path,
        canonical: PathBuf,
        shown: bool,
    ) -> Result<Vec<Declaration>> {
        let path = shorten(path);
        let text = crate::input::source(&path).map_err(Failure::cannot("read", &path))?;
        let text = text.strip_prefix('\u{feff}').unwrap_or(&text).replace("\r\n", "\n");
        let file = File { path, text, shown };
        let syntax = file.parse();
        self.files.push(file);
        self.read.push(canonical);
        Ok(self.program.add_file(module, self.files.len() - 1, &syntax?))
    }

    /// The file of a module, and whether that owns its directory.
    fn locate(
        &self,
        declaration: &Declaration,
        within: &Path,
        owns_directory: bool,
    ) -> std::result::Result<(PathBuf, bool), String> {
        let mut path = within.parent().unwrap_or(within).to_owned();
        if !owns_directory && declaration.path[0].1.is_none() {
            path = within.with_extension("");
        }
        path.extend(declaration.path.iter().map(|(name, written)| written.as_ref().unwrap_or(name)));
        let candidates = match declaration.path.last() {
            Some((_, Some(_))) => vec![(path, true)],
            _ => vec![(path.with_extension("rs"), false), (path.join("mod.rs"), true)],
        };
        let names = Vec::from_iter(candidates.iter().map(|(path, _)| shorten(path).display().to_string()));
        match &Vec::from_iter(candidates.into_iter().filter(|(path, _)| path.is_file()))[..] {
            [] => Err(format!("the file of this module is missing; it would be {}", names.join(" or "))),
            [(found, _)] if found.canonicalize().is_ok_and(|found| self.open.contains(&found)) => {
                Err("this module contains itself".to_owned())
            }
            [found] => Ok(found.clone()),
            _ => Err(format!("this module has two files, {}", names.join(" and "))),
        }
    }
}
