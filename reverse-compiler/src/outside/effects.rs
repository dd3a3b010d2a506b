//! What a loop's body or a closure does beyond its own item, as far as its syntax shows.

use super::catalog::usually_changes;
use super::declared::Declared;
use super::locals::{Locals, Origin, bound_by};
use super::macros::harmless_arguments;
use super::shapes::{Route, assigns, root, route, whole_route};
use crate::syntax::{bare, base_of, is_place, variable_of};
use syn::visit::{self, Visit};
use syn::{BinOp, Expr, ExprForLoop, ExprMethodCall, Ident, Pat, Stmt};

pub struct Effects<'a> {
    declared: &'a Declared,
    outer: &'a Locals,
    /// The item's variables, and those declared since.
    inner: Vec<Ident>,
    /// The same, with those that have gone out of scope.
    ever_inner: Vec<Ident>,
    /// The loops and the closures that a jump would stay within.
    loops: usize,
    closures: usize,
    /// Outer places that are updated by an operation that commutes, with that operation.
    accumulators: Vec<(Route, &'static str)>,
    /// A list that is sorted after the loop.
    sorted: Option<&'a Route>,
    reads: Vec<Route>,
    depends_on_order: bool,
}

impl<'a> Effects<'a> {
    /// The accumulators of a loop, unless the order of its passes may show in some other way.
    pub fn of_loop(
        declared: &'a Declared,
        outer: &'a Locals,
        each: &ExprForLoop,
        sorted: Option<&'a Route>,
    ) -> Option<Vec<Route>> {
        let mut effects = Self { sorted, ..Self::new(declared, outer) };
        effects.visit_pat(&each.pat);
        effects.visit_block(&each.body);
        effects.depends_on_order |= effects.block_ends_in_a_call(&each.body);
        effects.into_accumulators()
    }

    /// The same for a function that is called with each item.
    pub fn of_each(declared: &'a Declared, outer: &'a Locals, function: &Expr) -> Option<Vec<Route>> {
        let mut effects = Self::new(declared, outer);
        effects.argument(function);
        if let Expr::Closure(closure) = bare(function) {
            effects.depends_on_order |= effects.ends_in_a_call(&closure.body);
        }
        effects.into_accumulators()
    }

    pub fn is_pure(declared: &'a Declared, outer: &'a Locals, argument: &Expr) -> bool {
        let mut effects = Self::new(declared, outer);
        if matches!(bare(argument), Expr::Closure(_) | Expr::Path(_) | Expr::Reference(_)) {
            effects.argument(argument);
        }
        !effects.depends_on_order && effects.accumulators.is_empty()
    }

    fn new(declared: &'a Declared, outer: &'a Locals) -> Self {
        let (inner, ever_inner, accumulators, reads) = Default::default();
        Self {
            declared,
            outer,
            inner,
            ever_inner,
            loops: 0,
            closures: 0,
            accumulators,
            sorted: None,
            reads,
            depends_on_order: false,
        }
    }

    fn into_accumulators(self) -> Option<Vec<Route>> {
        let overlap = |one: &Route, other: &Route| one.iter().zip(other).all(|(one, other)| one == other);
        let interferes = self.accumulators.iter().any(|(place, operation)| {
            self.reads.iter().any(|read| overlap(place, read))
                || self.accumulators.iter().any(|other| overlap(place, &other.0) && other.1 != *operation)
        });
        (!self.depends_on_order && !interferes)
            .then(|| self.accumulators.into_iter().map(|(place, _)| place).collect())
    }

    fn is_outer(&self, expr: &Expr) -> bool {
        !variable_of(root(expr)).is_some_and(|name| self.inner.contains(name))
    }

    /// Handing on a `&mut` is as good as a change.
    fn argument(&mut self, argument: &Expr) {
        let origin = variable_of(argument).and_then(|name| self.outer.named(name));
        self.depends_on_order |= origin == Some(Origin::Changing) && self.is_outer(argument);
        self.visit_expr(argument);
    }

