//! `swap` and the rotations, which log nothing where the inverse can compute their arguments.

use super::arguments::{Argument, ByValue, Keep};
use crate::Tape;
use std::collections::VecDeque;

pub(super) type Kept = Keep<(), ByValue>;
pub(super) type Position = Argument<usize, ()>;

pub trait Permute {
    fn raw__exchange(&mut self, a: usize, b: usize);
    fn raw__rotate(&mut self, left: bool, by: usize);

    #[inline]
    #[track_caller]
    fn swap__call(&mut self, a: usize, b: usize, keep: (Kept, Kept), tape: &mut Tape) {
        self.raw__exchange(a, b);
        keep.0.scalar(a, tape);
        keep.1.scalar(b, tape);
    }

    #[inline]
    fn swap__undo(&mut self, a: Position, b: Position, tape: &mut Tape) {
        let b = b.scalar(tape);
        self.raw__exchange(a.scalar(tape), b);
    }

    #[inline]
    #[track_caller]
    fn rotate_left__call(&mut self, by: usize, keep: (Kept,), tape: &mut Tape) {
        self.raw__rotate(true, by);
        keep.0.scalar(by, tape);
    }

    #[inline]
    fn rotate_left__undo(&mut self, by: Position, tape: &mut Tape) {
        self.raw__rotate(false, by.scalar(tape));
    }

    #[inline]
    #[track_caller]
    fn rotate_right__call(&mut self, by: usize, keep: (Kept,), tape: &mut Tape) {
        self.raw__rotate(false, by);
        keep.0.scalar(by, tape);
    }

    #[inline]
    fn rotate_right__undo(&mut self, by: Position, tape: &mut Tape) {
        self.raw__rotate(true, by.scalar(tape));
    }
}

macro_rules! permute {
    ($([$($generics:tt)*] $container:ty),*) => {$(
        impl<$($generics)*> Permute for $container {
            #[inline]
            #[track_caller]
            fn raw__exchange(&mut self, a: usize, b: usize) {
                self.swap(a, b);
            }

            #[inline]
            #[track_caller]
            fn raw__rotate(&mut self, left: bool, by: usize) {
                if left { self.rotate_left(by) } else { self.rotate_right(by) }
            }
        }
    )*};
}

#[cfg(any(feature = "bitvec", feature = "smallvec"))]
pub(super) use permute;

permute!([T] [T], [T, const N: usize] [T; N], [T] Vec<T>, [T] VecDeque<T>);
