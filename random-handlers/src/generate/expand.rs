//! Expands symbols and the directives of their templates.

use super::Dice;
use super::function::Function;
use super::grammar::{PRODUCTIONS, productions_of};
use super::place::rust_type;
use super::scope::{Access, Origin, Root, Scope};
use super::tricks::Additions;
use std::collections::HashMap;

const MAX_DEPTH: u32 = 11;

pub struct Writer {
    pub seed: u64,
    pub dice: Dice,
    pub scope: Scope,
    pub functions: Vec<Function>,
    /// The function being written.
    pub current: usize,
    /// How many more productions may be other than leaves.
    pub fuel: u32,
    pub depth: u32,
    pub names: u32,
    pub used: Vec<usize>,
    pub touched: Vec<String>,
    /// The tricks that the handler is to hold.
    pub tricks: Vec<usize>,
    pub additions: Additions,
}

/// The state of one template.
#[derive(Default)]
pub struct Frame {
    pub names: HashMap<&'static str, String>,
    /// The cells of the rows that it has chosen.
    pub cells: HashMap<&'static str, &'static str>,
    unbound: Vec<Root>,
    outer: Vec<Scope>,
}

impl Writer {
    /// `None` if no production was found that fits the scope.
    pub fn symbol(&mut self, symbol: &str) -> Option<String> {
        let all = productions_of(symbol);
        assert!(!all.is_empty(), "the grammar has no `{symbol}`");
        let is_value = matches!(symbol, "u32" | "usize" | "bool" | "Option");
        let wants_leaf = self.fuel == 0 || self.depth >= MAX_DEPTH || is_value && !self.dice.one_in(3);
        let has_leaves = all.iter().any(|(_, rule)| rule.leaf);
        let only_leaves = wants_leaf && has_leaves;
        // Each seed favours a few productions, so that a short run of seeds meets the rare ones.
        let favour =
            |at: usize| if at as u64 % 50 == self.seed % 50 && !self.used.contains(&at) { 12 } else { 1 };
        let fitting = all.iter().filter(|(_, rule)| rule.leaf || !only_leaves);
        let mut choices: Vec<_> = fitting.map(|&(at, rule)| (rule.weight * favour(at), at)).collect();
        let mut trick = self.due_trick(symbol);
        for _ in 0..12 {
            let at = trick.take().or_else(|| self.dice.weighted(choices.clone()))?;
            let additions = self.additions.clone();
            let (scope, functions, used, fuel) =
                (self.scope.clone(), self.functions.clone(), self.used.len(), self.fuel);
            self.used.push(at);
            self.fuel = fuel.saturating_sub(u32::from(!PRODUCTIONS[at].leaf));
            self.depth += 1;
            let text = self.template(PRODUCTIONS[at].template);
            let text = text.filter(|text| scope.avoided.as_ref().is_none_or(|call| !text.contains(call)));
            self.depth -= 1;
            // A `let` goes on, and so does the borrow of what lends.
            if text.is_none() || !(symbol == "let" || symbol.starts_with("Lent")) {
                self.scope = scope;
            }
            if text.is_some() {
                return text;
            }
            self.used.truncate(used);
            // Where little is in scope, retrying what nests would take exponential time.
            choices.retain(|&(_, other)| other != at && (PRODUCTIONS[other].leaf || !has_leaves));
            (self.functions, self.fuel, self.additions) = (functions, fuel, additions);
        }
        None
    }

    pub fn template(&mut self, template: &'static str) -> Option<String> {
        self.template_in(template, &mut Frame::default())
    }

