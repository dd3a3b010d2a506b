//! Passes over hash tables, and whether their order can show.
//!
//! The end of a chain decides that, and hands an [`Order`] up to its start, where the warning stands.

use super::catalog::{CHANNEL, CONSUMERS, HASH_TABLE, ITEMWISE, POSITIONAL, WALKS};
use super::effects::{Effects, commutes_in};
use super::instrument::Instrumenter;
use super::locals::Origin;
use super::probe::warn;
use super::shapes::{Route, is_chain, route, unborrowed};
use super::sorting::keeps_first_parts;
use crate::names::mentions;
use crate::syntax::bare;
use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::spanned::Spanned;
use syn::visit_mut::VisitMut;
use syn::{Expr, ExprForLoop, ExprMethodCall};

/// What becomes of the order of some items.
#[derive(Clone)]
pub enum Order {
    Shows,
    /// It cannot show, provided that all these questions about types are answered with yes.
    HiddenIf(Vec<TokenStream>),
    /// The items are being gathered into a list, which is sorted before it is used.
    Sorted(Route),
    /// The same, but by the first part of each item.
    SortedByFirst,
    /// It cannot show if the first parts of the items are the keys of a map, which have no ties.
    HiddenIfKeyed,
}

impl Order {
    pub const HIDDEN: Self = Self::HiddenIf(Vec::new());

    fn is_surely_hidden(&self) -> bool {
        matches!(self, Self::HiddenIf(conditions) if conditions.is_empty())
    }

