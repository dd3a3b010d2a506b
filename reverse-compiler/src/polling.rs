//! Where code that may go on for long lets the engine abandon a speculative event.
//!
//! A forward form polls, and so does a function without state, since forward forms call that as it is written.

use crate::block::Block as Functions;
use crate::grouping::restored;
use crate::lower::bindings;
use crate::names::mentions;
use crate::syntax::{bare, variable_of};
use proc_macro2::{Delimiter, Group, TokenStream};
use quote::{ToTokens, quote};
use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, ExprForLoop, Ident, Item, Stmt};

pub fn poll(runtime: &TokenStream) -> TokenStream {
    quote!(#runtime::__private::poll();)
}

/// Whether neither a constant nor the memory bounds its passes. The others stay free to use vector instructions.
pub fn may_run_long(each: &ExprForLoop) -> bool {
    struct Indexes<'a>(Vec<&'a Ident>, bool);
    impl Visit<'_> for Indexes<'_> {
        fn visit_expr_index(&mut self, index: &syn::ExprIndex) {
            self.1 |= variable_of(&index.index).is_some_and(|name| self.0.contains(&name));
            visit::visit_expr_index(self, index);
        }
    }
    let mut indexes = Indexes(bindings(&each.pat).into_iter().map(|name| &name.ident).collect(), false);
    indexes.visit_block(&each.body);
    !indexes.1 && !is_bounded(&each.expr)
}

fn is_bounded(items: &Expr) -> bool {
    match bare(items) {
        Expr::Range(range) => range.end.as_deref().is_some_and(|end| match bare(end) {
            Expr::MethodCall(call) => call.method == "len",
            end => {
                crate::syntax::is_call_free(end)
                    && !mentions(end, |word| word.to_string().contains(char::is_lowercase))
            }
        }),
        Expr::MethodCall(call) if call.method == "cycle" => false,
        Expr::MethodCall(call) => {
            crate::methods::is_walk(&call.method.to_string()) || is_bounded(&call.receiver)
        }
        other => matches!(other, Expr::Array(_) | Expr::Reference(_)),
    }
}

/// Whether it may call itself. Each circle of calls within a block has one that goes back up.
pub fn may_recurse(functions: &Functions, id: usize, body: &Block) -> bool {
    struct Calls<'a>(&'a Functions, usize, bool);
    impl Visit<'_> for Calls<'_> {
        fn visit_expr(&mut self, expr: &Expr) {
            let goes_up = |name: &Ident| {
                self.0.functions[..=self.1].iter().any(|earlier| earlier.signature.name == *name)
            };
            self.2 |= match expr {
                Expr::MethodCall(call) => goes_up(&call.method),
                Expr::Path(path) => path.path.segments.last().is_some_and(|last| goes_up(&last.ident)),
                // A free function may be in a block of its own.
                Expr::Call(call) if self.0.functions[self.1].block_kind().is_none() => {
                    variable_of(&call.func).is_some_and(|name| !crate::syntax::starts_uppercase(name))
                }
                _ => false,
            };
            visit::visit_expr(self, expr);
        }
    }
    let mut calls = Calls(functions, id, false);
    calls.visit_block(body);
    calls.2
}

/// A function without state as it is written, but for its polls. `original` is its body if that must stay whole.
pub fn polled(
    function: &impl ToTokens,
    body: &Block,
    original: Option<&Group>,
    recurses: bool,
    poll: &TokenStream,
) -> Option<TokenStream> {
    struct Loops<'a>(&'a TokenStream, bool);
    impl VisitMut for Loops<'_> {
        fn visit_expr_mut(&mut self, expr: &mut Expr) {
            let body = match expr {
                Expr::Const(_) | Expr::Repeat(_) => return,
                Expr::ForLoop(each) => may_run_long(each).then_some(&mut each.body),
                Expr::Loop(forever) => Some(&mut forever.body),
                Expr::While(repeat) => Some(&mut repeat.body),
                _ => None,
            };
            if let Some(body) = body {
                body.stmts.insert(0, Stmt::Item(Item::Verbatim(self.0.clone())));
                self.1 = true;
            }
            visit_mut::visit_expr_mut(self, expr);
        }

        // There it might have to be constant.
        fn visit_item_mut(&mut self, _: &mut Item) {}
        fn visit_type_mut(&mut self, _: &mut syn::Type) {}
        fn visit_generic_argument_mut(&mut self, _: &mut syn::GenericArgument) {}
    }
    let (mut body, mut loops, entry) = (body.clone(), Loops(poll, false), recurses.then_some(poll));
    let statements = match original {
        Some(whole) => quote!(#[allow(unused_braces)] #whole),
        None => {
            loops.visit_block_mut(&mut body);
            body.stmts.iter().map(ToTokens::to_token_stream).collect()
        }
    };
    let mut polled = Group::new(Delimiter::Brace, quote!(#entry #statements));
    polled.set_span(body.brace_token.span.join());
    (recurses || loops.1).then(|| restored(function, &polled))
}
