//! A closure that changes state within a call that is done with it on return, such as the `collect` after a `map`.
//!
//! Each call of the closure is a pass of a loop, whose count is logged when that call returns. The closure borrows
//! the tape, so rustc refuses it if it lives any longer.

use super::closure::Inlined;
use super::rounds::{Finding, spelling};
use super::shape::Shape;
use super::{Lowering, Usage};
use crate::ir::cause::{CLOSURE, ESCAPES};
use crate::ir::{Action, Count, LoopId};
use crate::methods;
use crate::polling::{last_closure, long_closure, start_with};
use crate::syntax::{self, bare};
use proc_macro2::Span;
use quote::quote;
use syn::{Expr, ExprClosure};

pub(super) enum Awaited {
    /// The closure of this spelling is still to come.
    Closure(String),
    /// It has been lowered as this loop, and the effects and jumps have stood at these numbers since.
    Loop { id: LoopId, progress: (usize, usize) },
}

/// The closures that the value of a call is made with, or that it is given.
fn closures<'e>(call: &'e Expr, found: &mut Vec<&'e ExprClosure>) {
    let (receiver, arguments) = match bare(call) {
        // How many items it takes depends on the types of its sides, which lowering may change.
        Expr::MethodCall(call) if call.method == "zip" => return,
        Expr::MethodCall(call) => (Some(&*call.receiver), &call.args),
        Expr::Call(call) => (None, &call.args),
        _ => return,
    };
    for part in receiver.into_iter().chain(arguments) {
        match bare(part) {
            Expr::Closure(closure) => found.push(closure),
            Expr::MethodCall(inner) if methods::is_adapter(&inner.method.to_string()) => {
                closures(part, found)
            }
            Expr::Call(_)
                if is_function(part, "iter", "from_fn") || is_function(part, "iter", "repeat_with") =>
            {
                closures(part, found)
            }
            _ => {}
        }
    }
}

/// Whether it is a call of a function of this name, and of this module if it names one.
fn is_function(call: &Expr, module: &str, name: &str) -> bool {
    let Expr::Call(call) = bare(call) else { return false };
    let Expr::Path(function) = bare(&call.func) else { return false };
    let mut segments = function.path.segments.iter().rev().map(|segment| &segment.ident);
    segments.next().is_some_and(|last| last == name) && segments.next().is_none_or(|parent| parent == module)
}

fn consumes(call: &Expr) -> bool {
    match call {
        Expr::MethodCall(call) if call.method == "map" => {
            matches!(bare(&call.receiver), Expr::Array(_) | Expr::Repeat(_))
        }
        Expr::MethodCall(call) => methods::consumes(&call.method.to_string()),
        Expr::Call(function) if let Expr::Path(path) = bare(&function.func) => {
            let segments = &path.path.segments;
            segments.last().is_some_and(|last| last.ident == "from_iter")
                || segments.len() > 1 && is_function(call, "array", "from_fn")
        }
        _ => false,
    }
}

impl Lowering<'_> {
    /// Lowers a call with `lower`, and with it the closure that changes state within the call, if there is just one.
    pub(super) fn awaiting(
        &mut self,
        call: &mut Expr,
        usage: Usage,
        lower: fn(&mut Self, &mut Expr, Usage) -> Shape,
    ) -> Shape {
        let is_long = long_closure(call).is_some();
        let shape = self.with_changing_closure(call, usage, lower);
        if is_long && let Some(closure) = last_closure(call) {
            start_with(syntax::statement(self.actions(vec![Action::Poll]).1), closure);
        }
        shape
    }

    fn with_changing_closure(
        &mut self,
        call: &mut Expr,
        usage: Usage,
        lower: fn(&mut Self, &mut Expr, Usage) -> Shape,
    ) -> Shape {
        let mut found = Vec::new();
        if self.reading_closures == 0 && consumes(call) {
            closures(call, &mut found);
        }
        found.retain(|closure| self.has_found(Finding::Changing, closure));
        let [closure] = found[..] else {
            // It may be an argument further on in a chain, and then has no part in its closure.
            let open = self.awaited.take_if(|awaited| matches!(awaited, Awaited::Loop { .. }));
            let shape = lower(self, call, usage);
            self.awaited = open.or(self.awaited.take());
            return shape;
        };
        let (span, outer) =
            (syntax::span_of(call), self.awaited.replace(Awaited::Closure(spelling(closure))));
        let shape = lower(self, call, usage);
        let landing = self.land_awaited(span);
        self.after_call(call, landing);
        self.awaited = outer;
        shape
    }

    pub(super) fn is_awaited(&self, closure: &ExprClosure) -> bool {
        matches!(&self.awaited, Some(Awaited::Closure(awaited)) if self.reading_closures == 0 && *awaited == spelling(closure))
    }

    /// Lowers a closure that is an argument of any call. `parameter` is the shape of its first.
    pub(super) fn closure(&mut self, closure: &mut ExprClosure, parameter: Shape, usage: Usage) -> Shape {
        if !self.is_awaited(closure) {
            return self.reading_closure(closure, parameter, usage);
        }
        self.awaited = None;
        let (span, first) = (closure.inputs_begin.span, self.next_point());
        let inlined = Inlined { parameter, usage, count: Count::Unbounded, paces: Vec::new() };
        let (id, shape) = self.passes(closure, inlined, span);
        start_with(syntax::statement(self.actions(vec![Action::Begin(id)]).1), closure);
        (self.current, self.reachable) = (first, !self.body.flow.points[first].dead);
        self.awaited = Some(Awaited::Loop { id, progress: self.progress() });
        self.give_up_on(&shape, span, ESCAPES)
    }

    /// What logs the count of the awaited closure's calls.
    fn land_awaited(&mut self, span: Span) -> Vec<Action> {
        let Some(Awaited::Loop { id, progress }) = self.awaited.take() else { return Vec::new() };
        let header = self.body.flow.loops[id].header;
        // What follows the closure in the source may run before it.
        if progress != self.progress() || self.reachable && self.current != header {
            self.give_up_since(header, span, CLOSURE);
        }
        self.land(self.here().into_iter().collect(), span).into_iter().chain([Action::Reset(id)]).collect()
    }

    /// The next effect is a call that may be given the awaited closure. That borrows the tape, so the call logs on a
    /// tape of its own, which is put on top afterwards. The two change different places, or rustc would refuse them.
    pub(super) fn land_before_call(&mut self, span: Span) -> Vec<Action> {
        let Some(Awaited::Loop { id, .. }) = self.awaited else { return Vec::new() };
        let mut actions = self.land_awaited(span);
        if self.body.flow.loops[id].repeats {
            let (aside, tape) = (self.names.fresh("aside"), self.tape());
            let put = self.runtime.apply("put_on_top", span);
            actions.push(Action::Evaluate(Box::new(Expr::Verbatim(quote!(#put(#aside, #tape))))));
            self.body.asides.insert(self.next_point(), aside);
        }
        actions
    }

    pub(super) fn after_call(&mut self, call: &mut Expr, actions: Vec<Action>) {
        if !actions.is_empty() {
            self.surround(call, Vec::new(), actions, Usage::Value);
        }
    }
}
