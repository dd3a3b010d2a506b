//! The walk over a function's body, which puts a probe on each suspect expression.

use super::catalog::ADDRESS;
use super::declared::Declared;
use super::effects::Effects;
use super::locals::{Locals, Origin};
use super::order::{Accumulators, Order};
use super::probe::{Probes, Region};
use super::shapes::{assigns, root, swap_attributes};
use super::sorting::order_after;
use crate::conditional::gates;
use crate::names::mentions;
use crate::options::is_ours;
use crate::syntax::{bare, is_place, starts_uppercase};
use proc_macro2::TokenStream;
use quote::quote;
use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, Block, Expr, ExprClosure, Ident, Item, Pat, Signature, Stmt, Type};

pub struct Instrumenter<'a> {
    pub probes: Probes<'a>,
    pub declared: &'a Declared,
    pub locals: Locals,
    /// Those of each enclosing loop whose body may not depend on the order.
    pub accumulators: Vec<Accumulators>,
    in_unsafe: bool,
}

impl<'a> Instrumenter<'a> {
    /// Turns a body into that of the copy, and tells whether anything in it is suspect.
    pub fn function(
        runtime: &'a TokenStream,
        declared: &'a Declared,
        signature: &Signature,
        body: &mut Block,
    ) -> bool {
        let mut this = Self {
            probes: Probes::new(runtime),
            declared,
            locals: Locals::of_parameters(signature),
            accumulators: Vec::new(),
            in_unsafe: matches!(signature.safety, syn::Safety::Unsafe(_)),
        };
        this.visit_block_mut(body);
        let is_suspect = this.probes.count > 0;
        if is_suspect {
            this.probes.finish(body);
        }
        is_suspect
    }

    /// Instruments an expression. `order` applies if it gives an iterator or a collection.
    pub fn expr(&mut self, expr: &mut Expr, order: &Order) {
        // rustc would ignore the invisible brackets of a `macro_rules!`. The printer adds real ones as needed.
        while let Expr::Group(group) = expr
            && group.attrs.is_empty()
        {
            *expr = std::mem::replace(&mut group.expr, Expr::PLACEHOLDER);
        }
        let mut attributes = Vec::new();
        swap_attributes(expr, &mut attributes);
        self.under(&attributes, |this| this.unattributed(expr, order));
        if !attributes.is_empty() {
            swap_attributes(expr, &mut attributes);
        }
    }

