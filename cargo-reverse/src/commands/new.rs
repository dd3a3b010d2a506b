//! `cargo reverse new`.

use crate::failure::{Failure, Result};
use crate::output;
use std::fs;
use std::path::{Path, PathBuf};

const RUNTIME: &str = "reverse-runtime";

/// Names that cargo or rustc would refuse, or confuse with another crate.
#[rustfmt::skip]
const TAKEN: &[&str] = &[
    "alloc", "build", "clap", "core", "deps", "examples", "incremental", "proc_macro", "reverse_runtime", "serde", "std",
    "test",
];

#[derive(clap::Args)]
pub struct Arguments {
    /// The directory to create, whose last part names the package
    name: PathBuf,
    /// Take the Reverse crates from this Git repository
    #[arg(long, value_name = "URL", conflicts_with = "path")]
    git: Option<String>,
    /// Take them from this checkout [default: the one that this command was built from, or else the registry]
    #[arg(long, value_name = "DIR")]
    path: Option<PathBuf>,
}

impl Arguments {
    pub fn run(self) -> Result {
        let (directory, name) = (self.name.display(), self.package_name()?);
        if self.name.symlink_metadata().is_ok()
            && !self.name.read_dir().is_ok_and(|mut inside| inside.next().is_none())
        {
            return Err(Failure::new(format!("{directory} already exists; choose another name")));
        }
        let dependency = self.dependency()?;
        let manifest = format!(
            "[package]\nname = \"{name}\"\nversion = \"0.1.0\"\nedition = \"2024\"\n\n[dependencies]\n{dependency}\n\
             serde = {{ version = \"1\", features = [\"derive\"] }}\n\n\
             # An event that runs too early may subtract below zero. Its panic is harmless, but a wrapped size is not.\n\
             [profile.release]\noverflow-checks = true\n\n\
             # Remove this to join a workspace further up.\n[workspace]\n"
        );
        let created = output::atomically(&self.name, |draft| {
            fs::create_dir_all(draft.join("src"))?;
            fs::write(draft.join("Cargo.toml"), manifest)?;
            fs::write(draft.join(".gitignore"), "/target\n")?;
            fs::write(draft.join("src/main.rs"), include_str!("../../template/main.rs"))
        });
        created.map_err(Failure::cannot("create", &self.name))?;
        output::print(&format!(
            "Created {directory}, with {dependency}\n\n    cd {directory}\n    cargo run --release -- --threads 2\n    \
             cargo test\n    cargo reverse explain\n"
        ))
    }

    fn package_name(&self) -> Result<&str> {
        let name = self.name.file_name().and_then(|name| name.to_str()).unwrap_or_default();
        let identifier = name.replace('-', "_");
        if !name.starts_with(|first: char| first.is_ascii_alphabetic())
            || !identifier.chars().all(|char| char.is_ascii_alphanumeric() || char == '_')
        {
            let rule = "it takes ASCII letters, digits, `-` and `_`, and begins with a letter";
            return Err(Failure::new(format!("`{}` cannot name a package: {rule}", self.name.display())));
        }
        if TAKEN.contains(&identifier.as_str()) || syn::parse_str::<syn::Ident>(&identifier).is_err() {
            return Err(Failure::new(format!(
                "`{name}` cannot name a package: Rust, cargo or a dependency has that name"
            )));
        }
        Ok(name)
    }

    fn dependency(&self) -> Result<String> {
        let built_from = || runtime_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("..")).ok();
        let (key, value) = match (&self.git, &self.path) {
            (Some(url), _) => ("git", git_url(url)?),
            (_, Some(checkout)) => ("path", runtime_in(checkout)?),
            _ => {
                built_from().map_or(("version", env!("CARGO_PKG_VERSION").to_owned()), |path| ("path", path))
            }
        };
        // A JSON string is a TOML string too.
        Ok(format!("{RUNTIME} = {{ {key} = {} }}", serde_json::Value::from(value)))
    }
}

/// The runtime's directory, given that or the checkout around it.
fn runtime_in(checkout: &Path) -> Result<String> {
    let checkout = checkout.canonicalize().map_err(Failure::cannot("read", checkout))?;
    let is_runtime = |directory: &PathBuf| {
        let manifest = crate::input::source(&directory.join("Cargo.toml")).unwrap_or_default();
        manifest.lines().any(|line| line == format!("name = \"{RUNTIME}\""))
    };
    let found = [checkout.join(RUNTIME), checkout.clone()].into_iter().find(is_runtime);
    found.map(|directory| directory.display().to_string()).ok_or_else(|| {
        Failure::new(format!("{} is no checkout of Reverse: it has no {RUNTIME}", checkout.display()))
    })
}

/// Cargo takes only URLs, where Git also takes a directory or `user@host:path`.
fn git_url(given: &str) -> Result<String> {
    match (Path::new(given).canonicalize(), given.split_once(':')) {
        _ if given.contains("://") => Ok(given.to_owned()),
        (Ok(directory), _) => Ok(format!("file://{}", directory.display())),
        (_, Some((host, path))) if host.contains('@') => Ok(format!("ssh://{host}/{path}")),
        _ => Err(Failure::new(format!("`{given}` is neither a URL nor a directory"))),
    }
}
