//! The warnings for what lies outside the state.
//!
//! A line of a file in `outside/` that ends in `// warns: name` must get that warning once, and no other line
//! may get a message of any kind.

use std::fs;
use std::path::Path;
use std::process::Command;

/// Gives each message of rustc about a file as its line and its gist.
fn messages(file: &Path) -> Vec<(usize, String)> {
    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let name = file.file_stem().unwrap().to_str().unwrap();
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR")).join("outside");
    let package = scratch.join(name);
    let manifest = format!(
        "[package]\nname = {name:?}\nedition = \"2024\"\n[workspace]\n[lib]\npath = {file:?}\n[dependencies]\n\
         rand = \"0.10\"\n\
         reverse-runtime = {{ path = {:?}, default-features = false, features = [\"engine\"] }}\n",
        workspace.join("reverse-runtime"),
    );
    fs::create_dir_all(&package).unwrap();
    fs::write(package.join("Cargo.toml"), manifest).unwrap();
    fs::copy(workspace.join("Cargo.lock"), package.join("Cargo.lock")).unwrap();
    let output = Command::new(env!("CARGO"))
        .args(["check", "--quiet", "--message-format=short", "--color=never", "--target-dir"])
        .arg(scratch.join("target"))
        .current_dir(package)
        .output()
        .unwrap();
    let printed = String::from_utf8(output.stderr).unwrap();
    let mut messages: Vec<_> = printed.lines().filter_map(|line| gist(line, file)).collect();
    let has_error = messages.iter().any(|(_, gist)| gist.starts_with("error"));
    assert!(output.status.success() || has_error, "{printed}");
    messages.sort();
    messages
}

fn gist(printed: &str, file: &Path) -> Option<(usize, String)> {
    let (line, rest) = printed.strip_prefix(file.to_str()?)?.strip_prefix(':')?.split_once(':')?;
    let (_column, message) = rest.split_once(": ")?;
    let gist = match message.split_once("::Yes::") {
        Some((_, ours)) => {
            assert!(ours.contains("runs would differ") && ours.contains("allow_outside"), "{message}");
            let name = ours.split('`').next()?;
            if message.starts_with("error") {
                format!("error {name}")
            } else {
                name.to_owned()
            }
        }
        None => message.to_owned(),
    };
    Some((line.parse().ok()?, gist))
}

fn check(name: &str) {
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/outside").join(name);
    let source = fs::read_to_string(&file).unwrap();
    let expected: Vec<_> = (1..)
        .zip(source.lines())
        .filter_map(|(line, text)| Some((line, text.split_once("// warns: ")?.1.to_owned())))
        .collect();
    let found = messages(&file);
    let missing: Vec<_> = expected.iter().filter(|message| !found.contains(message)).collect();
    let unexpected: Vec<_> = found.iter().filter(|message| !expected.contains(message)).collect();
    assert!(found == expected, "missing: {missing:#?}\nunexpected: {unexpected:#?}\nfound {}", found.len());
}

#[test]
fn handlers_whose_runs_would_differ_are_warned_of() {
    check("handlers.rs");
}

#[test]
fn each_kind_is_seen_by_any_receiver_and_by_path() {
    check("kinds.rs");
}

#[test]
fn hash_order_is_warned_of_only_where_it_can_show() {
    check("hash_order.rs");
}

#[test]
fn every_sort_of_function_is_looked_at_under_its_own_lint_levels() {
    check("functions.rs");
}

#[test]
fn harmless_code_compiles_without_a_message() {
    check("harmless.rs");
}
