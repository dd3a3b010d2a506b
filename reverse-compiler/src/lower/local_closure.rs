//! A local closure that changes state and is only called: its body stands in for each call.

use super::mentions::{shows_an_exit, words_in_texts};
use super::pattern::has_blank;
use super::rounds::{Finding, spelling};
use super::scope::spells;
use super::shape::Shape;
use super::{Lowering, Usage};
use crate::methods::is_standard_read;
use crate::names::{for_each_word, mentions};
use crate::syntax::{self, bare, take};
use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use std::cell::Cell;
use std::rc::Rc;
use syn::ext::IdentExt;
use syn::visit::{self, Visit};
use syn::{
    Expr, ExprArray, ExprCall, ExprClosure, ExprField, ExprTuple, Ident, Item, Local, Macro, Member, Pat,
    ReturnType, Stmt, Type, parse_quote,
};

pub(super) struct LocalClosure {
    written: ExprClosure,
    meanings: Meanings,
    /// They give the parameters, and last the result, one type in all calls.
    witnesses: Vec<Ident>,
    /// The uses of its name that are still to be replaced.
    uses: Cell<usize>,
}

/// What decides the meaning of the words in some code: the variables, how many items and macros are in scope, and how
/// many `move` closures around have taken copies.
type Meanings = (Vec<Option<usize>>, [usize; 5]);

