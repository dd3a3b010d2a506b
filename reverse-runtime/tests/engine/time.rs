//! Exact instants, integer time, lost delays and fair ties.

use crate::script::{MODES, Scripted, script};
use reverse_runtime::testing::assert_modes_agree;
use reverse_runtime::{Context, Ending, ErrorKind, Mode, Simulation};

#[test]
fn send_at_hits_an_instant_that_a_delay_misses() {
    let (now, time) = (0.2, 0.9);
    assert_ne!(now + (time - now), time);
    let model = || {
        let model = script(2, move |seen: &mut f64, event: Option<&bool>, ctx| match event {
            None => ctx.send_at(ctx.id(), now, false),
            Some(false) => ctx.send_at(1 - ctx.id(), time, true),
            Some(true) => *seen = ctx.now(),
        });
        model.lookahead(0.5)
    };
    assert_eq!(assert_modes_agree(model).states[0].0, time);
}

/// A thousand delays of `small`, from `start` on.
fn chain(
    start: fn(&mut Context<u32>),
    small: fn(&mut Context<u32>, u32),
) -> Simulation<'static, Scripted<(), u32>> {
    script(1, move |(): &mut (), left: Option<&u32>, ctx| match left {
        None => start(ctx),
        Some(0) => {}
        Some(left) => small(ctx, left - 1),
    })
}

#[test]
fn picoseconds_at_ten_hours_are_counted_as_lost_or_else_add_up() {
    const TEN_HOURS: u64 = 36_000_000_000_000_000;
    for mode in MODES {
        let float = chain(|ctx| ctx.send(0, 36_000.0, 1000), |ctx, left| ctx.send(0, 1e-12, left));
        let float = float.mode(mode).run().unwrap();
        assert_eq!((float.time, float.ticks, float.statistics.lost_delays), (36_000.0, None, 1000), "{mode}");
        let exact = chain(|ctx| ctx.send_ticks(0, TEN_HOURS, 1000), |ctx, left| ctx.send_ticks(0, 1, left));
        let exact = exact.integer_time().mode(mode).run().unwrap();
        assert_eq!((exact.ticks, exact.statistics.lost_delays), (Some(TEN_HOURS + 1000), 0), "{mode}");
    }
}

/// Events hop about for a thousand ticks from `start`. States hash the times since then.
fn hopping(start: u64) -> Simulation<'static, Scripted<u64, ()>> {
    let model = script(40, move |hash: &mut u64, event: Option<&()>, ctx| {
        let Some(()) = event else { return ctx.send_at_ticks(ctx.id(), start, ()) };
        let since = ctx.now_ticks() - start;
        *hash = hash.wrapping_mul(31) ^ since;
        let (target, delay) = (ctx.rng().integer(0, 39), ctx.rng().integer(3, 60).min(1000 - since));
        if delay >= 3 {
            ctx.send_ticks(target, delay, ());
        }
    });
    model.integer_time().lookahead(3.0)
}

#[test]
fn ticks_are_exact_over_all_of_u64() {
    let expected = hopping(1).run().unwrap();
    assert_eq!(expected.ticks, Some(1001));
    for start in [(1 << 53) - 500, f64::INFINITY.to_bits() - 500, (1 << 63) - 500, u64::MAX - 1000] {
        let outcome = assert_modes_agree(|| hopping(start));
        assert_eq!((outcome.digest(), outcome.ticks), (expected.digest(), Some(start + 1000)));

        let mut run = hopping(start).end_ticks(start + 501).mode(Mode::Quanta).threads(2).start().unwrap();
        run.until_ticks(start + 7).unwrap();
        assert_eq!(run.now_ticks(), Some(start + 7));
        let (cut, expected) = (run.finish().unwrap(), hopping(1).end(502.0).run().unwrap());
        assert_eq!(
            (cut.ending, cut.ticks, cut.digest()),
            (Ending::EndTime, Some(start + 501), expected.digest())
        );
    }
}

#[test]
fn a_time_that_the_clock_cannot_count_is_an_error() {
    type Case = (bool, fn(&mut Context<u32>, u32), &'static str);
    let cases: [Case; 7] = [
        (false, |ctx, _| ctx.send_at(0, 4.5, 0), "for time 4.5, which lies before the present, 5"),
        (false, |ctx, _| ctx.send_at(0, f64::NAN, 0), "is not a time"),
        (false, |ctx, _| ctx.send_ticks(0, 1, 0), "call `Simulation::integer_time`"),
        (true, |ctx, _| ctx.send_at_ticks(0, 4, 0), "lies before the present, 5"),
        (true, |ctx, _| _ = ctx.schedule(0.5, 0), "with delay 0.5, which is not a whole number of ticks"),
        (true, |ctx, _| ctx.send_ticks(0, u64::MAX - 4, 0), "beyond the last tick"),
        (true, |ctx, _| ctx.send(0, 1e30, 0), "beyond the last tick"),
    ];
    for (counts_ticks, mistake, message) in cases {
        let model = chain(|ctx| ctx.send(0, 5.0, 1), mistake).threads(2);
        let error = if counts_ticks { model.integer_time() } else { model }.run().unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::InvalidTime(text) if text.contains(message)), "{error}");
        assert_eq!(error.time(), Some(5.0));
    }
}

/// In every unit of time, processes 1 to 4 each send process 0 two numbered events. It notes who came first.
fn contest() -> Simulation<'static, Scripted<Vec<usize>, u8>> {
    let model = script(5, |senders: &mut Vec<usize>, event: Option<&u8>, ctx| match (ctx.id(), event) {
        (0, Some(&number)) => {
            assert_eq!(senders.len() % 2, usize::from(number), "one sender's events keep their order");
            senders.push(ctx.sender());
        }
        (id, _) => {
            assert_eq!(ctx.sender(), id);
            if id > 0 {
                (0..2).for_each(|number| ctx.send(0, 1.0, number));
                ctx.send(id, 1.0, 0);
            }
        }
    });
    model.lookahead(1.0)
}

#[test]
fn fair_ties_give_every_order_of_senders_the_same_chance() {
    let orders = |model: Simulation<'_, _>| {
        let states: Vec<Scripted<Vec<usize>, u8>> = model.end(4801.0).run().unwrap().states;
        let mut counts = std::collections::BTreeMap::new();
        states[0].0.chunks(8).for_each(|order| *counts.entry(order.to_vec()).or_insert(0.0) += 1.0);
        counts
    };
    assert_eq!(Vec::from_iter(orders(contest())), [(vec![1, 1, 2, 2, 3, 3, 4, 4], 4800.0)]);
    let fair = orders(contest().fair_ties());
    let chi_squared: f64 = fair.values().map(|count: &f64| (count - 200.0).powi(2) / 200.0).sum();
    // With 23 degrees of freedom, chance exceeds 50 once in a thousand times.
    assert!(fair.len() == 24 && chi_squared < 50.0, "{fair:?}");
    assert_ne!(fair, orders(contest().fair_ties().seed(1)));
    assert_modes_agree(|| contest().fair_ties().end(40.0));
}
