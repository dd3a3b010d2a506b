//! Modules, and what a path means in one. Where that is in doubt, it means nothing.

use std::cell::{Cell, RefCell};
use std::collections::{HashMap, HashSet};
use syn::ext::IdentExt;
use syn::{Ident, Item, UseTree};

pub type ModuleId = usize;
pub type ItemId = usize;

#[rustfmt::skip]
const PRELUDE: &[&str] = &["Box", "Option", "Result", "String", "Vec"];

/// The names that a `*` import from outside the program is taken to bring, with the end of its path.
#[rustfmt::skip]
const GLOBBED: &[(&str, &[&str])] = &[
    ("bitvec::prelude", &["BitArray", "BitVec"]),
    ("collections", &["BTreeMap", "BTreeSet", "HashMap", "HashSet", "VecDeque"]),
    ("reverse_runtime", &["Clcg4", "PriorityQueue", "Shared", "reversible"]),
    ("rng_reversible", &["Clcg4"]),
];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Namespace {
    Types,
    Values,
}

#[derive(Clone, PartialEq)]
pub enum Meaning {
    Module(ModuleId),
    Item(ItemId),
    Function(ModuleId, String),
    /// A path that begins with a crate whose source is not at hand.
    External(Vec<String>),
    /// There are several, as under `cfg`s.
    Ambiguous,
}

#[derive(Default)]
pub struct Module {
    pub parent: Option<ModuleId>,
    /// The body of a function has none, and sees the names around it.
    pub name: Option<String>,
    defined: HashMap<(Namespace, String), Meaning>,
    imports: HashMap<String, Vec<Vec<String>>>,
    globs: Vec<Vec<String>>,
}

#[derive(Default)]
pub struct Scopes {
    pub modules: Vec<Module>,
    /// Structs, enums, aliases, traits and constants.
    pub items: Vec<(ModuleId, Item)>,
    pub libraries: HashMap<String, ModuleId>,
    /// The look-ups under way, since imports may form cycles.
    open: RefCell<HashSet<(ModuleId, Namespace, String)>>,
    within_glob: Cell<bool>,
}

pub fn text(name: &Ident) -> String {
    name.unraw().to_string()
}

pub fn segments(path: &syn::Path) -> Vec<String> {
    path.segments.iter().map(|segment| text(&segment.ident)).collect()
}

impl Scopes {
    pub fn add_module(&mut self, parent: Option<ModuleId>, name: Option<String>) -> ModuleId {
        let id = self.modules.len();
        if let (Some(parent), Some(name)) = (parent, &name) {
            self.define(parent, Namespace::Types, name.clone(), Meaning::Module(id));
        }
        self.modules.push(Module { parent, name, ..Module::default() });
        id
    }

    fn define(&mut self, module: ModuleId, namespace: Namespace, name: String, meaning: Meaning) {
        let entry = self.modules[module].defined.entry((namespace, name)).or_insert_with(|| meaning.clone());
        if *entry != meaning {
            *entry = Meaning::Ambiguous;
        }
    }

    pub fn add_item(&mut self, module: ModuleId, item: &Item) {
        let (namespace, name) = match item {
            Item::Struct(item) => (Namespace::Types, &item.ident),
            Item::Enum(item) => (Namespace::Types, &item.ident),
            Item::Union(item) => (Namespace::Types, &item.ident),
            Item::Type(item) => (Namespace::Types, &item.ident),
            Item::Trait(item) => (Namespace::Types, &item.ident),
            Item::Const(item) => (Namespace::Values, &item.ident),
            Item::Fn(function) => {
                let name = text(&function.sig.ident);
                return self.define(module, Namespace::Values, name.clone(), Meaning::Function(module, name));
            }
            Item::Use(import) => return self.import(module, Vec::new(), &import.tree),
            _ => return,
        };
        self.define(module, namespace, text(name), Meaning::Item(self.items.len()));
        self.items.push((module, item.clone()));
    }

    fn import(&mut self, module: ModuleId, mut path: Vec<String>, tree: &UseTree) {
        let (name, rename) = match tree {
            UseTree::Path(step) => {
                path.push(text(&step.ident));
                return self.import(module, path, &step.tree);
            }
            UseTree::Group(group) => {
                return group.items.iter().for_each(|tree| self.import(module, path.clone(), tree));
            }
            UseTree::Glob(_) => return self.modules[module].globs.push(path),
            UseTree::Name(leaf) => (&leaf.ident, None),
            UseTree::Rename(leaf) => (&leaf.ident, Some(text(&leaf.rename))),
        };
        path.extend((name != "self").then(|| text(name)));
        if let Some(name) = rename.or_else(|| path.last().cloned()) {
            self.modules[module].imports.entry(name).or_default().push(path);
        }
    }

