//! The handler and its helpers: their signatures, bodies and calls.

use super::expand::Writer;
use super::place::FIELDS;
use super::scope::{Access, Origin, Root, Scope};
use super::tricks::FUTURE_FIELDS;

const MAX_FUNCTIONS: usize = 4;

/// The grammar's name for a result, its type, and the template of its value.
const RESULTS: [(&str, &str, &str); 6] = [
    ("unit", "()", ""),
    ("u32", "u32", " `u32`"),
    ("Option", "Option<u32>", " `Option`"),
    ("Result", "Result<u32, Refusal>", " `Result`"),
    ("lent", "&'a mut u32", " `sealed`&mut `own u32`"),
    ("lentOption", "Option<&'a mut u32>", " `sealed``lentOption`"),
];

pub const SUBJECTS: [(&str, &str); 5] =
    [("State", "State"), ("Node", "Node"), ("List", "Vec<u32>"), ("Cells", "[u32; 4]"), ("u32", "u32")];

/// A parameter, its value inside the function, and the template of its argument.
const PARAMETERS: [(&str, &str, &str); 7] = [
    ("given: u32", "", "`u32`"),
    ("mut given: u32", "", "`u32`"),
    ("(given, _): (u32, bool)", "", "(`u32`, `bool`)"),
    ("ticket: Ticket", "ticket.punch()", "Ticket::new(`u32`)"),
    ("any: impl Into<u32>", "any.into()", "`or event.kind event.size 7_u16`"),
    ("hops: &[u32]", "hops.len() as u32", "&[`u32`, `u32`]"),
    ("any: T", "any.into()", "`or event.kind event.id 200_u8`"),
];

#[derive(Clone, Copy, PartialEq)]
pub enum Home {
    MainBlock,
    OtherBlock,
    TraitImpl,
    Free,
    /// A free function in a module, reached through `use`.
    Module,
}

#[derive(Clone)]
pub struct Function {
    pub name: String,
    pub home: Home,
    pub subject: usize,
    pub result: usize,
    parameter: usize,
    pub options: Vec<String>,
    /// It calls a helper that lends from the whole state, which the attribute refuses beside a snapshot.
    borrows_from_whole: bool,
    /// `None` while it is being written.
    body: Option<String>,
}

impl Function {
    fn is_method(&self) -> bool {
        !matches!(self.home, Home::Free | Home::Module)
    }

    fn has_snapshot(&self) -> bool {
        self.options.iter().any(|option| option.starts_with("snapshot"))
    }

    fn is_handler(&self) -> bool {
        self.name == "handle"
    }

    pub fn signature(&self, declared_only: bool) -> String {
        let (name, result) = (&self.name, RESULTS[self.result].1);
        let arrow = if result == "()" { String::new() } else { format!(" -> {result}") };
        if self.is_handler() {
            return format!("fn {name}(&mut self, event: &Event){arrow}");
        }
        let mut parameter = PARAMETERS[self.parameter].0;
        if declared_only {
            parameter = parameter.trim_start_matches("mut ");
        }
        let parameter =
            if declared_only { parameter.replace("(given, _)", "given") } else { parameter.to_owned() };
        let lends = result.contains("'a");
        let generics = [lends.then_some("'a"), parameter.ends_with(": T").then_some("T: Into<u32>")];
        let generics = generics.into_iter().flatten().collect::<Vec<_>>().join(", ");
        let generics = if generics.is_empty() { generics } else { format!("<{generics}>") };
        let reference = if lends { "&'a mut" } else { "&mut" };
        let subject = if self.is_method() {
            format!("{reference} self")
        } else {
            format!("it: {reference} {}", SUBJECTS[self.subject].1)
        };
        format!("fn {name}{generics}({subject}, event: &Event, depth: u32, {parameter}){arrow}")
    }

    pub fn item(&self, visibility: &str) -> String {
        let body = self.body.as_deref().unwrap_or_default();
        let options = if self.options.is_empty() { String::new() } else { attribute(&self.options) };
        format!("{options}{visibility}{} {{\n{body}\n}}\n", self.signature(false))
    }
}

pub fn attribute(options: &[String]) -> String {
    if options.is_empty() {
        "#[reversible]\n".to_owned()
    } else {
        format!("#[reversible({})]\n", options.join(", "))
    }
}

impl Writer {
    /// Writes the handler and all that it calls.
    pub(super) fn program(&mut self) -> String {
        let (name, result) = ("handle".to_owned(), self.dice.below(4) as usize);
        let options = self.dice.one_in(16).then(|| "max_bits = 100_000_000".to_owned()).into_iter().collect();
        self.define(Function {
            name,
            home: Home::MainBlock,
            subject: 0,
            result,
            parameter: 0,
            options,
            borrows_from_whole: false,
            body: None,
        });
        self.module()
    }

