//! Reads the files in `grammar/`.

use std::collections::HashMap;
use std::sync::LazyLock;

macro_rules! files {
    ($($name:literal),*) => { [$(include_str!(concat!("../../grammar/", $name, ".txt"))),*] };
}

const ORDINARY: [&str; 6] = files!("control", "values", "places", "containers", "helpers", "closures");
const HOSTILE: [&str; 9] = files!(
    "hostile/methods",
    "hostile/dispatch",
    "hostile/functions",
    "hostile/macros",
    "hostile/names",
    "hostile/wrapping",
    "hostile/aliases",
    "hostile/effects",
    "hostile/sharing"
);

/// One way to write a symbol, or one row of a table.
#[derive(Debug)]
pub struct Production {
    pub(super) symbol: &'static str,
    pub(super) weight: u32,
    /// It may be used when the handler is already long or deep enough.
    pub(super) leaf: bool,
    /// The heads of the columns, if it is a row.
    columns: &'static str,
    /// Only hostile handlers hold it.
    pub hostile: bool,
    /// The kind of trick, if it is one. A trick is written only where a handler has been told to hold it.
    pub trick: Option<&'static str>,
    /// Rust, with directives between backticks.
    pub template: &'static str,
}

impl Production {
    /// Each column's head, with its template in this row.
    pub(super) fn cells(&self) -> impl Iterator<Item = (&'static str, &'static str)> {
        let count = |text: &str| text.matches('~').count();
        assert_eq!(count(self.columns), count(self.template), "`{}` does not fit its table", self.template);
        self.columns.split('~').map(str::trim).zip(self.template.split('~').map(str::trim))
    }
}

/// The whole grammar.
pub static PRODUCTIONS: LazyLock<Vec<Production>> = LazyLock::new(|| {
    let (mut symbol, mut columns, mut trick, mut productions) = ("", "", None, Vec::new());
    for (hostile, files) in [(false, &ORDINARY[..]), (true, &HOSTILE[..])] {
        for line in files.iter().flat_map(|file| file.lines()) {
            if let Some(heading) = line.strip_prefix('[') {
                let heading = heading.trim_end_matches(']');
                (symbol, trick) =
                    heading.split_once(" ! ").map_or((heading, None), |(of, kind)| (of, Some(kind)));
                (symbol, columns) = symbol.split_once(": ").unwrap_or((symbol, ""));
            } else if !line.is_empty() && !line.starts_with('#') {
                let (weight, template) = line.split_once(' ').unwrap_or((line, ""));
                let leaf = weight.ends_with('.');
                let weight = weight.trim_end_matches('.').parse().expect("a weight");
                productions.push(Production { symbol, weight, leaf, columns, hostile, trick, template });
            }
        }
    }
    productions
});

/// The productions of a symbol, with their indices and without the tricks. None if it is no symbol.
pub(super) fn productions_of(symbol: &str) -> &'static [(usize, &'static Production)] {
    static INDEX: LazyLock<HashMap<&str, Vec<(usize, &Production)>>> = LazyLock::new(|| {
        let mut index = HashMap::<_, Vec<_>>::new();
        for (at, rule) in PRODUCTIONS.iter().enumerate().filter(|(_, rule)| rule.trick.is_none()) {
            index.entry(rule.symbol).or_default().push((at, rule));
        }
        index
    });
    INDEX.get(symbol).map_or(&[], Vec::as_slice)
}
