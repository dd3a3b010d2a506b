//! Builds what the handlers link to: this crate's library, against the runtime of any checkout.

use serde_json::{Value, json};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, io};

const CRATE: &str = env!("CARGO_MANIFEST_DIR");
const NAMED: [&str; 2] = ["random_handlers", "reverse_runtime"];

#[derive(Hash)]
pub struct Libraries {
    pub checkout: PathBuf,
    /// Arithmetic follows the setting of the crate that it is compiled in, so all must have the same.
    pub overflow_checks: bool,
    /// Whether the attribute itself is optimised, which pays only for many handlers.
    pub optimised_attribute: bool,
}

/// The JSON lines of cargo or rustc.
pub fn messages(output: &[u8]) -> Vec<Value> {
    String::from_utf8_lossy(output).lines().filter_map(|line| serde_json::from_str(line).ok()).collect()
}

impl Libraries {
    /// Builds them somewhere under `folder`, and returns the arguments with which rustc uses them.
    pub fn build(&self, folder: &Path) -> io::Result<Vec<String>> {
        let mut hasher = DefaultHasher::new();
        self.hash(&mut hasher);
        let package = folder.join(format!("libraries-{:016x}", hasher.finish()));
        fs::create_dir_all(&package)?;
        fs::write(package.join("Cargo.toml"), self.manifest()?)?;
        fs::copy(Path::new(CRATE).join("../Cargo.lock"), package.join("Cargo.lock"))?;
        let built = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()))
            .args(["build", "--quiet", "--message-format=json-render-diagnostics", "--target-dir"])
            .arg(folder.join("target"))
            .current_dir(&package)
            .stderr(Stdio::inherit())
            .output()?;
        if !built.status.success() {
            return Err(io::Error::other("cargo could not build the libraries"));
        }
        let mut arguments = vec![format!("-Coverflow-checks={}", self.overflow_checks)];
        for artifact in messages(&built.stdout) {
            let (name, file) = (artifact["target"]["name"].as_str(), artifact["filenames"][0].as_str());
            if let (Some(name), Some(file)) = (name.filter(|name| NAMED.contains(name)), file) {
                // The copy that cargo makes of the last library is shared by all checkouts, unlike its metadata.
                let metadata = artifact["filenames"][1].as_str().unwrap_or(file);
                let file = Path::new(metadata).with_extension("rlib");
                arguments.push(format!("--extern={name}={}", file.display()));
                arguments.extend(file.parent().map(|folder| format!("-Ldependency={}", folder.display())));
            }
        }
        Ok(arguments)
    }

    fn manifest(&self) -> io::Result<String> {
        let runtime = self.checkout.join("reverse-runtime");
        let runtime = runtime
            .canonicalize()
            .map_err(|error| io::Error::other(format!("cannot open {}: {error}", runtime.display())))?;
        let shared = include_str!("../../Cargo.toml").lines().filter(|line| line.starts_with("rand"));
        Ok(format!(
            "[package]\nname = \"random-handlers\"\nedition = \"2024\"\n\
             [lib]\npath = {}\n\
             [dependencies]\nreverse-runtime = {{ path = {}, default-features = false }}\n{}\n\
             [profile.dev]\ndebug = false\nincremental = false\noverflow-checks = {}\n\
             [profile.dev.build-override]\nopt-level = {}\n\
             [workspace]\n",
            json!(Path::new(CRATE).join("src/lib.rs")),
            json!(runtime),
            shared.collect::<Vec<_>>().join("\n"),
            self.overflow_checks,
            if self.optimised_attribute { 2 } else { 0 },
        ))
    }
}
