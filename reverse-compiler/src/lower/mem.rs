//! The functions of `std::mem`.

use super::scope::clashes;
use super::shape::Shape;
use super::{Lowering, Usage};
use crate::ir::Change;
use crate::ir::cause::REPOINTED;
use crate::names::generated_at;
use crate::syntax::{self, borrow_mut, take};
use quote::quote;
use syn::{Expr, Ident, parse_quote_spanned};

impl Lowering<'_> {
    /// `mem::swap`, `mem::replace` and `mem::take`.
    pub(super) fn mem_call(&mut self, expr: &mut Expr, name: &Ident, usage: Usage) -> Shape {
        let Expr::Call(call) = expr else { return Shape::OPAQUE };
        let span = name.span();
        let mut before = vec![self.prove_standard(&call.func, quote!(::core::mem::#name::<u8>), span)];
        let variables = call.args.iter().filter_map(syntax::mutably_borrowed).filter_map(syntax::variable_of);
        let aliases: Vec<_> = variables
            .filter_map(|name| self.scopes.get(name))
            .flat_map(|alias| alias.shape.places())
            .collect();
        self.give_up(&aliases, span, REPOINTED);
        if name == "swap" {
            let passed = self.lower_arguments(&mut call.args);
            match (passed[0].place(), passed[1].place()) {
                (Some(one), Some(other)) if !one.overlaps(other) => {
                    let change = Change::Exchange(one.clone(), other.clone());
                    self.witness(&syntax::deref(call.args[0].clone()), one);
                    self.witness(&syntax::deref(call.args[1].clone()), other);
                    self.coerced_to(&syntax::deref(call.args[0].clone()), other);
                    self.effect(expr, before, change, usage, span);
                }
                _ => self.save_or_read(&mut call.args, passed, |_| true),
            }
            return Shape::OPAQUE;
        }
        let is_variable = syntax::variable_of(&call.args[0]).is_some();
        let first = self.lower_arguments([&mut call.args[0]]).remove(0).shape;
        let mark = self.touches.len();
        self.read_all(call.args.iter_mut().skip(1));
        let Shape::Alias(place) = first else {
            self.deliver(&mut call.args[0], first, Usage::Read);
            return Shape::OPAQUE;
        };
        let target = syntax::deref(take(&mut call.args[0]));
        self.witness(&target, &place);
        let target = borrow_mut(target);
        let value = match call.args.iter_mut().nth(1).map(take) {
            Some(value) if is_variable && clashes(&self.touched_since(mark), &place) => {
                self.hoist(value, &mut before)
            }
            Some(value) => value,
            None => parse_quote_spanned!(generated_at(span)=> ::core::default::Default::default()),
        };
        let copied = usage != Usage::Discarded;
        self.body.clones |= copied;
        *expr = self.apply(if copied { "replace" } else { "assign" }, [target, value, self.tape()], span);
        self.effect(expr, before, Change::Overwrite { place, copied }, usage, span);
        Shape::OPAQUE
    }
}
