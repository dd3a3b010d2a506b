//! Assignments: constructive (rule T5) and destructive (rule T6).

use super::destructure::is_destructuring;
use super::expr::Operand;
use super::loops::Target;
use super::order::{Marks, Simplicity};
use super::rounds::{Finding, spelling};
use super::scope::clashes;
use super::shape::Shape;
use super::{Lowering, Usage};
use crate::ir::cause::{OTHER_ORDER, REPOINTED};
use crate::ir::{Action, Change, Claim, Formula, Hole, Operator, Place, Projection};
use crate::names::{generated_at, mentions};
use crate::syntax::{self, bare, bare_mut, borrow_mut, take};
use proc_macro2::Span;
use quote::{ToTokens, quote};
use syn::{BinOp, Expr, ExprAssign, UnOp, parse_quote, parse_quote_spanned};

const fn binary(computed: Option<&'static str>, saving: &'static str) -> Operator {
    let computed = match computed {
        Some(name) => Some((name, name)),
        None => None,
    };
    Operator { computed, saving: (saving, "restore"), unary: false }
}

/// The new value is written as it stands; only its inverse has a name.
const fn invertible(inverse: &'static str, unary: bool) -> Operator {
    let forward = if unary { "assign_invertible" } else { "assign_by_method" };
    Operator { computed: Some((forward, inverse)), saving: ("assign", "restore"), unary }
}

pub fn compound_operator(op: &BinOp) -> Option<Operator> {
    Some(match op {
        BinOp::AddAssign(_) => Operator { saving: ("add_saving", "add_saving"), ..binary(Some("add"), "") },
        BinOp::SubAssign(_) => binary(Some("sub"), "sub_saving"),
        BinOp::BitXorAssign(_) => binary(Some("xor"), "xor_saving"),
        BinOp::MulAssign(_) => binary(None, "mul_saving"),
        BinOp::DivAssign(_) => binary(None, "div_saving"),
        BinOp::RemAssign(_) => binary(None, "rem_saving"),
        BinOp::BitAndAssign(_) => binary(None, "and_saving"),
        BinOp::BitOrAssign(_) => binary(None, "or_saving"),
        BinOp::ShlAssign(_) => binary(None, "shl_saving"),
        BinOp::ShrAssign(_) => binary(None, "shr_saving"),
        _ => return None,
    })
}

/// The two sides of an assignment, lowered. The right side goes first, as it does in Rust.
struct Sides {
    place: Place,
    /// The right side must be evaluated before the place is borrowed.
    value_first: bool,
}

