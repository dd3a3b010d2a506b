//! Methods that lend out part of the state, and what is then done with the `Option` or the entry.

use super::closure::Inlined;
use super::invoke::Certainty;
use super::method::Receiver;
use super::shape::{Entry, Iteration, Shape};
use super::{Lowering, Usage};
use crate::ir::cause::{NOT_OPTIONAL, RIVALLED};
use crate::ir::{
    Action, Change, Claim, Count, Lender, Locator, Mirror, Pace, Passing, Place, Projection, Takes,
};
use crate::methods::Lends;
use crate::names::{generated_at, suffixed};
use crate::syntax::{self, bare_mut, take};
use quote::quote;
use syn::{Expr, Ident, Member};

/// Any other method on the result of `as_mut` shows that it came from a `Box`.
#[rustfmt::skip]
pub(super) fn is_option_method(name: &str) -> bool {
    matches!(name,
        "and" | "and_then" | "as_deref" | "as_deref_mut" | "as_mut" | "as_ref" | "cloned" | "copied" | "expect"
        | "filter" | "inspect" | "into_iter" | "is_err" | "is_none" | "is_none_or" | "is_ok" | "is_some"
        | "is_some_and" | "map" | "map_err" | "map_or" | "map_or_else" | "ok" | "ok_or" | "ok_or_else" | "or"
        | "or_else" | "unwrap" | "unwrap_or" | "unwrap_or_else" | "xor" | "zip"
    )
}

pub(super) fn is_result_method(name: &str) -> bool {
    matches!(name, "is_err" | "is_ok" | "map_err" | "ok")
}

/// Whether an `Option` has it and a `Result` does not.
pub(super) fn is_only_of_options(name: &str) -> bool {
    matches!(name, "filter" | "is_none" | "is_none_or" | "is_some" | "is_some_and" | "ok_or" | "ok_or_else")
}

