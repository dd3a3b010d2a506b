//! What the digest may cost.

use super::{assert_has, case, printed};
use crate::script::{peak_memory_of, script};
use reverse_runtime::__private::on_simulated_ranks;
use std::collections::BTreeMap;
use std::fmt::{self, Debug};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

/// Takes this many hundredths of a second to print.
#[derive(Clone, Default)]
struct Table(u64);

impl Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (0..self.0).try_for_each(|_| {
            std::thread::sleep(Duration::from_millis(10));
            f.write_str(&"0, ".repeat(2000))
        })
    }
}

#[test]
fn a_slow_digest_is_left_out_for_people_and_announced_for_programs() {
    if let Some((case, cli)) = case() {
        let model = script(1, move |table: &mut Table, _: Option<&()>, _| table.0 = case.parse().unwrap());
        cli.run(model, |_, _| Ok(()));
        return;
    }
    assert_has(&printed("10000", &[]), &["left out", "`Shared`", "peak memory"]);
    assert_has(&printed("10000", &["--json", "--no-digest"]), &["\"digest\":null"]);
    assert_has(&printed("120", &["--json"]), &["waiting for the digest", "--no-digest", "\"digest\":\""]);
}

#[test]
fn the_digest_is_the_same_on_several_threads() {
    let model = || script(8, |state: &mut (Table, usize), _: Option<&()>, ctx| *state = (Table(1), ctx.id()));
    if let Some((_, cli)) = case() {
        cli.run(model(), |_, _| Ok(()));
        return;
    }
    assert_has(
        &printed("any", &["--json"]),
        &[&format!("\"digest\":\"{}\"", model().run().unwrap().digest())],
    );
}

#[test]
fn the_digest_of_a_large_state_takes_little_memory() {
    let model = script(1, |state: &mut BTreeMap<u8, Vec<u8>>, _: Option<&()>, _| {
        state.insert(0, vec![1; 300_000]);
    });
    let outcome = model.run().unwrap();
    assert!(peak_memory_of(|| outcome.digest()).1 < 100_000);
}

#[test]
fn a_digest_on_one_rank_does_not_pass_for_a_reduce() {
    if let Some((_, cli)) = case() {
        on_simulated_ranks(2, 0, || {
            let outcome =
                cli.simulate(script(2, |(): &mut (), _: Option<&()>, _| {}).distributable()).unwrap();
            if outcome.rank == 0 {
                catch_unwind(AssertUnwindSafe(|| outcome.digest())).unwrap_err();
            } else {
                outcome.reduce(|_| 1, u64::max).unwrap_err();
            }
        });
        return;
    }
    assert_has(&printed("any", &["--no-digest"]), &["all ranks must ask for this digest", "1 passed"]);
}
