//! The places where a function may stand, and the ways to silence a warning.

#![allow(dead_code)]

use reverse_runtime::{Context, Process, reversible};
use std::cell::Cell;
use std::time::Instant;

pub struct Node<T>(T);

#[derive(Debug)]
pub enum Message {
    Ping { size: usize },
}

impl<T: Copy> Node<Cell<T>> {
    #[reversible]
    fn alone(&self) -> T {
        self.0.get() // warns: shared_value
    }
}

#[reversible]
trait Timed<T>: Sized {
    const SCALE: u32;

    fn age(&self, since: Instant, _: Option<T>) -> std::time::Duration {
        since.elapsed() * Self::SCALE // warns: clock
    }
}

mod elsewhere {
    pub trait Measure {
        type Unit;

        fn unit(&self) -> u8 {
            1
        }

        async fn measure(&self, other: Option<&Self>) -> (usize, Self::Unit);
    }
}

#[reversible]
impl<T> elsewhere::Measure for [Vec<T>] {
    type Unit = u8;

    async fn measure(&self, _: Option<&Self>) -> (usize, Self::Unit) {
        (self[0].capacity(), self.unit()) // warns: capacity
    }
}

#[reversible]
impl From<&Cell<u8>> for Node<u8> {
    fn from(mut cell: &Cell<u8>) -> Self {
        cell = std::convert::identity(cell);
        Self(cell.get()) // warns: shared_value
    }
}

#[reversible]
impl Process for Node<u32> {
    type Event = Message;

    fn start(&mut self, _: &mut Context<Message>) {
        let _ = Instant::now();
    }

    fn handle(&mut self, event: &Self::Event, _ctx: &mut Context<Self::Event>) {
        let Message::Ping { size } = event;
        self.0 = std::process::id() + *size as u32; // warns: environment
    }
}

#[reversible]
mod outer {
    use std::time::Instant;

    mod inner {
        fn private() -> std::time::Instant {
            fn nested() -> std::time::Instant {
                std::time::Instant::now() // warns: clock
            }
            nested()
        }
    }

    impl std::fmt::Debug for super::Node<u32> {
        fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            write!(out, "{:?}", Instant::now())
        }
    }

    static mut TICKS: u32 = 0;

    fn ticks() -> u32 {
        unsafe { TICKS } // warns: mutable_static
    }

    async fn later() -> Instant {
        async { Instant::now() }.await // warns: clock
    }

    #[reversible(allow_outside)]
    fn allowed() -> Instant {
        Instant::now()
    }

    #[reversible(skip)]
    fn skipped() -> Instant {
        Instant::now()
    }

    #[allow(deprecated)]
    fn lint_allowed() -> Instant {
        Instant::now()
    }

    #[deny(warnings)]
    fn denied() -> Instant {
        Instant::now() // warns: error clock
    }

    #[cfg(any())]
    fn absent() -> Missing {
        Instant::now()
    }

    #[deprecated]
    fn old() {}

    fn other_warnings_come_once() -> Instant {
        let spare = 1; // warns: warning: unused variable: `spare`: help: if this is intentional, prefix it with an underscore: `_spare`
        old(); // warns: warning: use of deprecated function `outer::old`
        Instant::now() // warns: clock
    }
}

#[reversible(allow_outside)]
impl Node<Instant> {
    fn new() -> Self {
        Self(Instant::now())
    }
}
