//! Where code that may go on for long lets the engine abandon a speculative event.
//!
//! A forward form polls, and so does a function without state, since forward forms call that as it is written.

use crate::block::Block as Functions;
use crate::grouping::restored;
use crate::lower::bindings;
use crate::methods::is_standard_read;
use crate::names::mentions;
use crate::syntax::{bare, bare_mut, block_expr, take, variable_of};
use proc_macro2::{Delimiter, Group, TokenStream};
use quote::{ToTokens, quote};
use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Block, Expr, ExprCall, ExprClosure, ExprForLoop, ExprMethodCall, Ident, Item, Pat, Stmt};

pub fn poll(runtime: &TokenStream) -> TokenStream {
    quote!(#runtime::__private::poll();)
}

/// Whether neither a constant nor the memory bounds its passes. The others stay free to use vector instructions.
pub fn may_run_long(each: &ExprForLoop) -> bool {
    !is_bounded(&each.expr)
        && !indexes_in_each_pass(&each.pat, &each.expr, |seen| seen.visit_block(&each.body))
}

/// The closure of a call on or of an iterator that shows no bound.
pub fn long_closure(call: &mut Expr) -> Option<&mut ExprClosure> {
    let is_long = match &*call {
        Expr::MethodCall(call) if let Some(Expr::Closure(closure)) = call.args.last().map(bare) => {
            let is_indexed = closure.inputs.last().is_some_and(|item| {
                indexes_in_each_pass(item, &call.receiver, |seen| seen.visit_expr(&closure.body))
            });
            shows_no_bound(&call.receiver) && !is_indexed
        }
        other => is_endless_source(other),
    };
    last_closure(call).filter(|_| is_long)
}

pub fn last_closure(call: &mut Expr) -> Option<&mut ExprClosure> {
    let (Expr::MethodCall(ExprMethodCall { args, .. }) | Expr::Call(ExprCall { args, .. })) = call else {
        return None;
    };
    match bare_mut(args.last_mut()?) {
        Expr::Closure(closure) => Some(closure),
        _ => None,
    }
}

/// Puts a statement before the body of a closure.
pub fn start_with(first: Stmt, closure: &mut ExprClosure) {
    *closure.body = block_expr(vec![first, Stmt::Expr(take(&mut closure.body), None)]);
}

fn is_endless_source(items: &Expr) -> bool {
    let Expr::Call(call) = bare(items) else { return false };
    let Expr::Path(function) = bare(&call.func) else { return false };
    let mut names = function.path.segments.iter().rev().map(|segment| &segment.ident);
    names.next().is_some_and(|name| {
        ["from_fn", "repeat", "repeat_with", "successors"].iter().any(|source| name == source)
    }) && names.next().is_none_or(|module| module == "iter")
}

fn shows_no_bound(items: &Expr) -> bool {
    match bare(items) {
        Expr::Range(_) => !is_bounded(items),
        Expr::MethodCall(call) => call.method == "cycle" || shows_no_bound(&call.receiver),
        source => is_endless_source(source),
    }
}

/// Whether items that do not repeat are each used as an index, so that the memory bounds their number.
fn indexes_in_each_pass(item: &Pat, items: &Expr, visit_pass: impl FnOnce(&mut Indexes)) -> bool {
    let mut chain = std::iter::successors(Some(bare(items)), |items| match items {
        Expr::MethodCall(call) => Some(bare(&call.receiver)),
        _ => None,
    });
    let may_repeat = chain.any(|step| match step {
        Expr::MethodCall(call) => {
            call.method == "cycle"
                || call.args.iter().any(|argument| matches!(bare(argument), Expr::Closure(_)))
        }
        source => is_endless_source(source),
    });
    let names = bindings(item).into_iter().map(|name| name.ident.clone()).collect();
    let mut indexes = Indexes { names, is_optional: false, may_skip: false, is_found: false };
    visit_pass(&mut indexes);
    indexes.is_found && !may_repeat
}

struct Indexes {
    names: Vec<Ident>,
    /// The code at hand is within a branch.
    is_optional: bool,
    /// The code so far may have ended the pass.
    may_skip: bool,
    is_found: bool,
}

impl Visit<'_> for Indexes {
    fn visit_expr(&mut self, expr: &Expr) {
        let outer = self.is_optional;
        let always = match expr {
            Expr::Binary(binary) if matches!(binary.op, BinOp::And(_) | BinOp::Or(_)) => Some(&binary.left),
            Expr::If(choice) => Some(&choice.cond),
            Expr::Match(choice) => Some(&choice.expr),
            _ => None,
        };
        if let Some(always) = always.filter(|_| !outer) {
            self.visit_expr(always);
        }
        if let Expr::Index(index) = expr {
            self.is_found |= !outer
                && !self.may_skip
                && variable_of(&index.index).is_some_and(|name| self.names.contains(name));
        }
        self.may_skip |= matches!(expr, Expr::Continue(_));
        self.is_optional |=
            always.is_some() || matches!(expr, Expr::Closure(_) | Expr::ForLoop(_) | Expr::While(_));
        visit::visit_expr(self, expr);
        self.is_optional = outer;
    }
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

/// Whether it may call itself. Each circle of calls has one that goes back up within its block, or that leaves the block.
pub fn may_recurse(functions: &Functions, id: usize, body: &Block) -> bool {
    const STANDARD: &[&str] = &["core", "f32", "f64", "i32", "i64", "std", "u32", "u64", "usize"];
    struct Calls<'a>(&'a Functions, usize, bool);
    impl Visit<'_> for Calls<'_> {
        fn visit_expr(&mut self, expr: &Expr) {
            let goes_up = |name: &Ident| {
                self.0.functions[..=self.1].iter().any(|earlier| earlier.signature.name == *name)
            };
            self.2 |= match expr {
                Expr::MethodCall(call) => {
                    goes_up(&call.method) || !is_standard_read(&call.method.to_string())
                }
                Expr::Path(path) => path.path.segments.last().is_some_and(|last| goes_up(&last.ident)),
                Expr::Call(call) if let Expr::Path(function) = bare(&call.func) => {
                    let (first, last) = (function.path.segments.first(), function.path.segments.last());
                    last.is_some_and(|last| !crate::syntax::starts_uppercase(&last.ident))
                        && first.is_some_and(|first| !STANDARD.iter().any(|name| first.ident == name))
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
            if let Some(closure) = long_closure(expr) {
                start_with(Stmt::Item(Item::Verbatim(self.0.clone())), closure);
                self.1 = true;
            }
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
