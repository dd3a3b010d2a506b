//! The command line of [`reverse_examples::plasma`].

use reverse_examples::flags::{count, not_negative, positive};
use reverse_examples::plasma::{History, Parameters, Shock, draw, jump, stepped, table};
use reverse_examples::study::{Files, check_memory, finite_end, warn};
use reverse_runtime::cli::{Cli, Summary, clap};
use std::process::ExitCode;

const PAPER: Parameters = Parameters::PAPER;

/// Plasma streams against a piston: how fast is the shock, and what does it do to the plasma?
///
/// Lengths are in ion inertial lengths, times in inverse ion gyrofrequencies, and speeds in Alfvén speeds.
#[derive(clap::Parser)]
struct Flags {
    /// The number of cells
    #[arg(long, value_name = "N", default_value_t = PAPER.cells, value_parser = count)]
    cells: usize,
    /// The width of a cell
    #[arg(long, value_name = "LENGTH", default_value_t = PAPER.cell_size, value_parser = positive)]
    cell_size: f64,
    /// Ions in each cell at the start
    #[arg(long, value_name = "N", default_value_t = PAPER.ions, value_parser = count)]
    ions: usize,
    /// The speed of the flow towards the piston
    #[arg(long, value_name = "SPEED", default_value_t = PAPER.inflow, value_parser = positive)]
    inflow: f64,
    /// The angle between the flow and the magnetic field
    #[arg(long, value_name = "DEGREES", default_value_t = PAPER.angle, value_parser = angle)]
    angle: f64,
    /// The ions' pressure over the field's
    #[arg(long, value_name = "BETA", default_value_t = PAPER.ion_beta, value_parser = positive)]
    ion_beta: f64,
    /// The electrons' pressure over the field's
    #[arg(long, value_name = "BETA", default_value_t = PAPER.electron_beta, value_parser = not_negative)]
    electron_beta: f64,
    /// The resistivity, which damps short waves
    #[arg(long, value_name = "ETA", default_value_t = PAPER.resistivity, value_parser = positive)]
    resistivity: f64,
    /// The least notice of an ion's move, and the time between field updates [default: up to 0.1]
    #[arg(long, value_name = "TIME", value_parser = positive)]
    lookahead: Option<f64>,
    /// Wake a cell's ions when its fields have changed by more than this
    #[arg(long, value_name = "FIELD", default_value_t = PAPER.tolerance, value_parser = not_negative)]
    tolerance: f64,
    /// Give the inflow the sideways speed at which, in theory, no slow shock follows the fast one
    #[arg(long)]
    lone_shock: bool,
    /// Run the time-stepped solver too, as --output and --plot do
    #[arg(long)]
    compare: bool,
    #[command(flatten)]
    files: Files,
}

fn angle(text: &str) -> Result<f64, &'static str> {
    not_negative(text).ok().filter(|&degrees| degrees <= 90.0).ok_or("expected a number from 0 to 90")
}

fn parameters(cli: &Cli, flags: &Flags) -> Result<Parameters, String> {
    let &Flags { cells, cell_size, ions, inflow, angle, ion_beta, electron_beta, .. } = flags;
    let (resistivity, tolerance, end) = (flags.resistivity, flags.tolerance, finite_end(cli, PAPER.end));
    let mut parameters = Parameters {
        cells,
        cell_size,
        ions,
        inflow,
        angle,
        ion_beta,
        electron_beta,
        resistivity,
        tolerance,
        end,
        ..PAPER
    };
    if flags.lone_shock {
        parameters.sideways = jump::sideways_for_lone_shock(&parameters);
    }
    parameters.lookahead = flags.lookahead.unwrap_or_else(|| parameters.usual_lookahead());
    let (lookahead, longest) = (parameters.lookahead, parameters.longest_lookahead());
    if lookahead > longest {
        return Err(format!(
            "--lookahead={lookahead} lets ions and waves skip cells: with this --cell-size and --inflow \
             it must be below {longest:.3}"
        ));
    }
    let cause = format!("--cells={cells} with --ions={ions} until --end={end}");
    check_memory(parameters.bytes(), &cause)?;
    Ok(parameters)
}

fn add_shock(summary: &mut Summary, prefix: &str, shock: Option<Shock>) {
    summary.add(&format!("{prefix}shock_speed"), shock.map(|shock| shock.speed));
    summary.add(&format!("{prefix}compression"), shock.map(|shock| shock.compression));
    summary.add(&format!("{prefix}downstream_field"), shock.map(|shock| shock.field));
}

fn main() -> ExitCode {
    let (cli, flags) = Cli::parse::<Flags>();
    let parameters = parameters(&cli, &flags).unwrap_or_else(|problem| Cli::refuse(problem));
    cli.run(parameters.simulation(), |outcome, summary| {
        if outcome.ending.is_cut_short() {
            // The results need the whole run, and must not replace the files of one.
            return Ok(());
        }
        let events = History::new(outcome)?;
        summary.add("lookahead", parameters.lookahead);
        summary.add("wake_ups", outcome.reduce(|cell| cell.wake_ups, |a, b| a + b)?);
        add_shock(summary, "", events.shock(&parameters));
        add_shock(summary, "rankine_hugoniot_", jump::fast_shock(&parameters));
        warn(summary, events.warning(&parameters));
        if outcome.rank > 0 || !flags.compare && !flags.files.are_wanted() {
            return Ok(());
        }
        let stepped = stepped::solve(&parameters, &events);
        add_shock(summary, "stepped_", stepped.shock(&parameters));
        warn(summary, stepped.warning(&parameters).map(|warning| format!("by time steps, {warning}")));
        summary.add("field_difference", events.last.field_difference(&stepped.last));
        let (events, stepped) = (&events.last, &stepped.last);
        flags
            .files
            .write(outcome.rank, &table(&parameters, events, stepped), || draw(&parameters, events, stepped))
    })
}
