//! Rewrites the folded forms as a person would write them. What is logged, and in which order, stays the same.

mod exits;
mod lets;
mod loops;
mod phrases;
mod variables;

use crate::analyse::Plan;
use crate::emit::{Form, FormKind};
use crate::names::{for_each_word, mentions};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::parse::Parser;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, Ident, Stmt};

/// `written` is the body that the user wrote.
pub fn function(Form { kind, signature, body, .. }: &Form, plan: &Plan, written: &Block) -> TokenStream {
    let Ok(stmts) = Block::parse_within.parse2(body.clone()) else { return quote!(#signature { #body }) };
    let (mut body, names) = (Block { brace_token: Default::default(), stmts }, &plan.body.variables);
    let parameters = &plan.function.signature.parameters;
    let is_generated =
        |name: &Ident| !has(written, name) && parameters.iter().all(|parameter| parameter.name != *name);
    if *kind == FormKind::Forward {
        if let Some(direct) = exits::logged_in_place(&body.stmts, names) {
            body.stmts = direct;
        }
        for_each_block(&mut body, |stmts| variables::inline_values(stmts, &names.tape, &is_generated));
    } else {
        for_each_block(&mut body, |stmts| loops::peel_conditions(stmts, &names.from));
    }
    for name in plan.body.flow.loops.iter().map(|written| &written.counter).chain([&names.from]) {
        variables::declare_late(&mut body, name);
    }
    if *kind == FormKind::Inverse {
        lets::say_once(&mut body, &names.tape, parameters);
        variables::drop_suffixes(&mut body, parameters, &is_generated);
    }
    phrases::shorten(&mut body, names);
    quote!(#signature #body)
}

fn spelling(code: &impl ToTokens) -> String {
    code.to_token_stream().to_string()
}

fn has(code: &impl ToTokens, name: &Ident) -> bool {
    mentions(code, |word| word == name)
}

fn occurrences(code: &impl ToTokens, name: &Ident) -> usize {
    let mut count = 0;
    for_each_word(code.to_token_stream(), &mut |word| count += usize::from(word == name));
    count
}

/// The value of `name = value;`.
fn assigned<'s>(statement: &'s Stmt, name: &Ident) -> Option<&'s Expr> {
    let Stmt::Expr(Expr::Assign(assignment), _) = statement else { return None };
    (*name == spelling(&assignment.left)).then_some(&assignment.right)
}

/// Inner blocks come first.
fn for_each_block(body: &mut Block, change: impl FnMut(&mut Vec<Stmt>)) {
    struct Blocks<F>(F);

    impl<F: FnMut(&mut Vec<Stmt>)> VisitMut for Blocks<F> {
        fn visit_block_mut(&mut self, block: &mut Block) {
            visit_mut::visit_block_mut(self, block);
            self.0(&mut block.stmts);
        }
    }

    Blocks(change).visit_block_mut(body);
}
