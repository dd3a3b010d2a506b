//! Holds a handler against the same handler without the attribute.

use crate::generate::Dice;
use crate::parts::Event;
use crate::state::Numbers;
use crate::walk::Walk;
pub use reverse_runtime::Tape;
use std::fmt::Debug;

const WALKS: u32 = 5;

/// A state with its handler. As a `dyn`, it keeps the check from being compiled for each handler.
pub trait Subject {
    /// A copy of the state.
    fn duplicate(&self) -> Box<dyn Subject>;

    /// A text that is the same exactly for equal states.
    fn picture(&self) -> String;

    /// Calls the handler, and shows its result.
    fn call(&mut self, event: &Event) -> String;
}

/// One whose handler has the attribute.
pub trait Reversed: Subject {
    /// Calls the forward form, and shows its result.
    fn call_forward(&mut self, event: &Event, tape: &mut Tape) -> String;

    /// Calls the inverse.
    fn call_reverse(&mut self, event: &Event, tape: &mut Tape);
}

/// Offers `State` and its `handle` to the check, through a function `subject`.
#[macro_export]
macro_rules! subject {
    (plain) => {
        $crate::subject!(as Subject);
    };
    (reversible) => {
        $crate::subject!(as Reversed);

        impl $crate::check::Reversed for State {
            fn call_forward(&mut self, event: &Event, tape: &mut $crate::check::Tape) -> String {
                $crate::check::show(&State::handle_forward(self, event, tape))
            }

            fn call_reverse(&mut self, event: &Event, tape: &mut $crate::check::Tape) {
                State::handle_reverse(self, event, tape)
            }
        }
    };
    (as $role:ident) => {
        pub fn subject(numbers: &mut $crate::state::Numbers) -> Box<dyn $crate::check::$role> {
            Box::new(<State as $crate::state::Part>::random(numbers))
        }

        impl $crate::check::Subject for State {
            fn duplicate(&self) -> Box<dyn $crate::check::Subject> {
                Box::new(<State as Clone>::clone(self))
            }

            fn picture(&self) -> String {
                let mut picture = String::new();
                $crate::state::Part::depict(self, &mut picture);
                picture
            }

            fn call(&mut self, event: &Event) -> String {
                $crate::check::show(&State::handle(self, event))
            }
        }
    };
}

/// Makes results of different types comparable.
pub fn show(result: &dyn Debug) -> String {
    format!("{result:?}")
}

/// One handler, compiled twice.
pub struct Case {
    /// What it was generated from.
    pub seed: u64,
    /// Makes a state for the handler without the attribute.
    pub plain: fn(&mut Numbers) -> Box<dyn Subject>,
    /// Makes the same state for the handler with it.
    pub reversed: fn(&mut Numbers) -> Box<dyn Reversed>,
}

/// What the walks of a handler did.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    /// Events handled, to the end or not.
    pub events: u32,
    /// Events that ran to the end and changed the state.
    pub changed: u32,
    /// Events that panicked.
    pub panicked: u32,
    /// Those of them that had already changed the state.
    pub panicked_midway: u32,
    /// Events undone.
    pub undone: u32,
    /// Events committed.
    pub committed: u32,
}

impl Case {
    /// Runs all walks, and describes the first fault.
    pub fn check(&self) -> Result<Tally, String> {
        let (walks, tally) = self.plan();
        self.follow(&walks).map(|()| tally)
    }

    fn plan(&self) -> (Vec<Walk>, Tally) {
        let (mut dice, mut tally) = (Dice(self.seed), Tally::default());
        ((0..WALKS).map(|_| Walk::plan(self.plain, &mut dice, &mut tally)).collect(), tally)
    }

    fn follow(&self, walks: &[Walk]) -> Result<(), String> {
        walks.iter().try_for_each(|walk| walk.follow(self.reversed).and(crate::token::audit()))
    }
}

/// The `main` of a batch. It checks the cases from the seed in its argument on, and names each stage before it
/// starts, so that an abort or an endless loop can be traced.
pub fn report(cases: &[Case]) {
    let first: u64 = std::env::args().nth(1).and_then(|seed| seed.parse().ok()).unwrap_or(0);
    for case in cases.iter().filter(|case| case.seed >= first) {
        println!("plain {}", case.seed);
        let (walks, Tally { events, changed, panicked, panicked_midway, .. }) = case.plan();
        println!("reversed {}", case.seed);
        match case.follow(&walks) {
            Ok(()) => println!("pass {events} {changed} {panicked} {panicked_midway}"),
            Err(fault) => println!("fault {}", fault.replace('\n', "\t")),
        }
    }
}
