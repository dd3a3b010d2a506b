//! The bodies of the inverse and of the unwinder, which is an inverse that can start anywhere.

use super::place::Writer;
use super::{Emitter, number};
use crate::analyse::{Guard, Held, Passes, Undo, Ways};
use crate::ir::{Change, Formula, LoopId, Place, PointId, SlotId, Term, Variables};
use crate::names::{generated_at, suffixed};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use std::collections::BTreeSet;
use syn::Ident;

impl Emitter<'_> {
    pub(super) fn counters(&self) -> Vec<&Ident> {
        let flow = &self.plan.body.flow;
        flow.repeating_loops().map(|id| &flow.loops[id].counter).collect()
    }

    /// Declares the slots of the indices that are held.
    pub(super) fn held_slots(&self, name: impl Fn(SlotId) -> Ident) -> TokenStream {
        let slots = BTreeSet::from_iter(self.plan.held.iter().map(|held| held.slot)).into_iter().map(name);
        let slot = self.runtime.apply("Slot", Span::call_site());
        quote!(#(let #slots = #slot::empty();)*)
    }

    /// Runs the code if the index is held at the point in this variable.
    pub(super) fn if_held(&self, held: &Held, point: &Ident, code: TokenStream) -> TokenStream {
        let (start, end) = (number(held.points.start), number(held.points.end));
        quote!(if #point >= #start && #point < #end { #code })
    }

    pub(super) fn inverse_body(&self) -> TokenStream {
        let body = self.plan.body;
        let undos = Undo::of_finished_call(&body.flow, body.last);
        let (from, counters) = (&body.variables.from, self.counters());
        let code = match self.plan.counted_draws() {
            Some(counted) => self.counting_draws(counted.generator, &counted.points, &undos),
            None => self.undos(&undos),
        };
        let declared = Undo::any_dispatch(&undos).then(|| quote!(let mut #from; #(let mut #counters = 0;)*));
        let slots = (!self.setting.folded).then(|| self.held_slots(|slot| self.holder(slot)));
        let code = self.or_copies(quote!(#slots #declared #code));
        if self.setting.folded { self.tidied(code) } else { code }
    }

    /// Skips the undoing of a function that ran as written, and then puts back what its proof has copied.
    fn or_copies(&self, undoing: TokenStream) -> TokenStream {
        if !self.asks_proof() {
            return undoing;
        }
        let (as_written, restore) = (self.call_proof("Leave"), self.call_proof("Restore"));
        quote!(if !#as_written { #undoing } #restore;)
    }

    fn counting_draws(&self, generator: &Place, points: &[PointId], undos: &[Undo]) -> TokenStream {
        let (flow, Variables { draws, tape, .. }) = (&self.plan.body.flow, &self.plan.body.variables);
        let path = Writer::new(*self, points[0]).path(generator);
        let owed = points.iter().filter_map(|&point| {
            let Change::Standard { name, .. } = &flow.effect(point)?.change else { return None };
            let (owed, receiver) =
                (suffixed(name, "__owed"), self.receiver(&path, generator.span, Some(name)));
            let owed = quote!(#receiver.#owed(#tape));
            if !self.is_tried(point) {
                return Some((point, quote!(#draws += #owed;)));
            }
            let (count, result) = (self.runtime.undo("owed", name.span()), &self.plan.body.variables.result);
            let copies = self.put_back(quote!(#result), Some(&path), &[], name.span());
            Some((point, quote!(let #result = #owed; #draws += #count(&#result); #copies;)))
        });
        self.setting.undone.borrow_mut().extend(owed);
        let (code, rewind) = (self.undos(undos), self.runtime.undo("rewind", generator.span));
        self.setting.undone.borrow_mut().retain(|point, _| !points.contains(point));
        let receiver = self.receiver(&path, generator.span, None);
        quote!(let mut #draws = 0; #code #rewind(#receiver, #draws);)
    }

    /// `passes` names the parameter with the counters of the forward form.
    pub(super) fn unwinder_body(&self, passes: &Ident) -> TokenStream {
        let body = self.plan.body;
        let (from, step, counters) = (&body.variables.from, &body.variables.step, self.counters());
        let [complete, read] =
            ["COMPLETE", "counters"].map(|item| self.runtime.undo(item, Span::call_site()));
        let (last, code) =
            (number(body.flow.real(body.last)), self.undos(&Undo::of_interrupted_call(&body.flow)));
        let counters = (!counters.is_empty()).then(|| quote!(let [#(mut #counters),*] = #read(#passes);));
        let slots = self.held_slots(|slot| self.holder(slot));
        let held = self
            .plan
            .held
            .iter()
            .rev()
            .map(|held| self.if_held(held, from, self.pop_slots([held.slot].into_iter())));
        self.or_copies(quote!(let mut #from = if #step == #complete { #last } else { #step }; #slots #(#held)* #counters #code))
    }

    fn undos(&self, undos: &[Undo]) -> TokenStream {
        undos.iter().map(|undo| self.undo(undo)).collect()
    }

    fn undo(&self, undo: &Undo) -> TokenStream {
        let (flow, from) = (&self.plan.body.flow, &self.plan.body.variables.from);
        match undo {
            Undo::Effect(point) => {
                let undo = flow
                    .effect(*point)
                    .filter(|_| self.can_follow(*point))
                    .map(|effect| self.undo_effect(*point, effect));
                [self.pop_slots(self.plan.released_by(*point))].into_iter().chain(undo).collect()
            }
            Undo::Edge(from, to) => self.pop_slots(self.plan.released(*from, *to)),
            Undo::Choice(join, ways) => self.choice(*join, ways.iter().map(|way| self.undos(way)).collect()),
            Undo::Branches(join, pieces) => self.branches(*join, pieces),
            Undo::Loop { id, passes, body } => self.backwards(*id, *passes, self.undos(body)),
            Undo::Dispatch(join) => self
                .choice(*join, flow.ways(*join).into_iter().map(|way| self.resume_at(way, *join)).collect()),
            Undo::Goto(point) => {
                let point = number(*point);
                quote!(#from = #point;)
            }
            Undo::Guarded(guard, body) => {
                let body = self.undos(body);
                match *guard {
                    Guard::At(point) => {
                        let point = number(point);
                        quote!(if #from == #point { #body })
                    }
                    // Later points have been undone, so only the lower end needs a test.
                    Guard::Within(id) => {
                        let header = number(flow.loops[id].header);
                        quote!(if #from >= #header { #body })
                    }
                }
            }
        }
    }

    fn choice(&self, join: PointId, ways: Vec<TokenStream>) -> TokenStream {
        let tape = &self.plan.body.variables.tape;
        let span = generated_at(self.plan.body.flow.points[join].span);
        match &ways[..] {
            [only] => only.clone(),
            [first, second] if second.is_empty() => quote_spanned!(span=> if #tape.pop_bit() { #first }),
            [first, second] if first.is_empty() => quote_spanned!(span=> if !#tape.pop_bit() { #second }),
            [first, second] => quote_spanned!(span=> if #tape.pop_bit() { #first } else { #second }),
            _ => {
                let count = number(ways.len());
                let patterns =
                    (0..ways.len() - 1).map(|way| number(way).into_token_stream()).chain([quote!(_)]);
                quote_spanned!(span=> match #tape.pop_choice(#count) { #(#patterns => { #ways })* })
            }
        }
    }

    fn branches(&self, join: PointId, pieces: &[(Ways, Vec<Undo>)]) -> TokenStream {
        let (flow, Variables { tape, way, .. }) = (&self.plan.body.flow, &self.plan.body.variables);
        let count = flow.ways(join).len();
        let pieces = pieces.iter().filter_map(|(ways, undos)| {
            let (undos, numbers) = (self.undos(undos), Vec::from_iter(ways.iter().copied().map(number)));
            let (first, last) = (*ways.first()?, *ways.last()?);
            let test = match &numbers[..] {
                [only] => quote!(#way == #only),
                [low, ..] if last - first < ways.len() && last + 1 == count => quote!(#way >= #low),
                [.., high] if last < ways.len() => quote!(#way <= #high),
                _ => quote!(let #(#numbers)|* = #way),
            };
            (!undos.is_empty()).then(|| quote!(if #test { #undos }))
        });
        let count = number(count);
        quote_spanned!(generated_at(flow.points[join].span)=> let #way = #tape.pop_choice(#count); #(#pieces)*)
    }

    fn resume_at(&self, way: PointId, join: PointId) -> TokenStream {
        let flow = &self.plan.body.flow;
        let left: Vec<_> = flow.loops_left(way, join).collect();
        let counts = left.into_iter().rev().map(|id| {
            let mut writer = Writer::new(*self, flow.loops[id].header);
            let (counter, count) = (&flow.loops[id].counter, self.count(id, &mut writer));
            let lets = writer.lets;
            quote!(#lets #counter = #count;)
        });
        let held = self.pop_slots(self.plan.released(way, join));
        let (from, way) = (&self.plan.body.variables.from, number(way));
        quote!(#held #(#counts)* #from = #way;)
    }

    /// The number of passes of a loop that was left.
    fn count(&self, id: LoopId, writer: &mut Writer) -> TokenStream {
        match self.plan.loops[id].items.as_ref().filter(|_| self.plan.loops[id].fixed) {
            Some(items) => {
                let (items, count) = (writer.formula(items), self.runtime.undo("count", Span::call_site()));
                quote!(#count(#items))
            }
            None => self.pop_count(id),
        }
    }

    fn backwards(&self, id: LoopId, passes: Passes, body: TokenStream) -> TokenStream {
        let (written, planned) = (&self.plan.body.flow.loops[id], &self.plan.loops[id]);
        let (item, pass, counter) = (&written.item, &written.pass, &written.counter);
        let mut writer = Writer::new(*self, written.header);
        let whole = passes == Passes::Logged && planned.fixed && !planned.pass_used;
        let items = planned.items.as_ref();
        let code = match items.filter(|_| whole) {
            Some(items) if !planned.item_used => {
                // Not the items themselves, which might borrow what the body changes.
                let items =
                    if is_range(items) { writer.formula(items) } else { self.counted(id, &mut writer) };
                quote!(for _ in #items { #body })
            }
            Some(range) if matches!(range.inlined(), Term::Range(..)) => {
                let range = writer.atom(range);
                quote!(for #item in #range.rev() { #body })
            }
            _ => {
                let (from, header) = (&self.plan.body.variables.from, number(written.header));
                let count = match passes {
                    Passes::Logged => self.count(id, &mut writer),
                    Passes::Counted => quote!(#counter),
                    Passes::Interrupted => {
                        let begun = self.runtime.undo("begun", written.span);
                        quote!(#begun(#counter, #from != #header))
                    }
                };
                let [nth, first] = ["nth", "first"].map(|item| self.runtime.undo(item, written.span));
                match items
                    .filter(|_| planned.item_used)
                    .map(|items| (is_range(items), writer.formula(items)))
                {
                    Some((true, range)) => {
                        quote!(for #pass in (0..#count).rev() { let #item = #nth(#range, #pass); #body })
                    }
                    Some((false, items)) => quote!(for (#pass, #item) in #first(#count, || #items) { #body }),
                    None if planned.pass_used => quote!(for #pass in (0..#count).rev() { #body }),
                    None => quote!(for _ in 0..#count { #body }),
                }
            }
        };
        let lets = writer.lets;
        quote!(#lets #code)
    }

    fn counted(&self, id: LoopId, writer: &mut Writer) -> TokenStream {
        let count = self.count(id, writer);
        quote!(0..#count)
    }
}

/// Whether any item can be had in constant time.
fn is_range(items: &Formula) -> bool {
    match items.inlined() {
        Term::Range(..) | Term::Onward(_) => true,
        Term::Adapter(source, ..) => is_range(source),
        _ => false,
    }
}