    pub fn template_in(&mut self, template: &'static str, frame: &mut Frame) -> Option<String> {
        let (mut text, mut captures) = (String::new(), Vec::new());
        let mut parts = template.split('`').peekable();
        while let Some(rust) = parts.next() {
            for letter in rust.chars() {
                match letter {
                    '{' => frame.outer.push(self.scope.clone()),
                    '}' => self.scope = frame.outer.pop().expect("braces match"),
                    _ => {}
                }
            }
            text += rust;
            match parts.next() {
                None => {}
                Some("<") => captures.push(text.len()),
                Some(directive) if directive.starts_with("> ") => {
                    let captured = text.split_off(captures.pop().expect("captures match"));
                    self.deliver(&directive[2..], captured, frame)?;
                }
                Some(directive) if directive.starts_with('$') => {
                    text += &self.inline(&directive[1..], frame)?
                }
                Some(directive) => {
                    let written = self.directive(directive, frame, parts.peek().unwrap_or(&""))?;
                    text += without_needless_parentheses(&text, &written, parts.peek().unwrap_or(&""));
                }
            }
        }
        Some(text)
    }

    pub fn statements(&mut self, count: u32) -> String {
        let one = |_| {
            let symbol = if self.fuel > 0 && self.dice.one_in(4) { "let" } else { "statement" };
            self.symbol(symbol)
        };
        (0..count).filter_map(one).collect::<Vec<_>>().join("\n")
    }

