//! The statements that the actions in a template stand for.

use super::forward::Filler;
use super::{Emitter, number};
use crate::ir::{Action, PointId};
use crate::names::{generated_at, on_line, placed};
use crate::polling::poll;
use crate::syntax;
use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::{Expr, Stmt};

/// A statement, sorted by what it means for the step number.
pub(super) enum Line {
    Code(Stmt),
    /// It cannot panic, and does not read the step number.
    Logging(TokenStream),
    Step(PointId, Span),
}

fn tokens_as_statement(tokens: TokenStream) -> Stmt {
    Stmt::Item(syn::Item::Verbatim(tokens))
}

fn verbatim(tokens: TokenStream) -> Line {
    Line::Code(tokens_as_statement(tokens))
}

fn is_block_like(expr: &Expr) -> bool {
    matches!(
        expr,
        Expr::Block(_) | Expr::ForLoop(_) | Expr::If(_) | Expr::Loop(_) | Expr::Match(_) | Expr::While(_)
    )
}

impl Filler<'_> {
    /// Records that an effect is complete, and if it `happened` logs its locators.
    pub(super) fn completion(&self, point: PointId, happened: bool) -> TokenStream {
        let statements =
            if self.proving { Vec::new() } else { self.statements(self.complete(point, happened).into()) };
        quote!(#(#statements)*)
    }

    fn complete(&self, point: PointId, happened: bool) -> [Line; 2] {
        [self.logging(self.emitter.log_effect(point, happened)), Line::Step(point, self.line)]
    }

    fn logging(&self, tokens: TokenStream) -> Line {
        Line::Logging(on_line(tokens, self.line))
    }

    pub(super) fn lines(&mut self, actions: &[Action]) -> Vec<Line> {
        let mut lines = Vec::new();
        for action in actions {
            self.action(action, &mut lines);
        }
        if self.emitter.setting.folded {
            lines.retain(|line| match line {
                Line::Step(point, _) => self.emitter.records_step(*point),
                Line::Logging(tokens) => !tokens.is_empty(),
                Line::Code(_) => true,
            });
        }
        lines
    }

    fn action(&mut self, action: &Action, lines: &mut Vec<Line>) {
        let Emitter { plan, runtime, .. } = self.emitter;
        let flow = &plan.body.flow;
        match action {
            Action::Let(name, value) => {
                let (name, value) = (placed(name, self.line), self.filled(value));
                lines.push(verbatim(quote_spanned!(generated_at(self.line)=> let #name = #value;)));
            }
            Action::Evaluate(expr) => self.statement(expr, true, lines),
            Action::Prove(check) if self.proving => lines.push(verbatim(check.clone())),
            Action::Seal(trial) if self.proving => lines.push(verbatim(self.emitter.trial(trial))),
            Action::Try(code) if self.proving => {
                let (never, code) = (runtime.apply("never", Span::call_site()), self.filled(code));
                lines.push(verbatim(quote!(#never!(#code);)));
            }
            Action::Witness(name, place) if self.proving => {
                let [unify, type_of] = ["unify", "type_of"].map(|item| runtime.proof(item, name.span()));
                let (never, place) =
                    (runtime.apply("never", name.span()), syntax::borrow(self.filled(place)));
                lines.push(verbatim(quote!(#never!(#unify(#name, #type_of(#place)));)));
            }
            Action::Choose(slot, way) => lines.extend(self.slot(*slot).map(|slot| {
                let (way, which) = (runtime.apply("Way", Span::call_site()), number(*way));
                self.logging(quote!(#slot.set(#way(#which));))
            })),
            Action::CopySlot { from, to } => {
                lines.extend(
                    self.slot(*from)
                        .zip(self.slot(*to))
                        .map(|(from, to)| verbatim(quote!(#to.copy_from(&#from);))),
                );
            }
            // The proof needs no bookkeeping, and would only repeat its errors.
            _ if self.proving => {}
            Action::Poll if self.emitter.setting.folded => {}
            Action::Poll => lines.push(verbatim(on_line(poll(&runtime.path), self.line))),
            Action::Complete(point) if self.emitter.is_tried(*point) || self.emitter.is_left_open(*point) => {
            }
            Action::Complete(point) => lines.extend(self.complete(*point, true)),
            Action::Begin(id) if flow.loops[*id].repeats => {
                lines.push(Line::Step(flow.loops[*id].header, self.line))
            }
            Action::Reset(id) if flow.loops[*id].repeats => {
                let counter = &flow.loops[*id].counter;
                lines.push(self.logging(quote!(#counter = 0;)));
            }
            Action::Edge { from, to } => self.edge(from, flow.real(*to), lines),
            Action::Enter(id) | Action::Repeat(id)
                if flow.loops[*id].repeats && !self.emitter.counts_passes(*id) =>
            {
                lines.push(Line::Step(flow.loops[*id].header, self.line))
            }
            Action::Enter(id) | Action::Repeat(id) if flow.loops[*id].repeats => {
                let counter = &flow.loops[*id].counter;
                let count = if matches!(action, Action::Enter(_)) {
                    quote!(#counter = 0;)
                } else {
                    quote!(#counter += 1;)
                };
                lines.extend([self.logging(count), Line::Step(flow.loops[*id].header, self.line)]);
            }
            Action::Enter(_)
            | Action::Repeat(_)
            | Action::Begin(_)
            | Action::Reset(_)
            | Action::Prove(_)
            | Action::Try(_)
            | Action::Seal(..)
            | Action::Witness(..) => {}
        }
    }

    fn edge(&self, from: &[PointId], to: PointId, lines: &mut Vec<Line>) {
        let flow = &self.emitter.plan.body.flow;
        let from: std::collections::BTreeSet<_> = from.iter().map(|&point| flow.real(point)).collect();
        match Vec::from_iter(from)[..] {
            [only] if only == to => return,
            [only] => lines.push(self.logging(self.emitter.log_edge(only, to))),
            ref several => lines.push(verbatim(on_line(self.emitter.log_landing(several, to), self.line))),
        }
        lines.push(Line::Step(to, self.line));
    }

    /// Leaves out each step number that is replaced before anything can read it.
    pub(super) fn statements(&self, lines: Vec<Line>) -> Vec<Stmt> {
        let step = &self.emitter.plan.body.variables.step;
        let (mut statements, mut replaced) = (Vec::new(), false);
        for line in lines.into_iter().rev() {
            match line {
                Line::Code(mut statement) => {
                    if let Stmt::Expr(expr, semicolon @ None) = &mut statement
                        && !statements.is_empty()
                        && !is_block_like(expr)
                    {
                        *semicolon = Some(Default::default());
                    }
                    statements.push(statement);
                    replaced = false;
                }
                Line::Logging(tokens) if tokens.is_empty() => {}
                Line::Logging(tokens) => statements.push(tokens_as_statement(tokens)),
                Line::Step(..) if replaced => {}
                Line::Step(point, line) => {
                    let point = number(point);
                    statements.push(tokens_as_statement(on_line(quote!(#step = #point;), line)));
                    replaced = true;
                }
            }
        }
        statements.reverse();
        statements
    }
}
