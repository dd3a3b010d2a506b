//! For a browser: original, forward form and inverse side by side.

use super::{Explained, amount};
use crate::failure::Result;
use crate::html::{self, escape};
use crate::{highlight, pretty, source};
use proc_macro2::TokenStream;
use reverse_compiler::inspect::Step;

pub fn render(all: &[Explained]) -> Result<String> {
    let mut body = String::from(
        "<p>Point at a line to see its counterparts, or click it to keep them marked. \
         A line without a note logs nothing.</p>\n\
         <p>The forward form and the inverse are shortened for reading, without what proves the guesses and undoes \
         a panic. <code>cargo reverse expand --all</code> shows that.</p>\n\
         <table>\n<tr><th>Function<th>Source<th>Most logged by a call<th>Costly lines\n",
    );
    for (id, explained) in all.iter().enumerate() {
        let mut costly: Vec<_> = explained
            .explanation
            .steps
            .iter()
            .filter(|step| step.costly.is_some())
            .map(|step| step.line.to_string())
            .collect();
        costly.dedup();
        body += &format!(
            "<tr><td><a href=\"#function-{id}\"><code>{}</code></a><td>{}<td>{}<td>{}\n",
            escape(&source::name(explained.function)),
            escape(&explained.location()),
            escape(&amount(&explained.explanation.bound)),
            costly.join(", "),
        );
    }
    body += "</table>\n";
    for (id, explained) in all.iter().enumerate() {
        body += &section(id, explained)?;
    }
    Ok(html::page("Generated undo", include_str!("page.css"), &body, include_str!("page.js")))
}

fn section(id: usize, explained: &Explained) -> Result<String> {
    let function = explained.function;
    let original = explained.lines().map(|(number, code, steps)| {
        line(Some(number), &code.as_html()) + &String::from_iter(steps.map(note))
    });
    let panes = [
        ("Original", original.collect()),
        ("Forward", generated(&function.forward, explained)?),
        ("Inverse", generated(&function.inverse, explained)?),
    ];
    let panes = panes.map(|(title, lines)| format!("<div class=\"pane\"><h3>{title}</h3>\n{lines}</div>\n"));
    let small_print = explained.small_print().into_iter().map(|line| format!("<li>{}", prose(&line)));
    Ok(format!(
        "<section id=\"function-{id}\">\n<h2><code>{}</code> <small>{}</small></h2>\n<p>{}</p>\n<ul>{}</ul>\n\
         <div class=\"panes\">\n{}</div>\n</section>\n",
        escape(&source::name(function)),
        escape(&explained.location()),
        escape(&explained.verdict()),
        String::from_iter(small_print),
        panes.concat(),
    ))
}

fn generated(tokens: &TokenStream, explained: &Explained) -> Result<String> {
    let printed = pretty::items(tokens.clone())?;
    let mut origins = pretty::origins(tokens, &printed, explained.function.body);
    origins[0] = Some(*explained.function.lines.start());
    Ok(highlight::lines(&printed)
        .iter()
        .zip(origins)
        .map(|(code, origin)| line(origin, &code.as_html()))
        .collect())
}

/// `origin` is the line of the source that it is, or comes from.
fn line(origin: Option<usize>, code: &str) -> String {
    let link = origin.map(|number| format!(" data-line=\"{number}\" tabindex=\"0\"")).unwrap_or_default();
    // Apart from the rest, so that a line which wraps stays indented.
    let (indent, code) = code.split_at(code.len() - code.trim_start().len());
    let code = breakable(code);
    format!("<div class=\"line\"{link}><code class=\"indent\">{indent}</code><code>{code}</code></div>\n")
}

/// Lets a line wrap after a bracket and before a field or method, so that no name need be split.
fn breakable(code: &str) -> String {
    let mut parts = code.split('.');
    let first = parts.next().unwrap_or_default().to_owned();
    let dotted = parts.fold(first, |text, part| {
        let is_member = part.starts_with(char::is_alphabetic) && !text.ends_with('.');
        text + if is_member { "<wbr>." } else { "." } + part
    });
    dotted.replace('(', "(<wbr>").replace("(<wbr>)", "()")
}

fn note(step: &Step) -> String {
    let class = if step.bits.number() == Some(0) { "free" } else { "logs" };
    let costly = step
        .costly
        .as_ref()
        .map(|why| format!(" <span class=\"costly\"><b>Costly:</b> {}.</span>", prose(why)));
    format!(
        "<div class=\"note {class}\" data-line=\"{}\"><b><abbr title=\"{}\">{}</abbr>, {}:</b> {}.{}</div>\n",
        step.line,
        step.rule.name(),
        step.rule.code(),
        escape(&amount(&step.bits)),
        prose(&step.why),
        costly.unwrap_or_default(),
    )
}

/// Text in which backticks enclose code.
fn prose(text: &str) -> String {
    let parts = text.split('`').map(escape).enumerate();
    parts.map(|(at, part)| if at % 2 == 1 { format!("<code>{part}</code>") } else { part }).collect()
}