    /// Whether it ends in a method of an outer variable. If the result is not used, that must be a change.
    fn ends_in_a_call(&self, expr: &Expr) -> bool {
        match bare(expr) {
            Expr::MethodCall(_) => variable_of(root(expr)).is_none_or(|name| !self.ever_inner.contains(name)),
            Expr::Block(syn::ExprBlock { block, .. })
            | Expr::ForLoop(ExprForLoop { body: block, .. })
            | Expr::While(syn::ExprWhile { body: block, .. }) => self.block_ends_in_a_call(block),
            Expr::If(choice) => {
                self.block_ends_in_a_call(&choice.then_branch)
                    || choice
                        .else_branch
                        .as_ref()
                        .is_some_and(|(_, otherwise)| self.ends_in_a_call(otherwise))
            }
            Expr::Match(choice) => choice.arms.iter().any(|arm| self.ends_in_a_call(&arm.body)),
            _ => false,
        }
    }

    fn block_ends_in_a_call(&self, block: &syn::Block) -> bool {
        matches!(block.stmts.last(), Some(Stmt::Expr(last, None)) if self.ends_in_a_call(last))
    }

    fn method_call(&mut self, call: &ExprMethodCall) {
        let name = call.method.to_string();
        let changes = usually_changes(&name) || self.declared.changing_methods.contains(&name);
        self.depends_on_order |= changes && is_place(&call.receiver) && self.is_outer(&call.receiver);
        self.visit_expr(&call.receiver);
        for argument in &call.args {
            self.argument(argument);
        }
    }

    fn update(&mut self, place: &Expr, operation: Option<&'static str>, operand: &Expr) {
        match route(place).zip(operation) {
            _ if !self.is_outer(place) => self.visit_expr(place),
            Some(accumulator) => {
                self.accumulators.push(accumulator);
                self.indices(place);
            }
            None => self.depends_on_order = true,
        }
        self.visit_expr(operand);
    }

    /// Notes a statement that fills or empties a container in a way that commutes, if it is one.
    fn gathers(&mut self, statement: &Stmt) -> bool {
        let Stmt::Expr(Expr::MethodCall(call), Some(_)) = statement else { return false };
        let operation = match commutes_in(call) {
            Some(kind) => kind,
            None if call.method == "push" && self.is_sorted(&call.receiver) => "push",
            None => return false,
        };
        let Some(only) = call.args.first().filter(|_| call.args.len() == 1) else { return false };
        self.update(&call.receiver, Some(operation), only);
        true
    }

    fn is_sorted(&self, list: &Expr) -> bool {
        self.sorted.is_some_and(|sorted| whole_route(list).as_ref() == Some(sorted))
    }

    /// `x = x + k` and `x = x.max(k)` accumulate as `x += k` does.
    fn assign(&mut self, place: &Expr, value: &Expr) {
        let is_same = |other: &Expr| quote::quote!(#place).to_string() == quote::quote!(#other).to_string();
        match bare(value) {
            Expr::Binary(binary) if is_same(&binary.left) => {
                self.update(place, commuting(&binary.op), &binary.right)
            }
            Expr::MethodCall(call) if is_same(&call.receiver) && call.args.len() == 1 => {
                let operation = match call.method.to_string().as_str() {
                    "wrapping_add" | "wrapping_sub" => Some("+"),
                    "min" => Some("min"),
                    "max" => Some("max"),
                    _ => None,
                };
                self.update(place, operation, &call.args[0]);
            }
            Expr::Lit(syn::ExprLit { lit: syn::Lit::Bool(flag), .. }) => {
                self.update(place, Some(if flag.value { "|" } else { "&" }), value)
            }
            _ => self.update(place, None, value),
        }
    }

    fn indices(&mut self, place: &Expr) {
        for part in std::iter::successors(Some(place), |part| base_of(part)) {
            if let Expr::Index(element) = bare(part) {
                self.visit_expr(&element.index);
            }
        }
    }
}

/// The kind of container on which calls of this method give the same contents in any order.
pub fn commutes_in(call: &ExprMethodCall) -> Option<&'static str> {
    match (call.method.to_string().as_str(), call.args.len()) {
        ("insert", 1) => Some("Set"),
        ("remove", 1) => Some("SetOrMap"),
        _ => None,
    }
}

