//! Macro calls. The arguments of the standard ones are ordinary expressions; the others cannot be seen into.

use super::call::PRINTS;
use super::naming::may_import;
use super::shape::Shape;
use super::{Lowering, Usage};
use crate::ir::cause::DEBUG_ONLY;
use crate::ir::{Hole, MacroPart};
use crate::names::mentions;
use crate::syntax::{self, take};
use quote::{ToTokens, quote};
use syn::parse::ParseStream;
use syn::{Expr, ExprMacro, Ident, Macro, Pat, Token, parse_quote, parse_quote_spanned};

#[derive(Clone, Copy)]
pub(crate) enum Standard {
    /// It evaluates each argument once, in order.
    Evaluates,
    /// It evaluates this many arguments, and the others only in order to panic.
    Asserts(usize),
    Panics,
    Writes,
    Matches,
    Prints,
    /// It evaluates nothing.
    Inert,
}

pub(crate) fn standard(name: &str) -> Option<Standard> {
    Some(match name.strip_prefix("debug_").filter(|name| name.starts_with("assert")).unwrap_or(name) {
        "format" | "format_args" | "vec" => Standard::Evaluates,
        "assert" => Standard::Asserts(1),
        "assert_eq" | "assert_ne" => Standard::Asserts(2),
        "panic" | "unreachable" | "todo" | "unimplemented" => Standard::Panics,
        "write" | "writeln" => Standard::Writes,
        "matches" => Standard::Matches,
        "print" | "println" | "eprint" | "eprintln" | "dbg" => Standard::Prints,
        "cfg" | "column" | "concat" | "env" | "file" | "include_bytes" | "include_str" | "line"
        | "module_path" | "option_env" | "stringify" => Standard::Inert,
        _ => return None,
    })
}