impl Lowering<'_> {
    fn content_of(&mut self, place: Place) -> Place {
        let name = self.names.fresh_at("content", place.span);
        place.then(Projection::Content { name })
    }

    /// What `get_or_insert` and its kin lend.
    pub(super) fn inserted(&mut self, option: Place) -> Place {
        let (name, method) = (
            self.names.fresh_at("content", option.span),
            Ident::new("content__lend", generated_at(option.span)),
        );
        self.expect(method.clone(), 0, Takes::Nothing);
        self.body.options.push(option.clone());
        option.then(Projection::Part { name, method, argument: None, optional: true })
    }

    pub(super) fn lend(&mut self, expr: &mut Expr, receiver: Receiver, lends: Lends) -> Shape {
        let Expr::MethodCall(call) = expr else { return Shape::OPAQUE };
        let (place, span) = (receiver.place.clone(), call.method.span());
        let place = Place { span, ..place };
        self.body.borrowed.push(place.clone());
        if matches!((lends, call.args.first().map(syntax::bare)), (Lends::Element, Some(Expr::Range(_)))) {
            return self.unfollowed(expr, &Shape::Alias(place));
        }
        if let Lends::Content = lends {
            let written = take(&mut call.receiver);
            let container = if receiver.by_reference { syntax::deref(written) } else { written };
            let (container, guess) =
                (syntax::borrow_mut(container), self.guess(Claim::Holds(RIVALLED), span));
            let mut probed = container.clone();
            self.prove("by_reference", &mut probed, quote!(, #guess, as_mut()));
            self.before_call.push(Action::Try(Box::new(probed)));
            *expr = self.apply("as_mut", [container], span);
            return Shape::Alias(self.content_of(place)).optional();
        }
        let (before, first_slot, method) =
            (self.before_arguments(), self.body.slots.len(), suffixed(&call.method, "__lend"));
        let (shape, slot) = if let Lends::Part { optional, pair } = lends {
            let argument = call.args.first_mut().map(|middle| self.locator(middle));
            let lent = place.then(Projection::Part {
                name: self.names.fresh_at("lent", span),
                method: method.clone(),
                argument,
                optional,
            });
            let half = |at: usize| {
                Shape::Alias(lent.clone().then(Projection::Field(Member::from(at))).then(Projection::Deref))
            };
            let shape = if pair { Shape::Tuple(vec![half(0), half(1)]) } else { Shape::Alias(lent) };
            (if optional { shape.optional() } else { shape }, None)
        } else if let Lends::Elements = lends {
            let Expr::Array(indices) = bare_mut(&mut call.args[0]) else {
                return self.unfollowed(expr, &Shape::Alias(place));
            };
            let element = |index| Shape::Alias(place.clone().then(Projection::Index(self.locator(index))));
            (Shape::Tuple(indices.elems.iter_mut().map(element).collect()).optional(), None)
        } else {
            let formula = call.args.first_mut().and_then(|argument| self.read(argument));
            let key = Locator { slot: self.slot("at"), formula, variable: None };
            let slot = key.slot;
            (self.lent_by_key(place, key, lends, first_slot), Some(slot))
        };
        let written = self.receiver_place(take(&mut call.receiver), &receiver, &[], before);
        let takes = if slot.is_some() { Takes::Note } else { Takes::Nothing };
        self.expect(method.clone(), call.args.len(), takes);
        let finds = [("element__find", 0), ("item__find", 0), ("item__find_in_pass", 1)];
        for (find, arguments) in finds.into_iter().filter(|_| slot.is_some()) {
            self.expect(Ident::new(find, span), arguments, Takes::Tape);
        }
        let arguments = call.args.iter_mut().map(|argument| Passing::Value(take(argument))).collect();
        let (name, iterates) = (call.method.clone(), matches!(lends, Lends::Items(Lender::IntoIter)));
        // The methods of an entry have generated forms too, which another map's entries lack.
        let certainty = if matches!(lends, Lends::Entry | Lends::EndEntry) {
            Certainty::Required
        } else {
            Certainty::Guessed
        };
        let form = Mirror::Lend { method, slot, iterates };
        *expr = self.invocation(&name, Some(written), arguments, form, (vec![receiver.place], certainty));
        shape
    }

    fn lent_by_key(&mut self, place: Place, key: Locator, lends: Lends, first_slot: usize) -> Shape {
        let (logged, span) = (Locator { formula: None, ..key.clone() }, place.span);
        let mut paces = Vec::new();
        let item = match lends {
            Lends::Entry => return Shape::Entry(Entry { map: place, key, vacant: false }),
            Lends::EndEntry => return Shape::Entry(Entry { map: place, key, vacant: false }).optional(),
            Lends::Items(lender) => {
                let pace = Pace::default();
                paces.extend((!matches!(lender, Lender::RangeMut)).then(|| pace.clone()));
                Projection::Item { name: self.names.fresh_at("item", span), slot: key.slot, pace, lender }
            }
            Lends::Values => Projection::Element {
                name: self.names.fresh_at("value", span),
                key: logged,
                owned_key: false,
                lender: Lender::ValuesMut,
            },
            Lends::Chunks => Projection::Slice(logged, quote!(::core::ops::Range<::core::primitive::usize>)),
            _ => {
                let (name, lender) = (self.names.fresh_at("element", span), Lender::GetMut);
                let element = Projection::Element { name, key, owned_key: false, lender };
                return Shape::Alias(place.then(element)).optional();
            }
        };
        let item = Shape::Alias(place.then(item));
        Shape::Iterator(Box::new(Iteration { item, first_slot, paces, stored: false, flattened: false }))
    }

    pub(super) fn option_method(&mut self, expr: &mut Expr, inner: Shape, usage: Usage) -> Shape {
        let Expr::MethodCall(call) = expr else { return Shape::OPAQUE };
        let (name, span) = (call.method.to_string(), call.method.span());
        // On the other of the two types, a trait of the user's could supply the method.
        match name.as_str() {
            name if is_result_method(name) && inner.is_content() => {
                return self.unfollowed(expr, &inner);
            }
            name if is_result_method(name) => self.guess_type(&mut call.receiver, "check_result", RIVALLED),
            name if is_only_of_options(name) => self.guess_type(&mut call.receiver, "check_option", RIVALLED),
            _ if inner.is_content() => self.guess_type(&mut call.receiver, "check_optional", NOT_OPTIONAL),
            _ => {}
        }
        let inlined =
            |usage| Inlined { parameter: inner.clone(), usage, count: Count::Optional, paces: Vec::new() };
        match (name.as_str(), call.args.len()) {
            ("unwrap" | "expect", _) => {
                self.read_all(&mut call.args);
                inner
            }
            ("ok" | "ok_or" | "ok_or_else" | "map_err" | "filter" | "inspect", _) => {
                self.read_all(&mut call.args);
                inner.optional()
            }
            ("as_deref_mut", 0) if matches!(inner, Shape::Alias(_)) => {
                self.guess_unrivalled(call);
                inner.optional()
            }
            ("is_some" | "is_none" | "is_ok" | "is_err" | "as_deref" | "as_ref", 0) => {
                self.prove("read", &mut call.receiver, quote!());
                Shape::OPAQUE
            }
            ("copied" | "cloned", 0) => Shape::OPAQUE,
            ("into_iter", 0) => {
                let first_slot = self.body.slots.len();
                Shape::Iterator(Box::new(Iteration {
                    item: inner,
                    first_slot,
                    paces: Vec::new(),
                    stored: false,
                    flattened: false,
                }))
            }
            ("map", 1) => {
                let body = if usage == Usage::Discarded { usage } else { Usage::Value };
                Some(self.inline_closure(expr, inlined(body), usage))
                    .filter(Shape::has_state)
                    .map_or(Shape::OPAQUE, Shape::optional)
            }
            ("and_then", 1) => Some(self.inline_closure(expr, inlined(Usage::Value), usage))
                .filter(Shape::has_state)
                .unwrap_or(Shape::OPAQUE),
            ("is_some_and" | "is_none_or", 1) | ("map_or" | "map_or_else", 2) => {
                self.read_all(call.args.iter_mut().rev().skip(1));
                self.inline_closure(expr, inlined(Usage::Read), usage);
                Shape::OPAQUE
            }
            ("unwrap_or" | "or", 1) => {
                let (first, other) = (
                    if name == "or" { inner.optional() } else { inner },
                    self.expr(&mut call.args[0], Usage::Value),
                );
                let (merged, slot) = self.choose(&[first, other], span);
                if let Some(slot) = slot {
                    let noted = [take(&mut call.receiver), self.note(slot)];
                    *call.receiver = self.apply("present", noted, span);
                }
                merged
            }
            ("unwrap_or_else", 1) => match bare_mut(&mut call.args[0]) {
                Expr::Closure(closure) => match self.reading_closure(closure, Shape::OPAQUE, Usage::Value) {
                    Shape::Never => inner,
                    other => self.unfollowed(expr, &Shape::Tuple(vec![inner, other])),
                },
                _ => self.unfollowed(expr, &inner),
            },
            _ => self.unfollowed(expr, &inner),
        }
    }

    pub(super) fn entry_method(&mut self, expr: &mut Expr, entry: Entry, usage: Usage) -> Shape {
        let Expr::MethodCall(call) = expr else { return Shape::OPAQUE };
        let (name, span) = (call.method.to_string(), call.method.span());
        let element = Projection::Element {
            name: self.names.fresh_at("value", span),
            key: entry.key.clone(),
            owned_key: true,
            lender: Lender::Entry,
        };
        let value = Shape::Alias(entry.map.clone().then(element));
        let discards = usage == Usage::Discarded;
        // Each kind of entry lacks the methods of the others, which a trait of the user's could supply.
        let check = match name.as_str() {
            "get" | "get_mut" | "into_mut" | "remove" | "remove_entry" => Some("check_occupied"),
            "shift_remove" | "shift_remove_entry" | "swap_remove" | "swap_remove_entry" => {
                Some("check_indexed")
            }
            "into_key" => Some("check_vacant"),
            "insert" if entry.vacant => Some("check_vacant"),
            "insert" if discards => None,
            "insert" => Some("check_occupied"),
            "index" | "key" => None,
            _ => Some("check_entry"),
        };
        if let Some(check) = check {
            self.guess_type(&mut call.receiver, check, RIVALLED);
        }
        if name == "get_mut" || name == "insert" && !entry.vacant && !discards {
            self.guess_unrivalled(call);
        }
        if name.starts_with("shift_remove") {
            let shifting = Ident::new("entry__shifting", generated_at(span));
            *call.receiver = syntax::method_call(take(&mut call.receiver), shifting, Vec::new());
        }
        // The `remove` of an `IndexMap` swaps.
        let name = match check {
            Some("check_indexed") => name.trim_start_matches("shift_").trim_start_matches("swap_"),
            _ => &name,
        };
        let (forward, inverse, result) = match (name, call.args.len()) {
            ("get" | "index" | "key", 0) => {
                self.prove("read", &mut call.receiver, quote!());
                return Shape::OPAQUE;
            }
            ("into_key", 0) => return Shape::OPAQUE,
            ("get_mut" | "into_mut", 0) => return value,
            ("and_modify", 1) => {
                let inlined = Inlined {
                    parameter: value,
                    usage: Usage::Discarded,
                    count: Count::Optional,
                    paces: Vec::new(),
                };
                self.inline_closure(expr, inlined, usage);
                return Shape::Entry(entry);
            }
            ("or_default", 0) | ("or_insert" | "or_insert_with" | "or_insert_with_key", 1) => {
                (format!("{name}__forward"), "entry_or_insert", value)
            }
            ("insert", 1) if discards => ("entry_insert__discard".into(), "entry_insert", Shape::OPAQUE),
            ("insert", 1) => (
                "entry_insert__forward".into(),
                "entry_insert",
                if entry.vacant { value } else { Shape::OPAQUE },
            ),
            ("remove" | "remove_entry", 0) if discards => {
                ("entry_remove__discard".into(), "entry_remove", Shape::OPAQUE)
            }
            ("remove" | "remove_entry", 0) => {
                (format!("entry_{name}__forward"), "entry_remove", Shape::OPAQUE)
            }
            _ => return self.unfollowed(expr, &value),
        };
        self.read_all(&mut call.args);
        self.body.clones |= !discards && !result.has_state();
        call.method = Ident::new(&forward, generated_at(span));
        let landing = self.land_before_call(span);
        call.args.push(syntax::name(self.body.tape_of(self.next_point())));
        self.after_call(expr, landing);
        let place = if inverse == "entry_remove" {
            entry.map
        } else {
            entry.map.then(Projection::EntryKey(entry.key))
        };
        self.effect(
            expr,
            Vec::new(),
            Change::Standard { place, name: Ident::new(inverse, span) },
            usage,
            span,
        );
        result
    }
}
