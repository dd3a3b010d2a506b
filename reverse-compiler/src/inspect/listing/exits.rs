//! Logging each exit where it stands, in place of a `match step` after the body.

use super::{assigned, has, occurrences, spelling};
use crate::ir::Variables;
use crate::names::mentions;
use syn::visit_mut::{self, VisitMut};
use syn::{Arm, BinOp, Block, Expr, Macro, Pat, Stmt, parse_quote};

/// The statements of a forward form without `once` and `step`, if `step` has one value at each exit.
pub fn logged_in_place(stmts: &[Stmt], names: &Variables) -> Option<Vec<Stmt>> {
    let (before, call, landing, has_result) = match stmts {
        [before @ .., Stmt::Expr(call, _), Stmt::Expr(Expr::Match(landing), _)] => {
            (before, call, landing, false)
        }
        [
            before @ ..,
            Stmt::Local(result),
            Stmt::Expr(Expr::Match(landing), _),
            Stmt::Expr(Expr::Path(_), _),
        ] => (before, &*result.init.as_ref()?.expr, landing, true),
        _ => return None,
    };
    let Expr::Call(call) = call else { return None };
    let Expr::Closure(closure) = call.args.first()? else { return None };
    let (Expr::Block(body), true) = (&*closure.body, names.step == spelling(&landing.expr)) else {
        return None;
    };
    let mut body = body.block.clone();
    let mut exits = Exits { names, landing: &landing.arms, step: Step::Is("0".into()), failed: false };
    let is_plain = matches!(body.stmts.last(), Some(Stmt::Expr(tail, None)) if exits.logs_nothing(tail));
    exits.visit_block_mut(&mut body);
    let (mut stmts, logging, result) = (body.stmts, exits.logging(), &names.result);
    let ending: Vec<Stmt> = match stmts.pop() {
        last if logging.is_empty() => Vec::from_iter(last),
        Some(Stmt::Expr(tail, None)) if has_result && is_plain => parse_quote!(#(#logging)* #tail),
        Some(Stmt::Expr(tail, None)) if has_result => parse_quote!(let #result = #tail; #(#logging)* #result),
        Some(Stmt::Expr(tail, None)) if !matches!(tail, Expr::If(_) | Expr::Match(_)) && !is_loop(&tail) => {
            parse_quote!(#tail; #(#logging)*)
        }
        _ if has_result => return None,
        last => last.into_iter().chain(logging).collect(),
    };
    stmts.extend(ending);
    let declarations = before.iter().filter(|statement| !has(statement, &names.step)).cloned();
    let is_done = !exits.failed && !stmts.iter().any(|statement| has(statement, &names.step));
    is_done.then(|| declarations.chain(stmts).collect())
}

fn is_loop(expr: &Expr) -> bool {
    matches!(expr, Expr::While(_) | Expr::ForLoop(_) | Expr::Loop(_))
}

#[derive(Clone, PartialEq)]
enum Step {
    Unreachable,
    Is(String),
    Varies,
}

impl Step {
    fn or(self, other: Self) -> Self {
        match (self, other) {
            (Self::Unreachable, only) | (only, Self::Unreachable) => only,
            (one, other) if one == other => one,
            _ => Self::Varies,
        }
    }
}

struct Exits<'a> {
    names: &'a Variables,
    landing: &'a [Arm],
    step: Step,
    failed: bool,
}

impl Exits<'_> {
    fn logs_nothing(&self, value: &Expr) -> bool {
        !mentions(value, |word| word == "return" || *word == self.names.tape || *word == self.names.step)
    }

    /// What an exit from here logs.
    fn logging(&mut self) -> Vec<Stmt> {
        self.failed |= self.step == Step::Varies;
        let Step::Is(step) = &self.step else { return Vec::new() };
        let arm =
            self.landing.iter().find(|arm| matches!(arm.pat, Pat::Wild(_)) || spelling(&arm.pat) == *step);
        match arm.map(|arm| &*arm.body) {
            Some(Expr::Block(logging)) => logging.block.stmts.clone(),
            _ => unreachable!("a landing has a block for every step"),
        }
    }

    /// The step after some code that need not run.
    fn after(&mut self, visit: impl FnOnce(&mut Self)) -> Step {
        let before = self.step.clone();
        visit(self);
        std::mem::replace(&mut self.step, before)
    }

    fn leave(&mut self, exit: &mut syn::ExprReturn) -> Vec<Stmt> {
        let is_plain = exit.expr.as_deref().is_none_or(|value| self.logs_nothing(value));
        visit_mut::visit_expr_return_mut(self, exit);
        let (logging, result, value) = (self.logging(), &self.names.result, &exit.expr);
        self.step = Step::Unreachable;
        if is_plain {
            parse_quote!(#(#logging)* #exit;)
        } else {
            parse_quote!(let #result = #value; #(#logging)* return #result;)
        }
    }
}

impl VisitMut for Exits<'_> {
    fn visit_block_mut(&mut self, block: &mut Block) {
        for mut statement in std::mem::take(&mut block.stmts) {
            if let Some(step) = assigned(&statement, &self.names.step) {
                self.step = Step::Is(spelling(step));
            } else if let Stmt::Expr(Expr::Return(exit), _) = &mut statement {
                block.stmts.extend(self.leave(exit));
            } else {
                self.visit_stmt_mut(&mut statement);
                block.stmts.push(statement);
            }
        }
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        let name = &self.names.step;
        let jumps = match &*expr {
            Expr::Block(block) => block.label.is_some(),
            other => is_loop(other),
        };
        match expr {
            _ if jumps => {
                if has(expr, name) {
                    self.step = Step::Varies;
                }
                self.after(|exits| visit_mut::visit_expr_mut(exits, expr));
            }
            Expr::Return(exit) => {
                let stmts = self.leave(exit);
                *expr = parse_quote!({ #(#stmts)* });
            }
            Expr::If(choice) => {
                self.visit_expr_mut(&mut choice.cond);
                let then = self.after(|exits| exits.visit_block_mut(&mut choice.then_branch));
                if let Some((_, otherwise)) = &mut choice.else_branch {
                    self.visit_expr_mut(otherwise);
                }
                self.step = then.or(self.step.clone());
            }
            Expr::Match(choice) => {
                self.visit_expr_mut(&mut choice.expr);
                self.failed |=
                    choice.arms.iter().any(|arm| occurrences(arm, name) > occurrences(&arm.body, name));
                let ends = choice.arms.iter_mut().map(|arm| self.after(|exits| exits.visit_arm_mut(arm)));
                self.step = ends.fold(Step::Unreachable, Step::or);
            }
            Expr::Binary(lazy) if matches!(lazy.op, BinOp::And(_) | BinOp::Or(_)) => {
                self.visit_expr_mut(&mut lazy.left);
                self.step = self.after(|exits| exits.visit_expr_mut(&mut lazy.right)).or(self.step.clone());
            }
            Expr::Try(_) => self.failed = true,
            Expr::Closure(_) | Expr::Async(_) => {}
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }

    fn visit_local_init_mut(&mut self, init: &mut syn::LocalInit) {
        self.visit_expr_mut(&mut init.expr);
        if let Some((_, otherwise)) = &mut init.diverge {
            self.after(|exits| exits.visit_expr_mut(otherwise));
        }
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        self.failed |= spelling(&call.tokens).contains(" ?") || mentions(call, |word| word == "return");
        if ["panic", "todo", "unimplemented", "unreachable"].iter().any(|name| call.path.is_ident(name)) {
            self.step = Step::Unreachable;
        }
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}
