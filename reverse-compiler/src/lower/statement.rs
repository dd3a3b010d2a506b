//! Blocks and the statements in them.

use super::expr::Operand;
use super::pattern::Scrutinee;
use super::shape::Shape;
use super::{Lowering, Usage};
use crate::alternatives::factor;
use crate::ir::Term;
use crate::ir::cause::MACRO;
use crate::names::for_each_word;
use crate::signature::bare;
use crate::syntax;
use syn::{Block, Expr, ExprMacro, Item, Local, Pat, Stmt, Type};

pub(super) struct Lowered {
    pub shape: Shape,
    /// Its last expression changes state or jumps, so that nothing may be logged before that.
    pub busy_tail: bool,
}

impl Lowering<'_> {
    pub(super) fn block(&mut self, block: &mut Block, usage: Usage) -> Lowered {
        let (scope, imports, unnameable) = (self.scopes.open(), self.imports.len(), self.unnameable.len());
        let declaring_macros = self.declaring_macros;
        let unhidden = self.prove_unhidden(block);
        self.declare_items(block);
        self.blocks += 1;
        let mut lowered = Lowered { shape: Shape::OPAQUE, busy_tail: false };
        let mut pending =
            Vec::from_iter(std::mem::take(&mut block.stmts).into_iter().map(macro_as_expression)).into_iter();
        let mut closures = Vec::new();
        while let Some(mut statement) = pending.next() {
            let (effects, jumps) = self.progress();
            // Attributes may not stand inside an expression, where rewriting would move them.
            if let Stmt::Expr(expr, _) = &mut statement {
                syntax::take_attributes(expr);
            }
            let next = pending.as_slice().first();
            self.breaks_next = matches!(next, Some(Stmt::Expr(Expr::Break(jump), _)) if jump.label.is_none())
                && matches!(&statement, Stmt::Expr(Expr::Assign(assign), _) if syntax::variable_of(&assign.left).is_some());
            let mut declaration = None;
            match &mut statement {
                Stmt::Local(local) => match self.declare_closure(local, pending.as_slice()) {
                    Some((closure, replacement)) => {
                        closures.push(closure);
                        statement = replacement;
                    }
                    None => declaration = self.local(local),
                },
                Stmt::Expr(expr, None) if next.is_none() => {
                    lowered.shape = self.tail(expr, usage);
                    lowered.busy_tail = (effects, jumps) != self.progress();
                }
                Stmt::Expr(expr, _) => drop(self.expr(expr, Usage::Discarded)),
                Stmt::Item(Item::Macro(syn::ItemMacro { mac, .. })) => {
                    self.give_up_on_mentions(mac.tokens.clone(), mac.bang_token.span, MACRO);
                    self.local_macros.extend(mac.tokens.clone());
                }
                Stmt::Item(_) | Stmt::Macro(_) => {}
            }
            block.stmts.push(statement);
            block.stmts.extend(declaration);
        }
        self.blocks -= 1;
        closures.iter().for_each(|closure| self.check_only_called(closure));
        if let Some(proof) = unhidden {
            block.stmts.insert(0, syntax::statement(self.actions(vec![proof]).1));
        }
        if self.imports.len() > imports && self.blocks > 0 {
            self.give_up_on_matched(lowered.shape.places(), block.brace_token.span.close(), |_| true);
        }
        self.scopes.close(scope);
        self.imports.truncate(imports);
        self.unnameable.truncate(unnameable);
        self.declaring_macros = declaring_macros;
        if !self.reachable {
            lowered.shape = Shape::Never;
        }
        lowered
    }

    /// The value of a block or an arm.
    pub(super) fn tail(&mut self, expr: &mut Expr, usage: Usage) -> Shape {
        let (Expr::Tuple(tuple), Usage::Value) = (&mut *expr, usage) else { return self.expr(expr, usage) };
        let parts = tuple.elems.iter_mut().map(|part| {
            let shape = self.expr(part, usage);
            self.save_beside_snapshots(part, shape)
        });
        Shape::Tuple(parts.collect())
    }

    /// Items are in scope in their whole block, and the inverse sees none of them.
    fn declare_items(&mut self, block: &Block) {
        for statement in &block.stmts {
            let Stmt::Item(item) = statement else { continue };
            self.has_local_items |= !matches!(item, Item::Use(_) | Item::Const(_) | Item::Verbatim(_));
            match item {
                Item::Use(import) => {
                    self.import(&import.tree);
                    self.imports.push(import.clone());
                    self.body.imports.push(import.clone());
                }
                Item::Const(item) => self.unnameable.push(item.ident.clone()),
                Item::Enum(item) => self.unnameable.push(item.ident.clone()),
                Item::Fn(item) => self.unnameable.push(item.sig.ident.clone()),
                Item::Mod(item) => self.unnameable.push(item.ident.clone()),
                Item::Static(item) => self.unnameable.push(item.ident.clone()),
                Item::Struct(item) => self.unnameable.push(item.ident.clone()),
                Item::Trait(item) => self.unnameable.push(item.ident.clone()),
                Item::Union(item) => self.unnameable.push(item.ident.clone()),
                Item::Type(item) => self.unnameable.push(item.ident.clone()),
                Item::Macro(item) => self.unnameable.extend(item.ident.clone()),
                _ => {}
            }
        }
        for statement in &block.stmts {
            if let Stmt::Macro(call) = statement
                && self.standard_macro(&call.mac).is_none()
            {
                self.declaring_macros += 1;
                for_each_word(call.mac.tokens.clone(), &mut |word| self.words_of_macros.push(word.clone()));
            }
        }
        let named = block.stmts.iter().filter_map(|statement| match statement {
            Stmt::Item(Item::Const(item)) => Some(&item.ident),
            Stmt::Item(Item::Fn(item)) => Some(&item.sig.ident),
            Stmt::Item(Item::Static(item)) => Some(&item.ident),
            _ => None,
        });
        // An item hides a variable or a constant of an outer block, even from the items before it.
        let hides_all = !self.imports.is_empty() || self.declaring_macros > 0;
        for name in named.cloned().chain(if hides_all { self.scopes.constants() } else { Vec::new() }) {
            if self.scopes.find(&name).is_some() {
                self.declare(&name, Shape::OPAQUE, false, &[]);
            }
        }
        for statement in &block.stmts {
            if let Stmt::Item(Item::Const(constant)) = statement {
                let value =
                    syntax::is_call_free(&constant.expr).then(|| self.read(&mut constant.expr.clone()));
                let typed = (value.flatten())
                    .filter(|_| self.can_name(&constant.ty))
                    .map(|value| Term::Typed(value, (*constant.ty).clone()));
                self.declare(&constant.ident, Shape::computed(typed), false, &[]);
            }
        }
    }

    /// It may give a statement that must follow the `let`.
    fn local(&mut self, local: &mut Local) -> Option<Stmt> {
        factor(&mut local.pat);
        let (pattern, ty) = match &local.pat {
            Pat::Type(typed) => (&*typed.pat, Some(&*typed.ty)),
            other => (other, None),
        };
        let scrutinee = match &mut local.init {
            None => Scrutinee::of(Shape::Never, Vec::new()),
            Some(init) => {
                let scrutinee = self.initialiser(&mut init.expr, pattern, ty);
                if let Some((_, otherwise)) = &mut init.diverge {
                    let matched = (self.current, self.reachable);
                    self.expr(otherwise, Usage::Discarded);
                    (self.current, self.reachable) = matched;
                }
                scrutinee
            }
        };
        let first = self.scopes.variables.len();
        match (pattern, &scrutinee.operand) {
            // Here a capitalised name is no constant.
            (Pat::Ident(name), Operand::Other(shape))
                if name.by_ref.is_none()
                    && name.subpat.is_none()
                    && local.init.as_ref().is_none_or(|init| init.diverge.is_none()) =>
            {
                let shape = ty.map_or_else(|| shape.clone(), |ty| self.coerce(shape, ty));
                self.bind_name(name, &shape, &scrutinee.holds);
            }
            (_, Operand::State(_)) => self.bind(pattern, &scrutinee),
            _ => self.bind(&local.pat, &scrutinee),
        }
        let deferred = local.init.is_none();
        if !deferred && !self.scopes.variables[first..].iter().any(|variable| variable.mutable) {
            return None;
        }
        let (hole, statement) = self.actions(Vec::new());
        for variable in &mut self.scopes.variables[first..] {
            variable.declared = Some(hole).filter(|_| !variable.is_ambiguous);
            variable.mutable |= deferred;
        }
        Some(syntax::statement(statement))
    }

    fn initialiser(&mut self, expr: &mut Expr, pattern: &Pat, ty: Option<&Type>) -> Scrutinee {
        let mark = self.touches.len();
        let usage = match (pattern, ty.map(bare)) {
            (Pat::Wild(_), None) if matches!(expr, Expr::MethodCall(_) | Expr::Call(_)) => Usage::Discarded,
            (_, Some(Type::Reference(reference))) if reference.mutability.is_none() => Usage::Read,
            (Pat::Ident(name), _) if name.mutability.is_some() && name.by_ref.is_none() => Usage::Value,
            _ => return self.scrutinee(expr, [pattern]),
        };
        let shape = match pattern {
            Pat::Ident(name) if usage == Usage::Value => self.value_for(&name.ident, expr),
            _ => self.expr(expr, usage),
        };
        let shape = self.save_beside_snapshots(expr, shape);
        Scrutinee::of(shape, self.touched_since(mark))
    }
}

fn macro_as_expression(statement: Stmt) -> Stmt {
    match statement {
        Stmt::Macro(call) => {
            Stmt::Expr(Expr::Macro(ExprMacro { attrs: call.attrs, mac: call.mac }), call.semi_token)
        }
        other => other,
    }
}

/// Ends a block's last expression with a semicolon, so that statements can follow.
pub(super) fn terminate(block: &mut Block) {
    if let Some(Stmt::Expr(_, semicolon)) = block.stmts.last_mut() {
        semicolon.get_or_insert_default();
    }
}
