//! From a function's syntax to its [`Body`]: the only pass that refuses code.
//!
//! It walks the body in the order of evaluation, rewriting it in place into the template. The one
//! rule that keeps it sound: wherever state is mentioned, either a change is recognised and becomes an
//! effect, or a `&mut` is followed as a [`Shape`], or the proof is told that the mention only reads, or the
//! place is copied.

mod arguments;
mod assign;
mod bindings;
mod branch;
mod call;
mod chain;
mod closure;
mod convert;
mod copy;
mod destructure;
mod expr;
mod invoke;
mod iterate;
mod lend;
mod local_closure;
mod loops;
pub(crate) mod macros;
mod mem;
mod mentions;
mod method;
mod naming;
mod order;
mod pattern;
mod perhaps;
mod points;
mod prove;
mod relocate;
mod rounds;
mod scope;
mod shape;
mod statement;

pub use assign::compound_operator;
pub use bindings::bindings;
pub use rounds::lower;

use crate::block::{Block, BlockKind, Function};
use crate::ir::{
    Action, Body, Change, Copied, Hole, HoleId, LoopId, Place, PointId, START, SlotId, hole_expr,
};
use crate::methods;
use crate::names::{Names, Runtime};
use crate::signature::Kind;
use crate::syntax;
use chain::Awaited;
use loops::{Frame, Target};
use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use rounds::{Earlier, Finding};
use scope::{Scopes, Touch};
use shape::Shape;
use syn::{Error, Expr, Ident, ItemUse, parse_quote};

pub const UNSAFE: &str = "`unsafe` code can change anything, so it cannot be undone; move it into a function \
                          with a hand-written inverse, `#[reversible(inverse = ..)]`";

/// What becomes of the value of an expression.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Usage {
    Discarded,
    /// It goes where no `&mut` to state can be followed.
    Read,
    /// It may be an alias, which the caller follows.
    Value,
    /// It is the result of a function that lends out state.
    Returned,
}

struct Lowering<'a> {
    block: &'a Block,
    function: &'a Function,
    runtime: &'a Runtime,
    names: Names,
    body: Body,
    errors: Vec<Error>,

    current: PointId,
    reachable: bool,
    open_loop: Option<LoopId>,
    frames: Vec<Frame>,
    /// The numbers of effects and of jumps so far, to tell whether a piece of code had any.
    effects: usize,
    jumps: usize,
    /// How many closures that may only read enclose this code.
    reading_closures: usize,
    /// A plain value may be a `&mut` to state that has been saved: by a snapshot, or by a helper that lent it.
    has_saved_references: bool,
    /// Each closure among the arguments that were lowered last mentions a variable from outside it.
    capturing_closures: bool,
    /// The statement at hand is followed by a `break`.
    breaks_next: bool,
    /// The code at hand is in a guard, which runs once for each alternative that matches.
    in_guard: bool,
    /// The expression at hand is within the `Some` or `Ok` that the function returns.
    inside_result: bool,

    scopes: Scopes,
    touches: Vec<Touch>,
    snapshots: Vec<(Place, Expr)>,
    /// The snapshots that an earlier round wanted, and those that this one wants.
    automatic: Vec<Place>,
    wanted: Vec<Copied>,
    earlier: &'a Earlier,
    findings: Vec<Finding>,
    /// How often code in a closure that may only read has seemed to change state.
    changes_in_closures: usize,
    /// The closure that changes state, and with which the call at hand is done when it returns.
    awaited: Option<Awaited>,
    /// The code at hand may run twice or not at all, so that a change in it would need a copy.
    only_reads: bool,
    /// The receivers of the calls whose arguments are at hand.
    receivers: Vec<Place>,
    /// How many calls and operators are around, whose operands may have been evaluated in part.
    operations: usize,
    /// The body has declared a type, a trait or a function, which the inverse would not find.
    has_local_items: bool,
    /// The body names something that the entries of a map have. If not, an `entry` is the user's.
    uses_entries: bool,
    /// What must precede the next effect.
    before_effect: Vec<Action>,
    /// What must precede the method call at hand.
    before_call: Vec<Action>,
    /// How many macros in scope may have declared items.
    declaring_macros: usize,
    /// All that such macros have been given.
    words_of_macros: Vec<Ident>,
    /// The definitions of the macros that the body has declared so far.
    local_macros: TokenStream,
    /// How many blocks are around, and the names that a `use .. as` gives within any but the outermost.
    blocks: usize,
    renamed: Vec<Ident>,
    /// The name of a right side that is evaluated ahead.
    value_name: Option<Ident>,
    imports: Vec<ItemUse>,
    /// Items and generic parameters that the inverse cannot name.
    unnameable: Vec<Ident>,
}

/// A function's body, and all that lowering needs to know around it.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub block: &'a Block,
    pub function: &'a Function,
    pub written: &'a syn::Block,
    pub runtime: &'a Runtime,
    pub names: &'a Names,
}

