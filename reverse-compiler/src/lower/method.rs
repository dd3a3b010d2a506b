//! Method calls: telling a change from a read without seeing a type.

use super::arguments::Passed;
use super::expr::Operand;
use super::invoke::{Called, is_repeatable};
use super::iterate::is_replayable_chain;
use super::perhaps::has_borrowed_key;
use super::shape::Shape;
use super::{Lowering, Usage};
use crate::block::Role;
use crate::ir::cause::{ESCAPES, LOCAL_RECEIVER, UNFOLLOWED};
use crate::ir::{Call, Callee, Formula, Lender, Order, Place, Projection};
use crate::methods;
use crate::signature::Kind;
use crate::syntax::{self, bare, take};
use syn::spanned::Spanned;
use syn::{Expr, ExprMethodCall, Ident};

/// The receiver of a method, where it is in state.
pub(super) struct Receiver {
    pub place: Place,
    /// The expression is a `&mut` to the place, and not the place itself.
    pub by_reference: bool,
    pub generator: bool,
    pub is_call_free: bool,
    /// Evaluating it changes nothing.
    pub is_calm: bool,
    pub has_borrowed_key: bool,
    /// Where its touches begin.
    pub touches: usize,
    /// Its number among the mentions of state.
    pub mention: Option<usize>,
}

