//! The invisible brackets that `macro_rules!` puts around an `$x:expr`.
//!
//! rustc forgets them in any tokens that a macro has taken apart. So a function's body goes back to it as the very
//! group that came in, and everywhere else they become parentheses.

use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use quote::ToTokens;
use std::collections::{HashMap, VecDeque};
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, ExprParen, Item};

/// The blocks of an item as they came in, by their spans. It is empty if there are no invisible brackets to keep.
#[derive(Default)]
pub struct Originals(HashMap<String, VecDeque<Group>>);

fn key(span: Span) -> String {
    format!("{span:?}")
}

fn has_invisible(tokens: TokenStream) -> bool {
    tokens.into_iter().any(|token| {
        matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::None || has_invisible(group.stream()))
    })
}

impl Originals {
    pub fn of(item: &TokenStream) -> Self {
        let mut originals = Self::default();
        if has_invisible(item.clone()) {
            originals.add(item.clone());
        }
        originals
    }

    fn add(&mut self, tokens: TokenStream) {
        for token in tokens {
            let TokenTree::Group(group) = token else { continue };
            if group.delimiter() == Delimiter::Brace {
                self.0.entry(key(group.span())).or_default().push_back(group.clone());
            }
            self.add(group.stream());
        }
    }

    /// Gives a body as it came in, and makes its invisible brackets visible. Ask for each once, in order.
    pub fn take(&mut self, body: &mut Block) -> Option<Group> {
        if self.0.is_empty() {
            return None;
        }
        let original = self.0.get_mut(&key(body.brace_token.span.join())).and_then(VecDeque::pop_front);
        if let Ok(regrouped) = syn::parse2(visible(body.to_token_stream())) {
            *body = regrouped;
        }
        original
    }

    /// Makes the invisible brackets visible in all but the bodies of functions.
    pub fn regroup_the_rest(&self, item: &mut Item) {
        if !self.0.is_empty() {
            Rest.visit_item_mut(item);
        }
    }
}

/// A function with its body as it came in.
pub fn restored(function: &impl ToTokens, body: &Group) -> TokenStream {
    let mut tokens = Vec::from_iter(function.to_token_stream());
    tokens.pop();
    tokens.into_iter().chain([body.clone().into()]).collect()
}

/// Whether an operator or a dot beside it could take it apart.
fn is_loose(expr: &Expr) -> bool {
    match expr {
        Expr::Group(group) => is_loose(&group.expr),
        Expr::Assign(_)
        | Expr::Binary(_)
        | Expr::Break(_)
        | Expr::Cast(_)
        | Expr::Closure(_)
        | Expr::If(_) => true,
        Expr::Match(_) | Expr::Range(_) | Expr::Reference(_) | Expr::Return(_) | Expr::Struct(_) => true,
        Expr::Unary(_) => true,
        Expr::Lit(literal) => literal.to_token_stream().to_string().starts_with('-'),
        _ => false,
    }
}

fn visible(tokens: TokenStream) -> TokenStream {
    let tokens = Vec::from_iter(tokens);
    let is = |at: Option<usize>, text: &str| {
        at.and_then(|at| tokens.get(at))
            .is_some_and(|token| !matches!(token, TokenTree::Group(_)) && token.to_string() == text)
    };
    let regrouped = tokens.iter().enumerate().map(|(at, token)| {
        let TokenTree::Group(group) = token else { return token.clone() };
        let (before, after) = (|back| at.checked_sub(back), |ahead| Some(at + ahead));
        if is(before(1), "#") || is(before(2), "stringify") {
            return token.clone();
        }
        // As the bound of a range in a pattern, a number takes no parentheses.
        let bounds = is(after(1), ".") && is(after(2), ".")
            || is(before(2), ".") && (is(before(1), ".") || is(before(1), "="));
        let needs = |expr: Expr| {
            is_loose(&expr)
                && !(bounds && group.to_string().starts_with('-') && group.stream().into_iter().count() <= 2)
        };
        let is_expression =
            group.delimiter() == Delimiter::None && syn::parse2(group.stream()).is_ok_and(needs);
        let mut rebuilt = Group::new(
            if is_expression { Delimiter::Parenthesis } else { group.delimiter() },
            visible(group.stream()),
        );
        rebuilt.set_span(group.span());
        rebuilt.into()
    });
    regrouped.collect()
}

struct Rest;

impl VisitMut for Rest {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        visit_mut::visit_expr_mut(self, expr);
        if matches!(expr, Expr::Group(_)) && is_loose(expr) {
            let inner = Box::new(crate::syntax::take(expr));
            *expr =
                Expr::Paren(ExprParen { attrs: Vec::new(), paren_token: Default::default(), expr: inner });
        }
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        call.tokens = visible(call.tokens.clone());
    }
}
