//! A random mix of forward, reverse and commit steps. The handler without the attribute says what each must give.

use crate::check::{Reversed, Subject, Tally};
use crate::generate::Dice;
use crate::parts::Event;
use crate::state::Numbers;
use reverse_runtime::Tape;
use std::cell::Cell;
use std::collections::VecDeque;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

const TURNS: u32 = 20;
/// Loops over a state whose picture has grown by this much would take long.
const MOST_GROWTH: usize = 600;

thread_local! {
    static EXPECTS_PANICS: Cell<bool> = const { Cell::new(false) };
}

/// Turns a panic into its message, and prints nothing.
fn catch<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !EXPECTS_PANICS.get() {
                usual(info);
            }
        }));
    });
    EXPECTS_PANICS.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    EXPECTS_PANICS.set(false);
    outcome.map_err(|payload| {
        let message =
            payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        // `assert!` and `stringify!` break the lines of a long condition differently.
        message.unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ")
    })
}

fn event(dice: &mut Dice) -> Event {
    Event {
        kind: dice.below(6) as u8,
        id: dice.below(12),
        size: 1 + dice.below(1500),
        port: dice.below(4) as usize,
        time: f64::from(dice.below(1_000_000)) / 9973.0,
        urgent: dice.one_in(3),
        label: ["north", "south", "east", "up"][dice.below(4) as usize].to_owned(),
        hops: (0..dice.below(5)).map(|_| dice.below(12)).collect(),
    }
}

enum Step {
    /// After a panic, `after` is the state that the handler left behind.
    Handle {
        event: Event,
        result: Result<String, String>,
        after: String,
    },
    Undo,
    /// Of this many of the oldest events.
    Commit(usize),
}

pub struct Walk {
    /// The seed of the first state.
    start: u64,
    steps: Vec<Step>,
}

impl Walk {
    pub fn plan(plain: fn(&mut Numbers) -> Box<dyn Subject>, dice: &mut Dice, tally: &mut Tally) -> Self {
        let start = dice.below(u32::MAX).into();
        let mut state = plain(&mut Numbers::new(start));
        let (mut steps, mut earlier) = (Vec::new(), Vec::new());
        let largest = state.picture().len() + MOST_GROWTH;
        for turn in 0.. {
            let before = state.picture();
            if turn < TURNS && !earlier.is_empty() && dice.one_in(10) {
                let count = 1 + dice.below(earlier.len() as u32);
                earlier.drain(..count as usize);
                tally.committed += count;
                steps.push(Step::Commit(count as usize));
            } else if turn < TURNS && before.len() <= largest && (earlier.is_empty() || !dice.one_in(4)) {
                let (event, mut next) = (event(dice), state.duplicate());
                let (result, after) = (catch(|| next.call(&event)), next.picture());
                tally.events += 1;
                if result.is_ok() {
                    tally.changed += u32::from(after != before);
                    earlier.push(std::mem::replace(&mut state, next));
                } else {
                    tally.panicked += 1;
                    tally.panicked_midway += u32::from(after != before);
                }
                steps.push(Step::Handle { event, result, after });
            } else if let Some(previous) = earlier.pop() {
                state = previous;
                tally.undone += 1;
                steps.push(Step::Undo);
            } else {
                break;
            }
        }
        Self { start, steps }
    }

    /// Takes the steps with the attribute, and describes the first that goes otherwise.
    pub fn follow(&self, reversed: fn(&mut Numbers) -> Box<dyn Reversed>) -> Result<(), String> {
        let (mut state, mut tape) = (reversed(&mut Numbers::new(self.start)), Tape::new());
        let mut done = VecDeque::new();
        for step in &self.steps {
            match step {
                Step::Handle { event, result, after } => {
                    let (before, mark) = (state.picture(), tape.mark());
                    handle(&mut *state, &mut tape, event, result, [&before, after])
                        .map_err(|fault| format!("{fault}\nbefore:{before}\nevent:  {event:?}"))?;
                    done.extend(result.is_ok().then_some((before, event, mark)));
                }
                Step::Undo => {
                    let (before, event, _) = done.pop_back().expect("only what was done is undone");
                    catch(|| state.call_reverse(event, &mut tape))
                        .map_err(|message| format!("the inverse panicked\nwith:   {message}"))
                        .and_then(|()| expect_state(&*state, &before, "the inverse"))
                        .map_err(|fault| format!("{fault}\nevent:  {event:?}"))?;
                }
                Step::Commit(count) => {
                    done.drain(..*count);
                    tape.commit(done.front().map_or_else(|| tape.mark(), |(.., mark)| *mark));
                }
            }
        }
        if tape.is_empty() { Ok(()) } else { Err("the tape is not empty at the end".to_owned()) }
    }
}

fn handle(
    state: &mut dyn Reversed,
    tape: &mut Tape,
    event: &Event,
    wanted: &Result<String, String>,
    [before, after]: [&str; 2],
) -> Result<(), String> {
    let expect_result = |found: Result<String, String>, who: &str| match found == *wanted {
        true => Ok(()),
        false => Err(format!("{who} gave a wrong result\nfound:  {found:?}\nwanted: {wanted:?}")),
    };
    let (mut copy, bits) = (state.duplicate(), tape.bits());
    expect_result(catch(|| copy.call(event)), "the function as written")?;
    expect_state(&*copy, after, "the function as written")?;
    expect_result(catch(|| state.call_forward(event, tape)), "the forward form")?;
    match wanted {
        Ok(_) => expect_state(state, after, "the forward form"),
        Err(_) if tape.bits() != bits => Err("a panic changed the tape".to_owned()),
        Err(_) => expect_state(state, before, "a panic"),
    }
}

fn expect_state(state: &dyn Subject, wanted: &str, who: &str) -> Result<(), String> {
    let found = state.picture();
    if found == wanted {
        Ok(())
    } else {
        Err(format!("{who} left a wrong state\nfound: {found}\nwanted:{wanted}"))
    }
}
