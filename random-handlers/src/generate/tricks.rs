//! Tricks: productions that mislead a compiler which goes by names and shapes, and what they add to a handler.

use super::expand::{Frame, Writer};
use super::grammar::{PRODUCTIONS, productions_of};
use super::scope::{Access, Origin, Root};

/// A root that stands for all the fields that tricks may yet add, so that borrows of the whole state reach them.
pub const FUTURE_FIELDS: &str = "Future";

/// What the tricks of a handler put outside its body.
#[derive(Clone, Default)]
pub struct Additions {
    /// Items of the module.
    pub items: String,
    /// Items of the handler's own `impl`.
    pub members: String,
    /// Fields of the state, each with its comma.
    pub fields: String,
    /// The parameters and arguments of a `macro_rules!` that writes the handler.
    pub fragments: Vec<(String, String)>,
    /// The root of the next place.
    pub focus: Option<String>,
}

impl Writer {
    /// A trick that is still to be written, and that may stand for this symbol.
    pub(super) fn due_trick(&mut self, symbol: &str) -> Option<usize> {
        let is_due = |at: &usize| PRODUCTIONS[*at].symbol == symbol && !self.used.contains(at);
        self.tricks.iter().copied().find(is_due).filter(|_| !self.scope.is_apart && self.dice.one_in(2))
    }

    fn choose(&mut self, symbol: &str) -> Option<usize> {
        let all = productions_of(symbol);
        assert!(!all.is_empty(), "the grammar has no `{symbol}`");
        let at = self.dice.weighted(all.iter().map(|&(at, rule)| (rule.weight, at)).collect())?;
        self.used.push(at);
        Some(at)
    }

    pub(super) fn choose_row(&mut self, table: &str, frame: &mut Frame) -> Option<()> {
        for (column, cell) in PRODUCTIONS[self.choose(table)?].cells() {
            frame.names.remove(column);
            frame.cells.insert(column, cell);
        }
        Some(())
    }

    /// Writes a cell or a symbol as if it stood in the template that names it.
    pub(super) fn inline(&mut self, key: &str, frame: &mut Frame) -> Option<String> {
        let template = match frame.cells.get(key) {
            Some(cell) => cell,
            None => PRODUCTIONS[self.choose(key)?].template,
        };
        self.template_in(template, frame)
    }

    /// The same text for each use of a key. The first use writes its cell or symbol, or else makes up a name.
    pub(super) fn recall(&mut self, key: &'static str, frame: &mut Frame) -> Option<String> {
        if !frame.names.contains_key(key) {
            let is_defined = frame.cells.contains_key(key) || !productions_of(key).is_empty();
            let text = if is_defined { self.inline(key, frame)? } else { self.fresh(key) };
            frame.names.insert(key, text);
        }
        Some(frame.names[key].clone())
    }

    /// One of the symbols, with its first place in this root.
    pub(super) fn touch(&mut self, root: &str, symbols: &[&str]) -> Option<String> {
        let symbols = if symbols.is_empty() { &["assignment", "change"] } else { symbols };
        let text = (0..20).find_map(|_| {
            let symbol = *self.dice.pick(symbols)?;
            self.additions.focus = Some(root.to_owned());
            self.symbol(symbol)
        });
        self.additions.focus = None;
        text
    }

    /// Takes the text between a `<` and a `>` where the `>` says.
    pub(super) fn deliver(&mut self, to: &'static str, text: String, frame: &mut Frame) -> Option<()> {
        match to.split(' ').collect::<Vec<_>>()[..] {
            ["item"] => self.additions.items += &(text + "\n"),
            ["member"] => self.additions.members += &(text + "\n"),
            ["option"] => self.functions[self.current].options.push(text),
            ["as", key] => drop(frame.names.insert(key, text)),
            ["field", key] => {
                let is_free = |root: &Root| root.ty == FUTURE_FIELDS && root.access == Access::Write;
                let whole = self.scope.whole.filter(|_| self.scope.roots.iter().any(is_free))?;
                let name = self.fresh("own") + if self.dice.one_in(12) { "_rng" } else { "" };
                self.additions.fields += &format!("{name}: {text}, ");
                let place = format!("{whole}.{name}");
                self.scope.declare(Root { access: Access::None, ..Root::new(&place, "Own", Origin::Field) });
                frame.names.extend([(key, place), ("field", name)]);
            }
            ["root", key, ty] => {
                let ty = ty.strip_prefix('$').map_or(ty, |key| frame.cells[key]);
                self.scope.declare(Root::new(&text, ty, Origin::Field));
                frame.names.insert(key, text);
            }
            ["fragment", key, specifier] => {
                let name = self.fresh(&format!("${key}"));
                self.additions.fragments.push((format!("{name}:{specifier}"), text));
                frame.names.insert(key, name);
            }
            _ => panic!("unknown destination `{to}`"),
        }
        Some(())
    }
}
