//! Shorter ways to write one arm, field, call or value.

use super::has;
use crate::ir::Variables;
use syn::punctuated::Punctuated;
use syn::visit_mut::{self, VisitMut};
use syn::{
    Arm, Block, Expr, ExprCall, ExprMethodCall, FieldPat, Ident, Member, Pat, Stmt, Token, parse_quote,
};

pub fn shorten(body: &mut Block, Variables { tape, result, .. }: &Variables) {
    Phrases { tape, result }.visit_block_mut(body);
}

struct Phrases<'a> {
    tape: &'a Ident,
    result: &'a Ident,
}

/// Whether a path is that of one of these items of the runtime.
fn is_one_of(path: &syn::Path, module: &str, items: &[&str]) -> bool {
    matches!(Vec::from_iter(&path.segments)[..], [first, last]
        if first.ident.to_string().starts_with(module) && items.iter().any(|item| last.ident == item))
}

fn calls(expr: &Expr, module: &str, items: &[&str]) -> bool {
    matches!(expr, Expr::Call(call) if matches!(&*call.func, Expr::Path(path) if is_one_of(&path.path, module, items)))
}

/// The value of an `apply::then`, and what is logged after it.
fn value_then(expr: &Expr) -> Option<(&Expr, &[Stmt])> {
    let Expr::Call(then) = expr else { return None };
    let [value, Expr::Block(logging)] = Vec::from_iter(&then.args)[..] else { return None };
    calls(expr, "apply", &["then"]).then_some((value, &logging.block.stmts))
}

impl Phrases<'_> {
    /// Which arguments of a helper are lost shows in the inverse alone, as a `_`.
    fn arguments(&self, arguments: &mut Punctuated<Expr, Token![,]>) {
        if !arguments
            .last()
            .is_some_and(|last| matches!(last, Expr::Path(path) if path.path.is_ident(self.tape)))
        {
            return;
        }
        let is_word = |word: &Expr| calls(word, "apply", &["again", "lost", "state"]);
        let shown = std::mem::take(arguments).into_iter().filter_map(|argument| match &argument {
            Expr::Tuple(words) if words.elems.first().is_some_and(is_word) => None,
            Expr::Call(again) if calls(&argument, "undo", &["Again"]) => again.args.first().cloned(),
            Expr::Macro(lost) if is_one_of(&lost.mac.path, "undo", &["lost"]) => Some(parse_quote!(_)),
            _ => Some(argument),
        });
        *arguments = shown.collect();
    }
}

impl VisitMut for Phrases<'_> {
    fn visit_block_mut(&mut self, block: &mut Block) {
        visit_mut::visit_block_mut(self, block);
        if let Some(Stmt::Expr(tail, None)) = block.stmts.last()
            && let Some((value, logging)) = value_then(tail)
        {
            let result = self.result;
            let in_order: Vec<Stmt> = if matches!(value, Expr::Lit(_) | Expr::Path(_)) {
                parse_quote!(#(#logging)* #value)
            } else {
                parse_quote!(let #result = #value; #(#logging)* #result)
            };
            block.stmts.pop();
            block.stmts.extend(in_order);
        }
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        visit_mut::visit_expr_mut(self, expr);
        if let Some((value, [])) = value_then(expr) {
            *expr = value.clone();
        }
    }

    fn visit_arm_mut(&mut self, arm: &mut Arm) {
        visit_mut::visit_arm_mut(self, arm);
        if let Expr::Block(body) = &*arm.body
            && let [Stmt::Expr(only @ (Expr::Call(_) | Expr::MethodCall(_) | Expr::Assign(_)), _)] =
                &body.block.stmts[..]
            && (has(only, self.tape) || matches!(only, Expr::Assign(_)))
        {
            *arm.body = only.clone();
        }
    }

    fn visit_field_pat_mut(&mut self, field: &mut FieldPat) {
        visit_mut::visit_field_pat_mut(self, field);
        let is_short = matches!((&field.member, &*field.pat),
            (Member::Named(name), Pat::Ident(binding)) if binding.ident == *name && binding.subpat.is_none());
        field.colon_token = (!is_short).then(Default::default);
    }

    fn visit_expr_call_mut(&mut self, call: &mut ExprCall) {
        visit_mut::visit_expr_call_mut(self, call);
        self.arguments(&mut call.args);
    }

    fn visit_expr_method_call_mut(&mut self, call: &mut ExprMethodCall) {
        visit_mut::visit_expr_method_call_mut(self, call);
        self.arguments(&mut call.args);
    }
}
