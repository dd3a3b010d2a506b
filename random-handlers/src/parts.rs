//! The types that the state is made of, and the helpers that handlers find in another crate.

#![allow(missing_docs, reason = "they mean nothing: each is there for its shape")]

use crate::token::{Ticket, Token};
use reverse_runtime::{ReversibleList, Tape, reversible};
use std::collections::VecDeque;

pub const LIMIT: u32 = 6;

/// `Clone`, since one that a handler makes up is copied when a helper of another block needs it.
#[derive(Clone, Debug)]
pub struct Event {
    pub kind: u8,
    pub id: u32,
    pub size: u32,
    pub port: usize,
    pub time: f64,
    pub urgent: bool,
    pub label: String,
    pub hops: Vec<u32>,
}

#[derive(Debug)]
pub struct Refusal;

#[derive(Clone, Debug, PartialEq)]
pub enum Phase {
    Idle,
    Busy { left: u32, log: Vec<u32> },
    Holding(Token),
}

/// Its `+=` has no inverse.
#[derive(Clone, Debug, PartialEq)]
pub struct Peak(pub u32);

impl std::ops::AddAssign<u32> for Peak {
    fn add_assign(&mut self, sample: u32) {
        self.0 = self.0.max(sample);
        assert!(sample % 16 != 15, "a panic after the change");
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    pub count: u32,
    pub pair: (u32, u32),
    pub list: Vec<u32>,
    pub maybe: Option<u32>,
    pub token: Token,
}

#[reversible]
impl Node {
    pub fn new(count: u32) -> Self {
        let list = vec![count % 7, 5, count % 3, 8, 2];
        Self { count, pair: (count % 11, 9), list, maybe: count.checked_sub(3), token: Token::new(count) }
    }

    pub fn load(&self) -> u32 {
        self.count % 10 + self.list[1]
    }

    pub fn record(&mut self, sample: u32) {
        self.list.push(sample);
        self.count -= sample % 3;
    }

    pub fn redeem(&mut self, ticket: Ticket) {
        self.token = Token::new(ticket.punch());
    }

    pub fn busiest(&mut self) -> &mut u32 {
        self.count += 1;
        if self.pair.0 > self.pair.1 { &mut self.pair.0 } else { &mut self.pair.1 }
    }

    pub fn ticket(&mut self, step: u32) -> u32 {
        self.count += step % 4;
        self.count % 7
    }

    pub fn pay(&mut self, to: &mut u32) -> bool {
        *to ^= self.count % 5;
        self.maybe.take().is_some()
    }

    pub fn richest(&mut self) -> &mut u32 {
        self.busiest()
    }

    #[reversible(skip)]
    pub fn unannotated(&mut self, step: u32) -> u32 {
        self.ticket(step)
    }

    #[reversible(inverse = unmix)]
    pub fn mix(&mut self, key: u32) {
        self.pair = (self.pair.1, self.pair.0 ^ key);
    }

    fn unmix(&mut self, key: u32) {
        self.pair = (self.pair.1 ^ key, self.pair.0);
    }

    #[reversible(forward = halve_and_log, inverse = double)]
    pub fn halve(&mut self) {
        self.count >>= 1;
    }

    fn halve_and_log(&mut self, tape: &mut Tape) {
        tape.push_bit(self.count & 1 == 1);
        self.halve();
    }

    fn double(&mut self, tape: &mut Tape) {
        self.count = self.count << 1 | u32::from(tape.pop_bit());
    }
}

#[reversible]
pub trait Scale {
    fn weigh(&mut self, load: u32) -> u32;
}

#[reversible]
impl Scale for Node {
    fn weigh(&mut self, load: u32) -> u32 {
        self.count += load % 5;
        self.maybe.replace(load).unwrap_or(1)
    }
}

#[reversible(calls(weigh))]
pub fn weigh_twice<S: Scale>(scale: &mut S, load: u32) {
    let first = scale.weigh(load);
    scale.weigh(first);
}

#[reversible]
pub fn transfer(from: &mut u32, to: &mut u32) {
    *to += *from / 2;
    *from -= *from / 2;
}

#[reversible]
pub fn spread(cells: &mut [u32], amount: u32) {
    for cell in cells {
        *cell += amount;
    }
}

pub fn twice(number: u32) -> u32 {
    number * 2
}

#[derive(Clone, Debug, PartialEq)]
pub struct Buffer<T>(pub VecDeque<T>);

#[reversible]
impl<T: Clone + Send + 'static> Buffer<T> {
    pub fn admit_one(&mut self, item: T) {
        self.0.push_back(item);
    }

    pub fn release(&mut self) -> Option<T> {
        self.0.pop_front()
    }
}

/// A container of a user's own.
#[derive(Clone, Debug, PartialEq)]
pub struct Stack(pub Vec<u32>);

impl Stack {
    pub fn push(&mut self, item: u32) {
        self.insert_item(self.0.len(), item);
    }

    pub fn pop(&mut self) -> Option<u32> {
        self.0.pop()
    }
}

impl ReversibleList for Stack {
    type Item = u32;

    fn item_count(&self) -> usize {
        self.0.len()
    }

    fn insert_item(&mut self, index: usize, item: u32) {
        assert!(self.0.len() < 12, "the stack is full");
        self.0.insert(index, item);
    }

    fn remove_item(&mut self, index: usize) -> u32 {
        self.0.remove(index)
    }

    fn item_mut(&mut self, index: usize) -> &mut u32 {
        &mut self.0[index]
    }
}
