//! Formatting generated code, and tracing its lines back to the source.

use crate::failure::{Failure, Result};
use proc_macro2::{LineColumn, TokenStream, TokenTree};
use std::collections::HashSet;

/// `prettyplease` stops at 89, and breaks every struct literal.
const WIDTH: usize = 110;
const INDENT: usize = 4;

/// Formats items, with an empty line between functions.
pub fn items(tokens: TokenStream) -> Result<String> {
    let file = syn::parse2(tokens).map_err(|error| {
        Failure::new(format!("the generated code does not parse, which is a bug: {error}"))
    })?;
    let printed = prettyplease::unparse(&file);
    let (mut spaced, mut closed) = (String::new(), false);
    for line in filled(&printed) {
        if closed && ["fn ", "///", "#["].iter().any(|start| line.trim_start().starts_with(start)) {
            spaced.push('\n');
        }
        closed = line.ends_with('}');
        spaced.extend([&line, "\n"]);
    }
    Ok(spaced)
}

/// The lines, with each list and each chain of calls on one where it fits.
fn filled(printed: &str) -> Vec<String> {
    let tokens = leaves(printed.parse().unwrap_or_default());
    let spans = tokens.iter().map(TokenTree::span);
    let within_literals = HashSet::<_>::from_iter(spans.flat_map(|span| span.start().line..span.end().line));
    let (mut lines, mut done) = (Vec::new(), Vec::new());
    for (line, number) in printed.lines().zip(1..) {
        lines.push(line.to_owned());
        if within_literals.contains(&(number - 1)) {
            done.append(&mut lines);
        } else if let Some((start, joined)) = list(&lines).or_else(|| chain(&lines))
            && joined.chars().count() <= WIDTH
        {
            lines.splice(start.., [joined]);
        }
    }
    [done, lines].concat()
}

fn indentation(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

/// The list that the last line closes, on one line, and where it begins.
fn list(lines: &[String]) -> Option<(usize, String)> {
    let (close, before) =
        lines.split_last().filter(|(last, _)| last.trim_start().starts_with([')', ']', '}']))?;
    let start = before.iter().rposition(|line| indentation(line) != indentation(close) + INDENT)?;
    let (open, items) = (&before[start], Vec::from_iter(before[start + 1..].iter().map(|item| item.trim())));
    let is_item = |item: &&str| {
        (item.ends_with(',') || item.starts_with("..") || *item == "unreachable!()") && !item.contains("=>")
    };
    if items.is_empty() || !items.iter().all(is_item) || !open.ends_with(['(', '[', '{']) {
        return None;
    }
    let is_single = items.len() == 1 && (open.ends_with(" (") || open.ends_with("(("));
    let (items, gap) = (items.join(" "), if open.ends_with('{') { " " } else { "" });
    // Without its comma it would be no tuple.
    let items = if is_single { &items } else { items.trim_end_matches(',') };
    Some((start, format!("{open}{gap}{items}{gap}{}", close.trim_start())))
}

/// Likewise for a last line that goes on from the one before: a link of a chain, or the brace after one.
fn chain(lines: &[String]) -> Option<(usize, String)> {
    let [.., before, last] = lines else { return None };
    let gap = match last.trim_start() {
        "{" if indentation(before) == indentation(last) && !before.ends_with([';', ',', '{', '}']) => " ",
        link if link.starts_with('.') && !link.starts_with("..") && !link.ends_with(['(', '[', '{']) => "",
        _ => return None,
    };
    Some((lines.len() - 2, format!("{before}{gap}{}", last.trim_start())))
}

/// For each line of `printed`, the line after `body` that it comes from: by its generated method, since
/// an alias before that comes from its `let`, or else by its first such word.
///
/// Formatting adds and drops punctuation, but keeps the words and their order.
pub fn origins(tokens: &TokenStream, printed: &str, body: LineColumn) -> Vec<Option<usize>> {
    let mut origins = vec![None; printed.lines().count()];
    for (original, printed) in words(tokens.clone()).iter().zip(words(printed.parse().unwrap_or_default())) {
        let from = original.span().start();
        let origin = &mut origins[printed.span().start().line - 1];
        if from > body && (origin.is_none() || original.to_string().contains("__")) {
            *origin = Some(from.line);
        }
    }
    origins
}

fn words(tokens: TokenStream) -> Vec<TokenTree> {
    leaves(tokens).into_iter().filter(|token| matches!(token, TokenTree::Ident(_))).collect()
}

fn leaves(tokens: TokenStream) -> Vec<TokenTree> {
    let leaves = tokens.into_iter().flat_map(|token| match token {
        TokenTree::Group(group) => leaves(group.stream()),
        leaf => vec![leaf],
    });
    leaves.collect()
}
