use crate::command_line::{PHOLD, run, stderr};
use reverse_examples::phold::Parameters;
use reverse_examples::phold::topology::{Network, Topology};
use reverse_runtime::Mode;
use std::collections::BTreeSet;

fn parameters(processes: usize, work: u64) -> Parameters {
    Parameters { processes, start_events: 2, remote: 1.0, lookahead: 0.05, mean: 1.0, stagger: 1, work }
}

fn network(processes: usize, topology: Topology, alpha: f64, work: u64) -> Network {
    Network::new(parameters(processes, work), topology, alpha)
}

#[test]
fn levels_share_the_traffic_by_the_law() {
    // 64 processes have three levels, which split the range from 1 to 4.
    for (alpha, [_, second, third]) in [
        (-3.0, [37.0 / 63.0, 19.0 / 63.0, 7.0 / 63.0]),
        (-1.0, [1.0 / 3.0; 3]),
        (0.0, [(4.0_f64 / 3.0).log(4.0), 1.5_f64.log(4.0), 0.5]),
        (1.0, [1.0 / 9.0, 2.0 / 9.0, 6.0 / 9.0]),
    ] {
        let network = network(64, Topology::Hierarchical, alpha, 0);
        let leaves =
            |group: usize, draw: f64| (0..64).any(|id| network.target(id, draw) / group != id / group);
        let share =
            |group| (0..1000).filter(|&step| leaves(group, f64::from(step) / 1e3)).count() as f64 / 1e3;
        assert!((share(16) - second - third).abs() < 2e-3 && (share(32) - third).abs() < 2e-3, "{alpha}");
    }
}

#[test]
fn neighbours_are_fixed_and_spread_and_only_remote_events_go_to_them() {
    let parameters = Parameters { remote: 0.25, ..parameters(1024, 0) };
    let network = Network::new(parameters, Topology::Uniform, -1.0);
    let targets = |id| BTreeSet::from_iter((0..250).map(|step| network.target(id, f64::from(step) / 1e3)));
    // Seven levels of two. Chosen at random, about one process in twelve has a neighbour twice.
    let links: usize = (0..1024).map(|id| targets(id).len()).sum();
    assert!((14 * 1024 - 130..14 * 1024 - 50).contains(&links), "{links}");
    assert!((0..1024).all(|id| network.target(id, 0.251) == id));
}

#[test]
fn events_cross_between_halves_as_the_structure_says() {
    // In the hierarchy only the top level of seven can cross, with 7 / 511 of the traffic, and half of it does.
    for (topology, expected) in [(Topology::Hierarchical, 3.5 / 511.0), (Topology::Uniform, 0.5)] {
        let network = network(1024, topology, -3.0, 0);
        let outcome = network.simulation().end(30.0).mode(Mode::Conservative).threads(2).run().unwrap();
        let share = outcome.statistics.remote_events as f64 / outcome.statistics.committed_events as f64;
        assert!((share / expected - 1.0).abs() < 0.2, "{topology:?}: {share}");
    }
}

#[test]
fn work_is_skewed_about_its_mean() {
    for (alpha, median) in [(-1.0, 1000.0), (0.0, 10.0 * 1000.0 / 21.5), (1.0, 1.98 * 1000.0 / 4.65)] {
        let network = network(10_000, Topology::Uniform, alpha, 1000);
        let mut work = Vec::from_iter((0..10_000).map(|id| network.work(id)));
        work.sort_unstable();
        assert!((work.iter().sum::<u64>() as f64 / 1e7 - 1.0).abs() < 0.06, "{alpha}");
        assert!((work[5000] as f64 / median - 1.0).abs() < 0.06, "{alpha}: {}", work[5000]);
    }
}

#[test]
fn any_size_gives_one_digest() {
    for (processes, topology) in
        [(1, Topology::Uniform), (17, Topology::Hierarchical), (100, Topology::Uniform)]
    {
        let network = network(processes, topology, 1.0, 3);
        let model = || network.simulation().end(20.0).sequential_fallback(false);
        let sequential = model().run().unwrap();
        for mode in [Mode::Check, Mode::Optimistic, Mode::Quanta] {
            assert_eq!(model().mode(mode).threads(3).run().unwrap().digest(), sequential.digest(), "{mode}");
        }
    }
}

#[test]
fn the_flags_are_checked() {
    assert!(run(PHOLD, "--topology hierarchical --alpha -3 --end=5").status.success());
    for (flags, named) in [("--alpha=-3", "--topology"), ("--topology=uniform --alpha=nan", "--alpha")] {
        let output = run(PHOLD, flags);
        assert!(output.status.code() == Some(2) && stderr(&output).contains(named), "{}", stderr(&output));
    }
}
