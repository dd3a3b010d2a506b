//! Holds the handlers that the build script wrote against their selves without the attribute.

mod checker;
mod hostile;

#[allow(warnings, arithmetic_overflow, overflowing_literals, unconditional_panic, clippy::all)]
#[deny(deprecated, reason = "the attribute's warnings are of this lint")]
mod generated {
    include!(concat!(env!("OUT_DIR"), "/cases.rs"));
}

use generated::CASES;
use random_handlers::check::Tally;
use random_handlers::generate::{Handler, PRODUCTIONS};
use std::collections::HashSet;

/// The templates of the ordinary or the hostile grammar that none of the handlers uses.
fn unused(handlers: impl Iterator<Item = Handler>, hostile: bool) -> Vec<&'static str> {
    let used: HashSet<usize> = handlers.flat_map(|handler| handler.productions).collect();
    let unused =
        PRODUCTIONS.iter().enumerate().filter(|(at, rule)| rule.hostile == hostile && !used.contains(at));
    unused.map(|(_, production)| production.template).collect()
}

#[test]
fn every_handler_undoes_exactly() {
    let (mut tallies, mut faults) = (Vec::new(), String::new());
    for case in CASES {
        match case.check() {
            Ok(tally) => tallies.push(tally),
            Err(fault) => {
                faults += &format!("seed {}: {fault}\n{}\n", case.seed, Handler::ordinary(case.seed).source)
            }
        }
    }
    assert!(faults.is_empty(), "{faults}");
    assert!(tallies.len() >= 200);

    // Handlers that did nothing, or always panicked, would pass without showing anything.
    let total = |count: fn(&Tally) -> u32| tallies.iter().map(count).sum::<u32>();
    let percent = |count| 100 * total(count) / total(|tally| tally.events);
    assert!(percent(|tally| tally.changed) >= 55, "few events change state");
    assert!((8..=30).contains(&percent(|tally| tally.panicked_midway)), "too few or too many panics");
    assert!(percent(|tally| tally.undone) >= 30, "few events are undone");
    assert!(percent(|tally| tally.committed) >= 10, "few events are committed");
    let idle = tallies.iter().filter(|tally| tally.changed == 0).count();
    assert!(idle * 10 <= tallies.len(), "{idle} handlers never complete a change");
}

#[test]
fn the_tested_handlers_use_every_production() {
    assert_eq!(unused(CASES.iter().map(|case| Handler::ordinary(case.seed)), false), [""; 0]);
}
