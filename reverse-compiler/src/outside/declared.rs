//! What the annotated item itself declares, which tells more than a name alone.

use std::collections::{HashMap, HashSet};
use syn::visit::{self, Visit};
use syn::{Item, Path, ReceiverKind, Signature, StaticMutability, UseTree};

#[derive(Default)]
pub struct Declared {
    imports: HashMap<String, Vec<String>>,
    /// Free functions, modules and macros.
    pub own_names: HashSet<String>,
    pub mutable_statics: HashSet<String>,
    /// Methods that take `&mut self`.
    pub changing_methods: HashSet<String>,
}

impl Declared {
    pub fn within(item: &Item) -> Self {
        let mut declared = Self::default();
        declared.visit_item(item);
        declared
    }

    /// The segments of a path, with an imported first one spelled out.
    pub fn spell_out(&self, path: &Path) -> Vec<String> {
        let mut segments = path.segments.iter().map(|segment| segment.ident.to_string());
        let Some(first) = segments.next() else { return Vec::new() };
        let mut full = self.imports.get(&first).cloned().unwrap_or_else(|| vec![first]);
        full.extend(segments);
        full
    }

    fn import(&mut self, tree: &UseTree, mut prefix: Vec<String>) {
        let (original, name) = match tree {
            UseTree::Path(path) => {
                prefix.push(path.ident.to_string());
                return self.import(&path.tree, prefix);
            }
            UseTree::Group(group) => {
                for tree in &group.items {
                    self.import(tree, prefix.clone());
                }
                return;
            }
            UseTree::Glob(_) => return,
            UseTree::Name(name) => (&name.ident, None),
            UseTree::Rename(rename) => (&rename.ident, Some(rename.rename.to_string())),
        };
        if original != "self" {
            prefix.push(original.to_string());
        }
        if let Some(name) = name.or_else(|| prefix.last().cloned()) {
            self.imports.insert(name, prefix);
        }
    }
}

impl Visit<'_> for Declared {
    fn visit_item(&mut self, item: &Item) {
        match item {
            Item::Use(import) => self.import(&import.tree, Vec::new()),
            Item::Fn(syn::ItemFn { sig: Signature { ident, .. }, .. })
            | Item::Mod(syn::ItemMod { ident, .. })
            | Item::Macro(syn::ItemMacro { ident: Some(ident), .. }) => {
                self.own_names.insert(ident.to_string());
            }
            Item::Static(item) if matches!(item.mutability, StaticMutability::Mut(_)) => {
                self.mutable_statics.insert(item.ident.to_string());
            }
            _ => {}
        }
        visit::visit_item(self, item);
    }

    fn visit_signature(&mut self, signature: &Signature) {
        if signature.receiver().is_some_and(|this| matches!(this.kind, ReceiverKind::Reference(.., Some(_))))
        {
            self.changing_methods.insert(signature.ident.to_string());
        }
    }
}
