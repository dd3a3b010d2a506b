//! Macro calls whose arguments are expressions, and what a format string shows of them.

use super::catalog::SHOWN_TABLE;
use super::instrument::Instrumenter;
use super::locals::Origin;
use super::probe::Region;
use crate::lower::macros::{self, Standard};
use crate::syntax::variable_of;
use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::visit_mut::VisitMut;
use syn::{Expr, ExprLit, Ident, Lit, Macro, Pat, Token, parse_quote};

fn standard(call: &Macro) -> Option<Standard> {
    let segments = &call.path.segments;
    if segments.len() > 1 && !["std", "core", "alloc"].iter().any(|root| segments[0].ident == root) {
        return None;
    }
    macros::standard(&segments.last()?.ident.to_string())
}

/// The arguments of a macro, each with the separator after it.
fn arguments(input: ParseStream) -> syn::Result<Vec<(Expr, TokenStream)>> {
    let mut arguments = Vec::new();
    while !input.is_empty() {
        let value = input.parse()?;
        let separator = if input.is_empty() {
            quote!()
        } else if let Some(semicolon) = input.parse::<Option<Token![;]>>()? {
            quote!(#semicolon)
        } else if let Some(arrow) = input.parse::<Option<Token![=>]>>()? {
            quote!(#arrow)
        } else {
            let comma: Token![,] = input.parse()?;
            quote!(#comma)
        };
        arguments.push((value, separator));
    }
    Ok(arguments)
}

fn match_arguments(input: ParseStream) -> syn::Result<(Expr, Pat, Option<Expr>)> {
    let value = input.parse()?;
    input.parse::<Token![,]>()?;
    let pattern = Pat::parse_multi_with_leading_vert(input)?;
    let guard = input.parse::<Option<Token![if]>>()?.map(|_| input.parse()).transpose()?;
    input.parse::<Option<Token![,]>>()?;
    Ok((value, pattern, guard))
}

/// What a macro reads, if that is all it does.
pub fn harmless_arguments(call: &Macro) -> Option<Vec<Expr>> {
    match standard(call)? {
        Standard::Inert => return Some(Vec::new()),
        Standard::Matches => {
            let (value, _, guard) = call.parse_body_with(match_arguments).ok()?;
            return Some(std::iter::once(value).chain(guard).collect());
        }
        Standard::Evaluates | Standard::Asserts(_) | Standard::Panics => {}
        Standard::Writes | Standard::Prints => return None,
    }
    let mut values: Vec<Expr> = (call.parse_body_with(arguments).ok()?.into_iter())
        .map(|(argument, _)| if let Expr::Assign(named) = argument { *named.right } else { argument })
        .collect();
    if let Some(Expr::Lit(ExprLit { lit: Lit::Str(text), .. })) = values.first().cloned() {
        let captured =
            placeholders(&text.value()).into_iter().filter_map(|(name, _)| identifier(&name, &text));
        values.extend(captured.map(|name| -> Expr { parse_quote!(#name) }));
    }
    Some(values)
}

impl Instrumenter<'_> {
    pub fn macro_call(&mut self, call: &mut Macro) {
        let name = call.path.segments.last().map(|last| last.ident.to_string()).unwrap_or_default();
        let kind = standard(call).filter(|_| !self.declared.own_names.contains(&name));
        let (count, region) = (self.probes.count, self.probes.region);
        let tokens = match kind {
            Some(Standard::Inert) => return,
            // Its arguments are likely to be constants, in which no probe can be called.
            None if name.contains("const") || name.contains("static") => return,
            Some(Standard::Matches) => {
                let Ok((mut value, pattern, mut guard)) = call.parse_body_with(match_arguments) else {
                    return;
                };
                let depth = self.locals.depth();
                self.visit_expr_mut(&mut value);
                self.locals.bind(&pattern, Origin::Unknown);
                if let Some(guard) = &mut guard {
                    self.visit_expr_mut(guard);
                }
                self.locals.leave(depth);
                let guard = guard.iter();
                quote!(#value, #pattern #(if #guard)*)
            }
            _ => {
                let Ok(arguments) = call.parse_body_with(arguments) else { return };
                let (mut values, separators): (Vec<_>, Vec<_>) = arguments.into_iter().unzip();
                if kind.is_none() {
                    self.probes.region = Region::UnknownMacro;
                }
                for value in &mut values {
                    self.macro_argument(value);
                }
                self.probes.region = region;
                match kind {
                    Some(Standard::Prints) if name == "dbg" => {
                        for value in &mut values {
                            self.shown(value, '?', syn::spanned::Spanned::span(&call.path));
                        }
                        quote!(#(#values),*)
                    }
                    Some(Standard::Prints | Standard::Evaluates) if name != "vec" => {
                        self.formatted(values, 0)
                    }
                    Some(Standard::Writes) => self.formatted(values, 1),
                    // The message of a panic is no part of a run.
                    _ => quote!(#(#values #separators)*),
                }
            }
        };
        if self.probes.count > count {
            call.tokens = tokens;
        }
    }

    /// Leaves the name of a named argument alone, and all tokens of an argument with nothing suspect.
    fn macro_argument(&mut self, argument: &mut Expr) {
        let is_named = matches!(argument, Expr::Assign(named) if variable_of(&named.left).is_some());
        let value = match (is_named, argument) {
            (true, Expr::Assign(named)) => &mut *named.right,
            (_, other) => other,
        };
        let (count, mut instrumented) = (self.probes.count, value.clone());
        self.visit_expr_mut(&mut instrumented);
        if self.probes.count > count {
            *value = instrumented;
        }
    }

    fn formatted(&mut self, values: Vec<Expr>, text_at: usize) -> TokenStream {
        let mut values: Punctuated<Expr, Token![,]> = values.into_iter().collect();
        let Some(Expr::Lit(ExprLit { lit: Lit::Str(text), .. })) = values.get(text_at).cloned() else {
            return quote!(#values);
        };
        let mut placeholders = placeholders(&text.value());
        placeholders.retain(|(_, style)| matches!(style, '?' | 'p'));
        placeholders.sort();
        placeholders.dedup();
        for (name, style) in placeholders {
            let is_named = |value: &Expr| match value {
                Expr::Assign(named) => variable_of(&named.left).is_some_and(|left| *left == name),
                _ => false,
            };
            let position = name.parse::<usize>().ok().map(|position| position.saturating_add(text_at + 1));
            let position = position.or_else(|| values.iter().position(is_named)).or_else(|| {
                let captured = identifier(&name, &text)?;
                values.push(parse_quote!(#captured = #captured));
                Some(values.len() - 1)
            });
            match position.and_then(|position| values.get_mut(position)) {
                Some(Expr::Assign(named)) => self.shown(&mut named.right, style, text.span()),
                Some(value) => self.shown(value, style, text.span()),
                None => {}
            }
        }
        quote!(#values)
    }

    fn shown(&mut self, value: &mut Expr, style: char, at: Span) {
        if style == 'p' {
            self.probes.convict(value, "address", at);
        } else if self.probes.can_defer() {
            self.probes.judge(value, |probes, probe| probes.warn_if_is(probe, SHOWN_TABLE, at));
        }
    }
}

/// The variable that a format string captures. It resolves where the string was written.
fn identifier(name: &str, text: &syn::LitStr) -> Option<Ident> {
    let mut name: Ident = syn::parse_str(name).ok()?;
    name.set_span(text.span());
    Some(name)
}

/// The name or position of each `{..}` in a format string, with the last character of its style.
fn placeholders(text: &str) -> Vec<(String, char)> {
    let (mut found, mut next) = (Vec::new(), 0);
    for piece in text.replace("{{", "").split('{').skip(1) {
        let inside = piece.split('}').next().unwrap_or_default();
        let (name, style) = inside.split_once(':').unwrap_or((inside, ""));
        next += usize::from(style.contains(".*"));
        let name = if name.trim().is_empty() {
            next += 1;
            (next - 1).to_string()
        } else {
            name.trim().to_owned()
        };
        found.push((name, style.trim_end().chars().last().unwrap_or(' ')));
    }
    found
}
