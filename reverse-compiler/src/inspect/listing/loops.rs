//! The inverse of a `while` whose condition changes state, without `from`.
//!
//! Such a loop always ends after its condition. So that is undone first, and then each whole pass.

use super::{assigned, has, spelling};
use quote::quote;
use syn::{Expr, Ident, Pat, Stmt, parse_quote};

pub fn peel_conditions(stmts: &mut Vec<Stmt>, from: &Ident) {
    for at in (1..stmts.len()).rev() {
        if let Some(peeled) = peeled(&stmts[at - 1], &stmts[at], from) {
            stmts.splice(at - 1..=at, peeled);
        }
    }
}

fn peeled(start: &Stmt, passes: &Stmt, from: &Ident) -> Option<Vec<Stmt>> {
    let (left_at, Stmt::Expr(Expr::ForLoop(passes), _)) = (assigned(start, from)?, passes) else {
        return None;
    };
    let [enter, Stmt::Expr(Expr::If(rest), _), condition @ .., repeat] = &passes.body.stmts[..] else {
        return None;
    };
    let (Pat::Wild(_), Expr::Range(range), Expr::Binary(test)) = (&*passes.pat, &*passes.expr, &*rest.cond)
    else {
        return None;
    };
    let Expr::Call(begun) = range.end.as_deref()? else { return None };
    let ((leave, body), header, back) =
        (rest.then_branch.stmts.split_last()?, assigned(repeat, from)?, &test.right);
    let expected: Stmt = syn::parse2(quote!(if #from == #header { #from = #back; })).ok()?;
    let is_while = spelling(enter) == spelling(&expected)
        && spelling(assigned(leave, from)?) == spelling(left_at)
        && spelling(left_at) != spelling(header)
        && !body.iter().chain(condition).any(|statement| has(statement, from));
    let count = begun.args.first()?;
    is_while.then(|| parse_quote!(#(#condition)* for _ in 0..#count { #(#body)* #(#condition)* }))
}
