//! The scenarios over a real MPI: each test starts itself again under `mpirun`.

use super::SCENARIOS;
use super::mpirun::{TRANSPORTS, mpirun};
use std::process::Output;

const RANKS: &str = "REVERSE_TEST_RANKS";

/// The number of ranks, if this program is one of a test's.
pub fn own_ranks() -> Option<usize> {
    std::env::var(RANKS).ok()?.parse().ok()
}

/// Runs the calling test on ranks.
pub fn job(ranks: usize, transport: &str) -> Output {
    let mut command = mpirun(ranks, transport);
    command.arg(std::env::current_exe().unwrap()).env(RANKS, ranks.to_string());
    command.args([std::thread::current().name().unwrap(), "--exact", "--nocapture", "--test-threads=1"]);
    command.output().unwrap()
}

/// Runs `program` as the calling test, on each of these numbers of ranks and over each transport.
pub fn launch(sizes: &[usize], program: impl Fn(usize)) {
    if let Some(ranks) = own_ranks() {
        return program(ranks);
    }
    for (transport, &ranks) in
        TRANSPORTS.into_iter().flat_map(|way| sizes.iter().map(move |size| (way, size)))
    {
        let output = job(ranks, transport);
        let [out, err] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
        let has_passed = output.status.success() && out.matches("1 passed").count() == ranks;
        assert!(has_passed, "{ranks} ranks over {transport}: {}\n{err}", output.status);
    }
}

#[test]
fn every_scenario_holds_on_1_to_4_ranks() {
    launch(&[1, 2, 3, 4], |ranks| SCENARIOS.iter().for_each(|scenario| scenario(ranks)));
}
