//! What `expand` and `explain --html` print, and where it goes.

use crate::{Folder, assert_has};
use std::process::Stdio;

const HANDLERS: &str = include_str!("handlers.rs");

/// Formatting changes only white space and optional punctuation.
fn words(code: &str) -> String {
    Vec::from_iter(
        code.split(|char: char| !char.is_alphanumeric() && char != '_').filter(|word| !word.is_empty()),
    )
    .join(" ")
}

#[test]
fn expand_shows_the_code_that_is_compiled() {
    let item = "impl S { fn f(&mut self, n: u8) { for i in 0..n { if self.a > i { self.a -= i; self.b.pop(); } } } }";
    let folder = Folder::with("expand", &[("a.rs", &format!("#[reversible] {item}"))]);
    let compiled = words(&reverse_compiler::expand(Default::default(), item.parse().unwrap()).to_string());
    let shown = folder.run("expand a.rs");
    let functions: Vec<_> = shown.split("fn ").skip(1).collect();
    assert!(
        functions.len() == 2
            && functions[0].starts_with("f_forward")
            && functions[1].starts_with("f_reverse")
    );
    // What stands in for a wrong guess is left out, and the rest comes in the same order.
    for (function, next) in functions.into_iter().zip(["fn f_reverse", "fn f__unwind"]) {
        let shown = words(function);
        let start = compiled.find(&format!("fn {}", shown.split(' ').next().unwrap())).unwrap();
        let mut rest = compiled[start..compiled.find(next).unwrap()].split(' ');
        assert!(shown.split(' ').all(|word| rest.any(|own| own.eq_ignore_ascii_case(word))), "{shown}");
    }
    assert_has(
        &folder.run("expand a.rs --all"),
        &["fn f(", "fn f_forward(", "fn f__unwind(", "fn f__proof("],
    );
}

#[test]
fn colour_is_only_for_those_who_want_it() {
    let folder = Folder::with("colour", &[("a.rs", HANDLERS)]);
    for command in ["expand a.rs choices", "explain a.rs choices"] {
        assert!(!folder.run(command).contains('\x1b'));
        assert!(folder.run(&format!("{command} --color always")).contains('\x1b'));
        assert_eq!(folder.run(&format!("{command} --color always -o out")), "");
        assert_eq!(std::fs::read_to_string(folder.0.join("out")).unwrap(), folder.run(command));
    }
    folder.assert_fails("expand a.rs -o nowhere/out", &["cannot write nowhere/out"]);
    assert_eq!(folder.0.read_dir().unwrap().count(), 2, "a draft is left over");
}

#[test]
fn a_closed_pipe_is_quiet() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let folder = Folder::with("pipe", &[("a.rs", HANDLERS)]);
    let output = folder.command("expand a.rs").stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn the_page_links_lines_and_keeps_source_as_text() {
    let source = "#[reversible]\nfn f(s: &mut S) {\n    // </code><img src=x>\n    s.text = \"</script><b>&amp;\";\n    s.list.push(1);\n}";
    let page = Folder::with("page", &[("<i>.rs", source)]).run("explain --html <i>.rs");
    assert_has(
        &page,
        &["&lt;/code&gt;&lt;img src=x&gt;", "&lt;/script&gt;&lt;b&gt;&amp;amp;", "&lt;i&gt;.rs"],
    );
    assert!(!page.contains("<img") && !page.contains("<i>") && page.matches("</script>").count() == 1);
    for (code, origin) in
        [("apply::assign", 4), ("undo::restore", 4), ("push__forward", 5), ("push__reverse", 5)]
    {
        assert_has(
            page.lines().find(|line| line.contains(code)).unwrap(),
            &[&format!("data-line=\"{origin}\"")],
        );
    }
}