fn commuting(operator: &BinOp) -> Option<&'static str> {
    match operator {
        BinOp::Add(_) | BinOp::AddAssign(_) | BinOp::Sub(_) | BinOp::SubAssign(_) => Some("+"),
        BinOp::BitXor(_) | BinOp::BitXorAssign(_) => Some("^"),
        BinOp::BitOr(_) | BinOp::BitOrAssign(_) => Some("|"),
        BinOp::BitAnd(_) | BinOp::BitAndAssign(_) => Some("&"),
        _ => None,
    }
}

impl Visit<'_> for Effects<'_> {
    fn visit_expr(&mut self, expr: &Expr) {
        if let Some(read) = route(expr) {
            if self.is_outer(expr) {
                self.reads.push(read);
            }
            return self.indices(expr);
        }
        let (variables, loops, closures) = (self.inner.len(), self.loops, self.closures);
        match expr {
            Expr::Assign(assign) => return self.assign(&assign.left, &assign.right),
            Expr::Binary(binary) if assigns(&binary.op) => {
                return self.update(&binary.left, commuting(&binary.op), &binary.right);
            }
            Expr::MethodCall(call) => return self.method_call(call),
            Expr::Call(call) => {
                for part in std::iter::once(&*call.func).chain(&call.args) {
                    self.argument(part);
                }
                return;
            }
            Expr::Let(test) => {
                self.visit_expr(&test.expr);
                return self.visit_pat(&test.pat);
            }
            Expr::Reference(borrow) => {
                self.depends_on_order |= borrow.mutability.is_some() && self.is_outer(&borrow.expr);
            }
            Expr::Return(_) | Expr::Try(_) => self.depends_on_order |= self.closures == 0,
            Expr::Break(jump) => self.depends_on_order |= self.loops == 0 || jump.label.is_some(),
            Expr::Continue(jump) => self.depends_on_order |= jump.label.is_some(),
            Expr::Await(_) | Expr::Unsafe(_) | Expr::Verbatim(_) => self.depends_on_order = true,
            Expr::ForLoop(_) | Expr::While(_) | Expr::Loop(_) => self.loops += 1,
            Expr::Closure(_) => self.closures += 1,
            _ => {}
        }
        visit::visit_expr(self, expr);
        (self.loops, self.closures) = (loops, closures);
        if !matches!(expr, Expr::Binary(_)) {
            self.inner.truncate(variables);
        }
    }

    fn visit_block(&mut self, block: &syn::Block) {
        let variables = self.inner.len();
        for (at, statement) in block.stmts.iter().enumerate() {
            if self.gathers(statement) {
                continue;
            }
            self.visit_stmt(statement);
            if let Stmt::Expr(expr, end) = statement
                && (end.is_some() || at + 1 < block.stmts.len())
            {
                self.depends_on_order |= self.ends_in_a_call(expr);
            }
        }
        self.inner.truncate(variables);
    }

    fn visit_arm(&mut self, arm: &syn::Arm) {
        let variables = self.inner.len();
        self.visit_pat(&arm.pat);
        self.visit_expr(&arm.body);
        self.inner.truncate(variables);
    }

    fn visit_stmt(&mut self, statement: &Stmt) {
        match statement {
            Stmt::Local(local) => {
                if let Some(init) = &local.init {
                    self.visit_local_init(init);
                }
                self.visit_pat(&local.pat);
            }
            Stmt::Item(_) => {}
            _ => visit::visit_stmt(self, statement),
        }
    }

    fn visit_pat(&mut self, pattern: &Pat) {
        self.inner.extend(bound_by(pattern));
        self.ever_inner.extend(bound_by(pattern));
        if let Pat::Guard(guarded) = pattern {
            self.visit_expr(&guarded.guard);
        }
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        match harmless_arguments(call) {
            Some(arguments) => arguments.iter().for_each(|argument| self.visit_expr(argument)),
            None => self.depends_on_order = true,
        }
    }
}