    fn define(&mut self, function: Function) -> usize {
        let it = if function.is_method() { "self" } else { "it" };
        let (returns, _, value) = RESULTS[function.result];
        let mut scope = Scope { returns, ..Scope::default() };
        scope.allow("return", value);
        match SUBJECTS[function.subject].0 {
            "State" => {
                scope.whole = Some(it);
                scope.roots.extend(
                    FIELDS.iter().map(|(name, ty, _)| Root::new(&format!("{it}.{name}"), ty, Origin::Field)),
                );
                scope.roots.push(Root::new("", FUTURE_FIELDS, Origin::Field));
            }
            ty => scope.declare(Root::new(it, ty, Origin::Parameter)),
        }
        // A hostile handler is short, so that it is cheap to compile and its tricks are often reached.
        let is_hostile = !self.tricks.is_empty();
        let (mut body, mut count) =
            (String::new(), if is_hostile { 1 + self.dice.below(2) } else { 3 + self.dice.below(3) });
        if !function.is_handler() {
            let (parameter, given, _) = PARAMETERS[function.parameter];
            let access = if parameter.starts_with("mut") { Access::Write } else { Access::Read };
            scope.declare(Root { access, may_be_shadowed: true, ..Root::new("given", "u32", Origin::Local) });
            if !given.is_empty() {
                body = format!("let given: u32 = {given};\n");
            }
            count = count.saturating_sub(2).max(1);
        }
        let at = self.functions.len();
        self.functions.push(function);
        let outside = (std::mem::replace(&mut self.scope, scope.clone()), self.current, self.depth);
        (self.current, self.depth) = (at, 0);
        for _ in 0..count {
            self.fuel = match at {
                _ if is_hostile => self.dice.below(4),
                0 => 2 + self.dice.below(9),
                _ => self.dice.below(5),
            };
            body += &(self.statements(1) + "\n");
        }
        if returns.starts_with("lent") {
            // The aliases end here, and the locals may have been shadowed.
            scope.roots.retain(|root| root.origin != Origin::Local);
            self.scope = scope;
        }
        let start = self.scope.clone();
        let tail = loop {
            self.scope = start.clone();
            if let Some(tail) = self.template(value) {
                break tail;
            }
        };
        self.functions[at].body = Some(body + tail.trim_start());
        (self.scope, self.current, self.depth) = outside;
        at
    }

    fn new_helper(&mut self, subject: usize, result: usize) -> Option<usize> {
        let homes: &[Home] = match SUBJECTS[subject].0 {
            "State" => &[
                Home::MainBlock,
                Home::MainBlock,
                Home::OtherBlock,
                Home::TraitImpl,
                Home::Free,
                Home::Module,
            ],
            "Node" => &[Home::TraitImpl, Home::Free, Home::Module],
            _ => &[Home::Free, Home::Module],
        };
        let (home, name) = (*self.dice.pick(homes)?, format!("help{}", self.functions.len()));
        let parameter = self.dice.below(PARAMETERS.len() as u32) as usize;
        let function = Function {
            name,
            home,
            subject,
            result,
            parameter,
            options: Vec::new(),
            borrows_from_whole: false,
            body: None,
        };
        let fuel = self.fuel;
        let at = (self.functions.len() < MAX_FUNCTIONS).then(|| self.define(function));
        self.fuel = fuel;
        at
    }

    /// A call of a new helper, of an earlier one, or of one that is still being written.
    pub(super) fn call(&mut self, returns: &str) -> Option<String> {
        let result = RESULTS.iter().position(|result| result.0 == returns).expect("a known result");
        if self.scope.is_apart {
            return None;
        }
        let known: Vec<_> =
            (1..self.functions.len()).filter(|&at| self.functions[at].result == result).collect();
        let known = self.dice.pick(&known).copied().filter(|_| !self.dice.one_in(4));
        let any_subject = self.dice.below(8).saturating_sub(3) as usize;
        let subject = known.map_or(any_subject, |at| self.functions[at].subject);
        let mut place = match SUBJECTS[subject].0 {
            "State" => format!("*{}", self.scope.borrow_whole(Access::Read)?),
            ty => self.place("borrow", ty)?,
        };
        if subject == 0 && returns.starts_with("lent") {
            self.functions[self.current].borrows_from_whole = true;
            if self.functions[self.current].has_snapshot() {
                return None;
            }
        }
        let at = known.or_else(|| self.new_helper(subject, result))?;
        let function = self.functions[at].clone();
        let argument = self.template(PARAMETERS[function.parameter].2)?;
        if subject == 0 && returns.starts_with("lent") {
            self.scope.limit(Access::None, |root| root.origin == Origin::Field);
        }
        // Every cycle of calls holds a call of an unfinished function, which uses up depth.
        let recurs = function.body.is_none();
        let depth = if self.current == 0 {
            "2"
        } else if recurs {
            "depth - 1"
        } else {
            "depth"
        };
        let (name, bare) = (&function.name, place.trim_start_matches('*').to_owned());
        let call = if function.is_method() {
            format!("{bare}.{name}(event, {depth}, {argument})")
        } else {
            let is_reference = place.starts_with('*') && !bare.contains(['.', '[']);
            place = if is_reference { bare } else { format!("&mut {place}") };
            format!("{name}({place}, event, {depth}, {argument})")
        };
        match returns {
            _ if !recurs => Some(call),
            "unit" => Some(format!("if depth > 0 {{ {call}; }}")),
            "u32" => Some(format!("(if depth > 0 {{ {call} }} else {{ 1 }})")),
            "Option" | "lentOption" => Some(format!("(if depth > 0 {{ {call} }} else {{ None }})")),
            "Result" => Some(format!("(if depth > 0 {{ {call} }} else {{ Err(Refusal) }})")),
            _ => None,
        }
    }

    /// Has the function save a field whole, preferably one in use, and also the list that has no undo.
    pub(super) fn snapshot(&mut self) -> Option<String> {
        let whole = self.scope.whole.filter(|_| !self.functions[self.current].borrows_from_whole)?;
        let fields: Vec<_> =
            self.touched.iter().filter(|name| name.starts_with(&format!("{whole}."))).collect();
        let field = self.dice.pick(&fields).map(|field| format!("snapshot({field})"));
        let function = &mut self.functions[self.current];
        if !function.has_snapshot() {
            function.options.extend(field.into_iter().chain([format!("snapshot({whole}.chain)")]));
        }
        self.scope.borrow_whole(Access::Read).map(|whole| format!("{whole}.chain"))
    }
}
