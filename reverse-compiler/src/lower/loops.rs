//! Loops (rules T2 and T3) and jumps.
//!
//! `break`, `return` and `?` stay as written: the code where they land tells them apart by the step number.

use super::pattern::Scrutinee;
use super::shape::Shape;
use super::{Lowering, Usage};
use crate::ir::{Action, Count, Formula, HoleId, LoopId, PointId, Term};
use crate::names::are_of_one_macro;
use crate::polling::may_run_long;
use crate::syntax;
use proc_macro2::Span;
use syn::{Block, Expr, ExprForLoop, ExprTry, Label, Lifetime, Pat};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Target {
    Function,
    Loop(LoopId),
    Block,
    /// A closure that may only read.
    Closure,
    /// A closure that a method of the standard library calls in a way that is known: like a loop's body.
    Inlined,
}

/// Something that can be jumped out of.
pub(super) struct Frame {
    pub target: Target,
    label: Option<Lifetime>,
    usage: Usage,
    pub exits: Vec<PointId>,
    values: Vec<(Shape, HoleId)>,
    pub passes: Vec<(PointId, HoleId)>,

    /// A closure gives a value by `return`.
    pub returns: bool,
    /// It is a `move` closure.
    pub moves: bool,
}

impl Frame {
    pub fn new(target: Target, label: Option<&Label>, usage: Usage) -> Self {
        let label = label.map(|label| label.name.clone());
        Self {
            target,
            label,
            usage,
            exits: Vec::new(),
            values: Vec::new(),
            passes: Vec::new(),

            returns: false,
            moves: false,
        }
    }
}