    pub fn verdict(&self, is_hashed: TokenStream, at: Span) -> TokenStream {
        match self {
            Self::HiddenIf(conditions) => {
                let Some((first, others)) = conditions.split_first() else { return TokenStream::new() };
                warn(quote!(#is_hashed.and(#first #(.and(#others))* .not())), "hash_order", at)
            }
            _ => warn(is_hashed, "hash_order", at),
        }
    }
}

/// The places that a loop's body adds into, which must be of some kinds for the order not to show.
pub struct Accumulators {
    routes: Vec<Route>,
    /// The number of `cfg` attributes around the loop. A probe under more of them may not exist.
    conditions: usize,
    are_of_their_kinds: Vec<TokenStream>,
}

impl Instrumenter<'_> {
    pub fn for_loop(&mut self, each: &mut ExprForLoop, order: &Order) {
        let depth = self.locals.depth();
        let sorted = if let Order::Sorted(list) = order { Some(list) } else { None };
        let effects = Effects::of_loop(self.declared, &self.locals, each, sorted);
        self.locals.bind(&each.pat, Origin::Unknown);
        let may_be_hashed = !matches!(bare(&each.expr), Expr::Range(_));
        let order =
            self.passes(effects.filter(|_| may_be_hashed), |this| this.visit_block_mut(&mut each.body));
        self.locals.leave(depth);
        self.walked(&mut each.expr, &order, Some(each.for_token.span));
    }

    /// Instruments what is done for each item. `routes` are its accumulators, if it does nothing worse.
    fn passes(&mut self, routes: Option<Vec<Route>>, visit: impl FnOnce(&mut Self)) -> Order {
        let Some(routes) = routes else {
            visit(self);
            return Order::Shows;
        };
        let conditions = self.probes.conditions.len();
        self.accumulators.push(Accumulators { routes, conditions, are_of_their_kinds: Vec::new() });
        visit(self);
        Order::HiddenIf(self.accumulators.pop().map(|found| found.are_of_their_kinds).unwrap_or_default())
    }

    pub fn note_accumulator(&mut self, place: &mut Expr, kind: &str) {
        let (Some(route), conditions) = (route(place), self.probes.conditions.len()) else { return };
        let wants =
            |of_loop: &Accumulators| of_loop.conditions == conditions && of_loop.routes.contains(&route);
        if self.probes.can_defer() && self.accumulators.iter().any(wants) {
            let probe = self.probes.observe(place);
            for of_loop in self.accumulators.iter_mut().filter(|of_loop| wants(of_loop)) {
                of_loop.are_of_their_kinds.push(self.probes.is(&probe, kind));
            }
        }
    }

    /// Instruments something that is about to be gone through. `of_loop` is the `for` that does so.
    fn walked(&mut self, items: &mut Expr, order: &Order, of_loop: Option<Span>) {
        let is_plain =
            matches!(unborrowed(items), Expr::Range(_) | Expr::Array(_) | Expr::Lit(_) | Expr::Closure(_));
        let is_inferred = self.probes.can_defer() || matches!(unborrowed(items), Expr::Field(_));
        let is_suspect = !is_plain && is_inferred && !self.locals.is_chain(items);
        let may_receive = of_loop.is_some() && !self.locals.is_private(items);
        let at = of_loop.unwrap_or_else(|| items.span());
        self.expr(items, order);
        if is_suspect && (may_receive || !order.is_surely_hidden()) {
            self.probes.judge(items, |probes, probe| {
                let mut verdicts = order.verdict(probes.is(probe, "InHashOrder"), at);
                verdicts.extend(may_receive.then(|| probes.warn_if_is(probe, CHANNEL, at)));
                verdicts
            });
        }
    }

    /// A method call that may be a link in a chain of iterators.
    pub fn link(&mut self, expr: &mut Expr, order: &Order) {
        let Expr::MethodCall(call) = expr else { return };
        let (name, at) = (call.method.to_string(), call.method.span());
        let name = name.as_str();
        let is_adapter = ITEMWISE.contains(&name) || POSITIONAL.contains(&name);
        // `a.max(b)` compares two values.
        let is_consumer =
            CONSUMERS.contains(&name) && (call.args.is_empty() || !matches!(name, "min" | "max"));
        let is_pure = |this: &Self| call.args.iter().all(|argument| this.is_pure(argument));
        let before = match (name, call.args.len()) {
            ("extend", 1) => return self.extend(call, order),
            ("for_each", 1) => return self.for_each(call),
            ("collect", 0) if matches!(order, Order::Sorted(_)) => Order::HIDDEN,
            ("collect", 0) if matches!(order, Order::SortedByFirst) => Order::HiddenIfKeyed,
            ("collect", 0) => return self.end_by_type(expr, "SetOrMap"),
            ("sum" | "product", 0) => return self.end_by_type(expr, "Integer"),
            ("min" | "max", 0) => return self.end_by_type(expr, "Primitive"),
            ("count" | "len" | "size_hint", 0) => Order::HIDDEN,
            ("any" | "all", 1) if is_pure(self) => Order::HIDDEN,
            ("into_iter", 0) if is_chain(&call.receiver) => order.clone(),
            _ if ITEMWISE.contains(&name) && is_pure(self) => match order {
                Order::HiddenIfKeyed if keeps_first_parts(call) => order.clone(),
                Order::HiddenIf(_) => order.clone(),
                _ => Order::Shows,
            },
            _ => Order::Shows,
        };
        let visits_in_order =
            matches!(name, "retain" | "extract_if") && call.args.len() == 1 && !is_pure(self);
        let (is_iterator, is_private) =
            (self.locals.is_chain(&call.receiver), self.locals.is_private(&call.receiver));
        let flattens_a_chain =
            matches!(call.args.first(), Some(Expr::Closure(closure)) if is_chain(&closure.body));
        if is_adapter || is_consumer {
            self.iterator(call, &before);
        } else {
            self.expr(&mut call.receiver, &before);
        }
        let compares = is_iterator && matches!(name, "eq" | "ne" | "cmp" | "partial_cmp");
        for argument in &mut call.args {
            match argument {
                Expr::Closure(closure) => {
                    let result = (name == "flat_map").then_some(&before);
                    self.closure(closure, is_adapter || is_consumer, Origin::Unknown, result);
                }
                _ if compares || matches!(name, "chain" | "zip") => self.walked(argument, &before, None),
                _ => self.visit_expr_mut(argument),
            }
        }
        if let Some(kind) = commutes_in(call) {
            self.note_accumulator(&mut call.receiver, kind);
        }
        if visits_in_order {
            return self.judge_receiver(call, HASH_TABLE);
        }
        let starts = WALKS.contains(&name) && !(is_iterator && name == "into_iter");
        let flattens = matches!(name, "flatten" | "flat_map") && !flattens_a_chain && self.probes.can_defer();
        if (starts || flattens) && !order.is_surely_hidden() {
            let may_receive = matches!(name, "iter" | "into_iter") && !is_private;
            self.probes.judge(expr, |probes, probe| {
                let kind = match order {
                    _ if !starts => "FlattensHashTables",
                    Order::HiddenIfKeyed => "UnkeyedHashIterator",
                    _ => "HashIterator",
                };
                let mut verdicts = order.verdict(probes.is(probe, kind), at);
                verdicts.extend(may_receive.then(|| probes.warn_if_is(probe, CHANNEL, at)));
                verdicts
            });
        }
    }

    /// The receiver of an iterator's method. A function of any name may have given a hash table's.
    fn iterator(&mut self, call: &mut ExprMethodCall, order: &Order) {
        let is_suspect =
            !self.locals.is_chain(&call.receiver) && !matches!(bare(&call.receiver), Expr::Range(_));
        self.expr(&mut call.receiver, order);
        if is_suspect && !order.is_surely_hidden() {
            let at = call.method.span();
            self.probes.judge(&mut call.receiver, |probes, probe| {
                order.verdict(probes.is(probe, "HashIterator"), at)
            });
        }
    }

    /// The end of a chain that hides the order if its result is of a kind.
    fn end_by_type(&mut self, expr: &mut Expr, kind: &str) {
        let Expr::MethodCall(call) = expr else { return };
        if !self.probes.can_defer() {
            let keeps_order =
                |word: &syn::Ident| ["Vec", "VecDeque", "String", "f32", "f64"].iter().any(|it| word == it);
            let order = if mentions(&call.turbofish, keeps_order) { Order::Shows } else { Order::HIDDEN };
            return self.iterator(call, &order);
        }
        self.with_result(expr, kind, |this, expr, order| {
            if let Expr::MethodCall(call) = expr {
                this.iterator(call, order);
            }
        });
    }

    /// Instruments `expr` by `visit`, for which the order is hidden if the type of `expr` is of a kind.
    fn with_result(&mut self, expr: &mut Expr, kind: &str, visit: impl FnOnce(&mut Self, &mut Expr, &Order)) {
        let probe = self.probes.reserve();
        let count = self.probes.count;
        visit(self, expr, &Order::HiddenIf(vec![self.probes.is(&probe, kind)]));
        if self.probes.count > count {
            self.probes.attach(&probe, expr);
        }
    }

    fn for_each(&mut self, call: &mut ExprMethodCall) {
        let Some(argument) = call.args.first_mut() else { return };
        let effects = Effects::of_each(self.declared, &self.locals, argument);
        let order = self.passes(effects, |this| match argument {
            Expr::Closure(closure) => this.closure(closure, true, Origin::Unknown, None),
            other => this.visit_expr_mut(other),
        });
        self.iterator(call, &order);
    }

    fn extend(&mut self, call: &mut ExprMethodCall, order: &Order) {
        self.visit_expr_mut(&mut call.receiver);
        if let Some(items) = call.args.first_mut() {
            self.extend_with(&mut call.receiver, items, order);
        }
    }

    fn extend_with(&mut self, target: &mut Expr, items: &mut Expr, order: &Order) {
        if matches!(order, Order::Sorted(_)) || !self.probes.can_defer() {
            return self.walked(items, &Order::HIDDEN, None);
        }
        let (probe, count) = (self.probes.reserve(), self.probes.count);
        self.walked(items, &Order::HiddenIf(vec![self.probes.reaches(&probe, "SetOrMap")]), None);
        if self.probes.count > count {
            self.probes.attach(&probe, target);
        }
    }

    /// `from_iter`, or `extend`, `zip` or `chain` called by path.
    pub fn walking_function(&mut self, expr: &mut Expr, name: &str, order: &Order) {
        let walk_all = |this: &mut Self, expr: &mut Expr, order: &Order| {
            let Expr::Call(call) = expr else { return };
            for items in &mut call.args {
                this.walked(items, order, None);
            }
        };
        match (name, order) {
            ("from_iter", _) if matches!(order, Order::Sorted(_)) || !self.probes.can_defer() => {
                walk_all(self, expr, &Order::HIDDEN);
            }
            ("from_iter", _) => self.with_result(expr, "SetOrMap", walk_all),
            ("chain", _) => walk_all(self, expr, order),
            ("zip", _) => walk_all(self, expr, &Order::Shows),
            _ => {
                let Expr::Call(call) = expr else { return };
                if let [target, items] = &mut call.args.iter_mut().collect::<Vec<_>>()[..] {
                    self.visit_expr_mut(target);
                    self.extend_with(target, items, order);
                }
            }
        }
    }
}
