//! `u64::from(x)` and its kin, which between primitive types are as known as `as`.

use super::Lowering;
use super::shape::Shape;
use crate::ir::{Formula, Hole, Term};
use crate::signature::is_integer_name;
use crate::syntax;
use syn::{Expr, ExprPath};

pub(super) fn is_conversion(path: &ExprPath, arity: usize) -> bool {
    let is_plain = path.qself.is_none() && path.path.leading_colon.is_none();
    match Vec::from_iter(&path.path.segments)[..] {
        [ty, function] if is_plain && arity == 1 && function.ident == "from" => {
            is_integer_name(&ty.ident) || ty.ident == "f32" || ty.ident == "f64"
        }
        _ => false,
    }
}

impl Lowering<'_> {
    /// `value` is the formula of the call's argument.
    pub(super) fn converted(&mut self, call: &mut Expr, path: &ExprPath, value: Option<Formula>) -> Shape {
        let Some(value) = value.filter(|_| self.can_name(path)) else { return Shape::OPAQUE };
        let (slot, span) = (self.slot("converted"), syntax::span_of(call));
        *call = self.hole(Hole::Converted(syntax::take(call), slot), span);
        Shape::computed(Some(Term::Converted(value, path.clone(), slot)))
    }
}
