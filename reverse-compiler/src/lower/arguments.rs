//! The arguments of a call, and what becomes of the aliases among them.

use super::expr::Operand;
use super::shape::Shape;
use super::{Lowering, Usage};
use crate::ir::cause::ESCAPES;
use crate::ir::{Callee, Cause, Key, Place};
use crate::methods;
use crate::names::mentions;
use crate::syntax::{self, bare, starts_uppercase};
use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{Expr, ExprPath, Ident};

/// An argument that has been lowered, before it is known what the callee does with it.
pub(super) struct Passed {
    pub shape: Shape,
    /// It is written as a `&mut`, or lent on the spot. A bare alias, by contrast, may be meant as a `&`.
    pub explicit: bool,
    /// Its name suggests a generator.
    pub generator: bool,
    /// The state that evaluating it may read, which must not be borrowed exclusively yet.
    pub reads: Vec<Key>,
    /// An expression of its type that the inverse can write, though not evaluate.
    pub sample: Option<TokenStream>,
    /// It is written `&mut alias`, and has been rewritten as a reborrow.
    pub reborrowed: bool,
    /// The numbers of effects and of jumps up to and including its own.
    progress: (usize, usize),
}

impl Passed {
    pub fn place(&self) -> Option<&Place> {
        match &self.shape {
            Shape::Alias(place) => Some(place),
            _ => None,
        }
    }
}

fn borrows_mutably(tokens: TokenStream) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Ident(word) => word == "mut" || word.to_string().ends_with("_mut"),
        TokenTree::Group(group) => borrows_mutably(group.stream()),
        _ => false,
    })
}

