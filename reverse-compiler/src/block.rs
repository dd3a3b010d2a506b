//! The functions under one attribute. Among them a call needs no guessing.

use crate::options::Options;
use crate::reading::Reads;
use crate::signature::{Kind, Signature};
use std::collections::HashMap;
use syn::{Ident, Member};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// It changes state, and gets a forward form and an inverse.
    Reversible,
    /// It has no state to change.
    Reading,
    /// The attribute leaves it alone.
    Skipped,
}

#[derive(Clone, PartialEq)]
pub enum Home {
    /// A free function, in the module with this number.
    Module(usize),
    /// In the `impl` or trait with this number, for the type of this name.
    Type { block: usize, name: Option<String>, place: BlockKind },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BlockKind {
    Inherent,
    /// A trait or an `impl` of one: the generated signatures may not depend on the body.
    Trait,
    /// The engine's `Process`, which declares only `handle_forward` and `handle_reverse`.
    Process,
}

pub struct Function {
    pub signature: Signature,
    pub options: Options,
    pub role: Role,
    pub home: Home,
    pub module: usize,
    /// The names of its own type and const parameters, and of those of its `impl` or trait.
    pub generics: Vec<Ident>,
    /// Its state may hold borrows. Code that copies such a state compiles only where rustc sees that it never runs.
    pub may_borrow: bool,
    /// What it uses of a `&self`, unless that may be all.
    pub reads: Option<Reads>,
}

impl Function {
    pub fn block_kind(&self) -> Option<BlockKind> {
        match self.home {
            Home::Type { place, .. } => Some(place),
            Home::Module(_) => None,
        }
    }
}

#[derive(Default)]
pub struct Block {
    pub functions: Vec<Function>,
    by_name: HashMap<Ident, Vec<usize>>,
}

impl Block {
    pub fn add(&mut self, function: Function) -> usize {
        let id = self.functions.len();
        if function.block_kind() != Some(BlockKind::Process) {
            self.by_name.entry(function.signature.name.clone()).or_default().push(id);
        }
        self.functions.push(function);
        id
    }

    fn named(&self, name: &Ident) -> impl Iterator<Item = (usize, &Function)> {
        self.by_name.get(name).into_iter().flatten().map(|&id| (id, &self.functions[id]))
    }

    /// What `self.name()` or `Self::name()` means in `caller`, if it is in the block.
    pub fn own(&self, caller: &Function, name: &Ident) -> Option<usize> {
        let Home::Type { name: type_name, .. } = &caller.home else { return None };
        let beside = self.named(name).find(|(_, function)| function.home == caller.home);
        let inherent = self.named(name).find(|(_, function)| {
            matches!(&function.home, Home::Type { name, place: BlockKind::Inherent, .. } if name.is_some() && name == type_name)
                && function.module == caller.module
        });
        // As in Rust, an inherent method comes before a trait's.
        let own = if caller.block_kind() == Some(BlockKind::Inherent) {
            beside.or(inherent)
        } else {
            inherent.or(beside)
        };
        own.map(|(id, _)| id)
    }

    pub fn free(&self, caller: &Function, name: &Ident) -> Option<usize> {
        self.named(name).find(|(_, function)| function.home == Home::Module(caller.module)).map(|(id, _)| id)
    }

    /// The methods that `something.name(..)` could mean.
    pub fn methods(&self, name: &Ident, arity: usize, role: Role) -> impl Iterator<Item = usize> {
        let matches = move |function: &Function| {
            function.role == role && function.signature.has_receiver() && function.signature.arity() == arity
        };
        self.named(name).filter(move |(_, function)| matches(function)).map(|(id, _)| id)
    }

    /// The fields of `self` that a method which only reads may use, also through others.
    pub fn fields_read(&self, id: usize) -> Option<Vec<Member>> {
        let (mut reached, mut fields, mut next) = (vec![id], Vec::new(), 0);
        while let Some(function) = reached.get(next).map(|&id| &self.functions[id]) {
            let reads = function.reads.as_ref()?;
            fields.extend(reads.fields.iter().cloned());
            for method in &reads.methods {
                let takes_shared = |callee: &usize| {
                    self.functions[*callee]
                        .signature
                        .parameters
                        .first()
                        .is_some_and(|first| first.is_receiver() && first.kind == Kind::Shared)
                };
                let callee = self.own(function, method).filter(takes_shared)?;
                reached.extend((!reached.contains(&callee)).then_some(callee));
            }
            next += 1;
        }
        Some(fields)
    }

    pub fn has_reversible(&self, name: &Ident) -> bool {
        self.named(name).any(|(_, function)| function.role == Role::Reversible)
    }
}
