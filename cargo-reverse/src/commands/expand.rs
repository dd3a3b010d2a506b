//! `cargo reverse expand`.

use crate::failure::Result;
use crate::output::Destination;
use crate::source::{Chosen, Selection};
use crate::{highlight, pretty};
use quote::quote;
use reverse_compiler::inspect::Function;

const FOLDED: &str =
    "// Shortened for reading, without what proves the guesses and undoes a panic. `--all` shows that.\n";

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    selection: Selection,
    /// Print all that the attribute expands to: also the original, the unwinder, the proof, the glue and the fallbacks
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    destination: Destination,
}

impl Arguments {
    pub fn run(self) -> Result {
        let source = self.selection.load()?;
        let mut sections = Vec::new();
        for Chosen { file, expansion } in source.compile()?.0 {
            let heading = |first: &Function| format!("// {}:{}\n", file.path.display(), first.lines.start());
            if self.all {
                sections.push(heading(&expansion.functions[0]) + &pretty::items(expansion.everything)?);
                continue;
            }
            let head = |function: &Function| function.head.as_ref().map(ToString::to_string);
            for functions in expansion.functions.chunk_by(|one, next| head(one) == head(next)) {
                let forms = functions.iter().flat_map(|function| [&function.forward, &function.inverse]);
                let code = match &functions[0].head {
                    Some(head) => quote!(#head { #(#forms)* }),
                    None => quote!(#(#forms)*),
                };
                sections.push(heading(&functions[0]) + &pretty::items(code)?);
            }
        }
        sections.extend((!self.all).then(|| FOLDED.to_owned()));
        let code = sections.join("\n");
        self.destination
            .write(&String::from_iter(highlight::lines(&code).iter().map(|line| line.for_terminal() + "\n")))
    }
}
