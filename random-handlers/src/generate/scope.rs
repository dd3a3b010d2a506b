//! What a point of a handler may name, borrow and jump to.

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Access {
    None,
    Read,
    Write,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// A field of the whole state.
    Field,
    /// A `&mut` parameter.
    Parameter,
    Alias,
    Local,
}

/// A variable or a field of the state: the unit in which borrows are tracked.
#[derive(Clone)]
pub struct Root {
    pub name: String,
    pub ty: &'static str,
    pub origin: Origin,
    pub access: Access,
    pub may_be_shadowed: bool,
}

impl Root {
    pub fn new(name: &str, ty: &'static str, origin: Origin) -> Self {
        Self { name: name.to_owned(), ty, origin, access: Access::Write, may_be_shadowed: false }
    }

    /// Whether it lies in a field that a trick has added, perhaps behind a `DerefMut`.
    pub fn is_added(&self) -> bool {
        self.name.contains(".own")
    }

    pub fn place(&self) -> String {
        match self.origin {
            Origin::Parameter | Origin::Alias => format!("*{}", self.name),
            Origin::Field | Origin::Local => self.name.clone(),
        }
    }
}

/// A `break`, `continue` or `return`.
#[derive(Clone)]
pub struct Exit {
    pub keyword: String,
    /// The template of what follows it.
    pub value: &'static str,
}

#[derive(Clone, Default)]
pub struct Scope {
    pub roots: Vec<Root>,
    pub exits: Vec<Exit>,
    /// The name of the `&mut State`, if there is one.
    pub whole: Option<&'static str>,
    /// What the function returns; empty where `?` may not be used.
    pub returns: &'static str,
    /// It is in a function that a trick has added, and not in the handler or one of its helpers.
    pub is_apart: bool,
    /// A method that may not be called, since it is the one being written.
    pub avoided: Option<String>,
}

impl Scope {
    pub fn declare(&mut self, root: Root) {
        self.roots.retain(|earlier| earlier.name != root.name);
        self.roots.push(root);
    }

    pub fn limit(&mut self, access: Access, applies: impl Fn(&Root) -> bool) {
        for root in self.roots.iter_mut().filter(|root| root.access > access && applies(root)) {
            root.access = access;
        }
    }

    /// Borrows the whole state, if no part of it is borrowed.
    pub fn borrow_whole(&mut self, leaving: Access) -> Option<&'static str> {
        let is_field = |root: &Root| root.origin == Origin::Field;
        let is_free = self.roots.iter().all(|root| !is_field(root) || root.access == Access::Write);
        self.limit(leaving, is_field);
        self.whole.filter(|_| is_free)
    }

    pub fn allow(&mut self, keyword: &str, value: &'static str) {
        self.exits.push(Exit { keyword: keyword.to_owned(), value });
    }

    pub fn forbid_unlabelled(&mut self) {
        self.exits.retain(|exit| !matches!(exit.keyword.as_str(), "break" | "continue"));
    }

    pub fn forbid_exits(&mut self) {
        self.exits.clear();
        self.returns = "";
    }
}