impl Lowering<'_> {
    /// A guess from the name, which the proof checks where it matters.
    pub(super) fn standard_macro(&self, mac: &Macro) -> Option<Standard> {
        let (segments, name) = (&mac.path.segments, &mac.path.segments.last()?.ident);
        let of_std = segments.len() == 1
            || segments.len() == 2 && ["std", "core"].iter().any(|root| segments[0].ident == root);
        let first = &segments[0].ident;
        let is_hidden = mac.path.leading_colon.is_none()
            && (self.unnameable.contains(first)
                || self.imports.iter().any(|import| may_import(&import.tree, first)));
        standard(&name.to_string()).filter(|_| of_std && !is_hidden)
    }

    /// Has the proof make sure that a name means the standard library's macro.
    fn rely_on(&mut self, mac: &Macro) {
        let first = &mac.path.segments[0].ident;
        if mac.path.leading_colon.is_none() && !self.body.standard_macros.contains(first) {
            self.body.standard_macros.push(first.clone());
        }
    }

    pub(super) fn macro_call(&mut self, expr: &mut Expr, usage: Usage) -> Shape {
        let Expr::Macro(ExprMacro { mac, .. }) = expr else { return Shape::OPAQUE };
        let Some(name) = mac.path.segments.last().map(|last| last.ident.clone()) else {
            return Shape::OPAQUE;
        };
        let kind = self.standard_macro(mac).filter(|_| !crate::conditional::occurs_in(mac.tokens.clone()));
        if kind.is_some() {
            self.rely_on(mac);
        }
        let evaluated = match kind {
            None => return self.unknown_macro(expr, &name, usage),
            Some(Standard::Inert) => return Shape::OPAQUE,
            Some(Standard::Prints) => return self.refuse(&mac.path, PRINTS),
            Some(Standard::Matches) => return self.matches(expr, &name, usage),
            Some(Standard::Evaluates | Standard::Writes) => usize::MAX,
            Some(Standard::Asserts(count)) => count,
            Some(Standard::Panics) => 0,
        };
        let Ok(mut arguments) = mac.parse_body_with(arguments) else {
            return self.unknown_macro(expr, &name, usage);
        };
        if matches!(kind, Some(Standard::Writes))
            && arguments.first().is_some_and(|first| self.mentions_state(&first.value).is_some())
        {
            *expr = write_fmt(arguments, &name);
            return self.expr(expr, usage);
        }
        let written = mac.tokens.clone();
        self.touch_in_texts(written.clone());
        let (effects, first, mut outside) = (self.effects, self.next_point(), None);
        let mut parts = Vec::new();
        for (at, argument) in arguments.iter_mut().enumerate() {
            if at == evaluated {
                outside = Some((self.current, self.reachable));
            }
            self.only_reading(at >= evaluated || name.to_string().starts_with("debug_"), |this| {
                this.read(&mut argument.value)
            });
            parts.extend([
                MacroPart::Tokens(argument.name.clone()),
                MacroPart::Expr(take(&mut argument.value)),
                MacroPart::Tokens(argument.separator.clone()),
            ]);
        }
        (self.current, self.reachable) = outside.unwrap_or((self.current, self.reachable));
        if let (1, [only]) = (evaluated, &arguments[..])
            && (self.effects != effects || mentions(&written, |word| word == "matches"))
        {
            // The message would quote the condition as it has been rewritten.
            let comma = only.separator.is_empty().then(|| quote!(,));
            let condition = written.into_iter().collect::<Vec<_>>();
            let condition = &condition[..condition.len() - usize::from(comma.is_none())];
            parts.push(MacroPart::Tokens(
                quote!(#comma "assertion failed: {}", ::core::stringify!(#(#condition)*)),
            ));
        }
        if self.effects != effects && name.to_string().starts_with("debug_") {
            self.give_up_since(first, name.span(), DEBUG_ONLY);
        }
        let Expr::Macro(ExprMacro { mac, .. }) = take(expr) else { return Shape::OPAQUE };
        *expr = self.hole(Hole::Macro(mac, parts), name.span());
        if matches!(kind, Some(Standard::Panics)) {
            self.reachable = false;
            return Shape::Never;
        }
        Shape::OPAQUE
    }

    fn matches(&mut self, expr: &mut Expr, name: &Ident, usage: Usage) -> Shape {
        let Expr::Macro(ExprMacro { mac, .. }) = expr else { return Shape::OPAQUE };
        let parsed = mac.parse_body_with(|input: ParseStream| {
            let value: Expr = input.parse()?;
            input.parse::<Token![,]>()?;
            let pattern = Pat::parse_multi_with_leading_vert(input)?;
            let guard = input.parse::<Option<Token![if]>>()?.map(|_| input.parse::<Expr>()).transpose()?;
            input.parse::<Option<Token![,]>>()?;
            Ok((value, pattern, guard.into_iter()))
        });
        let Ok((value, pattern, guard)) = parsed else { return self.unknown_macro(expr, name, usage) };
        let mut choice: syn::ExprMatch =
            parse_quote_spanned!(name.span()=> match () { #pattern #(if #guard)* => true, _ => false });
        *choice.expr = value;
        *expr = Expr::Match(choice);
        self.expr(expr, usage)
    }
}

struct Argument {
    /// `name =`, in a format string's arguments.
    name: proc_macro2::TokenStream,
    value: Expr,
    separator: proc_macro2::TokenStream,
}

fn arguments(input: ParseStream) -> syn::Result<Vec<Argument>> {
    let mut arguments = Vec::new();
    while !input.is_empty() {
        let is_named = input.peek(Ident) && input.peek2(Token![=]) && !input.peek2(Token![==]);
        let name = is_named
            .then(|| Ok::<_, syn::Error>((input.parse::<Ident>()?, input.parse::<Token![=]>()?)))
            .transpose()?;
        let value = input.parse()?;
        let separator = match input.parse::<Option<Token![;]>>()? {
            Some(semicolon) => semicolon.to_token_stream(),
            None if input.is_empty() => quote!(),
            None => input.parse::<Token![,]>()?.to_token_stream(),
        };
        arguments.push(Argument {
            name: name.map_or_else(|| quote!(), |(name, equals)| quote!(#name #equals)),
            value,
            separator,
        });
    }
    Ok(arguments)
}

/// `write!(text, ..)` as the method call that it stands for.
fn write_fmt(mut arguments: Vec<Argument>, name: &Ident) -> Expr {
    let destination = arguments.remove(0).value;
    let destination = syntax::mutably_borrowed(&destination).cloned().unwrap_or(destination);
    let rest = arguments.iter().map(|Argument { name, value, separator }| quote!(#name #value #separator));
    let mut text: Expr =
        if arguments.is_empty() { parse_quote!("") } else { parse_quote!(::core::format_args!(#(#rest)*)) };
    if name == "writeln" {
        text = parse_quote!(::core::format_args!("{}\n", #text));
    }
    syntax::method_call(destination, Ident::new("write_fmt", name.span()), [text])
}
