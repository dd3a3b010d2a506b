//! The variables in scope, and what their `let` says about them.

use super::catalog::is_shared_type;
use super::shapes::{is_chain, unborrowed};
use crate::syntax::{bare, base_of, variable_of};
use syn::visit::{self, Visit};
use syn::{Expr, FnArg, Ident, Pat, ReceiverKind, Signature, Type};

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// A lock, cell or channel that this call of the function has made, or that has had its warning.
    Private,
    /// An iterator, which has been checked where it was made.
    Chain,
    Pointer,
    /// A `&mut`, or a closure that changes something: merely handing it on may change things.
    Changing,
    Unknown,
}

#[derive(Default)]
pub struct Locals(Vec<(Ident, Origin)>);

impl Locals {
    pub fn of_parameters(signature: &Signature) -> Self {
        let mut locals = Self::default();
        let origin = |is_mutable| if is_mutable { Origin::Changing } else { Origin::Unknown };
        for input in &signature.inputs {
            match input {
                FnArg::Receiver(this) => {
                    let is_mutable = matches!(this.kind, ReceiverKind::Reference(.., Some(_)));
                    locals.0.push((this.self_token.into(), origin(is_mutable)));
                }
                FnArg::Typed(parameter) => {
                    let is_mutable = matches!(&*parameter.ty, Type::Reference(to) if to.mutability.is_some());
                    locals.bind(&parameter.pat, origin(is_mutable));
                }
            }
        }
        locals
    }

    pub fn bind(&mut self, pattern: &Pat, origin: Origin) {
        self.0.extend(bound_by(pattern).into_iter().map(|name| (name, origin)));
    }

    pub fn depth(&self) -> usize {
        self.0.len()
    }

    pub fn leave(&mut self, depth: usize) {
        self.0.truncate(depth);
    }

    pub fn named(&self, name: &Ident) -> Option<Origin> {
        self.0.iter().rev().find(|(local, _)| local == name).map(|(_, origin)| *origin)
    }

    pub fn origin(&self, value: &Expr) -> Origin {
        match bare(value) {
            _ if self.is_private(value) => Origin::Private,
            _ if is_chain(value) => Origin::Chain,
            Expr::RawAddr(_) => Origin::Pointer,
            Expr::Cast(cast) if matches!(*cast.ty, Type::Ptr(_)) => Origin::Pointer,
            Expr::MethodCall(call) if gives_a_pointer(&call.method) => Origin::Pointer,
            Expr::MethodCall(call) if call.method == "cast" => self.origin(&call.receiver),
            Expr::MethodCall(call) if call.method == "rng" || call.method.to_string().ends_with("_mut") => {
                Origin::Changing
            }
            Expr::Call(call) if callee(call).last().is_some_and(|name| gives_a_pointer(name)) => {
                Origin::Pointer
            }
            Expr::Macro(call) if call.mac.path.segments.iter().any(|last| gives_a_pointer(&last.ident)) => {
                Origin::Pointer
            }
            Expr::Reference(reference) if reference.mutability.is_some() && !self.is_chain(value) => {
                Origin::Changing
            }
            other => {
                variable_of(unborrowed(other)).and_then(|name| self.named(name)).unwrap_or(Origin::Unknown)
            }
        }
    }

    pub fn is_chain(&self, value: &Expr) -> bool {
        is_chain(value)
            || variable_of(unborrowed(value)).and_then(|name| self.named(name)) == Some(Origin::Chain)
    }

    pub fn is_private(&self, value: &Expr) -> bool {
        match unborrowed(value) {
            Expr::Call(call) => match callee(call)[..] {
                [.., owner, name] if is_shared_type(&owner.to_string()) => {
                    name == "new" || name == "default" || name == "from"
                }
                [.., owner, name] if owner == "Arc" || owner == "Rc" || owner == "Box" => {
                    (name == "new" || name == "clone") && call.args.iter().all(|inner| self.is_private(inner))
                }
                [.., name] => name == "channel" || name == "sync_channel",
                [] => false,
            },
            Expr::MethodCall(call) => call.method == "clone" && self.is_private(&call.receiver),
            Expr::Array(array) => array.elems.iter().all(|element| self.is_private(element)),
            Expr::Field(_) => false,
            other => match base_of(other) {
                Some(base) => self.is_private(base),
                None => variable_of(other).and_then(|name| self.named(name)) == Some(Origin::Private),
            },
        }
    }
}

fn callee(call: &syn::ExprCall) -> Vec<&Ident> {
    let Expr::Path(function) = bare(&call.func) else { return Vec::new() };
    function.path.segments.iter().map(|segment| &segment.ident).collect()
}

fn gives_a_pointer(name: &Ident) -> bool {
    ["as_ptr", "as_mut_ptr", "into_raw", "from_ref", "from_mut", "addr_of", "addr_of_mut"]
        .iter()
        .any(|known| name == known)
}

pub fn bound_by(pattern: &Pat) -> Vec<Ident> {
    struct Bindings(Vec<Ident>);

    impl Visit<'_> for Bindings {
        fn visit_pat_ident(&mut self, binding: &syn::PatIdent) {
            self.0.push(binding.ident.clone());
            visit::visit_pat_ident(self, binding);
        }

        fn visit_expr(&mut self, _: &Expr) {}
    }

    let mut bindings = Bindings(Vec::new());
    bindings.visit_pat(pattern);
    bindings.0
}
