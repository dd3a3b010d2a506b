//! Whether the list that a statement fills is sorted, with no ties, before anything reads it.

use super::locals::bound_by;
use super::order::Order;
use super::shapes::{Route, unborrowed, whole_route};
use crate::syntax::{bare, variable_of};
use quote::ToTokens;
use syn::{Expr, ExprMethodCall, Member, Pat, Stmt, UnOp};

/// What the `later` statements of a block make of the order in which `statement` gathers items.
pub fn order_after(statement: &Stmt, later: &[Stmt]) -> Order {
    let (list, is_new) = match statement {
        Stmt::Local(local) => (bound_by(&local.pat).last().map(|name| vec![name.to_string()]), true),
        Stmt::Expr(Expr::Assign(assign), _) => (whole_route(&assign.left), false),
        Stmt::Expr(Expr::MethodCall(call), _) if call.method == "extend" => {
            (whole_route(&call.receiver), false)
        }
        Stmt::Expr(Expr::ForLoop(_), _) => {
            (later.first().and_then(call_in).and_then(|sort| whole_route(&sort.receiver)), false)
        }
        _ => return Order::Shows,
    };
    let Some(list) = list else { return Order::Shows };
    let mut has_grown = false;
    for next in later {
        let Some(call) = call_in(next).filter(|call| whole_route(&call.receiver).as_ref() == Some(&list))
        else {
            // A list that is no new local may be seen by a helper, or after an early exit.
            if is_new && !names(next, &list) {
                continue;
            }
            break;
        };
        match call.method.to_string().as_str() {
            "sort" | "sort_unstable" => return Order::Sorted(list),
            "extend" | "push" if is_new && !names(&call.args, &list) => has_grown = true,
            _ if is_new && !has_grown && sorts_by_first_parts(call) => return Order::SortedByFirst,
            _ => break,
        }
    }
    Order::Shows
}

fn call_in(statement: &Stmt) -> Option<&ExprMethodCall> {
    let Stmt::Expr(Expr::MethodCall(call), _) = statement else { return None };
    call.attrs.is_empty().then_some(call)
}

/// It looks into literals too, since a format string may name a variable.
fn names(code: &impl ToTokens, list: &Route) -> bool {
    let text = code.to_token_stream().to_string();
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').any(|word| word == list[0])
}

fn closure_of(call: &ExprMethodCall) -> Option<(Vec<&Pat>, &Expr)> {
    let Expr::Closure(closure) = bare(call.args.first()?) else { return None };
    Some((closure.inputs.iter().collect(), bare(&closure.body)))
}

fn sorts_by_first_parts(call: &ExprMethodCall) -> bool {
    let Some((items, body)) = closure_of(call) else { return false };
    match (call.method.to_string().as_str(), &items[..], body) {
        ("sort_by_key" | "sort_unstable_by_key" | "sort_by_cached_key", [item], _) => {
            is_first_part(body, item)
        }
        ("sort_by" | "sort_unstable_by", [one, other], Expr::MethodCall(order)) if order.method == "cmp" => {
            [(one, other), (other, one)].iter().any(|(left, right)| {
                is_first_part(&order.receiver, left) && order.args.iter().all(|it| is_first_part(it, right))
            })
        }
        _ => false,
    }
}

/// Whether each item that an adapter gives begins as a different one of those that it takes.
pub fn keeps_first_parts(adapter: &ExprMethodCall) -> bool {
    match closure_of(adapter) {
        Some((items, Expr::Tuple(parts))) if adapter.method == "map" => {
            parts.elems.first().zip(items.first()).is_some_and(|(first, item)| is_first_part(first, item))
        }
        _ => adapter.method == "filter",
    }
}

/// Whether `value` is the first part of the tuple that `item` matches, a reference to it or a copy.
fn is_first_part(value: &Expr, item: &Pat) -> bool {
    match (unborrowed(value), unwrapped(item)) {
        (Expr::Unary(syn::ExprUnary { op: UnOp::Deref(_), expr, .. }), _) => is_first_part(expr, item),
        (Expr::MethodCall(call), _) => call.method == "clone" && is_first_part(&call.receiver, item),
        (Expr::Field(field), _) => {
            matches!(&field.member, Member::Unnamed(part) if part.index == 0)
                && is_bound_by(&field.base, item)
        }
        (_, Pat::Tuple(parts)) => {
            parts.elems.first().is_some_and(|first| is_bound_by(unborrowed(value), first))
        }
        _ => false,
    }
}

fn is_bound_by(value: &Expr, pattern: &Pat) -> bool {
    matches!(unwrapped(pattern), Pat::Ident(name) if variable_of(value) == Some(&name.ident))
}

fn unwrapped(pattern: &Pat) -> &Pat {
    match pattern {
        Pat::Reference(syn::PatReference { pat, .. }) | Pat::Type(syn::PatType { pat, .. }) => unwrapped(pat),
        other => other,
    }
}
