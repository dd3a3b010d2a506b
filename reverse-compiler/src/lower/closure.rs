//! Closures. In general one may only read, since nobody knows when it runs. One that is given to a method
//! such as `for_each` or `and_modify` runs within that call, and is lowered as the body of a loop.

use super::loops::{Frame, Target};
use super::pattern::Scrutinee;
use super::rounds::{Finding, spelling};
use super::shape::Shape;
use super::{Lowering, Usage};
use crate::ir::cause::{CLOSURE, ESCAPES, NOT_OPTIONAL};
use crate::ir::{Action, Count, Hole, HoleId, LoopId, Pace, PointId};
use crate::methods::{self, Calls};
use crate::syntax::{self, bare_mut};
use proc_macro2::Span;
use syn::{Expr, ExprClosure, ExprMethodCall, parse_quote};

impl Lowering<'_> {
    fn closure_body(
        &mut self,
        closure: &mut ExprClosure,
        parameter: Shape,
        target: Target,
        usage: Usage,
    ) -> (Frame, Shape) {
        if let Some(token) = closure.asyncness {
            self.refuse(token, "`async` code cannot be undone; send an event to wait for something");
        }
        let (outer, awaited) = (std::mem::take(&mut self.inside_result), self.awaited.take());
        let mut frame = Frame::new(target, None, usage);
        frame.moves = closure.capture.is_some();
        let lowered = self.within_frame(frame, |this| {
            let mut parameter = Some(parameter);
            for pattern in &closure.inputs {
                this.bind(pattern, &Scrutinee::of(parameter.take().unwrap_or(Shape::OPAQUE), Vec::new()));
            }
            this.expr(&mut closure.body, usage)
        });
        (self.inside_result, self.awaited) = (outer, awaited);
        lowered
    }

    /// What a closure gives, counting its `return`s, which may only read.
    fn closure_result(&mut self, frame: &Frame, shape: Shape, span: Span) -> Shape {
        if !frame.returns {
            return shape;
        }
        self.give_up_on(&shape, span, ESCAPES)
    }

    /// The shape of its first parameter is given, and that of its result comes back.
    pub(super) fn reading_closure(
        &mut self,
        closure: &mut ExprClosure,
        parameter: Shape,
        usage: Usage,
    ) -> Shape {
        let outside = (self.current, self.reachable, self.jumps, self.effects);
        let (changes, written) = (self.changes_in_closures, spelling(closure));
        self.reading_closures += 1;
        let (frame, shape) = self.closure_body(closure, parameter, Target::Closure, usage);
        self.reading_closures -= 1;
        if self.changes_in_closures != changes {
            self.find_out(Finding::Changing(written));
        }
        (self.current, self.reachable, self.jumps, self.effects) = outside;
        self.closure_result(&frame, shape, closure.inputs_begin.span)
    }

    /// A function that is given an alias must be a closure whose body can be seen.
    pub(super) fn as_closure<'e>(
        &mut self,
        function: &'e mut Expr,
        given: &Shape,
    ) -> Option<&'e mut ExprClosure> {
        if let Expr::Path(path) = bare_mut(function) {
            let item = self.names.fresh("item");
            *function = parse_quote!(|#item| #path(#item));
        }
        match bare_mut(function) {
            Expr::Closure(closure) => Some(closure),
            other => {
                self.give_up_on(given, syntax::span_of(other), ESCAPES);
                None
            }
        }
    }

    /// How a method of something other than an alias calls its closure, if that closure mentions state.
    pub(super) fn closure_may_change_state(&self, call: &ExprMethodCall) -> Option<Calls> {
        let calls = methods::calls_its_closure(&call.method.to_string())?;
        let Expr::Closure(closure) = syntax::bare(call.args.last()?) else { return None };
        let is_lazy = call.method == "map"
            && (self.is_iterator(&call.receiver)
                || matches!(syntax::bare(&call.receiver), Expr::Array(_) | Expr::Repeat(_))
                || self.is_awaited(closure));
        (!is_lazy && self.reading_closures == 0 && self.mentions_state(closure).is_some()).then_some(calls)
    }

    /// As far as the spelling of a receiver that has been lowered shows.
    fn is_iterator(&self, receiver: &Expr) -> bool {
        match syntax::bare(receiver) {
            Expr::MethodCall(call) => match call.method.to_string().as_str() {
                "cloned" | "copied" | "filter" | "map" | "take" | "zip" => self.is_iterator(&call.receiver),
                name => methods::gives_an_iterator(name),
            },
            other => matches!(other, Expr::Range(_)),
        }
    }

    /// The closure borrows the tape, so it cannot outlive the call without a compile error.
    pub(super) fn eager_closure(&mut self, expr: &mut Expr, calls: Calls, usage: Usage) -> Shape {
        let Expr::MethodCall(call) = expr else { return Shape::OPAQUE };
        let leading = call.args.len() - 1;
        self.read_all(call.args.iter_mut().take(leading));
        let check = if super::lend::is_only_of_options(&call.method.to_string()) {
            "check_option"
        } else {
            "check_optional"
        };
        let (count, body) = match calls {
            Calls::Repeatedly => {
                (Count::Unbounded, if call.method == "for_each" { Usage::Discarded } else { Usage::Read })
            }
            Calls::AtMostOnce => (Count::AtMost(1), Usage::Read),
            Calls::OnOption { wraps: true } if usage == Usage::Discarded => (Count::Optional, usage),
            Calls::OnOption { wraps } => {
                (Count::Optional, if wraps || call.method == "and_then" { Usage::Value } else { Usage::Read })
            }
        };
        let (receiver, effects) =
            (self.surround(&mut call.receiver, Vec::new(), Vec::new(), Usage::Value), self.effects);
        let result = self.inline_closure(
            expr,
            Inlined { parameter: Shape::OPAQUE, usage: body, count, paces: Vec::new() },
            usage,
        );
        if matches!(calls, Calls::OnOption { .. }) && (self.effects != effects || result.has_state()) {
            self.guess_type_inside(receiver, check);
        }
        match calls {
            _ if !result.has_state() => Shape::OPAQUE,
            Calls::OnOption { wraps: true } => result.optional(),
            _ => result,
        }
    }

    fn guess_type_inside(&mut self, hole: HoleId, check: &str) {
        if let Hole::Around { value: Some(value), .. } = &mut self.body.holes[hole] {
            let mut value = syntax::take(value);
            self.guess_type(&mut value, check, NOT_OPTIONAL);
            let (before, after) = (Vec::new(), Vec::new());
            self.body.holes[hole] = Hole::Around { before, value: Some(value), after, statement: false };
        }
    }

    /// Lowers the last argument of a call such as `for_each` as the body of a loop.
    pub(super) fn inline_closure(&mut self, expr: &mut Expr, inlined: Inlined, usage: Usage) -> Shape {
        let Expr::MethodCall(call) = expr else { return Shape::OPAQUE };
        let span = call.method.span();
        let Some(function) = call.args.last_mut() else { return Shape::OPAQUE };
        let Some(closure) = self.as_closure(function, &inlined.parameter) else { return Shape::OPAQUE };
        let (effects, header) = (self.effects, self.next_point());
        let finished = Vec::from_iter(self.reachable.then_some(header));
        let (id, shape) = self.passes(closure, inlined, span);
        if self.effects != effects {
            let enter = syntax::statement(self.actions(vec![Action::Enter(id)]).1);
            *function = syntax::block_expr(vec![enter, syn::Stmt::Expr(syntax::take(function), None)]);
        }
        if let Some(landing) = self.land(finished, span) {
            self.surround(expr, Vec::new(), vec![landing], usage);
        }
        shape
    }

    /// Lowers a closure as the body of a loop, which is still to be entered and left.
    pub(super) fn passes(
        &mut self,
        closure: &mut ExprClosure,
        inlined: Inlined,
        span: Span,
    ) -> (LoopId, Shape) {
        let (effects, jumps, first) = (self.effects, self.jumps, self.next_point());
        let written = (inlined.count == Count::Optional).then(|| spelling(closure));
        let id = self.begin_loop(inlined.count, None, span);
        inlined.paces.iter().for_each(|pace| pace.set(Some(id)));
        let (mut frame, shape) =
            self.closure_body(closure, inlined.parameter, Target::Inlined, inlined.usage);
        self.jumps = jumps;
        if self.effects != effects {
            // It may be the `map` of an iterator after all, which the call that consumes that will show.
            if let Some(written) = written {
                self.find_out(Finding::Changing(written));
            }
            // With `move` it would take the tape along. A bare `return` has logged its pass already.
            let has_both_exits = !frame.exits.is_empty() && !frame.passes.is_empty();
            if let Some(span) = closure.capture.map(|token| token.span).or(has_both_exits.then_some(span)) {
                self.give_up_since(first, span, CLOSURE);
            }
            if !frame.exits.is_empty() {
                self.land_exits(closure, std::mem::take(&mut frame.exits), span);
            }
            if let Some(end) = self.here() {
                frame
                    .passes
                    .push((end, self.surround(&mut closure.body, Vec::new(), Vec::new(), inlined.usage)));
                syntax::as_block(&mut closure.body);
            }
        }
        self.end_loop(id, std::mem::take(&mut frame.passes));
        (id, self.closure_result(&frame, shape, span))
    }

    /// Puts the body in a closure of its own, so that each `return` and `?` lands where it can be logged.
    fn land_exits(&mut self, closure: &mut ExprClosure, mut exits: Vec<PointId>, span: Span) {
        let output = &closure.output;
        let mut inner: ExprClosure = parse_quote!(|| #output {});
        *inner.body = syntax::take(&mut closure.body);
        *closure.body = self.apply("once", [Expr::Closure(inner)], span);
        exits.extend(self.here());
        let landing = self.land(exits, span);
        self.after_call(&mut closure.body, landing.into_iter().collect());
    }
}

pub(super) struct Inlined {
    pub parameter: Shape,
    /// What becomes of the closure's result.
    pub usage: Usage,
    pub count: Count,
    pub paces: Vec<Pace>,
}
