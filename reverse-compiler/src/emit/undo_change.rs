//! The inverse of one effect: find its places again, then take the change back.

use super::place::{Path, Writer};
use super::{Emitter, number};
use crate::analyse::{Conversion, Source, Stage};
use crate::ir::{Callee, Change, Choice, Effect, Lender, Place, PointId, Projection};
use crate::names::{generated_at, suffixed};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::Ident;

impl Emitter<'_> {
    pub(super) fn undo_effect(&self, point: PointId, effect: &Effect) -> TokenStream {
        let mut written = self.setting.undone.borrow_mut();
        written.entry(point).or_insert_with(|| self.write_undo(point, effect)).clone()
    }

    fn write_undo(&self, point: PointId, effect: &Effect) -> TokenStream {
        let mut writer = Writer::new(*self, point);
        writer.stages(&self.plan.routes[&point]);
        let mut undo = writer.change(&effect.change);
        let tape = &self.plan.body.variables.tape;
        if self.plan.body.asides.contains_key(&point) {
            let take = self.runtime.undo("take_from_top", Span::call_site());
            undo = quote!({ let #tape = &mut *#take(#tape); #undo });
        }
        if let (Change::Call(call), true) = (&effect.change, self.is_left_open(point)) {
            undo = writer.if_followed(call, undo);
        }
        let (lets, imports) = (writer.lets, &effect.imports);
        if imports.is_empty() { quote!(#lets #undo;) } else { quote!({ #(#imports)* #lets #undo; }) }
    }

    /// `method` is the name under which it may have an annotated one.
    pub(super) fn receiver(&self, path: &Path, span: Span, method: Option<&Ident>) -> TokenStream {
        if self.setting.folded {
            return path.base();
        }
        let (receiver, place) = (self.runtime.undo("receiver", span), path.place());
        let marker = method.and_then(|method| self.marker(method, true));
        quote_spanned!(generated_at(span)=> #receiver!(#place #marker))
    }

    /// Puts back the copies of a call that ran as written, which the result of its inverse shows.
    pub(super) fn put_back(
        &self,
        undone: TokenStream,
        receiver: Option<&Path>,
        lent: &[Path],
        at: Span,
    ) -> TokenStream {
        let (tape, type_of) = (&self.plan.body.variables.tape, self.runtime.apply("type_of", at));
        let put_back = |path: &Path| {
            let place = path.place();
            quote!(#type_of(&#place).put_back(&mut #place, #tape);)
        };
        let receiver = receiver.filter(|_| !self.plan.function.may_borrow);
        let (lent, receiver) = (lent.iter().rev().map(put_back), receiver.map(put_back).into_iter());
        let missing = Ident::new("__missing", generated_at(at));
        quote!({
            let #missing = #type_of(&#undone).missing();
            if #missing.failed() { #missing.enter(); #(#lent)* #(if #tape.pop_bit() { #receiver })* }
        })
    }

    /// The reference that a projection which has a variable gives. `key` is `None` where the tape has it.
    pub(super) fn find(
        &self,
        of: &Path,
        projection: &Projection,
        key: Option<TokenStream>,
        span: Span,
    ) -> TokenStream {
        // An error belongs where the reference was lent.
        let span = projection.variable().map_or(span, Ident::span);
        let (tape, receiver, borrowed) =
            (&self.plan.body.variables.tape, self.receiver(of, span, None), of.borrowed());
        let (diverged, content) = (self.runtime.undo("diverged", span), self.runtime.undo("content", span));
        let (found, span) = (self.runtime.undo("found", span), generated_at(span));
        let (present, container) = (
            if self.setting.folded {
                quote_spanned!(span=> .unwrap())
            } else {
                quote_spanned!(span=> .unwrap_or_else(|| #diverged()))
            },
            Ident::new("__container", span),
        );
        let first = |items: TokenStream| quote_spanned!(span=> #items.next() #present);
        let (find, as_written, then) = match (projection, key) {
            (Projection::Part { method, argument, optional, .. }, key) => {
                let argument = argument.as_ref().map(|_| key.unwrap_or_else(|| quote!(#tape.pop_count())));
                let (any, name) = (argument.as_ref().map(|_| quote!(0)), method.to_string());
                let written = Ident::new(name.trim_end_matches("__lend"), span);
                // A user's `as_mut` may lend anything, so the type of an option's content is asked another way.
                let as_written = if written == "content" {
                    quote_spanned!(span=> ::core::option::Option::Some(#container.get_or_insert(#diverged())))
                } else {
                    quote!(#container.#written(#any))
                };
                (quote!(#method(#argument)), as_written, optional.then(|| present.clone()))
            }
            (Projection::Content { .. }, _) => return quote_spanned!(span=> #content(#borrowed)),
            (Projection::Element { .. }, Some(key)) => {
                let find = if self.setting.folded {
                    quote_spanned!(span=> get_mut(#key))
                } else {
                    quote_spanned!(span=> get_mut__lend(#key, &()))
                };
                (find, quote!(#container.get_mut(#key)), Some(present.clone()))
            }
            (Projection::Element { lender, .. } | Projection::Item { lender, .. }, key) => {
                let find = match key {
                    Some(pass) => quote_spanned!(span=> item__find_in_pass(#pass, #tape)),
                    None if matches!(projection, Projection::Item { .. }) => {
                        quote_spanned!(span=> item__find(#tape))
                    }
                    None => quote_spanned!(span=> element__find(#tape)),
                };
                let as_written = match lender {
                    Lender::Entry | Lender::GetMut => quote!(#container.get_mut(#diverged()) #present),
                    Lender::IntoIter => first(quote!(#container.into_iter())),
                    Lender::IterMut => first(quote!(#container.iter_mut())),
                    Lender::RangeMut => first(quote!(#container.range_mut(..))),
                    Lender::ValuesMut => first(quote!(#container.values_mut())),
                };
                (find, as_written, None)
            }
            _ => return borrowed,
        };
        if self.setting.folded {
            quote_spanned!(span=> #receiver.#find #then)
        } else {
            quote_spanned!(span=> #found!(#receiver, #find, |#container| #as_written) #then)
        }
    }
}

impl Writer<'_> {
    fn stages(&mut self, stages: &[Stage]) {
        for stage in stages {
            let stage = match stage {
                Stage::Convert(conversion) => self.convert(conversion),
                Stage::Project { of, projection, source, wanted } => {
                    self.project(of, projection, source, wanted)
                }
                Stage::Choose { choice, wanted, ways } => self.choose(choice, wanted, ways),
            };
            self.lets.extend(stage);
        }
    }

    fn convert(&mut self, Conversion { value, function, slot }: &Conversion) -> TokenStream {
        let Emitter { plan, runtime, setting } = self.emitter;
        if setting.folded {
            return quote!();
        }
        let (name, tape, value) = (&plan.body.slots[*slot], &plan.body.variables.tape, self.formula(value));
        let convert = runtime.undo("convert", Span::call_site());
        quote!(let #name = #convert(|| #value, #function, #tape);)
    }

    fn project(
        &mut self,
        of: &Place,
        projection: &Projection,
        source: &Source,
        wanted: &[Ident],
    ) -> TokenStream {
        let (emitter, span) = (self.emitter, of.span);
        let (body, path) = (emitter.plan.body, self.path(of));
        let (tape, logged) = (&body.variables.tape, projection.slot().map(|slot| &body.slots[slot]));
        let key = match (source, projection) {
            (Source::Computed(_), Projection::Index(_) | Projection::Slice(..) | Projection::EntryKey(_)) => {
                return quote!();
            }
            (Source::Computed(key), Projection::Element { owned_key: true, .. }) => {
                let key = self.operand(key);
                Some(quote!(&#key))
            }
            (Source::Computed(key), _) => Some(self.formula(key)),
            (Source::Pass(id, _), _) => Some(body.flow.loops[*id].pass.to_token_stream()),
            _ => None,
        };
        match projection {
            Projection::Index(_) if matches!(source, Source::Held(_)) && emitter.setting.folded => quote!(),
            Projection::Index(_) if let Source::Held(slot) = source => {
                let (type_of, container, holder) =
                    (emitter.runtime.apply("type_of", span), path.place(), emitter.holder(*slot));
                quote_spanned!(generated_at(span)=> let #logged = #type_of(&#container).held(&#holder);)
            }
            Projection::Index(_) if emitter.setting.folded => {
                quote_spanned!(generated_at(span)=> let #logged = #tape.pop_count();)
            }
            Projection::Index(_) => {
                let (indices, container) = (emitter.runtime.undo("indices", span), path.place());
                quote_spanned!(generated_at(span)=> let #logged = #indices(&#container).pop_index(#tape);)
            }
            Projection::Slice(_, range) => quote!(let #logged: #range = #tape.pop();),
            Projection::EntryKey(_) => {
                let map = emitter.receiver(&path, span, None);
                quote_spanned!(generated_at(span)=> let #logged = #map.key__find(#tape);)
            }
            Projection::Binding { matched, .. } => emitter.let_pattern(matched, wanted, &path.borrowed()),
            _ => {
                let (name, found) = (projection.variable(), emitter.find(&path, projection, key, span));
                let ty =
                    if let Projection::Coerced { ty, .. } = projection { quote!(: #ty) } else { quote!() };
                quote!(let #name #ty = #found;)
            }
        }
    }

    fn choose(&mut self, choice: &Choice, wanted: &[usize], ways: &[Option<Vec<Stage>>]) -> TokenStream {
        let grouped = |parts: Vec<TokenStream>| {
            if parts.len() == 1 { quote!(#(#parts)*) } else { quote!((#(#parts),*)) }
        };
        let arms = ways.iter().enumerate().filter_map(|(way, stages)| {
            let mut inner = self.nested();
            inner.stages(stages.as_ref()?);
            let places = wanted.iter().filter_map(|&alias| choice.aliases[alias].1[way].as_ref());
            let borrowed = grouped(places.map(|place| inner.path(place).borrowed()).collect());
            let (way, lets) = (number(way), inner.lets);
            Some(if lets.is_empty() {
                quote!(#way => #borrowed,)
            } else {
                quote!(#way => { #lets #borrowed })
            })
        });
        let names = grouped(wanted.iter().map(|&alias| choice.aliases[alias].0.to_token_stream()).collect());
        let (tape, count) = (&self.emitter.plan.body.variables.tape, number(choice.ways));
        let diverged = self.emitter.diverged(Span::call_site());
        quote!(let #names = match #tape.pop_choice(#count) { #(#arms)* _ => #diverged };)
    }

    fn change(&mut self, change: &Change) -> TokenStream {
        let emitter @ Emitter { plan, runtime, .. } = self.emitter;
        let (tape, at) = (&plan.body.variables.tape, plan.body.flow.points[self.point].span);
        let span = generated_at(at);
        match change {
            Change::Overwrite { place, .. } => {
                let (restore, place) = (runtime.undo("restore", at), self.target(place));
                quote_spanned!(span=> #restore(#place, #tape))
            }
            Change::Update { place, operator, operand } => {
                let computed =
                    operator.computed.filter(|_| plan.computes(self.point, operator, operand.as_ref()));
                let operand = operand
                    .iter()
                    .filter(|_| computed.is_some())
                    .map(|operand| self.formula(operand))
                    .collect::<Vec<_>>();
                let (name, place) = (computed.unwrap_or(operator.saving).1, self.target(place));
                if computed.is_some() && operator.is_method() {
                    let (of, method) = (runtime.undo("of", at), Ident::new(name, span));
                    return quote_spanned!(span=> #of(#place).#method(#(#operand,)* #tape));
                }
                let undo = runtime.undo(name, at);
                quote_spanned!(span=> #undo(#place, #(#operand,)* #tape))
            }
            Change::Exchange(one, other) => {
                let (swap, one, other) = (runtime.undo("swap", at), self.target(one), self.target(other));
                quote_spanned!(span=> #swap(#one, #other))
            }
            // The inverse may be given an empty one.
            Change::Standard { place, .. }
                if place.as_parameter().is_some_and(|index| plan.is_output(index)) =>
            {
                let output = self.target(place);
                if emitter.setting.folded {
                    quote!(#output.pop())
                } else {
                    quote_spanned!(span=> ::std::vec::Vec::pop(#output))
                }
            }
            Change::Standard { place, name } => {
                let key =
                    place.projections.last().filter(|last| matches!(***last, Projection::EntryKey(_))).map(
                        |last| match plan.computed(last, self.point) {
                            Some(key) => self.operand(key),
                            None => last.slot().map(|slot| &plan.body.slots[slot]).to_token_stream(),
                        },
                    );
                let (key, method) = (key.into_iter(), suffixed(name, "__reverse"));
                let (path, is_of_entry) = (self.path(place), name.to_string().starts_with("entry_"));
                let receiver = emitter.receiver(&path, place.span, Some(name).filter(|_| !is_of_entry));
                let undone = quote_spanned!(span=> #receiver.#method(#(&#key,)* #tape));
                if emitter.is_tried(self.point) {
                    emitter.put_back(undone, Some(&path), &[], at)
                } else {
                    undone
                }
            }
            Change::Call(call) if emitter.is_tried(self.point) => {
                let mut paths: Vec<_> = change.places().into_iter().map(|place| self.path(place)).collect();
                let receiver = matches!(call.callee, Callee::Method(_)).then(|| paths.remove(0));
                emitter.put_back(self.call(call), receiver.as_ref(), &paths, at)
            }
            Change::Call(call) => self.call(call),
        }
    }

    pub(super) fn target(&mut self, place: &Place) -> TokenStream {
        self.path(place).argument()
    }
}
