//! `cfg` wherever it may stand, and macros that write handlers or stand in them. None of it needs a copy.

#![deny(deprecated)]

use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, Default, PartialEq)]
struct State {
    total: u32,
    #[cfg(any())]
    absent: u32,
    log: Vec<String>,
    server: Box<Option<u32>>,
}

const STEP: u32 = 1;

mod other {
    pub const STEP: u32 = 2;
}

macro_rules! note {
    ($($text:tt)*) => {
        drop(format!($($text)*))
    };
}

#[reversible]
impl State {
    fn statements_arms_and_elements(&mut self, event: &Event) {
        #[cfg(any())]
        {
            self.absent += 1;
        }
        {
            #![cfg(any())]
            self.total += 1;
        }
        #[cfg_attr(all(), cfg(not(any())))]
        match event.kind {
            #[cfg(any())]
            0 => self.absent = 0,
            _ => {
                self.total += (
                    #[cfg(any())]
                    1_u32,
                    2_u32,
                    3_u32,
                )
                    .0
            }
        }
    }

    fn a_macro_that_reads(&mut self, event: &Event) {
        self.total += event.id;
        note!("{} after {:?}", self.total, self.log.last());
    }

    fn a_constant_that_a_use_hides(&mut self, _event: &Event) {
        let step = STEP;
        {
            use other::STEP;
            self.total += step + 1;
            assert_eq!(STEP, 2);
        }
    }

    fn an_option_in_a_box(&mut self, event: &Event) {
        *self.server.get_or_insert(1) += event.id;
    }
}

macro_rules! handler {
    ($name:ident, $amount:expr) => {
        const DOUBLE: u32 = 2 * $amount;

        #[reversible]
        impl State {
            const TRIPLE: u32 = 3 * $amount;

            fn $name(&mut self, _event: &Event) {
                assert_eq!((2 * $amount, 3 * $amount), (DOUBLE, 9));
                self.total += Self::TRIPLE + $amount.pow(2);
                self.log.push(stringify!($amount).to_owned());
            }
        }
    };
}

handler!(grouping, 1_u32 + 2);

walks!(State:
    statements_arms_and_elements <= 0;
    a_macro_that_reads <= 0;
    a_constant_that_a_use_hides;
    an_option_in_a_box <= 1;
    grouping;
);

#[test]
fn the_function_as_written_keeps_its_tokens() {
    let mut state = State::default();
    state.grouping(&Event::random(&mut reverse_runtime::Clcg4::stream(0)));
    assert_eq!((state.total, state.log), (18, vec!["1_u32 + 2".to_owned()]));
}
