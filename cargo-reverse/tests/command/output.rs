//! What `expand` and `explain --html` print, and where it goes.

use crate::{Folder, assert_has};
use std::process::Stdio;

const HANDLERS: &str = include_str!("handlers.rs");

#[test]
fn expand_says_what_it_leaves_out_and_can_show_it() {
    let folder =
        Folder::with("expand", &[("a.rs", "#[reversible] impl S { fn f(&mut self) { self.a -= 1; } }")]);
    for command in ["expand a.rs", "explain --html a.rs"] {
        let shown = folder.run(command);
        assert!(shown.contains("--all") && !shown.contains("f__unwind"), "{shown}");
    }
    assert_has(
        &folder.run("expand a.rs --all"),
        &["fn f(", "fn f_forward(", "fn f__unwind(", "fn f__proof("],
    );
}

#[test]
fn expand_joins_lines_but_not_those_of_a_literal() {
    let text = "\"f(\n    a,\n)\n.b\"";
    let source = format!(
        "#[reversible] fn f(s: &mut S) {{ s.a = P {{ x: 1, y: 2 }}; s.b = {text}; s.m.add(s.a.x()); }}"
    );
    let shown = Folder::with("joins", &[("a.rs", &source)]).run("expand a.rs");
    assert_has(&shown, &["(&mut s.a, P { x: 1, y: 2 }, tape);", text, "add__call(", "add__undo(_, tape)"]);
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
    let source = "#[reversible]\nfn f(s: &mut S) {\n    // </code><img src=x>\n    s.text = \"</script><b>&amp;\";\n    s.list.push(1);\n    let row = &mut s.rows[0];\n    row.pop();\n}";
    let page = Folder::with("page", &[("<i>.rs", source)]).run("explain --html <i>.rs");
    assert_has(
        &page,
        &["&lt;/code&gt;&lt;img src=x&gt;", "&lt;/script&gt;&lt;b&gt;&amp;amp;", "&lt;i&gt;.rs"],
    );
    assert!(!page.contains("<img") && !page.contains("<i>") && page.matches("</script>").count() == 1);
    for (code, origin) in [
        ("apply::assign", 4),
        ("undo::restore", 4),
        ("push__forward", 5),
        ("push__reverse", 5),
        ("pop__reverse", 7),
    ] {
        assert_has(
            page.lines().find(|line| line.contains(code)).unwrap(),
            &[&format!("data-line=\"{origin}\"")],
        );
    }
}
