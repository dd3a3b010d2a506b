//! Only what a call borrows is copied: the rest of the state is not `Clone`, or is too large for the bits.

use crate::Event;
use reverse_runtime::reversible;
use std::collections::{BinaryHeap, LinkedList};

#[derive(Clone, Debug, Default, PartialEq)]
struct Tickets(u32);

impl Tickets {
    fn issue(&mut self) -> u32 {
        self.0 += 1;
        assert!(self.0 % 50 != 0);
        self.0
    }

    fn adjust(&mut self, change: impl FnOnce(&mut (u32, u32)), other: &mut u32) {
        let mut pair = (self.0, *other);
        change(&mut pair);
        (self.0, *other) = pair;
    }

    fn check(&self) {
        assert!(self.0 < u32::MAX);
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
struct Port {
    tickets: Tickets,
    load: [u64; 16],
}

#[derive(Clone, Debug, Default, PartialEq)]
struct State {
    tickets: Tickets,
    ports: [Port; 4],
    chain: LinkedList<(u32, u32)>,
    last: u32,
    load: [u64; 16],
}

fn halve(number: &mut u32, odd: u32) {
    *number = *number / 2 + odd;
}

macro_rules! leave_if {
    ($stop:expr) => {
        if $stop {
            return;
        }
    };
}

macro_rules! try_first {
    ($list:expr) => {
        *$list.first()?
    };
}

#[reversible]
impl State {
    fn a_used_result(&mut self, event: &Event) {
        self.load[event.port] += 1;
        self.last = self.tickets.issue();
    }

    fn a_statement(&mut self, event: &Event) {
        self.ports[event.port].load[0] += 1;
        self.ports[event.port].tickets.issue();
    }

    fn a_statement_that_reads(&mut self, _event: &Event) {
        self.last += 1;
        self.tickets.check();
    }

    fn a_function(&mut self, event: &Event) {
        halve(&mut self.ports[event.port].tickets.0, event.id);
    }

    fn a_closure_and_a_second_place(&mut self, event: &Event) {
        self.tickets.adjust(|pair| *pair = (pair.1.rotate_left(1), pair.0 ^ event.size), &mut self.last);
    }

    fn a_stored_closure(&mut self, event: &Event) {
        let mut note = |hop: u32| self.last ^= hop + 1;
        note(event.id);
        self.load[0] += 1;
        note(event.size);
    }

    fn a_foreign_iterator(&mut self, event: &Event) {
        self.chain.push_back((event.id, 0));
        for link in self.chain.iter_mut() {
            link.1 += event.hops[0];
        }
    }

    fn a_hidden_return(&mut self, event: &Event) {
        self.last += 1;
        leave_if!(event.urgent);
        self.last += 2;
    }

    fn a_likely_exit(&mut self, event: &Event) -> Option<u32> {
        self.last += 1;
        let first = try_first!(event.hops);
        self.load[0] += 1;
        Some(first)
    }
}

walks!(State:
    a_used_result <= 64, panics;
    a_statement <= 33;
    a_statement_that_reads <= 1;
    a_function <= 32;
    a_closure_and_a_second_place <= 65;
    a_stored_closure <= 32;
    a_foreign_iterator, panics;
    a_hidden_return <= 32;
    a_likely_exit <= 1;
);

struct Socket;

struct Host {
    _socket: Socket,
    due: BinaryHeap<(u32, String)>,
}

#[reversible]
impl Host {
    fn expire(&mut self, now: u32) {
        self.due.retain(|entry| entry.0 > now && !entry.1.is_empty());
    }
}

#[test]
fn the_rest_need_not_be_clone() {
    let mut host = Host { _socket: Socket, due: [(1, "a".into()), (5, "b".into())].into() };
    let mut tape = reverse_runtime::Tape::new();
    host.expire_forward(3, &mut tape);
    assert_eq!(host.due.len(), 1);
    host.expire_reverse(3, &mut tape);
    assert_eq!((host.due.len(), tape.is_empty()), (2, true));
}
