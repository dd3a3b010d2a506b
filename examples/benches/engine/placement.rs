//! The strategies of `cargo reverse partition`, and the error of `cargo reverse predict`.

use crate::Options;
use crate::measure::{OPTIMISTIC, Result, SEQUENTIAL, compare, heading, phold, stdout_of};
use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::Command;

const STRATEGIES: [&str; 8] =
    ["random", "linear", "region-deal", "static", "object-only", "activity", "object-activity", "lookahead"];

const PHOLD: &str = "--lps=8192 --start-events=2 --lookahead=0.05 --mean=1 --remote=1";

const MODELS: [&str; 2] =
    ["--topology=hierarchical --alpha=-3 --end=150", "--topology=uniform --alpha=4 --end=150"];

/// The command as users run it. Through cargo, so that METIS is no dependency of the models.
fn cargo_reverse(arguments: &str, profile: &Path) -> Command {
    let mut command = Command::new(env!("CARGO"));
    command.args("run --quiet --release -p cargo-reverse --".split(' ')).args(arguments.split(' '));
    command.arg(profile).arg("--json").current_dir(env!("CARGO_MANIFEST_DIR"));
    command
}

fn scratch(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)
}

fn number(report: &Value, pointer: &str) -> f64 {
    report.pointer(pointer).and_then(Value::as_f64).unwrap_or(f64::NAN)
}

pub fn strategies(options: &Options) -> Result<()> {
    let columns = ["strategy", "cut", "imbalance", "lookahead", "rate", "against `random`"];
    for model in MODELS {
        // With another seed, so that no placement knows the very events that it is timed on.
        let profile = scratch("phold.profile");
        stdout_of(phold(&format!("{PHOLD} {model} --seed=1")).arg("--profile").arg(&profile))?;
        let mut reports: Vec<Value> = Vec::new();
        for strategy in STRATEGIES {
            let mut command = cargo_reverse(&format!("partition --parts=2 --strategy={strategy}"), &profile);
            reports.push(stdout_of(command.arg("--output").arg(scratch(strategy)))?.parse()?);
        }
        let commands = STRATEGIES.map(|strategy| {
            let mut command = phold(&format!("{PHOLD} {model} {OPTIMISTIC}"));
            command.arg("--partition").arg(scratch(strategy));
            command
        });
        let all = compare(options.runs, commands)?;
        heading(&format!("`phold {model}` on two threads, in millions of events per second:"), &columns);
        for ((strategy, report), runs) in STRATEGIES.iter().zip(&reports).zip(&all) {
            println!(
                "| `{strategy}` | {:.1}% | {:.3} | {:.4} | {:.1} | {:.2} |",
                100.0 * number(report, "/placement/cut_events") / number(report, "/events"),
                number(report, "/placement/imbalance"),
                number(report, "/placement/lookahead"),
                runs.rate(),
                runs.speed_over(&all[0]),
            );
        }
    }
    Ok(())
}

pub fn prediction(options: &Options) -> Result<()> {
    heading("Speed-up on two threads:", &["model", "mode", "predicted", "measured", "error"]);
    for (name, program, flags) in [
        ("phold", env!("CARGO_BIN_EXE_phold"), "--lps=16384 --mean=2 --end=400"),
        ("pcs", env!("CARGO_BIN_EXE_pcs"), "--cells=65536 --end=1000"),
        ("torus", env!("CARGO_BIN_EXE_torus"), "--shape=16x16x16 --load=0.2 --end=20000"),
    ] {
        let command = |more: &str| {
            let mut command = Command::new(program);
            command.args(format!("{flags} --json {more}").split_whitespace());
            command
        };
        let profile = scratch("model.profile");
        stdout_of(command("--profile").arg(&profile))?;
        let report: Value = stdout_of(&mut cargo_reverse("predict --processors=2", &profile))?.parse()?;
        let modes = [SEQUENTIAL, "--synch=quanta --threads=2", &format!("{OPTIMISTIC} --no-fallback")];
        let [sequential, conservative, optimistic] = compare(options.runs, modes.map(command))?;
        for (mode, runs) in [("conservative", conservative), ("optimistic", optimistic)] {
            let predicted = number(&report, &format!("/predictions/0/{mode}_speedup"));
            let measured = runs.speed_over(&sequential);
            let error = 100.0 * (predicted / measured - 1.0);
            println!("| `{name} {flags}` | {mode} | {predicted:.2} | {measured:.2} | {error:+.0}% |");
        }
    }
    Ok(())
}
