//! Writes the handlers that `cargo test` compiles.

#[allow(dead_code, unused_imports, reason = "the library uses the rest")]
#[path = "src/generate/mod.rs"]
mod generate;

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    let folder = std::path::PathBuf::from(std::env::var_os("OUT_DIR").expect("cargo sets it"));
    let seeds = generate::tested_seeds();
    let mut items = generate::cases(seeds.iter().copied());
    for seed in seeds {
        items.extend(generate::Handler::ordinary(seed).write_modules(&folder)?);
    }
    std::fs::write(folder.join("cases.rs"), items)
}
