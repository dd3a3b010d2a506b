//! Pins the forward form and the inverse of each file in `inputs`. `INSTA_UPDATE=always cargo test -p snapshots`
//! rewrites them, and with them the book's page on the rules, which includes both.

use reverse_compiler::inspect::Program;
use std::{fs, path::Path};

fn generated(source: &str) -> String {
    let mut program = Program::default();
    let root = program.add_crate(None);
    program.add_file(root, 0, &syn::parse_file(source).unwrap());
    let expansion = program.compile().0.remove(0);
    assert!(expansion.errors.is_empty(), "{source}");
    let forms = expansion.functions.into_iter().flat_map(|function| [function.forward, function.inverse]);
    forms.map(|form| prettyplease::unparse(&syn::parse2(form).unwrap())).collect::<Vec<_>>().join("\n")
}

#[test]
fn each_rule_generates_what_it_did() {
    let inputs = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/inputs")).unwrap();
    let inputs: Vec<_> = inputs.map(|entry| entry.unwrap().path()).collect();
    assert!(!inputs.is_empty());
    insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
        for path in inputs {
            insta::assert_snapshot!(path.file_stem().unwrap().to_str().unwrap(), generated(&fs::read_to_string(&path).unwrap()));
        }
    });
}

#[test]
fn the_readme_shows_the_real_inverse() {
    let generated = generated(include_str!("inputs/switch.rs"));
    let inverse = &generated[generated.find("fn arrive_reverse").unwrap()..];
    assert!(include_str!("../../README.md").contains(inverse));
}