impl<'a> Lowering<'a> {
    fn round(Source { block, function, written, runtime, names }: Source<'a>, earlier: &'a Earlier) -> Self {
        let mut names = names.clone();
        let span = function.signature.name.span();
        let body = Body { copies: earlier.wanted.0.clone(), ..Body::new(written, span, &mut names) };
        let mut lowering = Lowering {
            block,
            function,
            runtime,
            names,
            body,
            errors: Vec::new(),
            current: START,
            reachable: true,
            open_loop: None,
            frames: Vec::new(),
            effects: 0,
            jumps: 0,
            reading_closures: 0,
            has_saved_references: false,
            capturing_closures: false,
            breaks_next: false,
            in_guard: false,
            inside_result: false,
            scopes: Scopes::default(),
            touches: Vec::new(),
            snapshots: Vec::new(),
            automatic: earlier.wanted.places().into_iter().cloned().collect(),
            wanted: Vec::new(),
            earlier,
            findings: Vec::new(),
            changes_in_closures: 0,
            awaited: None,
            only_reads: false,
            receivers: Vec::new(),
            operations: 0,
            has_local_items: false,
            uses_entries: methods::names_part_of_an_entry(written.to_token_stream()),
            before_effect: Vec::new(),
            before_call: Vec::new(),
            declaring_macros: 0,
            local_macros: TokenStream::new(),
            blocks: 0,
            renamed: Vec::new(),
            words_of_macros: Vec::new(),
            value_name: None,
            imports: Vec::new(),
            unnameable: function.signature.generics_dropped(|parameter| parameter.kind == Kind::State),
        };
        if function.options.inverse.is_none() {
            lowering.function();
        }
        lowering
    }

    fn function(&mut self) {
        let signature = &self.function.signature;
        let mut template = std::mem::replace(&mut self.body.template, parse_quote!({}));
        let snapshots = self.take_snapshots(&template);
        self.declare_parameters();
        let patterns = signature.parameters.iter().filter_map(|parameter| {
            let (pattern, name) = (parameter.pattern.as_ref()?, &parameter.name);
            Some(parse_quote!(let #pattern = #name;))
        });
        template.stmts.splice(..0, patterns);

        let usage = match &signature.output {
            None => Usage::Discarded,
            Some(_) if signature.lends_mutably() => Usage::Returned,
            Some(_) => Usage::Read,
        };
        self.frames.push(Frame::new(Target::Function, None, usage));
        self.block(&mut template, usage);
        let mut exits = self.frames.pop().map(|frame| frame.exits).unwrap_or_default();
        exits.extend(self.here());
        self.body.ending = self.land(exits, template.brace_token.span.close());
        self.body.last = if self.reachable { self.current } else { START };

        template.stmts.insert(0, syntax::statement(snapshots));
        if self.may_recurse() {
            self.poll_first(&mut template);
        }
        self.body.template = template;
    }

    /// Whether a helper that it calls could call it again. Each circle within a block has a call that goes back up.
    fn may_recurse(&self) -> bool {
        let is_later =
            |id: usize| self.block.functions[..id].iter().any(|earlier| std::ptr::eq(earlier, self.function));
        let mut changes = self.body.flow.effects().map(|(_, effect)| &effect.change);
        self.function.block_kind() != Some(BlockKind::Process)
            && changes.any(|change| match change {
                Change::Call(call) => !call.known.is_some_and(is_later),
                Change::Standard { name, .. } => self.block.has_reversible(name),
                _ => false,
            })
    }

    /// Carries on as if the code were harmless, so that all mistakes show at once and none causes another.
    fn refuse(&mut self, code: impl ToTokens, message: &str) -> Shape {
        self.errors.push(Error::new_spanned(code, message));
        Shape::OPAQUE
    }

    fn refuse_at(&mut self, span: Span, message: &str) -> Shape {
        self.errors.push(Error::new(span, message));
        Shape::OPAQUE
    }

    fn hole(&mut self, hole: Hole, span: Span) -> Expr {
        self.body.holes.push(hole);
        hole_expr(self.body.holes.len() - 1, span)
    }

    /// Puts a hole around an expression, to which actions can still be added.
    fn surround(&mut self, expr: &mut Expr, before: Vec<Action>, after: Vec<Action>, usage: Usage) -> HoleId {
        let span = syntax::span_of(expr);
        let (value, statement) = (Some(syntax::take(expr)), usage == Usage::Discarded);
        *expr = self.hole(Hole::Around { before, value, after, statement }, span);
        self.body.holes.len() - 1
    }

    /// A statement made of actions, to which more can be added.
    fn actions(&mut self, after: Vec<Action>) -> (HoleId, Expr) {
        let hole = Hole::Around { before: Vec::new(), value: None, after, statement: true };
        (self.body.holes.len(), self.hole(hole, Span::call_site()))
    }

    fn add_action(&mut self, hole: HoleId, action: Action) {
        if let Hole::Around { after, .. } = &mut self.body.holes[hole] {
            after.push(action);
        }
    }

    fn slot(&mut self, base: &str) -> SlotId {
        self.body.slots.push(self.names.fresh(base));
        self.body.slots.len() - 1
    }

    fn note(&mut self, slot: SlotId) -> Expr {
        self.hole(Hole::Note(slot), Span::call_site())
    }

    fn tape(&self) -> Expr {
        syntax::name(&self.body.variables.tape)
    }

    fn apply(&self, function: &str, arguments: impl IntoIterator<Item = Expr>, span: Span) -> Expr {
        syntax::call(self.runtime.apply(function, span), arguments, span)
    }
}