impl Lowering<'_> {
    pub(super) fn method_call(&mut self, expr: &mut Expr, usage: Usage) -> Shape {
        self.awaiting(expr, usage, Self::call_on_receiver)
    }

    fn call_on_receiver(&mut self, expr: &mut Expr, usage: Usage) -> Shape {
        let Expr::MethodCall(call) = expr else { return Shape::OPAQUE };
        let name = call.method.to_string();
        let variable = syntax::variable_of(&call.receiver).map(Ident::to_string);
        let (is_call_free, before) = (syntax::is_call_free(&call.receiver), self.before_arguments());
        let has_borrowed_key = has_borrowed_key(&call.receiver);
        let operand = match bare(&call.receiver) {
            Expr::MethodCall(items) if name == "zip" && is_replayable_chain(items) => {
                Operand::Other(self.loop_formula(&mut call.receiver))
            }
            _ => self.operand(&mut call.receiver),
        };
        let is_mentioned = matches!(operand, Operand::State(_) | Operand::Other(Shape::Alias(_)));
        let receiver = |this: &Self, place: Place, by_reference| {
            let field = place.last_field().or_else(|| this.parameter_name(&place));
            Receiver {
                generator: variable.iter().chain(&field).any(|name| methods::names_a_generator(name)),
                place,
                by_reference,
                is_call_free,
                is_calm: this.is_calm_since(before),
                has_borrowed_key,
                touches: before.touches,
                mention: is_mentioned.then(|| this.body.mentioned.len() - 1),
            }
        };
        let outer = std::mem::take(&mut self.before_call);
        let shape = match operand {
            Operand::State(place) => self.state_method(expr, receiver(self, place, false), usage),
            Operand::Other(Shape::Optional(inner))
                if inner.has_state() && super::lend::is_option_method(&name) =>
            {
                self.option_method(expr, *inner, usage)
            }
            Operand::Other(shape) => match shape.or_boxed() {
                Shape::Alias(place) => self.state_method(expr, receiver(self, place, true), usage),
                Shape::Iterator(iteration) => self.iterator_method(expr, *iteration, usage),
                Shape::Entry(entry) => self.entry_method(expr, entry, usage),
                shape if shape.has_state() => self.unfollowed(expr, &shape),
                shape => self.local_method(expr, shape.formula(), usage),
            },
        };
        let checks = std::mem::replace(&mut self.before_call, outer);
        if !checks.is_empty() {
            self.surround(
                expr,
                checks,
                Vec::new(),
                if usage == Usage::Discarded { usage } else { Usage::Value },
            );
        }
        shape
    }

    pub(super) fn unfollowed(&mut self, call: &Expr, given: &Shape) -> Shape {
        self.give_up_on(given, syntax::span_of(call), UNFOLLOWED)
    }

    fn state_method(&mut self, expr: &mut Expr, receiver: Receiver, usage: Usage) -> Shape {
        let Expr::MethodCall(call) = expr else { return Shape::OPAQUE };
        let (name, arity, options) = (call.method.to_string(), call.args.len(), &self.function.options);
        let on_self = self.parameter_name(&receiver.place).is_some_and(|name| name == "self");
        let known = on_self.then(|| self.block.own(self.function, &call.method)).flatten();
        let known = known.filter(|&id| self.block.functions[id].signature.has_receiver());
        let role = known.map(|id| self.block.functions[id].role);
        let lends = methods::lends(&name, arity).filter(|_| name != "entry" || self.uses_entries);
        let in_block = self.block.methods(&call.method, arity, Role::Reversible).next().is_some();
        let seems_ours = role.is_none()
            && (options.calls.contains(&call.method)
                || in_block && lends.is_none() && !methods::is_usual_read(&name));
        let is_ours = role == Some(Role::Reversible) || seems_ours && self.reading_closures == 0;
        let is_statement = usage == Usage::Discarded && !methods::is_usual_read(&name);
        self.changes_in_closures += usize::from(
            seems_ours || is_statement && role.is_none() && !options.reads.contains(&call.method),
        );
        if let Some(helper) = known {
            self.mention_for(helper, &receiver);
        }
        if options.reads.contains(&call.method) || role.is_some() && !is_ours {
            let passed = self.lower_arguments(&mut call.args);
            self.note_reading_helper(known);
            return self.reading_call(call, &receiver, passed);
        }
        if !is_ours {
            if let Some(calls) = self.closure_may_change_state(call) {
                self.guess_reads(&mut call.receiver, &receiver.place, Some(&call.method));
                return self.eager_closure(expr, calls, usage);
            }
            if let Some(lends) = lends {
                return self.lend(expr, receiver, lends);
            }
            if name == "into_iter" && receiver.by_reference {
                call.method = Ident::new("iter_mut", call.method.span());
                return self.lend(expr, receiver, methods::Lends::Items(Lender::IntoIter));
            }
            let moves_generator = receiver.generator
                && !methods::is_single_draw(&name, arity)
                && !methods::is_usual_read(&name);
            if moves_generator
                || methods::is_varying_draw(&name, arity)
                || matches!(name.as_str(), "clone_from" | "shuffle" | "partial_shuffle")
            {
                return self.saved_receiver(expr, receiver);
            }
        }

        let before = self.before_arguments();
        let (passed, change_receiver) = self.lower_arguments_beside(call, &receiver);
        if change_receiver && known.is_none() {
            // It cannot take `&mut self`, and has the value from before.
            self.note_reading_helper(self.block.methods(&call.method, arity, Role::Reading));
            return self.reading_call(call, &receiver, passed);
        }
        let takes_shared = |id: usize| self.block.functions[id].signature.parameters[0].kind == Kind::Shared;
        if known.is_some_and(takes_shared) && !passed.iter().any(|argument| argument.shape.has_state()) {
            // It changes only locals.
            return self.reading_call(call, &receiver, passed);
        }
        let lends_state = passed.iter().any(|argument| argument.explicit);
        let saves_other = matches!(name.as_str(), "append" | "swap_with_slice") && !is_ours;
        let is_ordering = name == "reverse" && usage != Usage::Discarded && !is_ours;
        if known.is_none()
            && methods::is_standard_change(&name, arity)
            && (saves_other || !lends_state)
            && !is_ordering
        {
            let written = self.receiver_place(take(&mut call.receiver), &receiver, &passed, before);
            self.save_or_read(&mut call.args, passed, |_| saves_other);
            self.standard_change(expr, written, receiver.place.clone(), usage);
            if !name.starts_with("get_or_insert") {
                return Shape::OPAQUE;
            }
            return Shape::Alias(self.inserted(receiver.place));
        }
        let of_rand = methods::takes_a_generator(&name);
        let is_statement = is_statement && self.reading_closures == 0;
        let lends_more = passed.iter().any(|argument| argument.explicit && !argument.generator);
        if !is_ours && (of_rand || !is_statement && !lends_more) {
            let takes_generator = of_rand && passed.iter().any(|argument| argument.shape.has_state());
            if !takes_generator && let Some(order) = self.may_be_followed(call, &receiver, &passed, before) {
                self.mention_as_receiver(&call.method, &receiver);
                *expr = self.perhaps_call(call, (receiver, order), passed, usage);
                return Shape::OPAQUE;
            }
            self.note_reading_helper(self.block.methods(&call.method, arity, Role::Reading));
            return self.reading_call(call, &receiver, passed);
        }
        match known.map(|id| self.block.functions[id].signature.parameters[0].kind) {
            None => self.mention_as_receiver(&call.method, &receiver),
            // A trait's method that takes the receiver as it stands would come first.
            Some(kind) if receiver.is_call_free && receiver.by_reference != (kind == Kind::State) => {
                self.guess_first_in_lookup(call)
            }
            Some(_) => {}
        }
        let target = self.receiver_place(take(&mut call.receiver), &receiver, &passed, before);
        let arguments = call.args.iter_mut().map(take).collect();
        let (name, turbofish) = (call.method.clone(), call.turbofish.take());
        let helper = Call {
            callee: Callee::Method(receiver.place),
            name,
            turbofish,
            arguments: Vec::new(),
            samples: Vec::new(),
            known,
        };
        *expr = self.helper_call(helper, Some(target), arguments, passed, usage);
        Shape::OPAQUE
    }

    /// A helper that takes `&mut self` answers for its receiver itself, and one that reads may use only some fields.
    fn mention_for(&mut self, helper: usize, receiver: &Receiver) {
        let function = &self.block.functions[helper];
        let changes =
            function.role == Role::Reversible && function.signature.parameters[0].kind == Kind::State;
        let fields = if changes { Some(Vec::new()) } else { self.block.fields_read(helper) };
        if let Some((mention, fields)) = receiver.mention.zip(fields) {
            let used = fields.into_iter().map(|field| {
                (Place { span: field.span(), ..receiver.place.clone() }.then(Projection::Field(field)), None)
            });
            self.body.mentioned.splice(mention..=mention, used);
        }
    }

    fn mention_as_receiver(&mut self, method: &Ident, receiver: &Receiver) {
        if let Some(mention) = receiver.mention {
            self.body.mentioned[mention].1 = Some(method.clone());
        }
    }

    fn reading_call(&mut self, call: &mut ExprMethodCall, receiver: &Receiver, passed: Vec<Passed>) -> Shape {
        let of_rand = methods::takes_a_generator(&call.method.to_string());
        self.guess_reads(&mut call.receiver, &receiver.place, Some(&call.method));
        self.save_or_read(&mut call.args, passed, |argument| argument.generator || of_rand);
        Shape::OPAQUE
    }

    /// Saves the receiver whole and calls the method as written. A generator is 128 bits.
    fn saved_receiver(&mut self, expr: &mut Expr, receiver: Receiver) -> Shape {
        let Expr::MethodCall(call) = expr else { return Shape::OPAQUE };
        let mut before = Vec::new();
        self.body.clones = true;
        let keys = receiver.place.keys();
        let written = take(&mut call.receiver);
        if is_repeatable(&written) {
            // Apart from the call, so that its arguments can still read the state.
            let place = if receiver.by_reference { syntax::deref(written.clone()) } else { written.clone() };
            self.witness(&place, &receiver.place);
            before.append(&mut self.before_effect);
            before.extend(self.snapshot_again(receiver.place, place));
            *call.receiver = written;
        } else {
            *call.receiver = if receiver.by_reference { written } else { syntax::borrow_mut(written) };
            self.lend_saved(&mut call.receiver, receiver.place);
        }
        let (of_rand, effects) = (methods::takes_a_generator(&call.method.to_string()), self.effects);
        let passed = self.lower_arguments(&mut call.args);

        self.save_or_read(&mut call.args, passed, |argument| {
            argument.generator || of_rand && argument.explicit
        });
        if self.effects != effects {
            // It changes after what its arguments do, and is put back after their undoing too.
            self.body.unsteady.extend(keys);
        }
        self.surround(expr, before, Vec::new(), Usage::Value);
        Shape::OPAQUE
    }

    /// A method of something that is not state, though it may be given some.
    fn local_method(&mut self, expr: &mut Expr, formula: Option<Formula>, usage: Usage) -> Shape {
        let Expr::MethodCall(call) = expr else { return Shape::OPAQUE };
        let (name, arity, options) = (call.method.to_string(), call.args.len(), &self.function.options);
        if name == "zip" && arity == 1 {
            return self.zip_with_local(expr, formula);
        }
        if let Some(calls) = self.closure_may_change_state(call) {
            return self.eager_closure(expr, calls, usage);
        }
        if self.has_saved_references
            && arity == 1
            && matches!(name.as_str(), "or" | "unwrap_or")
            && syntax::variable_of(&call.args[0]).is_none()
        {
            // The receiver may be what a helper lent, and then the alternative must be saved as that was.
            return match self.expr(&mut call.args[0], Usage::Value) {
                other if other.has_state() => self.save_if_lent(&mut call.args[0], other, Default::default()),
                _ => Shape::OPAQUE,
            };
        }
        let mark = self.touches.len();
        let passed = self.lower_arguments(&mut call.args);
        match super::lend::is_option_method(&name) && !super::lend::is_result_method(&name) {
            true => self.touch_variable(&call.receiver, &self.touched_since(mark)),
            false => self.touch_mutably(&call.receiver, &self.touched_since(mark)),
        }
        if name == "get_or_insert"
            && passed.iter().any(|argument| argument.place().is_some())
            && formula.is_none()
        {
            self.copy_arguments(&mut call.args, passed, ESCAPES);
            return Shape::OPAQUE;
        }
        let on_self = syntax::variable_of(&call.receiver).is_some_and(|name| name == "self");
        let known = on_self.then(|| self.block.own(self.function, &call.method)).flatten();
        let is_ours = options.calls.contains(&call.method)
            || self.block.methods(&call.method, arity, Role::Reversible).next().is_some();
        let saves_all = !is_ours
            && (methods::takes_a_generator(&name)
                || matches!(name.as_str(), "append" | "clone_into" | "swap_with_slice"));
        let mut lent =
            passed.iter().filter(|argument| argument.place().is_some() && (is_ours || !argument.generator));
        let is_helper = !saves_all
            && !options.reads.contains(&call.method)
            && lent.any(|argument| {
                let is_parameter = argument.place().and_then(Place::as_parameter).is_some();
                argument.explicit
                    || formula.is_some() && (is_ours || is_parameter && usage == Usage::Discarded)
            });
        if !is_helper {
            self.note_reading_helper(self.block.methods(&call.method, arity, Role::Reading));
            self.save_or_read(&mut call.args, passed, |argument| saves_all || argument.generator);
            return Shape::OPAQUE;
        }
        let Some(formula) = formula else {
            self.copy_arguments(&mut call.args, passed, LOCAL_RECEIVER);
            return Shape::OPAQUE;
        };
        let target =
            Called { place: take(&mut call.receiver), order: Order::BeforeArguments, by_reference: false };
        let arguments = call.args.iter_mut().map(take).collect();
        let (name, turbofish) = (call.method.clone(), call.turbofish.take());
        let helper = Call {
            callee: Callee::SharedMethod(formula),
            name,
            turbofish,
            arguments: Vec::new(),
            samples: Vec::new(),
            known,
        };
        *expr = self.helper_call(helper, Some(target), arguments, passed, usage);
        Shape::OPAQUE
    }
}
