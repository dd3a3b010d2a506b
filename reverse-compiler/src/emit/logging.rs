//! The statements with which the forward form writes the tape.

use super::place::Writer;
use super::{Emitter, number};
use crate::analyse::{Source, Stage};
use crate::ir::{Count, Hole, LoopId, PointId, START, SlotId};
use crate::names::{generated_at, suffixed};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::Ident;

impl Emitter<'_> {
    /// What is logged on the way from one point to a join: the count of each loop left, the indices that were held, then the way.
    pub(super) fn log_edge(&self, from: PointId, to: PointId) -> TokenStream {
        let (flow, tape) = (&self.plan.body.flow, &self.plan.body.variables.tape);
        let mut logging: TokenStream = flow.loops_left(from, to).map(|id| self.log_count(id)).collect();
        logging.extend(self.log_slots(self.plan.released(from, to)));
        let (ways, span) = (flow.ways(to), generated_at(flow.points[to].span));
        let way = ways.iter().position(|&way| way == from).unwrap_or_default();
        let (is_first, way, count) = (way == 0, number(way), number(ways.len()));
        logging.extend(match ways.len() {
            0 | 1 => quote!(),
            2 => quote_spanned!(span=> #tape.push_bit(#is_first);),
            _ => quote_spanned!(span=> #tape.push_choice(#way, #count);),
        });
        logging
    }

    pub(super) fn log_slots(&self, slots: impl Iterator<Item = SlotId>) -> TokenStream {
        let (tape, slots) = (&self.plan.body.variables.tape, slots.map(|slot| &self.plan.body.slots[slot]));
        quote!(#(#slots.save(#tape);)*)
    }

    /// The inverse of [`Self::log_slots`].
    pub(super) fn pop_slots(&self, slots: impl DoubleEndedIterator<Item = SlotId>) -> TokenStream {
        let (tape, slots) = (&self.plan.body.variables.tape, slots.rev());
        if self.setting.folded {
            let slots = slots.map(|slot| &self.plan.body.slots[slot]);
            return quote!(#(let #slots = #tape.pop_count();)*);
        }
        let slots = slots.map(|slot| self.holder(slot));
        quote!(#(#slots.load(#tape);)*)
    }

    /// The inverse's slot for an index that is held.
    pub(super) fn holder(&self, slot: SlotId) -> Ident {
        suffixed(&self.plan.body.slots[slot], "__held")
    }

    /// A form for reading takes each conversion to be between primitive types, and so has no slot for it.
    pub(super) fn is_folded_away(&self, slot: SlotId) -> bool {
        let is_converted = |hole: &Hole| matches!(hole, Hole::Converted(_, own) if *own == slot);
        self.setting.folded && self.plan.body.holes.iter().any(is_converted)
    }

    /// What is logged after an effect: its own locators if it `happened`, then the indices that were held.
    pub(super) fn log_effect(&self, point: PointId, happened: bool) -> TokenStream {
        let own = (happened && self.can_follow(point)).then(|| self.log_route(&self.plan.routes[&point]));
        own.into_iter().chain([self.log_slots(self.plan.released_by(point))]).collect()
    }

    /// The greatest count of a loop over a range of constants.
    pub(super) fn most_passes(&self, id: LoopId) -> Option<TokenStream> {
        let range = Writer::new(*self, START).formula(self.plan.loops[id].within.as_ref()?);
        let most = self.runtime.undo("most", self.plan.body.flow.loops[id].span);
        Some(quote!(#most(#range)))
    }

    /// The forward form's variable for that, since a constant may be hidden where the loop is left.
    pub(super) fn most_variable(&self, id: LoopId) -> Ident {
        suffixed(&self.plan.body.flow.loops[id].counter, "_at_most")
    }

    /// Logs an edge from whichever of the points the step number says.
    pub(super) fn log_landing(&self, from: &[PointId], to: PointId) -> TokenStream {
        let step = &self.plan.body.variables.step;
        let mut arms: Vec<_> =
            from.iter().map(|&point| (number(point).into_token_stream(), self.log_edge(point, to))).collect();
        match &mut arms[..] {
            [(_, only)] => return only.clone(),
            [.., (last, _)] => *last = quote!(_),
            [] => return quote!(),
        }
        let arms = arms.iter().map(|(point, logging)| quote!(#point => { #logging }));
        quote!(match #step { #(#arms)* })
    }

    fn log_count(&self, id: LoopId) -> TokenStream {
        let (written, tape) = (&self.plan.body.flow.loops[id], &self.plan.body.variables.tape);
        let counter = &written.counter;
        match written.count {
            _ if self.plan.loops[id].fixed => quote!(),
            _ if self.plan.loops[id].within.is_some() => {
                let (push, most) = (self.runtime.apply("push_within", written.span), self.most_variable(id));
                quote!(#push(#counter, #most, #tape);)
            }
            Count::Unbounded => quote_spanned!(generated_at(written.span)=> #tape.push_count(#counter);),
            Count::Optional => quote_spanned!(generated_at(written.span)=> #tape.push_choice(#counter, 2);),
            Count::AtMost(max) => {
                let (push, max) = (self.runtime.apply("push_bounded", written.span), number(max));
                quote!(#push(#counter, #max, #tape);)
            }
        }
    }

    /// The inverse of [`Self::log_count`], for a loop that is not fixed.
    pub(super) fn pop_count(&self, id: LoopId) -> TokenStream {
        let (written, tape) = (&self.plan.body.flow.loops[id], &self.plan.body.variables.tape);
        match written.count {
            _ if let Some(most) = self.most_passes(id) => {
                let pop = self.runtime.undo("pop_within", written.span);
                quote!(#pop(#most, #tape))
            }
            Count::Unbounded => quote_spanned!(generated_at(written.span)=> #tape.pop_count()),
            Count::Optional => quote_spanned!(generated_at(written.span)=> #tape.pop_choice(2)),
            Count::AtMost(max) => {
                let (pop, max) = (self.runtime.undo("pop_bounded", written.span), number(max));
                quote!(#pop(#max, #tape))
            }
        }
    }

    /// Logs the indices, keys and choices that the stages will read.
    fn log_route(&self, stages: &[Stage]) -> TokenStream {
        let (slots, tape) = (&self.plan.body.slots, &self.plan.body.variables.tape);
        let log = |stage: &Stage| match stage {
            Stage::Convert(_) if self.setting.folded => quote!(),
            Stage::Convert(conversion) => self.log_slots([conversion.slot].into_iter()),
            Stage::Project { of, source, .. } => match source {
                Source::None | Source::Computed(_) | Source::Held(_) => quote!(),
                Source::Variable(index) => {
                    let save = self.runtime.apply("save_index", of.span);
                    quote!(#save(&#index, #tape);)
                }
                Source::Slot(slot) | Source::Pass(_, slot) => {
                    let (slot, span) = (&slots[*slot], generated_at(of.span));
                    match source {
                        Source::Slot(_) => quote_spanned!(span=> #slot.save(#tape);),
                        _ => quote_spanned!(span=> #slot.save_in_pass(#tape);),
                    }
                }
            },
            Stage::Choose { choice, ways, .. } => {
                let (slot, count) = (&slots[choice.slot], number(choice.ways));
                let ways = ways.iter().enumerate().filter_map(|(way, stages)| {
                    let (way, logging) = (number(way), self.log_route(stages.as_ref()?));
                    (!logging.is_empty()).then(|| quote!(if #slot.way() == #way { #logging }))
                });
                quote!(#(#ways)* #slot.save(#count, #tape);)
            }
        };
        stages.iter().rev().map(log).collect()
    }
}
