//! Writes a well-typed, borrow-correct, terminating handler for each seed.

mod dice;
mod expand;
mod function;
mod grammar;
mod module;
mod place;
mod scope;
mod tricks;

pub use dice::Dice;
pub use grammar::{PRODUCTIONS, Production};
use std::collections::{BTreeSet, HashSet};
use std::{fs, io, path::Path};

/// The seeds that `cargo test` compiles and runs: the first 200, and those of the next few thousand that
/// are the first to use some production.
pub fn tested_seeds() -> Vec<u64> {
    let mut unused: HashSet<usize> = (0..PRODUCTIONS.len()).filter(|&at| !PRODUCTIONS[at].hostile).collect();
    let mut seeds = Vec::new();
    for seed in 0..3000 {
        let new = Handler::ordinary(seed).productions.iter().filter(|at| unused.remove(at)).count();
        if seed < 200 || new > 0 {
            seeds.push(seed);
        } else if unused.is_empty() {
            break;
        }
    }
    seeds
}

/// A module with a `State` and its method `handle`. The same seed and grammar give the same one.
pub struct Handler {
    /// What it was generated from.
    pub seed: u64,
    /// The items, as Rust.
    pub source: String,
    /// The indices in [`PRODUCTIONS`] of what it is made of.
    pub productions: Vec<usize>,
}

impl Handler {
    /// A handler in the language that the attribute must take without a warning.
    pub fn ordinary(seed: u64) -> Self {
        Self::write(seed, &mut dice(seed), Vec::new())
    }

    /// A handler that holds a trick, or now and then two or three, somewhere in ordinary code.
    pub fn hostile(seed: u64) -> Self {
        let mut dice = dice(seed);
        let all = PRODUCTIONS.iter().enumerate().filter(|(_, rule)| rule.trick.is_some());
        let all: Vec<_> = all.map(|(at, rule)| (rule.weight, at)).collect();
        loop {
            let count = dice.weighted(vec![(15, 1), (4, 2), (1, 3)]).unwrap_or(1);
            let tricks: Vec<_> = (0..count).filter_map(|_| dice.weighted(all.clone())).collect();
            let mut attempts = (0..100).map(|_| Self::write(seed, &mut dice, tricks.clone()));
            if let Some(handler) =
                attempts.find(|handler| tricks.iter().all(|at| handler.productions.contains(at)))
            {
                return handler;
            }
        }
    }

    fn write(seed: u64, dice: &mut Dice, tricks: Vec<usize>) -> Self {
        let mut writer = expand::Writer {
            seed,
            dice: Dice(dice.0),
            scope: scope::Scope::default(),
            functions: Vec::new(),
            current: 0,
            fuel: 0,
            depth: 0,
            names: 0,
            used: Vec::new(),
            touched: Vec::new(),
            tricks,
            additions: tricks::Additions::default(),
        };
        let source = writer.program();
        *dice = writer.dice;
        Self { seed, source, productions: writer.used }
    }

    /// The kinds of the tricks that it holds.
    pub fn tricks(&self) -> BTreeSet<&'static str> {
        self.productions.iter().filter_map(|&at| PRODUCTIONS[at].trick).collect()
    }

    /// Writes it to `plain_<seed>.rs` without the attribute, and to `reversed_<seed>.rs` with it, so that
    /// rustc's messages name the seed. Returns the items that declare those two modules.
    pub fn write_modules(&self, folder: &Path) -> io::Result<[String; 2]> {
        let lines = self.source.lines().map(|line| match line {
            "subject!(reversible);" => "subject!(plain);",
            _ if line.starts_with("#[reversible") => "",
            _ => line,
        });
        let write = |name: String, source: &str| {
            let path = folder.join(&name).with_extension("rs");
            fs::write(&path, source).map(|()| format!("#[path = {path:?}]\nmod {name};\n"))
        };
        Ok([
            write(format!("plain_{}", self.seed), &lines.collect::<Vec<_>>().join("\n"))?,
            write(format!("reversed_{}", self.seed), &self.source)?,
        ])
    }
}

fn dice(seed: u64) -> Dice {
    Dice(seed.wrapping_mul(0x2545_f491_4f6c_dd1d))
}

/// The item `CASES`, which lists the modules of these seeds.
pub fn cases(seeds: impl IntoIterator<Item = u64>) -> String {
    let case = |seed| {
        format!(
            "Case {{ seed: {seed}, plain: plain_{seed}::subject, reversed: reversed_{seed}::subject }},\n"
        )
    };
    let cases: String = seeds.into_iter().map(case).collect();
    format!("use random_handlers::check::Case;\npub const CASES: &[Case] = &[\n{cases}];\n")
}
