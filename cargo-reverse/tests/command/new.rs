//! `new`. The model that it writes is built and tested as this package's example.

use crate::{Folder, assert_has};
use std::fs;

#[test]
fn a_new_package_is_one_that_cargo_reads() {
    let folder = Folder::with("new", &[("Cargo.toml", "[workspace]")]);
    let manifest = |name: &str| fs::read_to_string(folder.0.join(name).join("Cargo.toml")).unwrap();
    folder.run("new deep/my-model");
    assert_has(&manifest("deep/my-model"), &["name = \"my-model\"", "reverse-runtime = { path = "]);
    assert_has(&manifest("deep/my-model"), &["[profile.release]\noverflow-checks = true\n"]);
    assert_eq!(folder.bounds("deep/my-model"), ["Server::handle = 1"]);

    folder.run("new remote --git https://example.org/reverse.git");
    assert_has(&manifest("remote"), &["{ git = \"https://example.org/reverse.git\" }"]);
    folder.run("new local --git deep");
    assert_has(&manifest("local"), &["{ git = \"file:///"]);
}

#[test]
fn a_refusal_leaves_nothing_behind() {
    let folder = Folder::with("refusal", &[("taken/notes", "mine")]);
    folder.assert_fails("new taken", &["taken already exists"]);
    folder.assert_fails("new 1st", &["begins with a letter"]);
    folder.assert_fails("new match", &["has that name"]);
    folder.assert_fails("new model --path taken", &["no checkout of Reverse"]);
    folder.assert_fails("new model --git nowhere", &["neither a URL nor a directory"]);
    assert_eq!(folder.0.read_dir().unwrap().count(), 1);
    assert_eq!(fs::read_to_string(folder.0.join("taken/notes")).unwrap(), "mine");
}