    fn unattributed(&mut self, expr: &mut Expr, order: &Order) {
        let depth = self.locals.depth();
        let changed_static = self.changed_static(expr);
        match expr {
            Expr::MethodCall(_) => self.method_call(expr, order),
            Expr::Call(_) => self.call(expr, order),
            Expr::Path(_) => self.path(expr, None, order),
            Expr::Paren(paren) => self.expr(&mut paren.expr, order),
            Expr::Reference(reference) => self.expr(&mut reference.expr, order),
            Expr::Block(inner) => match &mut inner.block.stmts[..] {
                [Stmt::Expr(only, None)] => self.expr(only, order),
                _ => self.visit_block_mut(&mut inner.block),
            },
            Expr::ForLoop(each) => self.for_loop(each, order),
            Expr::Closure(closure) => self.closure(closure, false, Origin::Unknown, None),
            Expr::Cast(cast) => {
                let is_address = self.locals.origin(&cast.expr) == Origin::Pointer
                    && !matches!(*cast.ty, Type::Ptr(_) | Type::Infer(_));
                self.visit_expr_mut(&mut cast.expr);
                if is_address {
                    let at = cast.as_token.span;
                    self.probes.judge(&mut cast.expr, |probes, probe| probes.warn_if_is(probe, ADDRESS, at));
                }
            }
            Expr::Assign(syn::ExprAssign { left, right, .. }) => {
                // Anything but a place on the left is a pattern.
                if is_place(left) {
                    self.visit_expr_mut(left);
                }
                self.expr(right, order);
                self.note_accumulator(left, "Integer");
            }
            Expr::Binary(binary) if assigns(&binary.op) => {
                visit_mut::visit_expr_binary_mut(self, binary);
                self.note_accumulator(&mut binary.left, "Integer");
            }
            Expr::Let(test) => {
                self.visit_expr_mut(&mut test.expr);
                self.visit_pat_mut(&mut test.pat);
            }
            Expr::Async(future) => {
                self.visit_block_mut(&mut future.block);
                let (runtime, block) = (self.probes.runtime, &future.block);
                future.block.stmts =
                    vec![Stmt::Expr(Expr::Verbatim(quote!(#runtime::never(); #block)), None)];
            }
            Expr::Unsafe(block) => {
                let outer = std::mem::replace(&mut self.in_unsafe, true);
                self.visit_block_mut(&mut block.block);
                self.in_unsafe = outer;
            }
            Expr::Repeat(repeat) => self.visit_expr_mut(&mut repeat.expr),
            Expr::Const(_) => {}
            _ => visit_mut::visit_expr_mut(self, expr),
        }
        if matches!(expr, Expr::If(_) | Expr::While(_)) {
            self.locals.leave(depth);
        }
        if let Some(name) = changed_static {
            self.probes.convict(expr, "mutable_static", name.span());
        }
    }

    /// A `static mut` that is declared elsewhere shows only by being changed in `unsafe` code.
    fn changed_static(&self, expr: &Expr) -> Option<Ident> {
        let place = match expr {
            _ if !self.in_unsafe => return None,
            Expr::Assign(assign) => &assign.left,
            Expr::Binary(binary) if assigns(&binary.op) => &binary.left,
            Expr::Reference(reference) if reference.mutability.is_some() => &reference.expr,
            _ => return None,
        };
        let Expr::Path(path) = root(place) else { return None };
        let name = &path.path.segments.last()?.ident;
        let spelling = name.to_string();
        let is_static = starts_uppercase(name) && !spelling.contains(char::is_lowercase);
        (is_static && !self.declared.mutable_statics.contains(&spelling)).then(|| name.clone())
    }

    /// `may_capture`: it is known not to become a function pointer. `result`: the use of the items it gives.
    pub fn closure(
        &mut self,
        closure: &mut ExprClosure,
        may_capture: bool,
        parameters: Origin,
        result: Option<&Order>,
    ) {
        let (depth, region, count) = (self.locals.depth(), self.probes.region, self.probes.count);
        if region == Region::Body && !may_capture && !mentions(&closure.body, |word| word == "self") {
            self.probes.region = Region::BareClosure;
        }
        for input in &closure.inputs {
            self.locals.bind(input, parameters);
        }
        self.expr(&mut closure.body, result.unwrap_or(&Order::Shows));
        if self.probes.count > count {
            let (runtime, body) = (self.probes.runtime, &closure.body);
            let stmts = vec![Stmt::Expr(Expr::Verbatim(quote!(#runtime::never(); (#body))), None)];
            let block = Block { brace_token: Default::default(), stmts };
            *closure.body = Expr::Block(syn::ExprBlock { attrs: Vec::new(), label: None, block });
        }
        self.probes.region = region;
        self.locals.leave(depth);
    }

    fn under(&mut self, attributes: &[Attribute], visit: impl FnOnce(&mut Self)) {
        let outer = self.probes.conditions.len();
        self.probes.conditions.extend(Some(gates(attributes)).filter(|gates| !gates.is_empty()));
        visit(self);
        self.probes.conditions.truncate(outer);
    }

    fn statement(&mut self, statement: &mut Stmt, order: &Order) {
        match statement {
            Stmt::Local(local) => {
                let origins = self.origins(&local.pat, local.init.as_ref().map(|init| &*init.expr));
                if let Some(init) = &mut local.init {
                    self.under(&local.attrs, |this| {
                        this.expr(&mut init.expr, order);
                        if let Some((_, otherwise)) = &mut init.diverge {
                            this.visit_expr_mut(otherwise);
                        }
                    });
                }
                for (pattern, origin) in origins {
                    self.locals.bind(pattern, origin);
                }
            }
            Stmt::Expr(expr, end) => {
                let is_dropped =
                    end.is_some() && matches!(bare(expr), Expr::MethodCall(call) if call.method == "drain");
                self.expr(expr, &if is_dropped { Order::HIDDEN } else { order.clone() });
            }
            Stmt::Macro(call) => self.under(&call.attrs, |this| this.visit_macro_mut(&mut call.mac)),
            Stmt::Item(item) => self.visit_item_mut(item),
        }
    }

    /// What a `let` says about each part of its pattern.
    fn origins<'p>(&self, pattern: &'p Pat, value: Option<&Expr>) -> Vec<(&'p Pat, Origin)> {
        let Some(value) = value.map(bare) else { return vec![(pattern, Origin::Unknown)] };
        let origin = match (pattern, value) {
            (Pat::Type(typed), _) => return self.origins(&typed.pat, Some(value)),
            (Pat::Tuple(parts), Expr::Tuple(values)) if parts.elems.len() == values.elems.len() => {
                let pairs = parts.elems.iter().zip(&values.elems);
                return pairs.flat_map(|(part, value)| self.origins(part, Some(value))).collect();
            }
            // It may be pointed at a shared value later.
            (Pat::Ident(name), Expr::Reference(to))
                if name.mutability.is_some() && to.mutability.is_none() =>
            {
                Origin::Unknown
            }
            (_, Expr::Closure(_)) if !self.is_pure(value) => Origin::Changing,
            _ => self.locals.origin(value),
        };
        vec![(pattern, origin)]
    }

    /// Whether an argument, such as a closure, changes nothing that outlives one item.
    pub fn is_pure(&self, argument: &Expr) -> bool {
        Effects::is_pure(self.declared, &self.locals, argument)
    }

    fn nested_function(&mut self, attributes: &[Attribute], signature: &Signature, body: &mut Block) {
        if signature.constness.is_none() && !attributes.iter().any(is_ours) {
            let is_suspect = Self::function(self.probes.runtime, self.declared, signature, body);
            self.probes.count += usize::from(is_suspect);
        }
    }
}

/// An `impl` inside a function holds everywhere, so a second one would clash unless it is about a local item.
fn remove_global_impls(block: &mut Block) {
    let local: Vec<Ident> = (block.stmts.iter())
        .filter_map(|statement| match statement {
            Stmt::Item(Item::Struct(item)) => Some(item.ident.clone()),
            Stmt::Item(Item::Enum(item)) => Some(item.ident.clone()),
            Stmt::Item(Item::Trait(item)) => Some(item.ident.clone()),
            _ => None,
        })
        .collect();
    block.stmts.retain(|statement| {
        let Stmt::Item(Item::Impl(item)) = statement else { return true };
        let (ty, of) = (&item.self_ty, item.trait_.as_ref().map(|(path, _)| path));
        mentions(&quote!(#ty #of), |word| local.contains(word))
    });
}

impl VisitMut for Instrumenter<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        self.expr(expr, &Order::Shows);
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        remove_global_impls(block);
        let depth = self.locals.depth();
        let mut rest = &mut block.stmts[..];
        while let [statement, later @ ..] = rest {
            self.statement(statement, &order_after(statement, later));
            rest = later;
        }
        self.locals.leave(depth);
    }

    fn visit_arm_mut(&mut self, arm: &mut syn::Arm) {
        let depth = self.locals.depth();
        self.under(&arm.attrs, |this| {
            this.visit_pat_mut(&mut arm.pat);
            this.visit_expr_mut(&mut arm.body);
        });
        self.locals.leave(depth);
    }

    fn visit_field_value_mut(&mut self, field: &mut syn::FieldValue) {
        if field.colon_token.is_some() {
            self.under(&field.attrs, |this| this.visit_expr_mut(&mut field.expr));
        }
    }

    fn visit_pat_mut(&mut self, pattern: &mut Pat) {
        self.locals.bind(pattern, Origin::Unknown);
        if let Pat::Guard(guarded) = pattern {
            self.visit_expr_mut(&mut guarded.guard);
        }
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        self.macro_call(call);
    }

    fn visit_item_mut(&mut self, item: &mut Item) {
        match item {
            Item::Fn(function) => self.nested_function(&function.attrs, &function.sig, &mut function.block),
            Item::Impl(implementation) if !implementation.attrs.iter().any(is_ours) => {
                for item in &mut implementation.items {
                    if let syn::ImplItem::Fn(function) = item {
                        self.nested_function(&function.attrs, &function.sig, &mut function.block);
                    }
                }
            }
            _ => {}
        }
    }

    // These hold constants, in which no probe can be called.
    fn visit_type_mut(&mut self, _: &mut Type) {}

    fn visit_path_mut(&mut self, _: &mut syn::Path) {}

    fn visit_attribute_mut(&mut self, _: &mut Attribute) {}
}