impl Lowering<'_> {
    pub(super) fn assignment(&mut self, expr: &mut Expr, usage: Usage) -> Shape {
        let Expr::Assign(assign) = expr else { return Shape::OPAQUE };
        let span = assign.eq_token.span;
        if let Some(id) = syntax::variable_of(&assign.left).and_then(|name| self.scopes.find(name)) {
            return self.assign_variable(expr, id, usage);
        }
        if is_destructuring(&assign.left) {
            *expr = self.destructured(assign);
            return self.expr(expr, usage);
        }
        let (start, simple) = (self.marks(), Simplicity::of(&assign.left, &assign.right));
        let inverse = self
            .is_tracked_place(&assign.left)
            .then(|| invertible_form(&assign.left, &assign.right))
            .flatten();
        let coerces = !syntax::is_call_free(&assign.right)
            && mentions(&assign.right, |word| word == "Box" || word == "Arc")
            || matches!(bare(&assign.right), Expr::Closure(_));
        let operand = match inverse {
            Some(operator) => self.lower_invertible(&mut assign.right, operator),
            None => self.read(&mut assign.right),
        };
        let Some(sides) = self.target(&mut assign.left, start, simple) else { return Shape::OPAQUE };
        let (target, value) = (take(&mut assign.left), take(&mut assign.right));
        if let Some(operator) = inverse {
            *expr = self.update(sides, [target, value], operator, operand, usage, span);
            return Shape::OPAQUE;
        }
        let mut before = Vec::new();
        *expr = if sides.value_first && coerces {
            let assigning = self.apply("assigning", [borrow_mut(target), self.tape()], span);
            let mut assign: ExprAssign =
                parse_quote_spanned!(generated_at(span)=> _.value = ::core::option::Option::Some(_));
            if let (Expr::Field(left), Expr::Call(right)) = (&mut *assign.left, &mut *assign.right) {
                (*left.base, right.args[0]) = (assigning, value);
            }
            syntax::block_expr(vec![syntax::statement(Expr::Assign(assign))])
        } else {
            let value = if sides.value_first { self.hoist(value, &mut before) } else { value };
            self.apply("assign", [borrow_mut(target), value, self.tape()], span)
        };
        self.effect(expr, before, Change::Overwrite { place: sides.place, copied: false }, usage, span);
        Shape::OPAQUE
    }

    /// Lowers the right side of `x = x + y` and its kin, and gives the formula of `y`.
    fn lower_invertible(&mut self, value: &mut Expr, operator: Operator) -> Option<Formula> {
        match bare_mut(value) {
            Expr::Binary(binary) => {
                *value = take(&mut binary.right);
                self.read(value)
            }
            Expr::MethodCall(call) if !operator.unary => {
                self.read(&mut call.receiver);
                self.read(&mut call.args[0])
            }
            _ => self.read(value).and(None),
        }
    }

    pub(super) fn compound_assignment(&mut self, expr: &mut Expr, usage: Usage) -> Shape {
        let span = syntax::span_of(expr);
        let Expr::Binary(binary) = expr else { return Shape::OPAQUE };
        let Some(operator) = compound_operator(&binary.op) else { return Shape::OPAQUE };
        let (start, simple) = (self.marks(), Simplicity::of(&binary.left, &binary.right));
        let has_calls = !(syntax::is_call_free(&binary.left) && syntax::is_call_free(&binary.right));
        let temporaries = matches!(binary.op, BinOp::AddAssign(_)) && may_borrow_a_temporary(&binary.right);
        let operand = self.read(&mut binary.right);
        let middle = self.marks();
        let Some(mut sides) = self.target(&mut binary.left, start, simple) else {
            if middle.is_past(start) && self.marks().is_past(middle) {
                // The flow has the right side first, and Rust's own order depends on the types.
                let mut before = Vec::new();
                *binary.right = self.hoist(take(&mut binary.right), &mut before);
                if self.order_shows(start, middle, 0) {
                    let claim = if self.only_perhaps_changes(start) { Claim::Follows } else { Claim::Holds };
                    let guess = self.guess(claim(OTHER_ORDER), span);
                    let (check, never) =
                        (self.runtime.proof("checked", span), self.runtime.apply("never", span));
                    let left = self.names.fresh("left");
                    let check = quote!(#never!(#check!(#left.value(), check_primitive, #guess)););
                    let unknown = self.runtime.proof("unknown", span);
                    before.splice(
                        ..0,
                        [
                            Action::Prove(quote!(let #left = #unknown();)),
                            Action::Witness(left, binary.left.clone()),
                            Action::Prove(check),
                        ],
                    );
                }
                self.body.reorders = true;
                self.surround(expr, before, Vec::new(), usage);
            }
            return Shape::OPAQUE;
        };
        let own = sides.place.keys().len();
        if self.order_shows(start, middle, own) {
            let if_followed = self.only_perhaps_changes(start);
            self.body.primitive_places.push((sides.place.clone(), if_followed));
        }
        if has_calls && sides.value_first {
            self.guard_unseen_order(
                &binary.left,
                &sides.place,
                [start.touches, middle.touches, self.touches.len() - own],
            );
        }
        let (target, value) = (take(&mut binary.left), take(&mut binary.right));
        if sides.value_first && temporaries {
            // Unlike a `let`, a `match` keeps the temporaries of its value alive.
            let name = self.names.fresh("value");
            let mut keeping: syn::ExprMatch = parse_quote!(match () { #name => (), });
            sides.value_first = false;
            *keeping.arms[0].body =
                self.update(sides, [target, syntax::name(&name)], operator, operand, Usage::Discarded, span);
            *keeping.expr = value;
            *expr = Expr::Match(keeping);
        } else {
            *expr = self.update(sides, [target, value], operator, operand, usage, span);
        }
        Shape::OPAQUE
    }

    fn update(
        &mut self,
        sides: Sides,
        [target, value]: [Expr; 2],
        operator: Operator,
        operand: Option<Formula>,
        usage: Usage,
        span: Span,
    ) -> Expr {
        let mut before = Vec::new();
        let value = if sides.value_first { self.hoist(value, &mut before) } else { value };
        let mut expr = self.hole(Hole::Update(self.next_point(), [borrow_mut(target), value]), span);
        self.effect(&mut expr, before, Change::Update { place: sides.place, operator, operand }, usage, span);
        expr
    }

    pub(super) fn hoist(&mut self, value: Expr, before: &mut Vec<Action>) -> Expr {
        let name = self.value_name.get_or_insert_with(|| self.names.fresh("value")).clone();
        before.push(Action::Let(name.clone(), Box::new(value)));
        syntax::name(&name)
    }

    /// Lowers the left side, once the right side has been since `start`. `None` if it is not state.
    fn target(&mut self, left: &mut Expr, start: Marks, simple: Simplicity) -> Option<Sides> {
        let touched = self.touched_since(start.touches);
        self.touch_mutably(left, &touched);
        match self.operand(left) {
            Operand::State(place) => {
                self.witness(left, &place);
                Some(Sides { value_first: !simple.0 || clashes(&touched, &place), place })
            }
            Operand::Other(shape) => {
                self.give_up_on(&shape, syntax::span_of(left), REPOINTED);
                None
            }
        }
    }

    /// Whether a place, not yet lowered, is certainly in state and can be evaluated twice.
    fn is_tracked_place(&self, expr: &Expr) -> bool {
        fn peek(this: &Lowering, expr: &Expr) -> Option<Place> {
            match (bare(expr), syntax::base_of(expr)) {
                (Expr::Field(field), _) => {
                    Some(peek(this, &field.base)?.then(Projection::Field(field.member.clone())))
                }
                (Expr::Index(_), Some(base)) => {
                    peek(this, base).map(|place| place.then(Projection::Content { name: parse_quote!(any) }))
                }
                (_, Some(base)) => peek(this, base),
                _ => match &this.scopes.get(syntax::variable_of(expr)?)?.shape {
                    Shape::Alias(place) => Some(place.clone()),
                    _ => None,
                },
            }
        }
        syntax::is_call_free(expr) && peek(self, expr).is_some_and(|place| self.is_tracked(&place))
    }

    /// Lowers what a variable is given. One that is pointed at one element after another has each of them saved.
    pub(super) fn value_for(&mut self, variable: &impl ToTokens, value: &mut Expr) -> Shape {
        if !self.has_found(Finding::Repointed, variable) {
            return self.expr(value, Usage::Value);
        }
        self.has_saved_references = true;
        let outer = std::mem::replace(&mut self.inside_result, true);
        let shape = self.expr(value, Usage::Returned);
        self.inside_result = outer;
        shape
    }

    fn assign_variable(&mut self, expr: &mut Expr, id: usize, usage: Usage) -> Shape {
        let Expr::Assign(assign) = expr else { return Shape::OPAQUE };
        let (breaks_next, mark, span) =
            (std::mem::take(&mut self.breaks_next), self.touches.len(), syntax::span_of(&assign.left));
        let name = spelling(&assign.left);
        let descends = mentions(&assign.right, |word| *word == name);
        let new = self.value_for(&assign.left, &mut assign.right);
        let new = self.save_beside_snapshots(&mut assign.right, new);
        self.touch_variable(&assign.left, &self.touched_since(mark));
        let variable = &self.scopes.variables[id];
        let old = variable.shape.clone();
        if !new.has_state() && !old.has_state() {
            // It may now hold a `&mut` that is not followed.
            if !matches!((&old, &new), (Shape::Optional(_), Shape::Optional(_))) {
                self.forget_absence(&self.scopes.variables[id].name.clone());
                self.scopes.variables[id].shape = Shape::OPAQUE;
            }
            return Shape::OPAQUE;
        }
        let mut repeating = self.frames[variable.depth..]
            .iter()
            .map(|frame| frame.target)
            .filter(|target| *target != Target::Block);
        let runs_once = match (repeating.next(), repeating.next()) {
            (None, _) => true,
            (Some(Target::Loop(_)), None) => breaks_next,
            _ => false,
        };
        let (both, new) = (Shape::Tuple(vec![old.clone(), new.clone()]), new.stored());
        let stands_alone = !self.in_guard && self.operations == variable.operations + 1;
        let Some(declared) = variable.declared.filter(|_| runs_once && stands_alone) else {
            let is_element = |place: &Place| place.projections.iter().any(|step| step.slot().is_some());
            if !descends && !runs_once && both.places().iter().all(is_element) {
                self.find_out(Finding::Repointed(name));
            }
            return self.give_up_on(&both, span, REPOINTED);
        };
        let assigned = self.surround(expr, Vec::new(), Vec::new(), usage);
        self.scopes.variables[id].shape = match self.merge(vec![(old, declared), (new, assigned)], span) {
            shape if shape.is_mixed() => self.give_up_on(&both, span, REPOINTED),
            shape => shape,
        };
        Shape::OPAQUE
    }
}

fn invertible_form(place: &Expr, value: &Expr) -> Option<Operator> {
    let (old, operand, operator) = match bare(value) {
        Expr::Unary(unary) if matches!(unary.op, UnOp::Not(_)) => {
            (&unary.expr, None, invertible("not", true))
        }
        Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => {
            (&unary.expr, None, invertible("neg", true))
        }
        Expr::Binary(sum) if matches!(sum.op, BinOp::Add(_)) => {
            (&sum.left, Some(&*sum.right), binary(Some("plus"), "plus_saving"))
        }
        Expr::Binary(sum) if matches!(sum.op, BinOp::Sub(_)) => {
            (&sum.left, Some(&*sum.right), binary(Some("minus"), "minus_saving"))
        }
        Expr::MethodCall(call) if call.args.len() == 1 => {
            let names = ["wrapping_add", "wrapping_sub", "rotate_left", "rotate_right"];
            (
                &call.receiver,
                call.args.first(),
                invertible(names.into_iter().find(|name| call.method == name)?, false),
            )
        }
        _ => return None,
    };
    (syntax::is_call_free(old) && operand.is_none_or(syntax::is_call_free) && syntax::are_alike(place, old))
        .then_some(operator)
}

/// As the `&str` does in `format!(..).trim()`.
fn may_borrow_a_temporary(value: &Expr) -> bool {
    let lends_temporary = |argument: &Expr| matches!(bare(argument), Expr::Reference(borrow) if !syntax::is_place(&borrow.expr));
    match bare(value) {
        Expr::MethodCall(call) => {
            let unwraps =
                ["unwrap", "expect", "unwrap_or", "unwrap_or_default"].iter().any(|name| call.method == name);
            let receiver = if unwraps {
                may_borrow_a_temporary(&call.receiver)
            } else {
                !syntax::is_call_free(&call.receiver)
            };
            receiver || call.args.iter().any(lends_temporary)
        }
        Expr::Call(call) => {
            call.args.iter().any(|argument| lends_temporary(argument) || may_borrow_a_temporary(argument))
        }
        Expr::Reference(borrow) => may_borrow_a_temporary(&borrow.expr),
        Expr::Try(question) => may_borrow_a_temporary(&question.expr),
        _ => false,
    }
}
