//! Filling the holes of the template, for the forward form or for its proof.

use super::Emitter;
use super::actions::Line;
use crate::ir::{Action, Change, Hole, MacroPart, PointId, SlotId, hole_of};
use crate::names::{generated_at, placed};
use crate::syntax;
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, Local, Stmt};

pub(super) struct Filler<'a> {
    pub emitter: Emitter<'a>,
    pub proving: bool,
    /// The slots that the code declares.
    pub slots: &'a [bool],
    /// The user's code that was passed last.
    pub line: Span,
}

impl Filler<'_> {
    /// The statements of the body, after the declarations of its slots.
    pub fn body(&mut self) -> Block {
        let mut block = self.emitter.plan.body.template.clone();
        self.visit_block_mut(&mut block);
        block
    }

    /// The slots and the tapes that only the body uses. In a proof that is all of them.
    pub fn slot_declarations(&self) -> TokenStream {
        let Emitter { plan, runtime, setting } = self.emitter;
        let is_declared =
            |&slot: &SlotId| self.proving || !plan.is_held(slot) && !self.emitter.is_folded_away(slot);
        let used = (0..self.slots.len()).filter(is_declared).filter_map(|slot| self.slot(slot));
        let (slot, asides, tape) =
            (runtime.apply("Slot", Span::call_site()), plan.body.asides.values(), &setting.tape);
        quote!(#(let #used = #slot::empty();)* #(let #asides = &mut #tape::new();)*)
    }

    pub(super) fn filled(&mut self, expr: &Expr) -> Expr {
        let mut expr = expr.clone();
        self.visit_expr_mut(&mut expr);
        expr
    }

    /// A generated variable on the line at hand.
    pub(super) fn here(&self, name: &syn::Ident) -> Expr {
        syntax::name(&placed(name, self.line))
    }

    pub(super) fn slot(&self, slot: SlotId) -> Option<&syn::Ident> {
        self.slots[slot].then(|| &self.emitter.plan.body.slots[slot])
    }

    pub(super) fn note(&self, slot: SlotId) -> TokenStream {
        self.slot(slot).map_or_else(|| quote!(&()), |slot| quote!(&#slot))
    }

    fn fill(&mut self, hole: &Hole) -> Expr {
        let runtime = self.emitter.runtime;
        Expr::Verbatim(match hole {
            Hole::Around { before, value, after, statement } => {
                return self.around(before, value.as_ref(), after, *statement);
            }
            Hole::Proved { value, .. } if !self.proving => return self.filled(value),
            Hole::Proved { check, value, further, span } => {
                let (check, value) = (runtime.proof(check, *span), self.filled(value));
                quote_spanned!(generated_at(*span)=> #check!(#value #further))
            }
            Hole::Index(index, slot) => {
                let (span, index) = (syntax::span_of(index), self.filled(index));
                let Some(slot) = self.slot(*slot) else { return index };
                let note =
                    if self.proving { runtime.proof("index!", span) } else { runtime.apply("index", span) };
                quote_spanned!(generated_at(span)=> #note(#index, &#slot))
            }
            Hole::Converted(call, slot) => match (self.filled(call), self.slot(*slot)) {
                (Expr::Call(syn::ExprCall { func, args, .. }), Some(slot))
                    if !self.emitter.setting.folded =>
                {
                    let (span, value) = (syntax::span_of(&func), &args[0]);
                    let convert = runtime.apply("convert", span);
                    quote_spanned!(generated_at(span)=> #convert(#value, (#func, ::core::convert::From::from), &#slot))
                }
                (call, _) => return call,
            },
            Hole::Note(slot) => self.note(*slot),
            Hole::Notes(slots) => slots
                .iter()
                .filter_map(|&slot| self.slot(slot))
                .fold(quote!(()), |rest, slot| quote!((&#slot, #rest))),
            Hole::Update(point, sides) => return self.update(*point, sides),
            Hole::Invocation(call) => return self.invocation(call),
            Hole::Macro(written, parts) => {
                let tokens = parts.iter().map(|part| match part {
                    MacroPart::Tokens(tokens) => tokens.clone(),
                    MacroPart::Expr(argument) => self.filled(argument).into_token_stream(),
                });
                let mac = syn::Macro { tokens: tokens.collect(), ..written.clone() };
                return Expr::Macro(syn::ExprMacro { attrs: Vec::new(), mac });
            }
        })
    }

    fn update(&mut self, point: PointId, sides: &[Expr; 2]) -> Expr {
        let plan = self.emitter.plan;
        let Some(Change::Update { operator, operand, .. }) =
            plan.body.flow.effect(point).map(|effect| &effect.change)
        else {
            unreachable!("the hole of an operator belongs to an update")
        };
        let computed = operator.computed.filter(|_| plan.computes(point, operator, operand.as_ref()));
        let (runtime, span, name) =
            (self.emitter.runtime, plan.body.flow.points[point].span, computed.unwrap_or(operator.saving).0);
        let ([place, value], tape) =
            (sides.each_ref().map(|side| self.filled(side)), self.here(&plan.body.variables.tape));
        if computed.is_some() && operator.is_method() {
            let typed = syntax::call(runtime.apply("of", span), [place], span);
            return syntax::method_call(typed, syn::Ident::new(name, generated_at(span)), [value, tape]);
        }
        syntax::call(runtime.apply(name, span), [place, value, tape], span)
    }

    fn around(&mut self, before: &[Action], value: Option<&Expr>, after: &[Action], statement: bool) -> Expr {
        let binds = before.iter().any(|action| matches!(action, Action::Let(..)));
        let (mut before, after) = (self.lines(before), self.lines(after));
        let Some(value) = value else { return syntax::block_expr(self.statements(after)) };
        if before.is_empty() && after.is_empty() {
            return self.filled(value);
        }
        if statement {
            self.statement(value, !after.is_empty(), &mut before);
            before.extend(after);
            return syntax::block_expr(self.statements(before));
        }
        let (runtime, span) = (self.emitter.runtime, syntax::span_of(value));
        let mut value = self.filled(value);
        if binds {
            before.push(Line::Code(Stmt::Expr(value, None)));
            value = syntax::block_expr(self.statements(before));
        } else if !before.is_empty() {
            value = syntax::call(
                runtime.apply("after", span),
                [syntax::block_expr(self.statements(before)), value],
                span,
            );
        }
        if after.is_empty() {
            return value;
        }
        syntax::call(runtime.apply("then", span), [value, syntax::block_expr(self.statements(after))], span)
    }

    /// Adds a statement of the template, spreading a hole out into the statements that it stands for.
    pub(super) fn statement(&mut self, expr: &Expr, terminated: bool, lines: &mut Vec<Line>) {
        match hole_of(expr).map(|hole| &self.emitter.plan.body.holes[hole]) {
            Some(Hole::Around { before, value, after, statement }) if *statement || terminated => {
                lines.extend(self.lines(before));
                if let (Some(value), [Action::Complete(point), ..]) = (value, &after[..])
                    && (self.emitter.plan.body.has_temporaries(value) || self.drops_result(*point))
                {
                    // They are dropped at the semicolon, and the step must be on record by then.
                    let whole = self.around(&[], Some(value), after, false);
                    return lines.push(Line::Code(syntax::statement(whole)));
                }
                let after = self.lines(after);
                if let Some(value) = value {
                    self.statement(value, terminated || !after.is_empty(), lines);
                }
                lines.extend(after);
            }
            _ => {
                let expr = self.filled(expr);
                let is_unit = matches!(expr, Expr::ForLoop(_) | Expr::While(_));
                lines.push(Line::Code(Stmt::Expr(expr, (terminated && !is_unit).then(Default::default))));
            }
        }
    }

    /// Whether the effect is a call that may give something with a destructor.
    fn drops_result(&self, point: PointId) -> bool {
        let plan = self.emitter.plan;
        let Some(Change::Call(call)) = plan.body.flow.effect(point).map(|effect| &effect.change) else {
            return false;
        };
        call.known.map_or(!plan.body.tried.contains(&point), |id| {
            plan.block.functions[id].signature.output.is_some()
        })
    }

    /// Where a statement of the template stands, unless it is bookkeeping alone.
    fn line_of(&self, statement: &Stmt) -> Option<Span> {
        match statement {
            Stmt::Local(local) => Some(local.let_token.span),
            Stmt::Expr(expr, _) => match hole_of(expr).map(|hole| &self.emitter.plan.body.holes[hole]) {
                Some(Hole::Around { value: None, .. }) => None,
                _ => Some(syntax::span_of(expr)),
            },
            _ => None,
        }
    }

    fn is_followed_by_actions(&self, local: &Local) -> bool {
        let value =
            local.init.as_ref().filter(|init| init.diverge.is_none()).and_then(|init| hole_of(&init.expr));
        let Emitter { plan, .. } = self.emitter;
        let Some(Hole::Around { before, value: Some(value), after, .. }) =
            value.map(|hole| &plan.body.holes[hole])
        else {
            return false;
        };
        let logs_nothing = |point| self.emitter.log_effect(point, true).is_empty();
        // Logging an index there could name a variable that the `let` has shadowed.
        let only_steps = matches!(after[..], [Action::Complete(point)] if logs_nothing(point));
        let is_named = matches!(&local.pat, syn::Pat::Ident(_));
        local.attrs.is_empty()
            && is_named
            && !self.proving
            && before.iter().all(Action::is_for_proof)
            && only_steps
            && !plan.body.has_temporaries(value)
    }

    /// A change whose result is bound can record its step after the `let`.
    fn local(&mut self, mut local: Local, lines: &mut Vec<Line>) {
        let holes = &self.emitter.plan.body.holes;
        if let Some(init) = &mut local.init
            && let Some(Hole::Around { value: Some(value), after, .. }) =
                hole_of(&init.expr).map(|hole| &holes[hole])
        {
            *init.expr = self.filled(value);
            lines.push(Line::Code(Stmt::Local(local)));
            lines.extend(self.lines(after));
        }
    }
}

impl VisitMut for Filler<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match hole_of(expr) {
            None if let Expr::Path(path) = expr
                && path.path.is_ident(&self.emitter.plan.body.variables.tape) =>
            {
                *expr = self.here(&self.emitter.plan.body.variables.tape)
            }
            Some(hole) => *expr = self.fill(&self.emitter.plan.body.holes[hole]),
            None => visit_mut::visit_expr_mut(self, expr),
        }
        if let Expr::If(choice) = expr {
            choice.else_branch.take_if(
                |(_, otherwise)| matches!(&**otherwise, Expr::Block(block) if block.block.stmts.is_empty()),
            );
        }
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        let mut lines = Vec::new();
        for mut statement in std::mem::take(&mut block.stmts) {
            self.line = self.line_of(&statement).unwrap_or(self.line);
            match &statement {
                Stmt::Expr(expr, semicolon) if hole_of(expr).is_some() => {
                    self.statement(expr, semicolon.is_some(), &mut lines)
                }
                Stmt::Item(_) => lines.push(Line::Code(statement)),
                Stmt::Local(local) if self.is_followed_by_actions(local) => {
                    self.local(local.clone(), &mut lines)
                }
                _ => {
                    self.visit_stmt_mut(&mut statement);
                    lines.push(Line::Code(statement));
                }
            }
        }
        block.stmts = self.statements(lines);
    }
}
