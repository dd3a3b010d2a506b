//! Expressions in general, and the places that they name.

use super::scope::Touch;
use super::shape::Shape;
use super::{Lowering, UNSAFE, Usage};
use crate::ir::cause::{ESCAPES, PATTERN, REPOINTED};
use crate::ir::{Claim, Formula, Hole, Locator, Place, Projection, SlotId, Term, hole_of};
use crate::signature::{Kind, last_segment};
use crate::syntax::{self, bare, bare_mut};
use quote::quote;
use syn::ext::IdentExt;
use syn::{
    BinOp, Expr, ExprIndex, ExprPath, ExprUnary, Ident, Lit, Member, RangeLimits, UnOp, parse_quote_spanned,
};

pub(super) enum Operand {
    State(Place),
    Other(Shape),
}

impl Operand {
    /// A field, an index or a method looks through a reference.
    pub fn through_reference(self) -> Self {
        match self {
            Self::Other(shape) => match shape.or_boxed() {
                Shape::Alias(place) => Self::State(place),
                other => Self::Other(other),
            },
            state => state,
        }
    }
}

impl Lowering<'_> {
    pub(super) fn read(&mut self, expr: &mut Expr) -> Option<Formula> {
        self.expr(expr, Usage::Read).formula()
    }

    pub(super) fn read_all<'e>(&mut self, exprs: impl IntoIterator<Item = &'e mut Expr>) -> Shape {
        for expr in exprs {
            self.read(expr);
        }
        Shape::OPAQUE
    }

    pub(super) fn expr(&mut self, expr: &mut Expr, usage: Usage) -> Shape {
        let shape = match expr {
            Expr::Paren(paren) => self.expr(&mut paren.expr, usage),
            Expr::Group(group) => self.expr(&mut group.expr, usage),
            Expr::Block(block) if block.label.is_none() => self.block(&mut block.block, usage).shape,
            Expr::Block(_) => self.labelled_block(expr, usage),
            Expr::If(choice) => self.if_chain(choice, usage),
            Expr::Match(_) => self.match_arms(expr, usage),
            Expr::Loop(_) | Expr::While(_) | Expr::ForLoop(_) => self.any_loop(expr, usage),
            Expr::Break(_) | Expr::Continue(_) | Expr::Return(_) => self.jump(expr),
            Expr::Macro(_) => self.macro_call(expr, usage),
            Expr::Tuple(tuple) => {
                let usage = if usage == Usage::Discarded { Usage::Value } else { usage };
                Shape::Tuple(tuple.elems.iter_mut().map(|part| self.expr(part, usage)).collect())
            }
            _ => {
                if usage == Usage::Returned && self.unwrap_result(expr) {
                    return self.expr(expr, usage);
                }
                self.operations += 1;
                let shape = self.leaf(expr, usage);
                self.operations -= 1;
                let shape = self.unmix(expr, shape);
                match shape {
                    Shape::Alias(place)
                        if usage == Usage::Read && syntax::mutably_borrowed(expr).is_some() =>
                    {
                        self.lend_copied(expr, place, ESCAPES)
                    }
                    shape => self.deliver(expr, shape, usage),
                }
            }
        };
        self.unmix(expr, shape)
    }

    /// Makes a value that has been lowered fit for its usage.
    pub(super) fn deliver(&mut self, expr: &mut Expr, shape: Shape, usage: Usage) -> Shape {
        // The forward form needs its parameters again after a panic, so they must not move.
        let variable = syntax::variable_of(expr).and_then(|name| self.scopes.find(name));
        let parameter = variable.and_then(|id| self.function.signature.parameters.get(id));
        if usage == Usage::Value && parameter.is_some_and(|parameter| parameter.kind == Kind::State) {
            *expr = syntax::borrow_mut(syntax::deref(syntax::take(expr)));
        }
        let span = syntax::span_of(expr);
        match (usage, shape) {
            (_, shape) if !shape.has_state() => return shape,
            (Usage::Discarded, _) => {}
            (Usage::Value, shape) => return shape,
            (Usage::Returned, shape) => match shape.or_boxed() {
                Shape::Alias(place) => self.lend_saved(expr, place),
                other => return self.give_up_on(&other, span, ESCAPES),
            },
            (Usage::Read, Shape::Alias(place)) if syntax::mutably_borrowed(expr).is_none() => {
                self.guess_reads(expr, &place, None)
            }
            (Usage::Read, shape) => return self.give_up_on(&shape, span, ESCAPES),
        }
        Shape::OPAQUE
    }

    /// Rewrites a returned `Option` or `Result` as a `match`, so that what it lends is saved only if it is there.
    fn unwrap_result(&mut self, expr: &mut Expr) -> bool {
        let constructor = match &*expr {
            Expr::Call(call) => syntax::variable_of(&call.func),
            other => syntax::variable_of(other),
        };
        let wrapper =
            self.function.signature.output.as_ref().and_then(last_segment).map(|segment| &segment.ident);
        let Some(wrapper) = wrapper.filter(|name| *name == "Option" || *name == "Result") else {
            return false;
        };
        if self.inside_result
            || constructor.is_some_and(|name| ["Some", "None", "Ok", "Err"].iter().any(|known| name == known))
        {
            return false;
        }
        let span = syntax::span_of(expr);
        let (lent, error) = (self.names.fresh("lent"), self.names.fresh("error"));
        let mut choice: syn::ExprMatch = if wrapper == "Option" {
            parse_quote_spanned!(span=> match () { Some(#lent) => Some(#lent), None => None })
        } else {
            parse_quote_spanned!(span=> match () { Ok(#lent) => Ok(#lent), Err(#error) => Err(#error) })
        };
        *choice.expr = syntax::take(expr);
        *expr = Expr::Match(choice);
        true
    }

    fn leaf(&mut self, expr: &mut Expr, usage: Usage) -> Shape {
        match expr {
            _ if syntax::is_place(expr) => match self.operand(expr) {
                Operand::State(place) => self.read_place(expr, place),
                Operand::Other(shape) => shape,
            },
            Expr::Assign(_) => self.assignment(expr, usage),
            Expr::Binary(binary) if super::compound_operator(&binary.op).is_some() => {
                self.compound_assignment(expr, usage)
            }
            Expr::Binary(binary) if matches!(binary.op, BinOp::And(_) | BinOp::Or(_)) => {
                self.short_circuit(expr, usage)
            }
            Expr::Call(_) => self.function_call(expr, usage),
            Expr::MethodCall(_) => self.method_call(expr, usage),
            Expr::Reference(_) => self.reference(expr),
            Expr::Try(question) => self.question_mark(question),
            Expr::Closure(closure) => {
                self.closure(closure, Shape::OPAQUE, Usage::Read);
                Shape::OPAQUE
            }
            Expr::Unsafe(block) => self.refuse(block.unsafe_token, UNSAFE),
            Expr::RawAddr(address) => self.refuse(address.raw, UNSAFE),
            Expr::Async(_) | Expr::Await(_) => {
                self.refuse(expr, "`async` code cannot be undone; send an event to wait for something")
            }
            _ => self.computation(expr),
        }
    }

    /// Expressions that change nothing themselves.
    fn computation(&mut self, expr: &mut Expr) -> Shape {
        match expr {
            Expr::Lit(literal) => Shape::computed(match literal.lit {
                Lit::Verbatim(_) => None,
                _ => Some(Term::Literal(literal.lit.clone())),
            }),
            Expr::Binary(binary) => {
                let (left, right) = (self.read(&mut binary.left), self.read(&mut binary.right));
                let open = [&right, &left].map(|side| side.as_ref().is_some_and(Formula::may_be_open));
                let shape = Shape::computed(
                    left.zip(right).map(|(left, right)| Term::Binary(left, binary.op, right)),
                );
                if let Some(formula) = shape.formula() {
                    for (side, _) in
                        [&mut binary.left, &mut binary.right].into_iter().zip(open).filter(|(_, open)| *open)
                    {
                        self.guess_standard_operand(side, &formula, syntax::is_comparison(&binary.op));
                    }
                }
                shape
            }
            Expr::Unary(unary) => {
                Shape::computed(self.read(&mut unary.expr).map(|value| Term::Unary(unary.op, value)))
            }
            Expr::Cast(cast) => {
                let value = self
                    .read(&mut cast.expr)
                    .filter(|_| self.can_name(&cast.ty) && last_segment(&cast.ty).is_some());
                Shape::computed(value.map(|value| Term::Cast(value, (*cast.ty).clone())))
            }
            Expr::Range(range) => {
                let mut bound = |bound: &mut Option<Box<Expr>>| bound.as_mut().map(|bound| self.read(bound));
                match (bound(&mut range.start), bound(&mut range.end)) {
                    (Some(None), _) | (None, Some(None)) => Shape::OPAQUE,
                    (Some(Some(start)), Some(None)) => Shape::computed(Some(Term::Onward(start))),
                    (start, end) => {
                        Shape::computed(Some(Term::Range(start.flatten(), range.limits, end.flatten())))
                    }
                }
            }
            Expr::Array(array) => self.read_all(&mut array.elems),
            Expr::Repeat(repeat) => self.read_all([&mut *repeat.expr]),
            Expr::Struct(literal) => {
                for field in &mut literal.fields {
                    self.read(&mut field.expr);
                    if hole_of(&field.expr).is_some() {
                        field.colon_token.get_or_insert_default();
                    }
                }
                self.read_all(literal.rest.as_deref_mut())
            }
            Expr::Const(_) | Expr::Infer(_) => Shape::OPAQUE,
            _ => self.refuse(
                expr,
                "`#[reversible]` does not know this syntax; move it into a function that only reads",
            ),
        }
    }

    pub(super) fn read_place(&mut self, expr: &mut Expr, place: Place) -> Shape {
        self.prove("read", expr, quote!());
        Shape::computed(place.is_readable_again().then(|| Term::Read { place, since: self.next_point() }))
    }

    fn reference(&mut self, expr: &mut Expr) -> Shape {
        let Expr::Reference(reference) = expr else { return Shape::OPAQUE };
        if reference.mutability.is_none() {
            return Shape::computed(self.read(&mut reference.expr).map(Term::Borrow));
        }
        self.touch_mutably(&reference.expr, &[]);
        match self.operand(&mut reference.expr) {
            Operand::State(place) if place.as_parameter().is_some() => Shape::Alias(place),
            Operand::State(place) => Shape::Alias(self.body.borrowed.push_mut(place).clone()),
            // Through a `&mut &mut` the alias itself could be pointed elsewhere.
            Operand::Other(Shape::Alias(place)) if syntax::is_place(&reference.expr) => {
                self.give_up([&place], syntax::span_of(expr), REPOINTED)
            }
            Operand::Other(Shape::Alias(place)) => {
                *reference.expr = syntax::deref(syntax::take(&mut reference.expr));
                Shape::Alias(place)
            }
            Operand::Other(iterator @ Shape::Iterator(_)) => iterator,
            Operand::Other(shape) => self.give_up_on(&shape, syntax::span_of(expr), ESCAPES),
        }
    }

    /// Lowers an expression that may be a place in state, without deciding what is done to the place.
    pub(super) fn operand(&mut self, expr: &mut Expr) -> Operand {
        let mut operand = self.project(expr);
        let variable = syntax::variable_of(expr).and_then(|name| self.scopes.get(name));
        if let Some(place) = variable.and_then(|variable| variable.doubtful.clone()) {
            let guess = self.guess(Claim::Spares(PATTERN, place), syntax::span_of(expr));
            self.prove("checked", expr, quote!(, check_no_alias, #guess));
        }
        if let Operand::State(place) | Operand::Other(Shape::Alias(place)) = &mut operand {
            place.span = syntax::span_of(expr);
            self.touch(place);
        }
        operand
    }

    fn project(&mut self, expr: &mut Expr) -> Operand {
        let span = syntax::span_of(expr);
        if let Some(base) = syntax::base_of(expr) {
            self.check_not_doubtful(base);
        }
        let operand = match bare_mut(expr) {
            Expr::Path(path) => Operand::Other(self.path(path)),
            Expr::Field(field) => match (self.project(&mut field.base).through_reference(), &field.member) {
                (Operand::State(place), member) => {
                    Operand::State(place.then(Projection::Field(member.clone())))
                }
                (Operand::Other(Shape::Tuple(parts)), Member::Unnamed(at)) => {
                    Operand::Other(parts.get(at.index as usize).cloned().unwrap_or(Shape::OPAQUE))
                }
                (Operand::Other(base), member) => {
                    self.within(&base, span, |base| Some(Term::Field(base, member.clone())))
                }
            },
            Expr::Index(index) => self.index(index),
            Expr::Unary(ExprUnary { op: op @ UnOp::Deref(_), expr: pointer, .. }) => {
                match self.project(pointer) {
                    Operand::State(place) => Operand::State(place.then(Projection::Deref)),
                    other => match other.through_reference() {
                        Operand::Other(base) => self.within(&base, span, |base| Some(Term::Unary(*op, base))),
                        state => state,
                    },
                }
            }
            other => Operand::Other(self.expr(other, Usage::Value)),
        };
        match operand {
            Operand::State(place) if !self.is_tracked(&place) => {
                self.touches.push(Touch::Saved);
                Operand::Other(Shape::OPAQUE)
            }
            operand => operand,
        }
    }

    fn within(
        &mut self,
        base: &Shape,
        span: proc_macro2::Span,
        term: impl FnOnce(Formula) -> Option<Term>,
    ) -> Operand {
        Operand::Other(if base.has_state() {
            self.give_up_on(base, span, ESCAPES)
        } else {
            Shape::computed(base.formula().and_then(term))
        })
    }

    /// A constant has no fields to change.
    fn check_not_doubtful(&mut self, expr: &Expr) {
        let variable = syntax::variable_of(expr).and_then(|name| self.scopes.get(name));
        if let Some(place) = variable.and_then(|variable| variable.doubtful.clone()) {
            self.give_up([&place], syntax::span_of(expr), PATTERN);
        }
    }

    fn index(&mut self, index: &mut ExprIndex) -> Operand {
        let base = self.project(&mut index.expr).through_reference();
        let span = index.bracket_token.span.join();
        match base {
            Operand::State(place) => {
                let range = range_type(&index.index);
                let mut locator = self.locator(&mut index.index);
                Operand::State(place.then(match range {
                    Some(ty) => {
                        locator.variable = None;
                        Projection::Slice(locator, ty)
                    }
                    None => Projection::Index(locator),
                }))
            }
            Operand::Other(base) => {
                let at = self.read(&mut index.index);
                let is_open = at.as_ref().is_some_and(Formula::may_be_open);
                let element = self.within(&base, span, |base| Some(Term::Index(base, at?)));
                if let (Operand::Other(Shape::Plain(Some(formula))), true) = (&element, is_open) {
                    self.guess_standard_operand(&mut index.expr, formula, true);
                }
                element
            }
        }
    }

    /// Lowers an index, and has the forward form note it in case the inverse cannot compute it.
    pub(super) fn locator(&mut self, index: &mut Expr) -> Locator {
        let variable =
            syntax::variable_of(index).and_then(|name| Some((name.clone(), self.scopes.find(name)?)));
        let variable = variable.filter(|(_, id)| !self.scopes.variables[*id].mutable);
        let formula = self.read(index);
        let span = syntax::span_of(index);
        let slot = match variable.as_ref().filter(|_| !self.is_in_closure()) {
            Some((name, id)) => self.slot_of(name, *id),
            None => self.slot("index"),
        };
        let value = syntax::take(index);
        *index = self.hole(Hole::Index(value, slot), span);
        Locator { slot, formula, variable }
    }

    /// All uses of a variable as an index share a slot, so that it can be logged once.
    fn slot_of(&mut self, name: &Ident, id: usize) -> SlotId {
        let slot =
            self.scopes.variables[id].slot.unwrap_or_else(|| self.slot(&format!("{}_index", name.unraw())));
        *self.scopes.variables[id].slot.insert(slot)
    }

    fn path(&mut self, path: &ExprPath) -> Shape {
        let name = path.path.get_ident().filter(|_| path.qself.is_none());
        if let Some(id) = name.and_then(|name| self.scopes.find(name)) {
            let variable = &self.scopes.variables[id];
            self.touches.extend(variable.holds.iter().cloned().map(Touch::Held));
            let parameter = self.function.signature.parameters.get(id);
            if parameter.is_some_and(|parameter| parameter.kind == Kind::Context) {
                self.touches.push(Touch::Changed(id));
            } else if variable.mutable || matches!(variable.shape, Shape::Plain(None)) {
                self.touches.push(Touch::Used(id));
            }
            return variable.shape.clone();
        }
        if name.is_some_and(|name| name == "None") {
            return Shape::Never.optional();
        }
        let is_constant = path
            .path
            .segments
            .last()
            .is_some_and(|last| !last.ident.to_string().contains(char::is_lowercase));
        Shape::computed((is_constant && self.can_name(path)).then(|| Term::Constant(path.clone())))
    }
}

fn range_type(index: &Expr) -> Option<proc_macro2::TokenStream> {
    let Expr::Range(range) = bare(index) else { return None };
    let name = match (&range.start, &range.limits, &range.end) {
        (None, _, None) => return Some(quote!(::core::ops::RangeFull)),
        (Some(_), _, None) => quote!(RangeFrom),
        (None, RangeLimits::HalfOpen(_), _) => quote!(RangeTo),
        (None, RangeLimits::Closed(_), _) => quote!(RangeToInclusive),
        (_, RangeLimits::HalfOpen(_), _) => quote!(Range),
        (_, RangeLimits::Closed(_), _) => quote!(RangeInclusive),
    };
    Some(quote!(::core::ops::#name<::core::primitive::usize>))
}