    pub fn fresh(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    fn variable(&mut self, kind: &str, key: &'static str, ty: &'static str, frame: &mut Frame) -> String {
        let may_be_shadowed = !kind.starts_with("new");
        let is_free =
            |root: &&Root| root.may_be_shadowed && !frame.names.values().any(|name| *name == root.name);
        let earlier: Vec<_> = self.scope.roots.iter().filter(is_free).map(|root| root.name.clone()).collect();
        let shadowed = self.dice.pick(&earlier).filter(|_| may_be_shadowed && self.dice.one_in(3));
        let name = shadowed.cloned().unwrap_or_else(|| self.fresh(key));
        let is_alias = kind.ends_with("ref");
        let is_mutable = kind.ends_with("mut") || !is_alias && self.dice.one_in(3);
        let access = if is_alias || is_mutable { Access::Write } else { Access::Read };
        let origin = if is_alias { Origin::Alias } else { Origin::Local };
        frame.unbound.push(Root { name: name.clone(), ty, origin, access, may_be_shadowed });
        frame.names.insert(key, name.clone());
        if is_mutable { format!("mut {name}") } else { name }
    }

    fn directive(&mut self, directive: &'static str, frame: &mut Frame, after: &str) -> Option<String> {
        let is_receiver = after.starts_with(['.', '[', '?']) && !after.starts_with("..");
        // After its first word, a directive may take a word from a cell.
        let words = directive.split(' ').enumerate().map(|(at, word)| match word.strip_prefix('$') {
            Some(key) if at > 0 => frame.cells[key],
            _ => word,
        });
        match words.collect::<Vec<_>>()[..] {
            [
                usage @ ("place" | "peek" | "copy" | "read" | "receiver" | "borrow" | "own" | "local"
                | "lock"),
                ty,
            ] => {
                let place = self.place(usage, ty)?;
                Some(if is_receiver { place.trim_start_matches('*').to_owned() } else { place })
            }
            [kind @ ("val" | "newval" | "newmut" | "ref" | "newref"), key, ty] => {
                Some(self.variable(kind, key, ty, frame))
            }
            [kind @ ("name" | "label"), key] => {
                let name = self.fresh(&if kind == "label" { format!("'{key}") } else { key.to_owned() });
                frame.names.insert(key, name.clone());
                Some(name)
            }
            [key] if key.starts_with('=') => {
                let text = self.recall(&key[1..], frame)?;
                Some(if is_receiver { text.trim_start_matches('*').to_owned() } else { text })
            }
            ["with", table] => self.choose_row(table, frame).map(|()| String::new()),
            ["touch", key, ref symbols @ ..] => self.touch(&frame.names[key], symbols),
            ["type", ty] => Some(rust_type(ty).to_owned()),
            ["attribute"] => Some("\n#[reversible]\n".to_owned()),
            ["whole"] => self.scope.borrow_whole(Access::None).map(str::to_owned),
            ["below", limit] => Some(self.dice.below(limit.parse().expect("a number")).to_string()),
            ["body"] => {
                let count = 1 + self.dice.below(if self.fuel > 0 { 3 } else { 2 });
                Some(self.statements(count))
            }
            ["exit"] => {
                let exit = self.dice.pick(&self.scope.exits)?.clone();
                let outside = self.scope.clone();
                let value = self.template(exit.value);
                self.scope = outside;
                Some(exit.keyword + &value?)
            }
            ["call", returns] => self.call(returns),
            ["snapshot"] => self.snapshot(),
            ["or", ..] => self
                .dice
                .pick(&directive.split(' ').skip(1).collect::<Vec<_>>())
                .map(|word| (*word).to_owned()),
            [symbol] if !productions_of(symbol).is_empty() => {
                let text = self.symbol(symbol)?;
                Some(if is_receiver && text.starts_with('*') { format!("({text})") } else { text })
            }
            ref words => self.change_scope(words, frame).then(String::new),
        }
    }

    /// The directives that write nothing. Returns whether the template may go on.
    fn change_scope(&mut self, words: &[&str], frame: &mut Frame) -> bool {
        let scope = &mut self.scope;
        match *words {
            ["("] => frame.outer.push(scope.clone()),
            [")"] => *scope = frame.outer.pop().expect("scopes match"),
            ["bind"] => frame.unbound.drain(..).for_each(|root| scope.declare(root)),
            ["hold"] => {
                for root in scope.roots.iter().filter(|root| root.access == Access::None) {
                    frame
                        .outer
                        .iter_mut()
                        .for_each(|outer| outer.limit(Access::None, |other| other.name == root.name));
                }
            }
            ["returns", ty] => return scope.returns == ty,
            ["head"] => scope.forbid_unlabelled(),
            ["sealed"] => scope.forbid_exits(),
            ["closure"] => {
                scope.forbid_exits();
                scope.allow("return", "");
            }
            ["pure"] => {
                scope.forbid_exits();
                scope.limit(Access::Read, |_| true);
            }
            ["apart"] => *scope = Scope { is_apart: true, ..Scope::default() },
            ["avoid", key] => scope.avoided = Some(format!(".{}(", frame.names[key])),
            ["passes", ..] if scope.is_apart => return false,
            ["passes", key, most] => {
                let option = format!("max_passes({} = {most})", frame.names[key]);
                self.functions[self.current].options.push(option);
            }
            [kind @ ("loop" | "valueloop" | "block" | "valueblock"), ref label @ ..] => {
                let value = if kind.starts_with("value") { " `u32`" } else { "" };
                let labels = label.iter().map(|key| format!(" {}", frame.names[key]));
                scope.forbid_unlabelled();
                for label in labels.chain(kind.ends_with("loop").then(String::new)) {
                    scope.allow(&format!("break{label}"), value);
                    if kind.ends_with("loop") {
                        scope.allow(&format!("continue{label}"), "");
                    }
                }
            }
            _ => panic!("unknown directive {words:?}"),
        }
        true
    }
}

/// Values are written in parentheses, which people leave out where they can.
fn without_needless_parentheses<'a>(before: &str, value: &'a str, after: &str) -> &'a str {
    let stands_alone = [" = ", "+= ", "-= ", "^= ", "(", "[", ", "].iter().any(|end| before.ends_with(end))
        && after.starts_with([';', ')', ']', ','])
        || before.ends_with("if ") && after.starts_with(" {");
    let Some(inner) = value.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) else { return value };
    let depth = inner.chars().try_fold(0_u32, |depth, letter| match letter {
        '(' => Some(depth + 1),
        ')' => depth.checked_sub(1),
        _ => Some(depth),
    });
    if stands_alone && depth.is_some() { inner } else { value }
}
