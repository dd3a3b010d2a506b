//! Small questions about the form of an expression.

use super::catalog::{ITEMWISE, POSITIONAL, WALKS};
use crate::syntax::{bare, base_of, variable_of};
use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, BinOp, Expr, Member, Stmt};

pub fn unborrowed(expr: &Expr) -> &Expr {
    match bare(expr) {
        Expr::Reference(reference) => unborrowed(&reference.expr),
        other => other,
    }
}

/// What a chain of fields, indices and methods starts from.
pub fn root(expr: &Expr) -> &Expr {
    match unborrowed(expr) {
        Expr::MethodCall(call) => root(&call.receiver),
        Expr::Try(question) => root(&question.expr),
        other => base_of(other).map_or(other, root),
    }
}

/// The variable and the fields that lead to a place. All elements of a container count as one.
pub type Route = Vec<String>;

pub fn route(expr: &Expr) -> Option<Route> {
    match bare(expr) {
        Expr::Field(field) => {
            let mut route = route(&field.base)?;
            route.push(match &field.member {
                Member::Named(name) => name.to_string(),
                Member::Unnamed(position) => position.index.to_string(),
            });
            Some(route)
        }
        other => base_of(other).map_or_else(|| Some(vec![variable_of(other)?.to_string()]), route),
    }
}

/// The route of a place that is no element.
pub fn whole_route(expr: &Expr) -> Option<Route> {
    let mut parts = std::iter::successors(Some(expr), |part| base_of(part));
    route(expr).filter(|_| !parts.any(|part| matches!(bare(part), Expr::Index(_))))
}

/// Whether it is a call that starts or adapts an iterator, and so is checked where it stands.
pub fn is_chain(expr: &Expr) -> bool {
    let name = match unborrowed(expr) {
        Expr::MethodCall(call) => call.method.to_string(),
        Expr::Call(call) => {
            let Expr::Path(function) = bare(&call.func) else { return false };
            let segments = &function.path.segments;
            return segments.len() > 1
                && segments.last().is_some_and(|last| WALKS.iter().any(|name| last.ident == name));
        }
        Expr::Block(inner) => {
            return matches!(&inner.block.stmts[..], [Stmt::Expr(only, None)] if is_chain(only));
        }
        _ => return false,
    };
    [WALKS, ITEMWISE, POSITIONAL].iter().any(|names| names.contains(&name.as_str()))
}

pub fn assigns(operator: &BinOp) -> bool {
    use BinOp::*;
    matches!(operator, AddAssign(_) | SubAssign(_) | MulAssign(_) | DivAssign(_) | RemAssign(_))
        || matches!(
            operator,
            BitXorAssign(_) | BitAndAssign(_) | BitOrAssign(_) | ShlAssign(_) | ShrAssign(_)
        )
}

/// Exchanges the attributes of an expression. The parser leaves a statement's on its leftmost operand.
pub fn swap_attributes(expr: &mut Expr, attributes: &mut Vec<Attribute>) {
    struct Swap<'a>(Option<&'a mut Vec<Attribute>>);

    impl VisitMut for Swap<'_> {
        fn visit_attributes_mut(&mut self, own: &mut Vec<Attribute>) {
            if let Some(other) = self.0.take() {
                std::mem::swap(own, other);
            }
        }

        fn visit_expr_mut(&mut self, _: &mut Expr) {}

        fn visit_block_mut(&mut self, _: &mut syn::Block) {}
    }

    match expr {
        Expr::Assign(syn::ExprAssign { left, .. })
        | Expr::Binary(syn::ExprBinary { left, .. })
        | Expr::Cast(syn::ExprCast { expr: left, .. }) => swap_attributes(left, attributes),
        Expr::Verbatim(tokens) => *tokens = quote::quote!(#(#attributes)* #tokens),
        _ => visit_mut::visit_expr_mut(&mut Swap(Some(attributes)), expr),
    }
}
