//! Telling the proof what lowering has guessed.

use super::{Lowering, Usage};
use crate::ir::cause::{OPEN_TYPE, RIVALLED};
use crate::ir::{
    Action, Agreement, Argument, Call, Cause, Claim, Formula, Guess, Hole, Place, Reader, Takes, Witnessed,
};
use crate::names::{generated_at, suffixed};
use crate::syntax;
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::{Expr, ExprMethodCall, Ident};

impl Lowering<'_> {
    pub(super) fn guess(&mut self, claim: Claim, span: Span) -> Ident {
        let name = self.names.fresh_at("guess", span);
        self.body.guesses.push(Guess { name: name.clone(), span, claim });
        name
    }

    /// Has the proof pass an expression through the runtime's macro of this name, with further arguments.
    pub(super) fn prove(&mut self, check: &'static str, expr: &mut Expr, further: TokenStream) {
        let span = syntax::span_of(expr);
        let value = syntax::take(expr);
        *expr = self.hole(Hole::Proved { check, value, further, span }, span);
    }

    /// The expression names the place, or is a `&mut` to it, and is guessed not to change it.
    pub(super) fn guess_reads(&mut self, expr: &mut Expr, place: &Place, method: Option<&Ident>) {
        let span = method.map_or_else(|| syntax::span_of(expr), Ident::span);
        let reader = method.cloned().map_or(Reader::Function, Reader::Method);
        let guess = self.guess(Claim::Reads(vec![place.clone()], reader), span);
        self.prove("reads", expr, quote!(, #guess));
    }

    /// Guesses that the type of an expression passes the runtime's check of this name.
    pub(super) fn guess_type(&mut self, expr: &mut Expr, check: &str, cause: Cause) {
        let span = syntax::span_of(expr);
        let (guess, check) = (self.guess(Claim::Holds(cause), span), Ident::new(check, generated_at(span)));
        self.check_receiver("checked", expr, quote!(, #check, #guess));
    }

    /// The other operand is a number of open type, for which an operator of the user's may have several meanings.
    pub(super) fn guess_standard_operand(&mut self, operand: &mut Expr, result: &Formula, is_borrowed: bool) {
        if !matches!(syntax::bare(operand), Expr::Lit(_) | Expr::Cast(_)) {
            let guess = self.guess(Claim::Replays(result.clone(), OPEN_TYPE), syntax::span_of(operand));
            self.prove(
                if is_borrowed { "checked_place" } else { "checked" },
                operand,
                quote!(, check_standard, #guess),
            );
        }
    }

    /// A place must stay one, so it is checked ahead of the call.
    fn check_receiver(&mut self, check: &'static str, receiver: &mut Expr, further: TokenStream) {
        if !syntax::is_place(receiver) {
            return self.prove(check, receiver, further);
        }
        let mut checked = receiver.clone();
        self.prove(check, &mut checked, further);
        self.before_call.push(Action::Try(Box::new(checked)));
    }

    /// The method is the standard library's and takes `&mut self`, so one that takes `self` would come before it.
    pub(super) fn guess_unrivalled(&mut self, call: &mut ExprMethodCall) {
        let (name, span) = (&call.method, call.method.span());
        let (guess, generics) =
            (self.guess(Claim::Holds(RIVALLED), span), (0..call.args.len()).map(|at| format_ident!("A{at}")));
        self.check_receiver("by_reference", &mut call.receiver, quote!(, #guess, #name(#(#generics)*)));
    }

    /// No method of the name takes the receiver by value or by `&`.
    pub(super) fn guess_first_in_lookup(&mut self, call: &ExprMethodCall) {
        let (name, span) = (&call.method, call.method.span());
        let (guess, generics) =
            (self.guess(Claim::Holds(RIVALLED), span), (0..call.args.len()).map(|at| format_ident!("A{at}")));
        let (ask, type_of) = (self.runtime.proof("ask!", span), self.runtime.proof("type_of", span));
        let (never, receiver) = (self.runtime.apply("never!", span), &call.receiver);
        let check = quote_spanned!(generated_at(span)=> #never(#ask(#guess, #name(#(#generics)*): *#type_of(&#receiver).place())););
        self.before_call.push(Action::Prove(check));
    }

    /// A number whose type the inverse cannot tell must not choose among several `impl`s of a trait. With those, the
    /// trait's mark is ambiguous.
    pub(super) fn prove_one_impl(&mut self, call: &Call, receiver: &Expr) {
        let is_open =
            |argument: &Argument| matches!(argument, Argument::Value(Some(value)) if value.may_be_open());
        if call.arguments.iter().any(is_open) {
            let mark = suffixed(&call.name, "__declared");
            self.expect(mark.clone(), 0, Takes::Nothing);
            let asked = syntax::method_call(syntax::borrow_mut(receiver.clone()), mark, []);
            self.before_effect.push(Action::Try(Box::new(asked)));
        }
    }

    /// A compile error unless a path in a pattern is the standard library's variant.
    pub(super) fn rely_on_variant(&mut self, path: &syn::Path, standard: TokenStream) {
        if let Some(last) =
            path.segments.last().filter(|_| path.segments.iter().all(|part| part.arguments.is_none()))
        {
            let Action::Prove(check) = self.prove_standard(path, standard, last.ident.span()) else { return };
            self.body.standard_variants.push(check);
        }
    }

    /// A compile error unless the path means the standard library's function.
    pub(super) fn prove_standard(&self, path: &impl ToTokens, standard: TokenStream, span: Span) -> Action {
        let same = self.runtime.proof("same", span);
        Action::Prove(quote_spanned!(generated_at(span)=> #same((#path, #standard));))
    }

    pub(super) fn precede(&mut self, expr: &mut Expr, action: Action) {
        self.surround(expr, vec![action], Vec::new(), Usage::Value);
    }

    /// The next effect changes the place that `written` names. Unless that is spelled as the inverse will spell it,
    /// the two must have one type.
    pub(super) fn witness(&mut self, written: &Expr, place: &Place) {
        let variable = syntax::root_of(written).and_then(|name| self.scopes.find(name));
        if variable.is_none_or(|id| id >= self.function.signature.parameters.len()) {
            let name = self.witnessed(place, Agreement::Same);
            self.before_effect.push(Action::Witness(name, Box::new(written.clone())));
        }
    }

    /// The next effect takes a `&mut` to the place for one to the type of `model`.
    pub(super) fn coerced_to(&mut self, model: &Expr, place: &Place) {
        let name = self.witnessed(place, Agreement::Parameter);
        self.before_effect.push(Action::Witness(name, Box::new(model.clone())));
    }

    /// A `&mut` to state that is given to a function, as the proof writes it to learn the parameter's type.
    pub(super) fn as_expected(&mut self, reference: &Expr, place: &Place, reborrowed: bool) -> Expr {
        let span = syntax::span_of(reference);
        let expected =
            self.witnessed(place, if reborrowed { Agreement::Reborrowed } else { Agreement::Parameter });
        let mut pointer = reference.clone();
        if reborrowed {
            pointer = syntax::base_of(&syntax::deref(pointer)).cloned().unwrap_or(Expr::PLACEHOLDER);
        } else {
            pointer = syntax::deref(pointer);
        }
        let ty = syntax::call(self.runtime.proof("type_of", span), [syntax::borrow(pointer)], span);
        let conjured = syntax::method_call(ty, Ident::new("place", generated_at(span)), []);
        syntax::method_call(syntax::name(&expected), Ident::new("expected", generated_at(span)), [conjured])
    }

    fn witnessed(&mut self, place: &Place, agreement: Agreement) -> Ident {
        let name = self.names.fresh_at("witness", place.span);
        let point = self.next_point();
        self.body.witnesses.push(Witnessed { name: name.clone(), place: place.clone(), agreement, point });
        name
    }
}