impl Lowering<'_> {
    fn meanings(&self, closure: &ExprClosure) -> Meanings {
        let mut words = words_in_texts(closure.to_token_stream());
        for_each_word(closure.to_token_stream(), &mut |word| words.push(word.clone()));
        let variables = words.iter().map(|word| self.scopes.find(word)).collect();
        let (macros, moves) = (
            self.local_macros.clone().into_iter().count(),
            self.frames.iter().filter(|frame| frame.moves).count(),
        );
        (variables, [self.imports.len(), self.unnameable.len(), self.declaring_macros, macros, moves])
    }

    /// If the `let` is of such a closure, it gives that and the statement to put in its place.
    pub(super) fn declare_closure(
        &mut self,
        local: &Local,
        rest: &[Stmt],
    ) -> Option<(Rc<LocalClosure>, Stmt)> {
        let (Pat::Ident(name), Expr::Closure(written)) = (&local.pat, bare(&local.init.as_ref()?.expr))
        else {
            return None;
        };
        if !self.has_found(Finding::Changing, written) || self.has_found(Finding::Stored, written) {
            return None;
        }
        let exits = shows_an_exit(written.body.to_token_stream())
            || mentions(&written.body, |word| word.to_string().starts_with("try"));
        let mut uses = 0;
        for_each_word(quote!(#(#rest)*), &mut |word| uses += usize::from(word.unraw() == name.ident.unraw()));
        let binds_by_reference = written.inputs.iter().any(|input| mentions(input, |word| word == "ref"));
        // A macro can give two variables one spelling.
        let has_namesake = self.scopes.find(&name.ident).is_some();
        if exits
            || has_namesake
            || binds_by_reference
            || uses == 0
            || self.may_lose_a_capture(written, &name.ident, rest)
            || written.capture.is_some()
            || written.lifetimes.is_some()
            || written.asyncness.is_some()
        {
            return None;
        }
        let witnesses: Vec<_> = (0..=written.inputs.len()).map(|_| self.names.fresh("same_type")).collect();
        let (witness, is_tied) = (self.runtime.apply("witness", name.ident.span()), tied(written));
        let declared = witnesses.iter().zip(is_tied).filter(|(_, is_tied)| *is_tied).map(|(name, _)| name);
        let replacement = Stmt::Item(Item::Verbatim(quote!(#(let #declared = #witness();)*)));
        let meanings = self.meanings(written);
        let closure =
            Rc::new(LocalClosure { written: written.clone(), meanings, witnesses, uses: uses.into() });
        self.declare(&name.ident, Shape::OPAQUE, false, &[]).closure = Some(closure.clone());
        Some((closure, replacement))
    }

    /// A closure may hold what a variable pointed to or had, and rustc then lets the variable change before a call.
    fn may_lose_a_capture(&self, closure: &ExprClosure, name: &Ident, rest: &[Stmt]) -> bool {
        let last_call = rest.iter().rposition(|statement| mentions(statement, |word| word == name));
        let may_be_called_later = rest.iter().any(|statement| {
            matches!(statement, Stmt::Local(_))
                && Changes::of(statement).has_closure
                && mentions(statement, |word| word == name)
        });
        let meanwhile = if may_be_called_later { rest } else { &rest[..last_call.map_or(0, |at| at + 1)] };
        let is_used = |place: &Expr| {
            let steps = std::iter::successors(Some(place), |place| syntax::base_of(place));
            let mut fields = steps.filter_map(|step| match bare(step) {
                Expr::Field(ExprField { member: Member::Named(field), .. }) => Some(field),
                _ => None,
            });
            let is_named = |word: &Ident| spells(closure.to_token_stream(), &word.unraw().to_string());
            let is_field = |word: &Ident| {
                let is_parameter = mentions(&closure.inputs, |own| own == word);
                is_named(word) && (!is_parameter || follows_a_dot(word, closure.to_token_stream()))
            };
            syntax::root_of(place).is_some_and(is_named) && fields.all(is_field)
        };
        let may_change = meanwhile.iter().map(Changes::of).any(|changes| {
            changes.places.into_iter().any(is_used)
                || changes.macros.iter().any(|mac| self.standard_macro(mac).is_none())
        });
        let is_mutable = |word: &Ident| {
            self.scopes.find(word).is_some_and(|id| {
                let parameter = self.function.signature.parameters.get(id);
                parameter.map_or(self.scopes.variables[id].mutable, |parameter| parameter.mutable)
            })
        };
        let is_captured = |word: &Ident| is_mutable(word) && mentions(closure, |own| own == word);
        may_change || meanwhile.iter().any(|statement| mentions(statement, is_captured))
    }

    pub(super) fn check_only_called(&mut self, closure: &LocalClosure) {
        if closure.uses.get() != 0 {
            self.find_out(Finding::Stored(spelling(&closure.written)));
        }
    }

    /// The block that stands in for a call, if that is of such a closure.
    pub(super) fn inlined_call(&mut self, expr: &mut Expr, usage: Usage) -> Option<Expr> {
        let Expr::Call(call) = expr else { return None };
        let closure = self.scopes.get(syntax::variable_of(&call.func)?)?.closure.clone()?;
        let LocalClosure { written, witnesses, .. } = &*closure;
        if self.meanings(written) != closure.meanings || written.inputs.len() != call.args.len() {
            self.find_out(Finding::Stored(spelling(written)));
            return None;
        }
        closure.uses.set(closure.uses.get().wrapping_sub(1));
        let mut ties =
            witnesses.iter().zip(tied(written)).map(|(witness, is_tied)| is_tied.then_some(witness));
        let (mut statements, mut bindings) = (Vec::new(), Vec::new());
        for (input, argument) in written.inputs.iter().zip(&mut call.args) {
            let (pattern, ty) = match input {
                Pat::Type(typed) => (&*typed.pat, Some(&*typed.ty)),
                other => (other, None),
            };
            let name = self.bind_typed(take(argument), ty, ties.next().flatten(), &mut statements);
            bindings.push(parse_quote!(let #pattern = #name;));
        }
        statements.append(&mut bindings);
        let result = match (ties.next().flatten(), &written.output) {
            (None, ReturnType::Default) => (*written.body).clone(),
            (tie, output) => {
                let ty = if let ReturnType::Type(_, ty) = output { Some(&**ty) } else { None };
                syntax::name(&self.bind_typed((*written.body).clone(), ty, tie, &mut statements))
            }
        };
        statements.push(Stmt::Expr(
            result,
            (usage == Usage::Discarded && is_unit(&written.body)).then(Default::default),
        ));
        Some(Expr::Paren(syn::ExprParen {
            attrs: Vec::new(),
            paren_token: Default::default(),
            expr: Box::new(syntax::block_expr(statements)),
        }))
    }

    fn bind_typed(
        &mut self,
        value: Expr,
        ty: Option<&Type>,
        tie: Option<&Ident>,
        statements: &mut Vec<Stmt>,
    ) -> Ident {
        let (name, ty, span) = (self.names.fresh("given"), ty.into_iter(), syntax::span_of(&value));
        let mut binding: Stmt = parse_quote!(let #name #(: #ty)* = (););
        if let Stmt::Local(Local { init: Some(init), .. }) = &mut binding {
            *init.expr = value;
        }
        let [never, type_of] = ["never", "type_of"].map(|item| self.runtime.apply(item, span));
        let unify = self.runtime.proof("unify", span);
        let tie = tie
            .map(|witness| Stmt::Item(Item::Verbatim(quote!(#never!(#unify(#witness, #type_of(&#name)));))));
        statements.extend(std::iter::once(binding).chain(tie));
        name
    }
}

fn follows_a_dot(word: &Ident, code: TokenStream) -> bool {
    let tokens = Vec::from_iter(code);
    let is_within =
        |token: &TokenTree| matches!(token, TokenTree::Group(group) if follows_a_dot(word, group.stream()));
    let is_field = |pair: &[TokenTree]| matches!(pair, [TokenTree::Punct(dot), TokenTree::Ident(field)] if dot.as_char() == '.' && field == word);
    tokens.windows(2).any(is_field) || tokens.iter().any(is_within)
}

/// What a statement shows of the places that it may change.
#[derive(Default)]
struct Changes<'e> {
    places: Vec<&'e Expr>,
    macros: Vec<&'e Macro>,
    has_closure: bool,
}

impl<'e> Changes<'e> {
    fn of(statement: &'e Stmt) -> Self {
        let mut changes = Self::default();
        changes.visit_stmt(statement);
        changes
    }

    fn assign(&mut self, left: &'e Expr) {
        match bare(left) {
            Expr::Array(ExprArray { elems: parts, .. })
            | Expr::Call(ExprCall { args: parts, .. })
            | Expr::Tuple(ExprTuple { elems: parts, .. }) => parts.iter().for_each(|part| self.assign(part)),
            Expr::Struct(whole) => whole.fields.iter().for_each(|field| self.assign(&field.expr)),
            place => self.places.push(place),
        }
    }
}

impl<'e> Visit<'e> for Changes<'e> {
    fn visit_expr(&mut self, expr: &'e Expr) {
        match expr {
            Expr::Assign(assign) => self.assign(&assign.left),
            Expr::Binary(binary) if super::compound_operator(&binary.op).is_some() => {
                self.places.push(&binary.left)
            }
            Expr::Closure(_) => self.has_closure = true,
            Expr::MethodCall(call) if !is_standard_read(&call.method.to_string()) => {
                self.places.push(&call.receiver)
            }
            _ => self.places.extend(syntax::mutably_borrowed(expr)),
        }
        visit::visit_expr(self, expr);
    }

    fn visit_macro(&mut self, mac: &'e Macro) {
        self.macros.push(mac);
    }
}

/// For each parameter and for the result, whether other calls may decide its type.
fn tied(closure: &ExprClosure) -> Vec<bool> {
    let inputs = closure
        .inputs
        .iter()
        .map(|input| if let Pat::Type(typed) = input { has_blank(&typed.ty) } else { true });
    let output = match &closure.output {
        ReturnType::Type(_, ty) => has_blank(ty),
        ReturnType::Default => !is_unit(&closure.body),
    };
    inputs.chain([output]).collect()
}

fn is_unit(body: &Expr) -> bool {
    match bare(body) {
        Expr::Assign(_) | Expr::ForLoop(_) | Expr::While(_) => true,
        Expr::Binary(binary) => super::compound_operator(&binary.op).is_some(),
        Expr::If(choice) => choice.else_branch.is_none(),
        Expr::Block(block) if block.label.is_none() => match block.block.stmts.last() {
            Some(Stmt::Expr(last, None)) => is_unit(last),
            last => !matches!(last, Some(Stmt::Macro(call)) if call.semi_token.is_none()),
        },
        _ => false,
    }
}
