//! Calls (rule T4): of functions, and what calls of methods share with them.

use super::arguments::Passed;
use super::convert::is_conversion;
use super::expr::Operand;
use super::invoke::{Called, Certainty};
use super::shape::Shape;
use super::{Lowering, Usage};
use crate::block::Role;
use crate::ir::cause::{ESCAPES, HIDDEN_CODE, LOCAL_ITEM, LOCAL_RECEIVER, NO_INVERSE};
use crate::ir::{Action, Argument, Call, Callee, Change, Claim, Formula, Mirror, Passing, Place, Term};
use crate::methods;
use crate::names::generated_at;
use crate::signature::{Kind, last_segment};
use crate::syntax::{self, bare, starts_uppercase, take};
use quote::quote;
use syn::{Expr, ExprPath, Ident, PathArguments};

pub(super) const PRINTS: &str = "printing cannot be undone, and would show events that are later rolled back; use \
                                 `ctx.output(..)` or `writeln!(ctx, ..)`, which print once the event commits";

impl Lowering<'_> {
    pub(super) fn function_call(&mut self, expr: &mut Expr, usage: Usage) -> Shape {
        if let Some(inlined) = self.inlined_call(expr, usage) {
            *expr = inlined;
            return self.expr(expr, usage);
        }
        self.awaiting(expr, usage, Self::call_by_name)
    }

    fn call_by_name(&mut self, expr: &mut Expr, usage: Usage) -> Shape {
        let Expr::Call(call) = expr else { return Shape::OPAQUE };
        let path = match bare(&call.func) {
            Expr::Path(path) if path.path.get_ident().and_then(|name| self.scopes.find(name)).is_none() => {
                path.clone()
            }
            _ => {
                let span = syntax::span_of(&call.func);
                self.touch_mutably(&call.func, &[]);
                match self.operand(&mut call.func).through_reference() {
                    Operand::State(place) => {
                        // What a function holds is no part of the state.
                        self.body.mentioned.pop();
                        self.guess_reads(&mut call.func, &place, None)
                    }
                    Operand::Other(shape) => drop(self.give_up_on(&shape, span, ESCAPES)),
                }
                let passed = self.lower_arguments(&mut call.args);
                self.save_or_read(&mut call.args, passed, |_| false);
                return Shape::OPAQUE;
            }
        };
        let mut segments = path.path.segments.iter().rev().map(|segment| &segment.ident);
        let (Some(name), parent) = (segments.next(), segments.next()) else { return Shape::OPAQUE };
        let known = match parent {
            None if path.qself.is_none() && self.declaring_macros == 0 && self.can_name(name) => {
                self.block.free(self.function, name)
            }
            // A `use` or a macro in the body may hide it, which only a call through its glue notices.
            None if path.qself.is_none() && !self.unnameable.contains(name) => self
                .block
                .free(self.function, name)
                .filter(|&id| self.block.functions[id].role != Role::Reversible),
            Some(parent) if parent == "Self" && path.qself.is_none() => self.block.own(self.function, name),
            _ => None,
        };
        let is_ours = known.is_some() || self.function.options.calls.contains(name);
        match (name.to_string().as_str(), call.args.len()) {
            ("Some" | "Ok", 1) if parent.is_none_or(|parent| parent == "Option" || parent == "Result") => {
                let outer = std::mem::replace(&mut self.inside_result, true);
                let inner = self
                    .expr(&mut call.args[0], if usage == Usage::Discarded { Usage::Value } else { usage });
                self.inside_result = outer;
                if !inner.has_state() {
                    return Shape::OPAQUE;
                }
                if path.path.segments.iter().all(|segment| segment.arguments.is_none()) {
                    let standard = if name == "Some" {
                        quote!(::core::option::Option::Some::<u8>)
                    } else {
                        quote!(::core::result::Result::Ok::<u8, u8>)
                    };
                    let standard = self.prove_standard(&path, standard, name.span());
                    self.precede(expr, standard);
                }
                inner.optional()
            }
            ("Err", 1) => {
                let (copies, lends) =
                    (self.body.copies.len(), syntax::mutably_borrowed(&call.args[0]).is_some());
                self.read_all(&mut call.args);
                if self.body.copies.len() == copies && !lends {
                    Shape::Never.optional()
                } else {
                    Shape::OPAQUE
                }
            }
            _ if starts_uppercase(name) => self.read_all(&mut call.args),
            ("drop", 1)
                if parent
                    .map_or(!is_ours && syntax::mutably_borrowed(&call.args[0]).is_none(), |parent| {
                        parent == "mem"
                    }) =>
            {
                if self.expr(&mut call.args[0], Usage::Value).has_state() {
                    let standard = self.prove_standard(&path, quote!(::core::mem::drop::<u8>), name.span());
                    self.precede(expr, standard);
                }
                Shape::OPAQUE
            }
            ("stdout" | "stderr", 0) if !is_ours => self.refuse(&path, PRINTS),
            ("swap" | "replace", 2) | ("take", 1) if parent.map_or(!is_ours, |parent| parent == "mem") => {
                self.mem_call(expr, name, usage)
            }
            _ => {
                let associated = path.qself.is_some() || parent.is_some_and(starts_uppercase);
                if associated
                    && known.is_none()
                    && let Some(standard) = self.standard_method(&path, call)
                {
                    let mut arguments = call.args.iter_mut().map(take).collect::<Vec<_>>();
                    *expr = syntax::method_call(syntax::deref(arguments.remove(0)), name.clone(), arguments);
                    let shape = self.method_call(expr, usage);
                    self.precede(expr, standard);
                    return shape;
                }
                self.path_call(expr, &path, known, associated, usage)
            }
        }
    }

    fn path_call(
        &mut self,
        expr: &mut Expr,
        path: &ExprPath,
        known: Option<usize>,
        associated: bool,
        usage: Usage,
    ) -> Shape {
        let (Expr::Call(call), Some(last)) = (&mut *expr, path.path.segments.last()) else {
            return Shape::OPAQUE;
        };
        let name = &last.ident;
        let passed = self.lower_arguments(&mut call.args);
        if is_conversion(path, passed.len()) && !passed[0].shape.has_state() {
            return self.converted(expr, path, passed[0].shape.formula());
        }
        let lent: Vec<_> = passed.iter().filter(|argument| argument.place().is_some()).collect();
        let of_rand = methods::takes_a_generator(&name.to_string());
        let options = &self.function.options;
        let is_helper = match known.map(|id| self.block.functions[id].role) {
            _ if lent.is_empty() || options.reads.contains(name) => false,
            Some(role) => role == Role::Reversible,
            None if options.calls.contains(name) => true,
            None if of_rand || lent.iter().all(|argument| argument.generator) => false,
            None => {
                usage == Usage::Discarded
                    || lent.iter().any(|argument| argument.explicit)
                    || self.block.has_reversible(name)
            }
        };
        if !is_helper {
            self.note_reading_helper(known);
            let only_reads = known.is_some_and(|id| self.block.functions[id].role == Role::Reading);
            self.save_or_read(&mut call.args, passed, |argument| {
                !only_reads && (argument.generator || of_rand && argument.explicit)
            });
            return Shape::OPAQUE;
        }
        let first_kind = known.and_then(|id| self.block.functions[id].signature.parameters.first());
        let leads = associated
            && first_kind.map_or(passed[0].place().is_some(), |first| {
                first.kind == Kind::State || first.is_receiver()
            });
        let owner = path.path.segments.iter().nth_back(1).map(|owner| owner.ident.to_string());
        let cause = match owner {
            _ if path.path.segments.iter().any(|part| self.unnameable.contains(&part.ident)) => {
                Some(LOCAL_ITEM)
            }
            Some(owner) if methods::has_no_inverse(&owner, &name.to_string()) => Some(NO_INVERSE),
            _ => {
                let lends_first = leads
                    || associated && known.is_none() && syntax::mutably_borrowed(&call.args[0]).is_some();
                (lends_first && passed[0].place().is_none()).then_some(LOCAL_RECEIVER)
            }
        };
        if let Some(cause) = cause {
            self.copy_arguments(&mut call.args, passed, cause);
            return Shape::OPAQUE;
        }
        let arguments = call.args.iter_mut().map(take).collect();
        let mut base = path.clone();
        let turbofish =
            base.path.segments.last_mut().and_then(|last| match std::mem::take(&mut last.arguments) {
                PathArguments::AngleBracketed(list) => Some(list),
                _ => None,
            });
        let leading = passed[0].place().filter(|_| leads).cloned();
        let callee = if associated { Callee::Associated(base, leading) } else { Callee::Free(base) };
        let call =
            Call { callee, name: name.clone(), turbofish, arguments: Vec::new(), samples: Vec::new(), known };
        *expr = self.helper_call(call, None, arguments, passed, usage);
        Shape::OPAQUE
    }

    pub(super) fn note_reading_helper(&mut self, helpers: impl IntoIterator<Item = usize>) {
        let functions = &self.block.functions;
        self.body
            .reading_helpers
            .extend(helpers.into_iter().filter(|&id| functions[id].role == Role::Reading));
    }

    /// A `&mut` that a helper returns needs no following, since the helper saved what it lent.
    pub(super) fn helper_call(
        &mut self,
        mut call: Call,
        receiver: Option<Called>,
        mut written: Vec<Expr>,
        passed: Vec<Passed>,
        usage: Usage,
    ) -> Expr {
        let (span, leading) = (call.name.span(), matches!(call.callee, Callee::Associated(_, Some(_))));
        let passed = self.separate(&call.callee, &mut written, passed);
        let parameters = call
            .known
            .map(|id| &self.block.functions[id].signature.parameters[usize::from(receiver.is_some())..]);
        let parameters = parameters.filter(|parameters| parameters.len() == written.len());
        call.known = call.known.filter(|_| parameters.is_some());
        let by_result = call.known.is_none()
            && matches!(call.callee, Callee::Associated(..))
            && usage != Usage::Discarded;
        let mut arguments = Vec::new();
        call.samples =
            passed.iter().skip(usize::from(leading)).map(|argument| argument.sample.clone()).collect();
        for (at, (mut argument, passed)) in written.into_iter().zip(passed).enumerate() {
            let kind = parameters.map(|parameters| parameters[at].kind).filter(|_| at > 0 || !leading);
            let (undone, passing) = match (passed.shape, kind) {
                (Shape::Alias(place), None | Some(Kind::State)) => {
                    let expected = self.as_expected(&argument, &place, passed.reborrowed);
                    (Argument::State(place), Passing::State(argument, Box::new(expected)))
                }
                (Shape::Alias(place), Some(Kind::Shared)) => {
                    let since = self.next_point();
                    let read = place.is_readable_again().then_some(Term::Read { place, since });
                    let borrow = Shape::computed(read.and_then(Formula::new).map(Term::Borrow));
                    (Argument::Value(borrow.formula()), Passing::Value(argument))
                }
                (shape, _) => {
                    let formula = self.deliver(&mut argument, shape, Usage::Read).formula();
                    // What becomes of the result may decide the type of a literal, and so the `impl`.
                    let is_open = |formula: &Formula| {
                        by_result && formula.has_term(|term| matches!(term, Term::Literal(_)))
                    };
                    (Argument::Value(formula.filter(|formula| !is_open(formula))), Passing::Value(argument))
                }
            };
            call.arguments.extend((at > 0 || !leading).then_some(undone));
            arguments.push(passing);
        }
        let certainty = match (call.known, &call.turbofish) {
            _ if self.body.perhaps.contains(&self.next_point()) => Certainty::Perhaps,
            (Some(_), _) => Certainty::Known,
            (_, Some(_)) => Certainty::Required,
            _ => Certainty::Guessed,
        };
        if let (Certainty::Guessed, Some(called), Callee::Method(_)) = (certainty, &receiver, &call.callee) {
            self.prove_one_impl(&call, &called.place);
        }
        let (name, change) = (call.name.clone(), Change::Call(call));
        let borrowed: Vec<Place> = change.places().into_iter().cloned().collect();
        let of_state = receiver
            .iter()
            .filter(|_| matches!(&change, Change::Call(Call { callee: Callee::Method(_), .. })));
        let lent = arguments.iter().filter_map(|argument| match argument {
            Passing::State(reference, _) => Some(syntax::deref(reference.clone())),
            Passing::Value(_) => None,
        });
        let spelled: Vec<Expr> = of_state.map(|called| called.place.clone()).chain(lent).collect();
        spelled.iter().zip(&borrowed).for_each(|(written, place)| self.witness(written, place));
        self.has_saved_references |= usage != Usage::Discarded;
        if self.declaring_macros > 0 || !self.unnameable.is_empty() {
            self.body.locally_named.insert(self.next_point());
        }
        let form = Mirror::Helper(self.next_point());
        let mut expr = self.invocation(&name, receiver, arguments, form, (borrowed, certainty));
        self.effect(&mut expr, Vec::new(), change, usage, span);
        expr
    }

    /// For `Vec::push(&mut place, item)` and the like, the proof that the path means what it seems to.
    fn standard_method(&mut self, path: &ExprPath, call: &syn::ExprCall) -> Option<Action> {
        let mut segments = path.path.segments.iter().rev().map(|segment| &segment.ident);
        let (name, arity) = (segments.next()?, call.args.len().saturating_sub(1));
        let is_known = methods::is_standard_change(&name.to_string(), arity)
            || methods::lends(&name.to_string(), arity).is_some()
            || methods::is_permutation(&name.to_string(), arity)
            || name == "clone_from";
        let first = call.args.first()?;
        let place = syntax::mutably_borrowed(first).filter(|place| syntax::is_place(place));
        let place = place.or(syntax::variable_of(first).and(Some(first)))?;
        let owner = match (&path.qself, segments.next()) {
            (Some(own), None) if matches!(crate::signature::bare(&own.ty), syn::Type::Slice(_)) => {
                quote!(<[_]>)
            }
            (Some(own), None) => {
                methods::standard_owner(&last_segment(&own.ty)?.ident.to_string(), &self.runtime.path)?
            }
            (_, owner) => methods::standard_owner(&owner?.to_string(), &self.runtime.path)?,
        };
        self.mentions_state(place).filter(|_| is_known)?;
        let (span, rest) = (name.span(), call.args.iter().skip(1));
        let [same, type_of, unknown, through] =
            ["same", "type_of", "unknown", "through!"].map(|item| self.runtime.proof(item, span));
        let [function, taken, given] =
            ["function", "taken", "given"].map(|name| Ident::new(name, generated_at(span)));
        let (never, guess, place) = (
            self.runtime.apply("never!", span),
            self.guess(Claim::Holds(HIDDEN_CODE), span),
            syntax::deref(first.clone()),
        );
        Some(Action::Prove(quote! {#never(
            let (#function, #taken, #given) = (#path, #unknown(), #type_of(&#place));
            #same((#function, #owner::#name));
            #function(#taken.expected(#given.place()), #(#rest),*);
            #through(#given.beside(#taken).coerced(), #guess)
        );}))
    }
}