    pub fn outwards(&self, module: ModuleId) -> impl Iterator<Item = ModuleId> {
        std::iter::successors(Some(module), |&id| self.modules[id].parent)
    }

    pub fn resolve(&self, module: ModuleId, path: &[String], namespace: Namespace) -> Option<Meaning> {
        let (last, before) = path.split_last()?;
        let named = |from| self.outwards(from).find(|&id| self.modules[id].name.is_some());
        let parent = match before {
            [] => None,
            _ => Some(self.resolve(module, before, Namespace::Types)?),
        };
        match (parent, last.as_str()) {
            (None, "crate") => self.outwards(module).last().map(Meaning::Module),
            (None, "self") => named(module).map(Meaning::Module),
            (None, "super") => named(self.modules[named(module)?].parent?).map(Meaning::Module),
            (Some(Meaning::Module(id)), "super") => named(self.modules[id].parent?).map(Meaning::Module),
            (None, _) => self.member(module, last, namespace).or_else(|| {
                (namespace == Namespace::Types).then(|| match self.libraries.get(last) {
                    Some(&library) => Meaning::Module(library),
                    None if PRELUDE.contains(&last.as_str()) => {
                        Meaning::External(vec!["std".into(), last.clone()])
                    }
                    None => Meaning::External(vec![last.clone()]),
                })
            }),
            (Some(Meaning::Module(id)), _) => self.member(id, last, namespace),
            (Some(Meaning::External(path)), _) => {
                Some(Meaning::External([path, vec![last.clone()]].concat()))
            }
            _ => None,
        }
    }

    pub fn member(&self, module: ModuleId, name: &str, namespace: Namespace) -> Option<Meaning> {
        let key = (module, namespace, name.to_owned());
        if !self.open.borrow_mut().insert(key.clone()) {
            return None;
        }
        let meaning = self.look_up(module, name, namespace);
        self.open.borrow_mut().remove(&key);
        meaning
    }

    fn look_up(&self, id: ModuleId, name: &str, namespace: Namespace) -> Option<Meaning> {
        let module = &self.modules[id];
        let around = || self.member(module.parent.filter(|_| module.name.is_none())?, name, namespace);
        self.declared(id, name, namespace).or_else(|| self.globbed(id, name, namespace)).or_else(around)
    }

    fn declared(&self, id: ModuleId, name: &str, namespace: Namespace) -> Option<Meaning> {
        let defined = self.modules[id].defined.get(&(namespace, name.to_owned())).cloned();
        let Some(paths) = self.modules[id].imports.get(name) else { return defined };
        let imported = paths.iter().filter_map(|path| self.resolve(id, path, namespace));
        // An import that cannot be followed still hides the prelude.
        only(defined.into_iter().chain(imported)).or(Some(Meaning::Ambiguous))
    }

    fn globbed(&self, id: ModuleId, name: &str, namespace: Namespace) -> Option<Meaning> {
        // Following one `*` through another would take exponential time.
        if self.within_glob.replace(true) {
            return None;
        }
        let (mut seen, mut pending, mut owners, mut found) =
            (HashSet::from([id]), vec![id], Vec::new(), Vec::new());
        while let Some(module) = pending.pop() {
            for path in &self.modules[module].globs {
                match self.resolve(module, path, Namespace::Types) {
                    Some(Meaning::Module(from)) if seen.insert(from) => {
                        let Module { defined, imports, .. } = &self.modules[from];
                        let has_it =
                            defined.contains_key(&(namespace, name.to_owned())) || imports.contains_key(name);
                        if has_it { owners.push(from) } else { pending.push(from) }
                    }
                    Some(Meaning::External(path))
                        if GLOBBED.iter().any(|(from, names)| {
                            path.ends_with(&Vec::from_iter(from.split("::").map(str::to_owned)))
                                && names.contains(&name)
                        }) =>
                    {
                        found.push(Meaning::External([path, vec![name.to_owned()]].concat()));
                    }
                    _ => {}
                }
            }
        }
        self.within_glob.set(false);
        only(
            found
                .into_iter()
                .chain(owners.into_iter().filter_map(|owner| self.member(owner, name, namespace))),
        )
    }
}

fn only(meanings: impl Iterator<Item = Meaning>) -> Option<Meaning> {
    meanings.reduce(|one, other| if one == other { one } else { Meaning::Ambiguous })
}
