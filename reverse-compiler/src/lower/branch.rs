//! Choices (rules T0 and T1): `if`, `match`, and the short circuits.

use super::bindings::matches_at_most_once;
use super::shape::Shape;
use super::statement::{Lowered, terminate};
use super::{Lowering, Usage};
use crate::alternatives::{factor, prove_exclusive};
use crate::ir::cause::GUARD;
use crate::ir::{Action, HoleId, PointId, Term};
use crate::syntax;
use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::{BinOp, Block, Expr, ExprIf, Pat, Stmt, parse_quote};

struct Arm {
    /// The points at which it can end. Only an `else` that is not written has several.
    ends: Vec<PointId>,
    lowered: Lowered,
}

impl Lowering<'_> {
    /// Leaves the current point where the condition holds, and gives those at which it can fail.
    pub(super) fn condition(&mut self, condition: &mut Expr) -> Vec<PointId> {
        match condition {
            Expr::Binary(both) if matches!(both.op, BinOp::And(_)) => {
                let mut failures = self.condition(&mut both.left);
                failures.extend(self.condition(&mut both.right));
                failures.dedup();
                return failures;
            }
            Expr::Let(test) => {
                factor(&mut test.pat);
                let scrutinee = self.scrutinee(&mut test.expr, [&*test.pat]);
                self.bind(&test.pat, &scrutinee);
            }
            other => drop(self.read(other)),
        }
        self.here().into_iter().collect()
    }

    pub(super) fn short_circuit(&mut self, expr: &mut Expr, usage: Usage) -> Shape {
        let Expr::Binary(binary) = expr else { return Shape::OPAQUE };
        let left = self.read(&mut binary.left);
        let skipped = self.here();
        let right = self.read(&mut binary.right);
        // A conversion that has not run has left nothing to log.
        let right = right.filter(|right| !right.has_term(|term| matches!(term, Term::Converted(..))));
        let term = left.zip(right).map(|(left, right)| Term::Binary(left, binary.op, right));
        if let Some(landing) =
            self.land(skipped.into_iter().chain(self.here()).collect(), syntax::span_of(expr))
        {
            self.surround(expr, Vec::new(), vec![landing], usage);
        }
        Shape::computed(term)
    }

    /// An `else if` chain is one choice of many ways.
    pub(super) fn if_chain(&mut self, choice: &mut ExprIf, usage: Usage) -> Shape {
        let (effects, span) = (self.effects, choice.if_token.span);
        let mut arms = Vec::new();
        let mut link = &mut *choice;
        loop {
            let scope = self.scopes.open();
            let failures = self.condition(&mut link.cond);
            let lowered = self.block(&mut link.then_branch, usage);
            self.scopes.close(scope);
            arms.push(Arm { ends: self.here().into_iter().collect(), lowered });
            let Some((_, otherwise)) = &mut link.else_branch else {
                arms.push(Arm {
                    ends: failures,
                    lowered: Lowered { shape: Shape::OPAQUE, busy_tail: false },
                });
                break;
            };
            let landing = self.land(failures, span);
            if landing.is_some() || !matches!(**otherwise, Expr::If(_)) {
                arms.push(self.arm(syntax::as_block(otherwise), landing, usage));
                break;
            }
            let Expr::If(next) = &mut **otherwise else { break };
            link = next;
        }
        self.close_arms(arms, effects, usage, span, || {
            let mut blocks = Vec::new();
            let mut link = choice;
            loop {
                blocks.push(&mut link.then_branch);
                match &mut *link.else_branch.get_or_insert_with(|| (Default::default(), parse_quote!({}))).1 {
                    Expr::If(next) => link = next,
                    last => return blocks.into_iter().chain([syntax::as_block(last)]).collect(),
                }
            }
        })
    }

    pub(super) fn match_arms(&mut self, expr: &mut Expr, usage: Usage) -> Shape {
        let Expr::Match(choice) = expr else { return Shape::OPAQUE };
        choice.arms.iter_mut().for_each(|arm| factor(&mut arm.pat));
        let is_guarded = choice.arms.iter().any(|arm| matches!(arm.pat, Pat::Guard(_)));
        let (written, mut exclusive) = (is_guarded.then(|| choice.expr.clone()), TokenStream::new());
        let scrutinee = self.scrutinee(&mut choice.expr, choice.arms.iter().map(|arm| &arm.pat));
        let (effects, span) = (self.effects, choice.match_token.span);
        // A guard that changes state and then fails adds a point from which later arms can be reached.
        let mut arrivals: Vec<_> = self.here().into_iter().collect();
        let mut arms = Vec::new();
        for arm in &mut choice.arms {
            let (scope, before, first) = (self.scopes.open(), self.effects, self.next_point());
            self.bind(&arm.pat, &scrutinee);
            let mut landing = self.land(arrivals.clone(), arm.fat_arrow_token.spans[0]);
            if let Pat::Guard(guarded) = &mut arm.pat {
                let outer = std::mem::replace(&mut self.in_guard, true);
                let failures = self.only_reading(!matches_at_most_once(&guarded.pat), |this| {
                    this.condition(&mut guarded.guard)
                });
                self.in_guard = outer;
                for failure in failures {
                    if !arrivals.contains(&failure) {
                        arrivals.push(failure);
                    }
                }
                if self.effects != before && !matches_at_most_once(&guarded.pat) {
                    self.give_up_since(first, guarded.if_token.span, GUARD);
                } else if self.effects != before {
                    exclusive.extend(prove_exclusive(&guarded.pat, &quote!((#written))));
                }
                if let Some(landing) = landing.take() {
                    let mut first: Expr = parse_quote!(true);
                    self.surround(&mut first, vec![landing], Vec::new(), Usage::Read);
                    prepend(first, &mut guarded.guard);
                }
            }
            let is_block = matches!(&*arm.body, Expr::Block(block) if block.label.is_none());
            arms.push(match &mut *arm.body {
                body if landing.is_some() || is_block => self.arm(syntax::as_block(body), landing, usage),
                body => {
                    let before = self.progress();
                    let shape = self.tail(body, usage);
                    arm.comma.get_or_insert_default();
                    let lowered = Lowered { shape, busy_tail: before != self.progress() };
                    Arm { ends: self.here().into_iter().collect(), lowered }
                }
            });
            self.scopes.close(scope);
        }
        let shape = self.close_arms(arms, effects, usage, span, || {
            choice.arms.iter_mut().map(|arm| syntax::as_block(&mut arm.body)).collect()
        });
        if !exclusive.is_empty() {
            let never = self.runtime.apply("never", span);
            self.precede(expr, Action::Prove(quote!(#never!(#exclusive);)));
        }
        shape
    }

    fn arm(&mut self, block: &mut Block, landing: Option<Action>, usage: Usage) -> Arm {
        let lowered = self.block(block, usage);
        if let Some(landing) = landing {
            block.stmts.insert(0, syntax::statement(self.actions(vec![landing]).1));
        }
        Arm { ends: self.here().into_iter().collect(), lowered }
    }

    /// Joins the arms, and has each log at its end that it ran. `blocks` is asked only if there is anything to add.
    fn close_arms<'b>(
        &mut self,
        arms: Vec<Arm>,
        effects_before: usize,
        usage: Usage,
        span: Span,
        blocks: impl FnOnce() -> Vec<&'b mut Block>,
    ) -> Shape {
        let ends: Vec<_> = arms.iter().flat_map(|arm| arm.ends.iter().copied()).collect();
        let joined = self.join(&ends, span);
        if self.effects == effects_before && !arms.iter().any(|arm| arm.lowered.shape.has_state()) {
            return if joined.is_some() { Shape::OPAQUE } else { Shape::Never };
        }
        let mut values = Vec::new();
        for (Arm { ends, lowered }, block) in arms.into_iter().zip(blocks()) {
            if let Some(to) = joined.filter(|_| !ends.is_empty()) {
                let hole = self.at_end(block, &lowered, usage);
                self.add_action(hole, Action::Edge { from: ends, to });
                values.push((lowered.shape, hole));
            }
        }
        self.merge(values, span)
    }

    /// A hole that runs once all that a block changes has been changed.
    pub(super) fn at_end(&mut self, block: &mut Block, lowered: &Lowered, usage: Usage) -> HoleId {
        if usage == Usage::Discarded {
            terminate(block);
        }
        let at = match block.stmts.last_mut() {
            Some(Stmt::Expr(tail, None)) if lowered.busy_tail => {
                return self.surround(tail, Vec::new(), Vec::new(), usage);
            }
            Some(Stmt::Expr(_, None)) => block.stmts.len() - 1,
            _ => block.stmts.len(),
        };
        let (hole, statement) = self.actions(Vec::new());
        block.stmts.insert(at, syntax::statement(statement));
        hole
    }
}

/// Makes `first && condition`, with no brackets around a `let` in the condition.
fn prepend(first: Expr, condition: &mut Expr) {
    match condition {
        Expr::Binary(both) if matches!(both.op, BinOp::And(_)) => prepend(first, &mut both.left),
        _ => {
            let (left, right) = (Box::new(first), Box::new(syntax::take(condition)));
            *condition = Expr::Binary(syn::ExprBinary {
                attrs: Vec::new(),
                left,
                op: BinOp::And(Default::default()),
                right,
            });
        }
    }
}
