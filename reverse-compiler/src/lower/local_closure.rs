//! A local closure that changes state and is only called: its body stands in for each call.

use super::mentions::{shows_an_exit, words_in_texts};
use super::pattern::has_blank;
use super::rounds::{Finding, spelling};
use super::shape::Shape;
use super::{Lowering, Usage};
use crate::names::{for_each_word, mentions};
use crate::syntax::{self, bare, take};
use quote::{ToTokens, quote};
use std::cell::Cell;
use std::rc::Rc;
use syn::visit::{self, Visit};
use syn::{Expr, ExprAssign, ExprClosure, Ident, Item, Local, Pat, ReturnType, Stmt, Type, parse_quote};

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
        for_each_word(quote!(#(#rest)*), &mut |word| uses += usize::from(*word == name.ident));
        if exits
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
        struct Assigns(String, bool);
        impl Visit<'_> for Assigns {
            fn visit_expr_assign(&mut self, assign: &ExprAssign) {
                self.1 |= self.0.contains(&format!("{} ", spelling(&assign.left)));
                visit::visit_expr_assign(self, assign);
            }
        }
        let last_call = rest.iter().rposition(|statement| mentions(statement, |word| word == name));
        let (meanwhile, mut assigns) = (
            &rest[..last_call.map_or(0, |at| at + 1)],
            Assigns(spelling(closure).replace([')', ']', '}'], " ") + " ", false),
        );
        meanwhile.iter().for_each(|statement| assigns.visit_stmt(statement));
        let is_mutable = |word: &Ident| {
            self.scopes.find(word).is_some_and(|id| {
                let parameter = self.function.signature.parameters.get(id);
                parameter.map_or(self.scopes.variables[id].mutable, |parameter| parameter.mutable)
            })
        };
        let is_captured = |word: &Ident| is_mutable(word) && mentions(closure, |own| own == word);
        assigns.1 || meanwhile.iter().any(|statement| mentions(statement, is_captured))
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
