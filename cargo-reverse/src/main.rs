//! `cargo reverse`. Each subcommand is a module of [`commands`]; the other modules are what they share.

mod commands;
mod failure;
mod highlight;
mod html;
mod input;
mod output;
mod pretty;
mod source;

use clap::Parser;
use std::process::ExitCode;

/// The parser and the compiler recurse over the user's code.
const STACK_BYTES: usize = 256 << 20;

/// Start a model for the Reverse simulator, read its generated undo, and speed up its runs.
#[derive(Parser)]
#[command(name = "cargo-reverse", bin_name = "cargo reverse", version)]
struct Arguments {
    #[command(subcommand)]
    command: commands::Command,
    /// When to colour the output
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    color: clap::ColorChoice,
}

fn main() -> ExitCode {
    // Cargo passes the subcommand's own name first.
    let arguments = std::env::args_os().enumerate().filter(|(at, word)| *at != 1 || word != "reverse");
    let Arguments { command, color } = Arguments::parse_from(arguments.map(|(_, word)| word));
    output::set_colour(color);
    match std::thread::Builder::new().stack_size(STACK_BYTES).spawn(|| command.run()) {
        Ok(thread) => match thread.join() {
            Ok(Ok(())) => ExitCode::SUCCESS,
            Ok(Err(failure)) => failure.report(),
            Err(panic) => std::panic::resume_unwind(panic),
        },
        Err(error) => failure::Failure::new(format!("cannot start a thread: {error}")).report(),
    }
}
