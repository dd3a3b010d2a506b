//! Finding the functions, and saying what is wrong where.

use crate::Folder;

const COUNT: &str = "#[reversible]\nfn count(n: &mut u8) {\n    *n = 1;\n}\n";

fn manifest(name: &str, rest: &str) -> String {
    format!("[package]\nname = '{name}'\nversion = '0.1.0'\nedition = '2024'\n{rest}")
}

#[test]
fn modules_and_calls_are_followed_through_a_workspace() {
    let model = "use super::*;\n#[undoable]\npub fn handle(meter: &mut Meter) { meter.reset(); crate::a::b::count(&mut meter.uses); }";
    let parts = "pub struct Meter { level: f32, pub uses: u8 }\nimpl Meter { #[cfg_attr(x, reversible)] pub fn reset(&mut self) { self.level = 0.0; } }";
    let root = "use {parts::Meter, reverse_runtime::reversible as undoable};\nmod a;\n#[path = \"x/y.rs\"] mod model;\n#[cfg(x)] mod absent;";
    let folder = Folder::with(
        "workspace",
        &[
            ("Cargo.toml", "[workspace]\nmembers = ['model', 'parts']"),
            ("model/Cargo.toml", &manifest("model", "[dependencies]\nparts.path = '../parts'")),
            ("model/src/main.rs", root),
            ("model/src/a.rs", "mod b;\nmod c { mod d; }"),
            ("model/src/a/b/mod.rs", COUNT),
            ("model/src/a/c/d.rs", &format!("fn outer() {{ {COUNT} }}")),
            ("model/src/x/y.rs", model),
            ("model/src/unused.rs", "not Rust"),
            ("parts/Cargo.toml", &manifest("parts", "")),
            ("parts/src/lib.rs", parts),
        ],
    );
    let all = ["Meter::reset = 32", "a::b::count = 8", "a::c::d::count = 8", "model::handle = 40"];
    assert_eq!(folder.bounds(""), all);
    assert_eq!(folder.bounds("model/Cargo.toml"), all[1..]);
    assert_eq!(folder.bounds("model/src/a.rs"), all[1..3]);
    assert_eq!(folder.bounds("model/src/x/y.rs"), all[3..]);
    assert_eq!(folder.bounds("Meter"), all[..1]);
    assert_eq!(folder.bounds("model b::count_reverse"), all[1..2]);
}

#[test]
fn a_byte_order_mark_and_crlf_change_nothing() {
    let plain = Folder::with("plain", &[("a.rs", COUNT)]);
    let marked = Folder::with("marked", &[("a.rs", &format!("\u{feff}{}", COUNT.replace('\n', "\r\n")))]);
    for arguments in ["expand a.rs", "explain a.rs", "explain --html a.rs"] {
        assert_eq!(marked.run(arguments), plain.run(arguments));
    }
}

#[test]
fn mistakes_are_reported_with_file_and_line() {
    let folder = Folder::with(
        "mistakes",
        &[
            ("good.rs", COUNT),
            ("none.rs", "fn main() {}"),
            ("syntax.rs", "fn f() {\n    let = 1;\n}"),
            ("bracket.rs", "\nfn f() {\n"),
            ("cut.rs", "\n\nstruct S\n"),
            (
                "refused.rs",
                &format!("#[reversible]\nfn f(n: &mut u8) {{\n    unsafe {{ *n = 1 }}\n}}\n{COUNT}"),
            ),
            ("misplaced.rs", "#[reversible]\nstruct S;"),
            ("lost.rs", "\nmod nowhere;"),
            ("cycle.rs", "#[path = \"cycle.rs\"] mod again;"),
        ],
    );
    for command in ["expand", "explain"] {
        let fails =
            |arguments: &str, parts: &[&str]| folder.assert_fails(&format!("{command} {arguments}"), parts);
        fails("missing.rs", &["cannot read missing.rs"]);
        fails("", &["no Cargo.toml"]);
        fails("none.rs", &["none.rs has no `#[reversible]` function"]);
        fails("good.rs other", &["good.rs has no `#[reversible]` item `other`", "count"]);
        fails("syntax.rs", &["syntax.rs:2:9"]);
        fails("bracket.rs", &["unmatched bracket", "bracket.rs:2:8"]);
        fails("cut.rs", &["end of input", "cut.rs:3:9"]);
        fails("refused.rs", &["`unsafe`", "refused.rs:3:5"]);
        fails("misplaced.rs", &["goes on a function", "misplaced.rs:2:1"]);
        fails("lost.rs", &["nowhere.rs", "lost.rs:2:5"]);
        fails("cycle.rs", &["contains itself", "cycle.rs:1:"]);
    }
    assert_eq!(folder.bounds("refused.rs count"), ["count = 8"]);
}

#[test]
#[cfg(unix)]
fn files_beyond_their_limits_are_refused_unread() {
    let folder = Folder::with("limits", &[]);
    // A hole takes no room on the disk.
    std::fs::File::create(folder.0.join("huge.rs")).unwrap().set_len(17_000_000_000).unwrap();
    for (arguments, limit) in [
        ("expand huge.rs", "64 MB"),
        ("report huge.rs", "1000 MB"),
        ("partition huge.rs --parts 2", "16000 MB"),
        ("predict huge.rs", "16000 MB"),
    ] {
        folder.assert_fails(arguments, &["huge.rs", "larger than", limit]);
    }
}
