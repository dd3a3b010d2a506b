//! `schedule` and `cancel`. The random models hold them against the reference.

use crate::script::{MODES, peak_memory_of, script, with_stragglers};
use reverse_runtime::testing::assert_modes_agree;
use reverse_runtime::{Context, Ending, ErrorKind, Mode, Process, Simulation, Timer, reversible};

#[derive(Debug)]
enum Event {
    Tick,
    Pardon,
    Cancel,
    Timeout,
}

/// Process 0 cancels its timer unless the busier process 1 has pardoned it just before.
#[derive(Debug, Default)]
struct Warden {
    timer: Timer,
    is_pardoned: bool,
    timeouts: u64,
}

#[reversible]
impl Process for Warden {
    type Event = Event;

    fn start(&mut self, ctx: &mut Context<Event>) {
        ctx.send(ctx.id(), 0.0, Event::Tick);
    }

    fn handle(&mut self, event: &Event, ctx: &mut Context<Event>) {
        match event {
            Event::Tick if ctx.id() == 0 => {
                self.is_pardoned = false;
                self.timer = ctx.reschedule(self.timer, 0.75, Event::Timeout);
                ctx.send(0, 0.5, Event::Cancel);
                ctx.send(0, 1.0, Event::Tick);
            }
            Event::Tick => {
                if ctx.now() % 2.0 == 0.0 {
                    ctx.send(0, 0.25, Event::Pardon);
                }
                ctx.send(1, 0.0625, Event::Tick);
            }
            Event::Pardon => self.is_pardoned = true,
            Event::Cancel if self.is_pardoned => {}
            Event::Cancel => ctx.cancel(self.timer),
            Event::Timeout => self.timeouts += 1,
        }
    }
}

#[test]
fn a_rollback_brings_a_cancelled_timer_back() {
    let model = || Simulation::new(2, |_| Warden::default()).end(100.0);
    let outcome = with_stragglers(model()).run().unwrap();
    assert!(outcome.statistics.rolled_back_events > 100);
    assert_eq!((outcome.states[0].timeouts, outcome.digest()), (50, assert_modes_agree(model).digest()));
}

#[test]
fn a_cancelled_timer_is_not_counted_and_does_not_hold_the_clock() {
    for mode in MODES {
        let model = script(2, |timers: &mut [Timer; 2], event: Option<&u8>, ctx| match event {
            None => *timers = [ctx.schedule(1.0, 0), ctx.schedule(500.0, 1)],
            Some(0) => {
                // One that has fired, one that is live, the same again, and the default.
                [timers[0], timers[1], timers[1], Timer::default()]
                    .into_iter()
                    .for_each(|timer| ctx.cancel(timer));
                assert_ne!(ctx.schedule(f64::INFINITY, 1), Timer::default());
            }
            _ => panic!("a cancelled timer has fired"),
        });
        let outcome = model.mode(mode).threads(2).end(100.0).run().unwrap();
        assert_eq!(
            (outcome.statistics.committed_events, outcome.ending, outcome.time),
            (2, Ending::NoEvents, 1.0)
        );
    }
}

#[test]
fn memory_follows_the_live_timers() {
    for mode in [Mode::Sequential, Mode::Optimistic] {
        let model = script(4, |timer: &mut Timer, _: Option<&Vec<u8>>, ctx| {
            *timer = ctx.reschedule(*timer, 1e9, vec![0; 1000]);
            ctx.send(ctx.id(), 1.0, Vec::new());
        });
        let (outcome, peak) = peak_memory_of(|| model.mode(mode).threads(1).end(25_000.0).run().unwrap());
        // The cancelled ones would take 100 MB.
        assert!(peak < 20 << 20 && outcome.statistics.committed_events == 99_996, "{mode}: {peak}");
    }
}

#[test]
fn only_its_own_process_can_cancel_a_timer() {
    let model = script(2, |(): &mut (), event: Option<&Timer>, ctx| match event {
        None if ctx.id() == 1 => {
            let timer = ctx.schedule(9.0, Timer::default());
            ctx.send(0, 1.0, timer);
        }
        None => {}
        Some(&timer) => ctx.cancel(timer),
    });
    let error = model.fair_ties().run().unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::ForeignTimer { owner: 1, .. }) && error.process() == Some(0));
}