impl Lowering<'_> {
    pub(super) fn lower_arguments<'e>(
        &mut self,
        arguments: impl IntoIterator<Item = &'e mut Expr>,
    ) -> Vec<Passed> {
        let mut are_capturing = true;
        let passed = arguments.into_iter().map(|argument| {
            are_capturing &= !matches!(bare(argument), Expr::Closure(_))
                || mentions(argument, |word| self.scopes.find(word).is_some());
            let name = syntax::variable_of(argument).map(Ident::to_string);
            let alias = syntax::mutably_borrowed(argument).filter(|inner| {
                let variable = syntax::variable_of(inner).and_then(|name| self.scopes.get(name));
                variable.is_some_and(|variable| matches!(variable.shape, Shape::Alias(_)))
            });
            let (reborrowed, sample) = (alias.is_some(), self.sample(argument));
            if let Some(alias) = alias.cloned() {
                *argument = syntax::borrow_mut(syntax::deref(alias));
            }
            let (mark, is_closure) = (self.touches.len(), matches!(bare(argument), Expr::Closure(_)));
            let compound =
                matches!(bare(argument), Expr::If(_) | Expr::Match(_) | Expr::Block(_) | Expr::Tuple(_));
            let shape = match syntax::variable_of(argument) {
                Some(_) => match self.operand(argument) {
                    Operand::Other(shape) => shape,
                    Operand::State(place) => Shape::Alias(place),
                },
                None if compound && !borrows_mutably(argument.to_token_stream()) => {
                    self.expr(argument, Usage::Read)
                }
                None => self.expr(argument, Usage::Value).or_boxed(),
            };
            let field = if let Shape::Alias(place) = &shape {
                place.last_field().or_else(|| self.parameter_name(place))
            } else {
                None
            };
            let generator = name.iter().chain(&field).any(|name| methods::names_a_generator(name));
            let reads = if name.is_some() || is_closure { Vec::new() } else { self.touched_since(mark) };
            Passed {
                explicit: name.is_none() && shape.has_state(),
                generator,
                shape,
                reads,
                sample,
                reborrowed,
                progress: self.progress(),
            }
        });
        let passed = passed.collect();
        self.capturing_closures = are_capturing;
        passed
    }

    /// Where a type implements a trait twice, only the argument tells which is meant.
    fn sample(&mut self, argument: &Expr) -> Option<TokenStream> {
        let any = self.runtime.undo("diverged", syntax::span_of(argument));
        let is_plain = |this: &Self, path: &syn::Path| {
            matches!(Vec::from_iter(&path.segments)[..], [only] if starts_uppercase(&only.ident) && only.arguments.is_none() && !["Some", "Ok", "Err"].iter().any(|name| only.ident == name))
                && this.sees_what_the_inverse_does()
        };
        match bare(argument) {
            Expr::Reference(borrow) if borrow.mutability.is_none() => {
                self.sample(&borrow.expr).map(|value| quote!(&#value))
            }
            Expr::Call(call)
                if let Expr::Path(ExprPath { path, qself: None, .. }) = &*call.func
                    && is_plain(self, path) =>
            {
                let parts = call.args.iter().map(|_| &any);
                Some(quote!(#path(#(#parts()),*)))
            }
            Expr::Struct(syn::ExprStruct { path, fields, rest: None, qself: None, .. })
                if is_plain(self, path) =>
            {
                let members = fields.iter().map(|field| &field.member);
                Some(quote!(#path { #(#members: #any()),* }))
            }
            _ => None,
        }
    }

    pub(super) fn parameter_name(&self, place: &Place) -> Option<String> {
        Some(self.function.signature.parameters[place.as_parameter()?].name.to_string())
    }

    /// For a callee that has no inverse: the aliases that `saves` accepts are saved whole, the rest only read.
    pub(super) fn save_or_read<'e>(
        &mut self,
        arguments: impl IntoIterator<Item = &'e mut Expr>,
        passed: Vec<Passed>,
        saves: impl Fn(&Passed) -> bool,
    ) {
        let progress = self.progress();
        for (argument, passed) in arguments.into_iter().zip(passed) {
            // A copy made here would be logged before the changes and jumps of later arguments, and not after them.
            let is_last = passed.progress == progress;
            match passed.place().cloned() {
                Some(place) if saves(&passed) && is_last => self.lend_saved(argument, place),
                Some(place) if saves(&passed) => {
                    drop(self.give_up([&place], syntax::span_of(argument), ESCAPES))
                }
                Some(place)
                    if is_last && !passed.reborrowed && syntax::mutably_borrowed(argument).is_some() =>
                {
                    drop(self.lend_copied(argument, place, ESCAPES))
                }
                _ => drop(self.deliver(argument, passed.shape, Usage::Read)),
            }
        }
    }

    /// For a callee that cannot have an inverse here: all aliases are copied, with a warning.
    pub(super) fn copy_arguments<'e>(
        &mut self,
        arguments: impl IntoIterator<Item = &'e mut Expr>,
        passed: Vec<Passed>,
        cause: Cause,
    ) {
        let progress = self.progress();
        for (argument, passed) in arguments.into_iter().zip(passed) {
            match passed.shape {
                Shape::Alias(place) if passed.progress == progress && !passed.reborrowed => {
                    self.lend_copied(argument, place, cause)
                }
                shape => self.give_up_on(&shape, syntax::span_of(argument), cause),
            };
        }
    }

    /// The inverse could not borrow two elements of one container at once, so all but the first are saved.
    pub(super) fn separate(
        &mut self,
        callee: &Callee,
        arguments: &mut [Expr],
        mut passed: Vec<Passed>,
    ) -> Vec<Passed> {
        let progress = self.progress();
        let receiver = if let Callee::Method(place) = callee { Some(place) } else { None };
        for at in 0..passed.len() {
            let Some(place) = passed[at].place().cloned() else {
                continue;
            };
            let mut earlier = passed[..at].iter().filter_map(Passed::place).chain(receiver);
            if !earlier.any(|earlier| earlier.is_sibling_element(&place)) {
                continue;
            }
            if passed[at].progress == progress {
                self.lend_saved(&mut arguments[at], place);
            } else {
                self.give_up([&place], syntax::span_of(&arguments[at]), ESCAPES);
            }
            passed[at].shape = Shape::OPAQUE;
        }
        passed
    }
}
