//! Programs under `mpirun` that use MPI themselves, run several simulations at once, or fail on some ranks only.

use super::launched::{job, launch, own_ranks};
use super::mpirun::TRANSPORTS;
use super::scenarios::ring;
use crate::script::{Scripted, run_with_output, script};
use reverse_runtime::cli::{Cli, clap};
use reverse_runtime::mpi::{self, Threading, environment::Universe, topology::Color, traits::*};
use reverse_runtime::{Error, Simulation};
use std::process::ExitCode;
use std::thread;

fn rank() -> u64 {
    let read = |name| std::env::var(name).ok()?.parse().ok();
    read("OMPI_COMM_WORLD_RANK").or(read("PMI_RANK")).unwrap()
}

fn start_mpi() -> Universe {
    mpi::initialize_with_threading(Threading::Serialized).unwrap().0
}

/// Each of 8 processes gets `parcel` a hundred times. An empty one is a bug.
fn depots(parcel: u64) -> Simulation<'static, Scripted<u64, u64>> {
    let model = script(8, move |sum: &mut u64, event: Option<&u64>, ctx| {
        assert!(parcel > 0, "an empty parcel");
        *sum += event.unwrap_or(&0);
        ctx.send((ctx.id() + 1) % 8, 1.0, parcel);
    });
    model.end(100.5).distributable()
}

fn mean_parcel(model: Simulation<'_, Scripted<u64, u64>>) -> Result<u64, Error> {
    Ok(model.run()?.reduce(|depot| depot.0, |a, b| a + b)?.unwrap() / 800)
}

/// The flags of the test harness.
#[derive(clap::Parser)]
struct Harness {
    name: String,
    #[arg(long)]
    exact: bool,
    #[arg(long)]
    nocapture: bool,
    #[arg(long)]
    test_threads: usize,
}

fn main(model: Simulation<'_, Scripted<u64, u64>>) -> ExitCode {
    Cli::parse::<Harness>().0.run(model, |_, _| Ok(()))
}

/// Runs `program` as the calling test on two ranks, and expects a failure with one message.
fn fails(message: &[&str], program: impl FnOnce() -> ExitCode) {
    if own_ranks().is_some() {
        std::process::exit((program() != ExitCode::SUCCESS).into());
    }
    let output = job(2, TRANSPORTS[0]);
    let text = String::from_utf8_lossy(&output.stderr);
    let errors = Vec::from_iter(text.lines().filter(|line| line.starts_with("error: ")));
    let is_told = errors.len() == 1 && message.iter().all(|part| errors[0].contains(part));
    assert!(is_told && !matches!(output.status.code(), Some(0 | 124)), "{}: {text}", output.status);
}

#[test]
fn a_program_can_pass_its_own_communicator() {
    launch(&[4], |_| {
        let (universe, level) = mpi::initialize_with_threading(Threading::Single).unwrap();
        let world = universe.world();
        let half = world.split_by_color(Color::with_value(world.rank() % 2)).unwrap();
        let model = || ring(5 + world.rank() as usize % 2);
        let outcome = run_with_output(model().communicator(&half)).0.unwrap();
        assert_eq!((outcome.rank, outcome.ranks), (half.rank() as usize, 2));
        assert_eq!(outcome.digest(), run_with_output(model().alone()).0.unwrap().digest());

        let threaded = run_with_output(model().threads(2).communicator(&half)).0;
        assert_eq!(threaded.is_err(), level < Threading::Serialized);
        // Some ranks keep an outcome while the others wait for them, and until MPI has ended.
        let outcome = (outcome.rank == 0).then_some(outcome);
        world.barrier();
        drop((half, universe));
        assert!(outcome.is_none_or(|outcome| outcome.gather(|_| ()).is_err()));
    });
}

#[test]
fn a_rank_that_skips_a_gather_is_named() {
    launch(&[2], |_| {
        let universe = start_mpi();
        for model in [depots(1).communicator(&universe.world()), depots(1)] {
            let outcome = model.run().unwrap();
            if outcome.rank == 0 {
                assert!(outcome.gather(|depot| depot.0).unwrap_err().to_string().starts_with("rank 1: "));
            }
        }
    });
}

#[test]
fn runs_at_once_on_their_own_communicators_are_both_right() {
    launch(&[2], |_| {
        let universe = start_mpi();
        let models = [1, 1000].map(|parcel| depots(parcel).communicator(&universe.world()));
        let means = thread::scope(|scope| {
            models.map(|model| scope.spawn(|| mean_parcel(model))).map(|run| run.join().unwrap().unwrap())
        });
        assert_eq!(means, [1, 1000]);
    });
}

#[test]
fn a_second_thread_on_the_same_ranks_is_an_error_on_all() {
    launch(&[2], |_| {
        let outcome = depots(1).run().unwrap();
        let insist = || (0..100_000).find_map(|_| outcome.gather(|_| ()).err()).unwrap().to_string();
        thread::scope(|scope| {
            (rank() == 1).then(|| scope.spawn(insist));
            assert!(insist().starts_with("rank 1: two threads"));
        });
    });
}

#[test]
fn runs_of_different_threads_are_not_mixed() {
    launch(&[2], |_| {
        depots(1).run().unwrap();
        // Each rank starts its two runs in another order.
        let turn = std::sync::Barrier::new(2);
        let run = |index: u64| {
            (index != rank()).then(|| turn.wait());
            let mean = mean_parcel(depots(1 + index));
            (index == rank()).then(|| turn.wait());
            assert!(mean.unwrap_err().to_string().contains("different threads"));
        };
        thread::scope(|scope| [0, 1].map(|index| _ = scope.spawn(move || run(index))));
    });
}

const BUG: &[&str] = &["error: rank 1: process 0", "an empty parcel"];

#[test]
fn a_failure_of_a_rank_that_runs_alone_is_printed() {
    fails(BUG, || main(depots(1 - rank()).alone()));
}

#[test]
fn a_failure_on_a_communicator_without_rank_0_is_printed() {
    fails(BUG, || {
        let universe = start_mpi();
        let half = universe.world().split_by_color(Color::with_value(rank() as i32)).unwrap();
        main(depots(1 - rank()).communicator(&half))
    });
}

#[test]
fn another_rank_speaks_if_the_first_has_gone() {
    fails(&["error: rank 0: the program ended"], || {
        depots(1).run().unwrap();
        if rank() == 0 { ExitCode::SUCCESS } else { main(depots(1)) }
    });
}

#[test]
fn a_refusal_that_no_rank_comes_to_hear_ends_the_job() {
    fails(&["error: rank 1: no such seed"], || {
        let _universe = (rank() == 0).then(start_mpi);
        if rank() == 0 { main(depots(1).alone()) } else { Cli::refuse("no such seed") }
    });
}
