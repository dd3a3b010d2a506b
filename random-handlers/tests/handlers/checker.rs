//! The check itself: each kind of fault, made by hand, must be reported.

use random_handlers::check::{Case, Reversed, Subject};
use random_handlers::prelude::{Event, Token};
use reverse_runtime::Tape;

/// A number, and the forms of a handler that changes it and then may panic.
#[derive(Clone, Copy)]
struct Forms {
    number: u32,
    written: fn(&mut u32, &Event) -> String,
    forward: fn(&mut u32, &Event, &mut Tape) -> String,
    reverse: fn(&mut u32, &Event, &mut Tape),
}

impl Subject for Forms {
    fn duplicate(&self) -> Box<dyn Subject> {
        Box::new(*self)
    }

    fn picture(&self) -> String {
        self.number.to_string()
    }

    fn call(&mut self, event: &Event) -> String {
        (self.written)(&mut self.number, event)
    }
}

impl Reversed for Forms {
    fn call_forward(&mut self, event: &Event, tape: &mut Tape) -> String {
        (self.forward)(&mut self.number, event, tape)
    }

    fn call_reverse(&mut self, event: &Event, tape: &mut Tape) {
        (self.reverse)(&mut self.number, event, tape);
    }
}

fn written(number: &mut u32, event: &Event) -> String {
    *number ^= event.size;
    assert!(!event.urgent);
    String::new()
}

fn forward(number: &mut u32, event: &Event, _: &mut Tape) -> String {
    assert!(!event.urgent);
    written(number, event)
}

fn reverse(number: &mut u32, event: &Event, _: &mut Tape) {
    *number ^= event.size;
}

const RIGHT: Forms = Forms { number: 1, written, forward, reverse };

/// The check of the right forms with these changes.
macro_rules! check {
    ($($form:ident: $wrong:expr)?) => {
        Case { seed: 1, plain: |_| Box::new(RIGHT), reversed: |_| Box::new(Forms { $($form: $wrong,)? ..RIGHT }) }.check()
    };
}

#[test]
fn the_check_reports_each_kind_of_fault() {
    assert!(check!().is_ok());
    let wrong = [
        ("the function as written gave", check!(written: |number, event| written(number, event) + "!")),
        ("the function as written left", check!(written: |_, event| written(&mut 0, event))),
        ("the forward form gave", check!(forward: |number, event, tape| forward(number, event, tape) + "!")),
        ("the forward form left", check!(forward: |_, event, tape| forward(&mut 0, event, tape))),
        ("a panic left", check!(forward: |number, event, _| written(number, event))),
        (
            "a panic changed the tape",
            check!(forward: |number, event, tape| {
                if event.urgent {
                    tape.push_bit(true);
                }
                forward(number, event, tape)
            }),
        ),
        ("the inverse left", check!(reverse: |_, _, _| {})),
        ("the inverse panicked", check!(reverse: |_, _, _| panic!())),
        (
            "the tape is not empty",
            check!(reverse: |number, event, tape| {
                reverse(number, event, tape);
                tape.push_bit(true);
            }),
        ),
        (
            "were leaked",
            check!(reverse: |number, event, tape| {
                reverse(number, event, tape);
                std::mem::forget(Token::new(0));
            }),
        ),
    ];
    for (wanted, checked) in wrong {
        let fault = checked.expect_err(wanted);
        assert!(fault.contains(wanted), "{wanted}: {fault}");
    }
}
