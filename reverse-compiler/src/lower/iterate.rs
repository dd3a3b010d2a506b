//! Iterators whose items are aliases, through their adapters.

use super::closure::Inlined;
use super::expr::Operand;
use super::method::Receiver;
use super::relocate::Relocation;
use super::shape::{Iteration, Shape};
use super::{Lowering, Usage};
use crate::ir::cause::{MIXED, NOT_REPLAYABLE, RIVALLED, UNFOLLOWED};
use crate::ir::{Action, Base, Claim, Count, Formula, Hole, Lender, Pace, Place, SlotId, Term};
use crate::methods::{self, Lends};
use crate::names::generated_at;
use crate::syntax::{self, bare, bare_mut, take};
use proc_macro2::Span;
use quote::{quote, quote_spanned};
use syn::{Expr, ExprMethodCall, Ident, parse_quote};

impl Iteration {
    fn yielding(self, item: Shape) -> Shape {
        if item.has_state() { Shape::Iterator(Box::new(Self { item, ..self })) } else { Shape::OPAQUE }
    }

    /// After an adapter that skips or reorders, the number of a pass says nothing of a position.
    fn out_of_step(self) -> Self {
        Self { paces: Vec::new(), ..self }
    }

    /// The item of something plain that advances with this iterator.
    fn zipped(&mut self, items: Option<Formula>) -> Shape {
        Shape::computed(items.map(|items| Term::Zipped(items, self.paces.push_mut(Pace::default()).clone())))
    }

    fn beside(mut self, other: &Self) -> Self {
        self.first_slot = self.first_slot.min(other.first_slot);
        self.stored |= other.stored;
        self.flattened |= other.flattened;
        self.paces.extend(other.paces.iter().cloned());
        self
    }
}