impl Lowering<'_> {
    pub(super) fn within_frame<T>(&mut self, frame: Frame, lower: impl FnOnce(&mut Self) -> T) -> (Frame, T) {
        let scope = self.scopes.open();
        self.frames.push(frame);
        let lowered = lower(self);
        self.scopes.close(scope);
        (self.frames.pop().expect("it was just pushed"), lowered)
    }

    pub(super) fn labelled_block(&mut self, expr: &mut Expr, usage: Usage) -> Shape {
        let Expr::Block(labelled) = expr else { return Shape::OPAQUE };
        let span = labelled.block.brace_token.span.close();
        let frame = Frame::new(Target::Block, labelled.label.as_ref(), usage);
        let (mut frame, lowered) = self.within_frame(frame, |this| this.block(&mut labelled.block, usage));
        let hole = self.at_end(&mut labelled.block, &lowered, usage);
        frame.values.push((lowered.shape, hole));
        frame.exits.extend(self.here());
        if let Some(landing) = self.land(frame.exits, span) {
            self.surround(expr, Vec::new(), vec![landing], usage);
        }
        self.value_of(frame.values, span)
    }

    /// The value of a loop or labelled block. `break`s give theirs only if it may be an alias.
    fn value_of(&mut self, values: Vec<(Shape, HoleId)>, span: Span) -> Shape {
        match self.merge(values, span) {
            Shape::Never if self.reachable => Shape::OPAQUE,
            shape => shape,
        }
    }

    pub(super) fn any_loop(&mut self, expr: &mut Expr, usage: Usage) -> Shape {
        let span = syntax::span_of(expr);
        let mut before = Vec::new();
        let (id, mut frame, natural) = match expr {
            Expr::ForLoop(each) => self.for_loop(each, &mut before),
            Expr::While(repeat) => {
                let id = self.begin_loop(self.count_of(repeat.label.as_ref()), None, span);
                before.push(Action::Enter(id));
                let frame = Frame::new(Target::Loop(id), repeat.label.as_ref(), usage);
                let (frame, failures) = self.within_frame(frame, |this| {
                    let failures = this.condition(&mut repeat.cond);
                    this.pass(&mut repeat.body, true);
                    failures
                });
                (id, frame, failures)
            }
            Expr::Loop(forever) => {
                let id = self.begin_loop(self.count_of(forever.label.as_ref()), None, span);
                before.push(Action::Enter(id));
                let frame = Frame::new(Target::Loop(id), forever.label.as_ref(), usage);
                (id, self.within_frame(frame, |this| this.pass(&mut forever.body, true)).0, Vec::new())
            }
            _ => return Shape::OPAQUE,
        };
        self.end_loop(id, frame.passes);
        frame.exits.splice(..0, natural);
        let landing = self.land(frame.exits, span);
        let is_unit = !matches!(expr, Expr::Loop(_));
        self.surround(
            expr,
            before,
            landing.into_iter().collect(),
            if is_unit { Usage::Discarded } else { usage },
        );
        self.value_of(frame.values, span)
    }

    fn count_of(&self, label: Option<&Label>) -> Count {
        let options = &self.function.options;
        let labelled = options
            .labelled_max_passes
            .iter()
            .rfind(|(name, _)| label.is_some_and(|label| label.name == *name));
        labelled.map(|&(_, max)| max).or(options.max_passes).map_or(Count::Unbounded, Count::AtMost)
    }

    fn for_loop(
        &mut self,
        each: &mut ExprForLoop,
        before: &mut Vec<Action>,
    ) -> (LoopId, Frame, Vec<PointId>) {
        let (mark, progress) = (self.touches.len(), (self.next_point(), self.jumps));
        let polls = may_run_long(each);
        let items = self.iterable(&mut each.expr);
        let (holds, is_busy) = (self.touched_since(mark), (self.next_point(), self.jumps) != progress);
        let name = match &*each.pat {
            Pat::Ident(name) if name.by_ref.is_none() => Some(&name.ident),
            _ => None,
        };
        let id = self.begin_loop(self.count_of(each.label.as_ref()), name, each.for_token.span);
        // A head that changes state or jumps belongs to what comes before the loop.
        if is_busy {
            self.surround(&mut each.expr, Vec::new(), vec![Action::Enter(id)], Usage::Value);
        } else {
            before.push(Action::Enter(id));
        }
        let mut copies = Vec::new();
        let item = match items {
            Shape::Iterator(iteration) => {
                iteration.paces.iter().for_each(|pace| pace.set(Some(id)));
                self.with_own_slots(&iteration, iteration.item.clone(), &mut copies, each.for_token.span)
            }
            plain => {
                self.body.flow.loops[id].items = plain.formula();
                Shape::Plain(plain.formula().and(Formula::new(Term::Item(id))))
            }
        };
        let exhausted = self.here().into_iter().collect();
        let frame = Frame::new(Target::Loop(id), each.label.as_ref(), Usage::Discarded);
        let (frame, ()) = self.within_frame(frame, |this| {
            this.bind(&each.pat, &Scrutinee::of(item, holds));
            this.pass(&mut each.body, polls);
        });
        each.body.stmts.insert(0, syntax::statement(self.actions(copies).1));
        (id, frame, exhausted)
    }

    fn pass(&mut self, body: &mut Block, polls: bool) {
        self.block(body, Usage::Discarded);
        if polls {
            self.poll_first(body);
        }
        if let Some(end) = self.here() {
            let (hole, statement) = self.actions(Vec::new());
            body.stmts.push(syntax::statement(statement));
            self.frames.last_mut().expect("the loop's own").passes.push((end, hole));
        }
    }

    pub(super) fn poll_first(&mut self, block: &mut Block) {
        block.stmts.insert(0, syntax::statement(self.actions(vec![Action::Poll]).1));
    }

    /// The frame that a jump goes to. The loops on the way are left before their end.
    fn leave_to(&mut self, is_target: impl Fn(&Frame) -> bool, leaves_target: bool) -> Option<usize> {
        let at = self.frames.iter().rposition(is_target)?;
        for frame in &self.frames[at + usize::from(!leaves_target)..] {
            if let Target::Loop(id) = frame.target {
                self.body.flow.loops[id].left_early = true;
            }
        }
        self.jumps += 1;
        Some(at)
    }

    fn loop_named(&mut self, label: Option<&Lifetime>, leaves_it: bool) -> Option<usize> {
        // A macro can give two loops around this one labels of the same spelling.
        let is_spelled = |frame: &Frame| frame.label.as_ref() == label;
        let is_kin = |frame: &Frame| {
            frame
                .label
                .iter()
                .zip(label)
                .any(|(own, used)| own == used && are_of_one_macro(own.span(), used.span()))
        };
        let has_kin = self.frames.iter().any(is_kin);
        let is_target = |frame: &Frame| match label {
            Some(_) if has_kin => is_kin(frame),
            Some(_) => is_spelled(frame),
            None => matches!(frame.target, Target::Loop(_)),
        };
        self.leave_to(is_target, leaves_it)
    }

    fn enclosing_function(&mut self) -> Option<usize> {
        self.leave_to(
            |frame| matches!(frame.target, Target::Function | Target::Closure | Target::Inlined),
            true,
        )
    }

    pub(super) fn is_in_closure(&self) -> bool {
        self.frames.iter().any(|frame| matches!(frame.target, Target::Closure | Target::Inlined))
    }

    /// The function may be left here, with a value that holds no `&mut` that is followed.
    pub(super) fn may_return(&mut self) {
        if let Some(at) = self.enclosing_function() {
            self.leave(at, None);
        }
    }

    pub(super) fn jump(&mut self, expr: &mut Expr) -> Shape {
        match expr {
            Expr::Continue(jump) => {
                if let Some(at) = self.loop_named(jump.label.as_ref(), false) {
                    self.go_round(expr, at);
                }
            }
            Expr::Break(jump) => {
                if let Some(at) = self.loop_named(jump.label.as_ref(), true) {
                    self.leave(at, jump.expr.as_deref_mut());
                }
            }
            Expr::Return(jump) => match self.enclosing_function() {
                Some(at) if self.frames[at].target == Target::Inlined && jump.expr.is_none() => {
                    self.go_round(expr, at)
                }
                Some(at) if self.frames[at].target == Target::Function => {
                    let outer = std::mem::take(&mut self.inside_result);
                    self.leave(at, jump.expr.as_deref_mut());
                    self.inside_result = outer;
                }
                Some(at) => {
                    self.read_all(jump.expr.as_deref_mut());
                    self.leave(at, None);
                    self.frames[at].returns = true;
                }
                None => {}
            },
            _ => {}
        }
        self.reachable = false;
        Shape::Never
    }

    fn go_round(&mut self, jump: &mut Expr, frame: usize) {
        if let Some(from) = self.here() {
            let (hole, logging) = self.actions(Vec::new());
            self.frames[frame].passes.push((from, hole));
            let logging = Action::Evaluate(Box::new(logging));
            self.surround(jump, vec![logging], Vec::new(), Usage::Discarded);
        }
    }

    fn leave(&mut self, frame: usize, value: Option<&mut Expr>) {
        if let Some(value) = value {
            let usage = self.frames[frame].usage;
            let shape = self.expr(value, usage);
            if usage == Usage::Value {
                let hole = self.surround(value, Vec::new(), Vec::new(), usage);
                self.frames[frame].values.push((shape, hole));
            } else if usage == Usage::Discarded && self.frames[frame].target != Target::Function {
                // Changes among the values may have lost theirs.
                *value = syntax::block_expr(vec![syntax::statement(syntax::take(value))]);
            }
        }
        let here = self.here();
        self.frames[frame].exits.extend(here);
    }

    pub(super) fn question_mark(&mut self, question: &mut ExprTry) -> Shape {
        let shape = self.expr(&mut question.expr, Usage::Value);
        if let Some(at) = self.enclosing_function() {
            self.leave(at, None);
        }
        match shape {
            Shape::Optional(inner) if inner.has_state() => *inner,
            other => {
                self.deliver(&mut question.expr, other, Usage::Read);
                Shape::OPAQUE
            }
        }
    }
}
