use super::*;
use crate::engine::base::Time;
use rng_reversible::Clcg4;
use std::collections::BTreeSet;

/// Runs a hold model on the queue and on an ordered set. `delay` may be negative, as for a straggler.
fn matches_an_ordered_set(
    clock: Clock,
    initial: u64,
    children: fn(usize) -> u64,
    delay: fn(&mut Clcg4) -> f64,
) {
    let (mut queue, mut set) = (Queue::new(clock), BTreeSet::new());
    let mut rng = Clcg4::stream(initial);
    let (mut now, mut sends, mut serial) = (0.0, initial, Key::FIRST_SERIAL);
    let per_unit = if clock == Clock::Ticks { 1e6 } else { 1.0 };
    for step in 0.. {
        for _ in 0..sends {
            let time = f64::max(now + delay(&mut rng), 0.0);
            let key = Key {
                sender: rng.integer(0, 9) as u32,
                serial,
                ..Key::before(clock.bits(Time::Float(time * per_unit)))
            };
            serial += 2;
            queue.push(Envelope { key, event: key.serial });
            set.insert(key);
        }
        let Some(first) = set.pop_first() else { break };
        if step % 7 == 0 {
            assert_eq!(queue.first(), first);
            assert!(queue.pop_below(&first).is_none());
        }
        let popped = queue.pop_below(&first.next()).expect("an event is pending");
        assert_eq!((popped.key, popped.event), (first, first.serial));
        now = clock.read(first.time).as_f64() / per_unit;
        sends = if step < 12_000 { children(step) } else { 0 };
    }
    assert_eq!((queue.first(), queue.ready(&Key::MAX.next())), (Key::MAX, None));
}

#[test]
fn events_leave_in_order_whatever_the_distribution() {
    let delays: [fn(&mut Clcg4) -> f64; 8] = [
        |rng| rng.exponential(1.0),
        |_| 1.0,
        |_| 0.0,
        |rng| rng.uniform().powi(-3),
        |rng| rng.uniform() * if rng.uniform() < 0.5 { 1e-9 } else { 1e9 },
        |rng| 10_f64.powf(600.0 * rng.uniform() - 320.0),
        |rng| if rng.uniform() < 0.001 { 1e300 } else { rng.uniform() },
        |rng| rng.exponential(1.0) - 0.2,
    ];
    for (delay, clock) in delays.into_iter().flat_map(|delay| [(delay, Clock::Float), (delay, Clock::Ticks)])
    {
        for initial in [1, 40, 6000] {
            matches_an_ordered_set(clock, initial, |_| 1, delay);
        }
        matches_an_ordered_set(clock, 2, |step| 1 + u64::from(step < 6000), delay);
    }
}

#[test]
fn draining_yields_every_event() {
    let mut queue = Queue::new(Clock::Float);
    let envelope = |event: u32| Envelope { key: Key::before(f64::from(event).to_bits()), event };
    (100..5000).for_each(|event| queue.push(envelope(event)));
    assert_eq!(queue.first().time, 100_f64.to_bits());
    (0..100).rev().for_each(|event| queue.push(envelope(event)));
    assert_eq!(queue.iter().count(), 5000);
    let mut events = Vec::new();
    queue.drain(|envelope| events.push(envelope.event));
    events.sort_unstable();
    assert!(events.into_iter().eq(0..5000));
}