impl Lowering<'_> {
    /// Lowers something that will be iterated: the result is an iterator, or has no state.
    pub(super) fn iterable(&mut self, expr: &mut Expr) -> Shape {
        let first_slot = self.body.slots.len();
        let shape = match bare_mut(expr) {
            Expr::Array(array)
                if array
                    .elems
                    .iter()
                    .any(|item| syntax::mutably_borrowed(item).is_some() || self.is_alias(item)) =>
            {
                let span = array.bracket_token.span.join();
                let passed = self.lower_arguments(&mut array.elems);
                if self.has_saved_references && passed.iter().any(|item| !item.shape.has_state()) {
                    self.save_or_read(&mut array.elems, passed, |_| true);
                    return Shape::OPAQUE;
                }
                let delivered = array.elems.iter_mut().zip(passed);
                let shapes: Vec<_> =
                    delivered.map(|(item, passed)| self.deliver(item, passed.shape, Usage::Value)).collect();

                let (item, slot) = self.choose_item(&shapes, span);
                if let Some(slot) = slot {
                    let noted = [take(expr), self.note(slot)];
                    *expr = self.apply("numbered", noted, span);
                }
                return Iteration {
                    item: Shape::Never,
                    first_slot,
                    paces: Vec::new(),
                    stored: false,
                    flattened: false,
                }
                .yielding(item);
            }
            _ => self.loop_formula(expr),
        };
        self.guess_replayable(expr, shape.formula());
        self.iterate(expr, shape)
    }

    fn guess_replayable(&mut self, expr: &mut Expr, items: Option<Formula>) {
        if let Some(items) = items.filter(|_| !matches!(bare(expr), Expr::Range(_))) {
            let guess = self.guess(Claim::Replays(items, NOT_REPLAYABLE), syntax::span_of(expr));
            self.prove("checked", expr, quote!(, check_replayable, #guess));
        }
    }

    /// The head of a `for` loop, where the adapters of the standard library count as formulas.
    pub(super) fn loop_formula(&mut self, expr: &mut Expr) -> Shape {
        let Expr::MethodCall(call) = syntax::bare_mut(expr) else { return self.expr(expr, Usage::Value) };
        if !is_replayable_chain(call) {
            return self.expr(expr, Usage::Value);
        }
        let items = match call.method == "iter" {
            true => match self.operand(&mut call.receiver).through_reference() {
                Operand::State(place) => {
                    self.guess_reads(&mut call.receiver, &place, Some(&call.method));
                    Shape::computed(
                        place.is_readable_again().then(|| Term::Read { place, since: self.next_point() }),
                    )
                }
                Operand::Other(other) => self.deliver(&mut call.receiver, other, Usage::Read),
            },
            false => self.loop_formula(&mut call.receiver),
        };
        // A trait that only the body sees may have a method of this name.
        let items = items.formula().filter(|_| self.sees_what_the_inverse_does());
        let argument = call.args.first_mut().map(|argument| self.read(argument));
        let term = match (items, argument) {
            (None, _) | (_, Some(None)) => None,
            (Some(items), argument) => Some(Term::Adapter(items, call.method.clone(), argument.flatten())),
        };
        Shape::computed(term)
    }

    fn choose_item(&mut self, shapes: &[Shape], span: Span) -> (Shape, Option<SlotId>) {
        match self.choose(shapes, span) {
            (shape, _) if shape.is_mixed() => (self.give_up_on(&shape, span, MIXED), None),
            chosen => chosen,
        }
    }

    fn is_alias(&self, expr: &Expr) -> bool {
        syntax::variable_of(expr)
            .and_then(|name| self.scopes.get(name))
            .is_some_and(|variable| variable.shape.has_state())
    }

    /// What `IntoIterator` makes of a value that has been lowered.
    fn iterate(&mut self, expr: &mut Expr, shape: Shape) -> Shape {
        let span = syntax::span_of(expr);
        match shape {
            Shape::Alias(place) => {
                *expr = syntax::method_call(take(expr), Ident::new("iter_mut", span), []);
                self.lend(
                    expr,
                    Receiver {
                        place,
                        by_reference: true,
                        generator: false,
                        is_call_free: false,
                        is_calm: false,
                        has_borrowed_key: false,
                        touches: self.touches.len(),
                        mention: None,
                    },
                    Lends::Items(Lender::IntoIter),
                )
            }
            Shape::Optional(item) if item.has_state() => {
                let first_slot = self.body.slots.len();
                Iteration {
                    item: Shape::Never,
                    first_slot,
                    paces: Vec::new(),
                    stored: false,
                    flattened: false,
                }
                .yielding(*item)
            }
            iterator @ Shape::Iterator(_) => iterator,
            other => self.deliver(expr, other, Usage::Read),
        }
    }

    /// `local.zip(state)`.
    pub(super) fn zip_with_local(&mut self, expr: &mut Expr, items: Option<Formula>) -> Shape {
        let Expr::MethodCall(call) = expr else { return Shape::OPAQUE };
        let span = call.method.span();
        let Shape::Iterator(mut other) = self.iterable(&mut call.args[0]) else { return Shape::OPAQUE };
        self.guess_replayable(&mut call.receiver, items.clone());
        let mut probed =
            syntax::method_call((*call.receiver).clone(), call.method.clone(), [parse_quote!(0..0_u8)]);
        self.guess_type(&mut probed, "check_zip", RIVALLED);
        self.before_call.push(Action::Try(Box::new(probed)));
        // By its full name, since a `zip` of the user's could do anything with the items.
        let zip = quote_spanned!(generated_at(span)=> ::core::iter::Iterator::zip);
        *expr = syntax::call(zip, [take(&mut call.receiver), take(&mut call.args[0])], span);
        let item = Shape::Tuple(vec![other.zipped(items), other.item.clone()]);
        other.yielding(item)
    }

    pub(super) fn iterator_method(
        &mut self,
        expr: &mut Expr,
        mut iteration: Iteration,
        usage: Usage,
    ) -> Shape {
        let Expr::MethodCall(call) = expr else { return Shape::OPAQUE };
        let (name, span, item) = (call.method.to_string(), call.method.span(), iteration.item.clone());
        if methods::advances_by_reference(&name) {
            self.guess_unrivalled(call);
        }
        match (name.as_str(), call.args.len()) {
            ("take" | "take_while" | "inspect", 1) | ("into_iter" | "fuse", 0) => {
                self.read_all(&mut call.args);
                iteration.yielding(item)
            }
            // From the back it could reach an inner iterator that it had begun from the front.
            ("next_back" | "nth_back" | "rev" | "rfind", _) if iteration.flattened && iteration.stored => {
                self.unfollowed(expr, &item)
            }
            ("skip" | "skip_while" | "step_by" | "filter", 1) | ("rev" | "by_ref", 0) => {
                self.read_all(&mut call.args);
                iteration.out_of_step().yielding(item)
            }
            ("enumerate", 0) => {
                let pace = Pace::default();
                iteration.paces.push(pace.clone());
                iteration.yielding(Shape::Tuple(vec![Shape::Plain(Formula::new(Term::Pass(pace))), item]))
            }
            ("zip", 1) => match self.iterable(&mut call.args[0]) {
                Shape::Iterator(other) => {
                    iteration.beside(&other).yielding(Shape::Tuple(vec![item, other.item]))
                }
                plain => {
                    let other = iteration.zipped(plain.formula());
                    iteration.yielding(Shape::Tuple(vec![item, other]))
                }
            },
            ("chain", 1) => {
                let Shape::Iterator(other) = self.iterable(&mut call.args[0]) else {
                    return self.unfollowed(expr, &item);
                };
                let (item, slot) = self.choose_item(&[item, other.item.clone()], span);
                for (way, side) in [&mut *call.receiver, &mut call.args[0]].into_iter().enumerate() {
                    if let Some(slot) = slot {
                        let way = syn::Index::from(way);
                        let noted = [take(side), parse_quote!(#way), self.note(slot)];
                        *side = self.apply("tagged", noted, span);
                    }
                }
                iteration.beside(&other).out_of_step().yielding(item)
            }
            ("flatten", 0) => {
                let inner = self.names.fresh("inner");
                call.method = Ident::new("flat_map", span);
                call.args.push(parse_quote!(|#inner| #inner));
                self.iterator_method(expr, iteration, usage)
            }
            (
                "map" | "filter_map" | "flat_map" | "find_map" | "any" | "all" | "position" | "try_for_each",
                1,
            ) => self.mapped(expr, iteration, &name),
            ("for_each", 1) => {
                let paces = iteration.paces;
                self.inline_closure(
                    expr,
                    Inlined { parameter: item, usage: Usage::Discarded, count: Count::Unbounded, paces },
                    usage,
                );
                Shape::OPAQUE
            }
            ("count", 0) => Shape::OPAQUE,
            ("len", 0) => {
                self.prove("read", &mut call.receiver, quote!());
                Shape::OPAQUE
            }
            ("next" | "next_back", 0) | ("nth" | "nth_back" | "find" | "rfind", 1) => {
                self.read_all(&mut call.args);
                self.picked(expr, &iteration, item).optional()
            }
            ("last" | "min" | "max", 0) | ("min_by" | "max_by" | "min_by_key" | "max_by_key", 1) => {
                // The slots go back to the item that is picked. Only an alias has all its own, and no inner iterator may go on.
                let mut is_simple = !(iteration.stored && iteration.flattened);
                item.map(&mut |leaf| {
                    is_simple &= matches!(leaf, Shape::Alias(_)) || !leaf.has_state();
                    Shape::OPAQUE
                });
                if !is_simple {
                    return self.unfollowed(expr, &item);
                }
                let slots = self.hole(Hole::Notes(changing_slots(&item, iteration.first_slot)), span);
                *call.receiver = self.apply("picking", [take(&mut call.receiver), slots], span);
                self.read_all(&mut call.args);
                self.picked(expr, &iteration, item).optional()
            }
            _ => self.unfollowed(expr, &item),
        }
    }

    /// Methods whose closure is given the item itself. It may pick a part of the item, or change state.
    fn mapped(&mut self, expr: &mut Expr, iteration: Iteration, name: &str) -> Shape {
        let Expr::MethodCall(call) = expr else { return Shape::OPAQUE };
        let Some(closure) = self.as_closure(&mut call.args[0], &iteration.item) else { return Shape::OPAQUE };
        let result = self.closure(closure, iteration.item.clone(), Usage::Value);
        match (name, result) {
            (_, result) if !result.has_state() => Shape::OPAQUE,
            ("map", item) => iteration.yielding(item),
            ("filter_map", Shape::Optional(item)) => iteration.out_of_step().yielding(*item),
            ("find_map", Shape::Optional(item)) => self.picked(expr, &iteration, *item).optional(),
            ("flat_map", inner) => match self.iterate(&mut closure.body, inner) {
                Shape::Iterator(inner) => Iteration {
                    flattened: true,
                    stored: iteration.stored || inner.stored,
                    ..iteration.out_of_step()
                }
                .yielding(inner.item),
                _ => Shape::OPAQUE,
            },
            (_, result) => self.unfollowed(expr, &result),
        }
    }

    fn picked(&mut self, expr: &mut Expr, iteration: &Iteration, item: Shape) -> Shape {
        let mut copies = Vec::new();
        let item = self.with_own_slots(iteration, item, &mut copies, syntax::span_of(expr));
        self.surround(expr, Vec::new(), copies, Usage::Value);
        item
    }

    /// An item taken from an iterator that may go on gets slots of its own, which `copies` fill.
    pub(super) fn with_own_slots(
        &mut self,
        iteration: &Iteration,
        item: Shape,
        copies: &mut Vec<Action>,
        span: Span,
    ) -> Shape {
        if !iteration.stored {
            return item;
        }
        let slots = changing_slots(&item, iteration.first_slot)
            .into_iter()
            .map(|from| (from, self.slot("at")))
            .collect();
        let mut relocation = Relocation::new(slots, &mut self.names);
        let mut followed = true;
        let moved = item.map(&mut |leaf| match leaf {
            Shape::Alias(place) => Shape::Alias(relocation.place(place)),
            other => {
                followed &= !other.has_state();
                Shape::OPAQUE
            }
        });
        copies.extend(relocation.slots.into_iter().map(|(from, to)| Action::CopySlot { from, to }));
        if followed { moved } else { self.give_up_on(&item, span, UNFOLLOWED) }
    }
}

fn changing_slots(item: &Shape, first_slot: SlotId) -> Vec<SlotId> {
    fn collect(place: &Place, slots: &mut Vec<SlotId>) {
        if let Base::Chosen(choice, _) = &place.base {
            slots.push(choice.slot);
        }
        place.alternatives().for_each(|place| collect(place, slots));
        slots.extend(place.projections.iter().filter_map(|step| step.slot()));
    }

    let mut slots = Vec::new();
    item.map(&mut |leaf| {
        if let Shape::Alias(place) = leaf {
            collect(place, &mut slots);
        }
        Shape::OPAQUE
    });
    slots.retain(|&slot| slot >= first_slot);
    slots.sort_unstable();
    slots.dedup();
    slots
}

/// A range or an `iter()` of something call-free, under adapters that take no closure.
pub(super) fn is_replayable_chain(call: &ExprMethodCall) -> bool {
    let arguments = call.args.iter().all(syntax::is_call_free);
    match (call.method.to_string().as_str(), call.args.len(), bare(&call.receiver)) {
        ("iter", 0, receiver) => syntax::is_call_free(receiver),
        ("rev" | "enumerate" | "copied", 0, receiver) | ("skip" | "take" | "step_by", 1, receiver) => {
            match receiver {
                Expr::MethodCall(earlier) => arguments && is_replayable_chain(earlier),
                other => arguments && matches!(other, Expr::Range(_)) && syntax::is_call_free(other),
            }
        }
        _ => false,
    }
}
