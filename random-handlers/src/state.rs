//! Random values of the types that a state is made of, and their pictures.
//!
//! Each handler has a `State` of its own, so that it can give it any field and any method. States are
//! compared by their pictures, since the same handler without the attribute has another `State`.

use crate::generate::Dice;
use crate::parts::{Buffer, Node, Peak, Phase, Stack};
use crate::token::Token;
use crate::wrappers::{Beside, Counted, Server, Split, Via};
use reverse_runtime::{Clcg4, PriorityQueue};
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, LinkedList, VecDeque};
use std::fmt::{Debug, Write};
use std::num::Wrapping;
use std::sync::Arc;

/// The numbers that one state is made from.
pub struct Numbers {
    dice: Dice,
    is_extreme: bool,
}

impl Numbers {
    /// One seed in five gives some numbers next to an overflow.
    pub fn new(seed: u64) -> Self {
        let mut dice = Dice(seed);
        Self { is_extreme: dice.one_in(5), dice }
    }

    fn draw(&mut self) -> u32 {
        let Self { dice, is_extreme } = self;
        if *is_extreme && dice.one_in(5) { u32::MAX - dice.below(40) } else { dice.below(60) }
    }
}

/// A state, or a part of one.
pub trait Part {
    /// A value to start from.
    fn random(numbers: &mut Numbers) -> Self;

    /// Appends a text that is the same exactly for equal values.
    fn depict(&self, picture: &mut String);
}

fn debug(value: &dyn Debug, picture: &mut String) {
    write!(picture, "{value:?}").expect("a string takes any text");
}

macro_rules! plain_parts {
    ($numbers:ident; $($ty:ty => $value:expr,)*) => {$(
        impl Part for $ty {
            fn random($numbers: &mut Numbers) -> Self {
                $value
            }

            fn depict(&self, picture: &mut String) {
                debug(self, picture);
            }
        }
    )*};
}

plain_parts! { numbers;
    u32 => numbers.draw(),
    u64 => u64::from(numbers.draw()) * 1000,
    u8 => numbers.draw() as u8,
    i32 => numbers.draw() as i32,
    usize => numbers.draw() as usize % 4,
    bool => numbers.draw().is_multiple_of(2),
    f64 => f64::from(numbers.draw()) / 7.0,
    (u32, u32) => (numbers.draw(), numbers.draw()),
    String => format!("some text {}", numbers.draw()),
    Vec<u32> => (0..4 + numbers.draw() % 4).map(|_| numbers.draw()).collect(),
    VecDeque<u32> => Vec::<u32>::random(numbers).into(),
    LinkedList<u32> => [numbers.draw()].into(),
    Vec<Node> => (0..2 + numbers.draw() % 2).map(|_| Node::random(numbers)).collect(),
    BTreeMap<u32, u32> => (0..4).map(|_| (numbers.draw() % 6, numbers.draw())).collect(),
    BTreeSet<u32> => (0..4).map(|_| numbers.draw() % 6).collect(),
    Result<u32, u32> => if bool::random(numbers) { Ok(numbers.draw()) } else { Err(numbers.draw()) },
    Arc<u32> => Arc::new(numbers.draw()),
    Wrapping<u8> => Wrapping(u8::random(numbers)),
    Clcg4 => Clcg4::stream(numbers.draw().into()),
    Node => Node::new(numbers.draw()),
    Peak => Peak(numbers.draw()),
    Stack => Stack(vec![numbers.draw(), numbers.draw()]),
    Buffer<Token> => Buffer([Token::new(numbers.draw())].into()),
    Server => numbers.draw().checked_sub(15).map_or(Server::Idle, Server::Busy),
    Phase => match numbers.draw() % 4 {
        0 => Phase::Idle,
        1 => Phase::Holding(Token::new(numbers.draw())),
        _ => Phase::Busy { left: numbers.draw(), log: vec![4, 3, 2, 1] },
    },
    PriorityQueue<u32, Token> => {
        let mut queue = Self::default();
        (0..4).for_each(|_| queue.push(numbers.draw() % 4, Token::new(numbers.draw())));
        queue
    },
}

impl Part for HashMap<u32, Node> {
    fn random(numbers: &mut Numbers) -> Self {
        (0..2).map(|_| (numbers.draw() % 6, Node::random(numbers))).collect()
    }

    fn depict(&self, picture: &mut String) {
        debug(&self.iter().collect::<BTreeMap<_, _>>(), picture);
    }
}

impl Part for HashSet<u32> {
    fn random(numbers: &mut Numbers) -> Self {
        (0..3).map(|_| numbers.draw() % 6).collect()
    }

    fn depict(&self, picture: &mut String) {
        debug(&self.iter().collect::<BTreeSet<_>>(), picture);
    }
}

impl<T: Part> Part for Box<T> {
    fn random(numbers: &mut Numbers) -> Self {
        Box::new(T::random(numbers))
    }

    fn depict(&self, picture: &mut String) {
        T::depict(self, picture);
    }
}

impl<T: Part> Part for Option<T> {
    fn random(numbers: &mut Numbers) -> Self {
        (numbers.draw() >= 12).then(|| T::random(numbers))
    }

    fn depict(&self, picture: &mut String) {
        match self {
            Some(part) => {
                *picture += "Some ";
                part.depict(picture);
            }
            None => *picture += "None",
        }
    }
}

impl<T: Part, const LENGTH: usize> Part for [T; LENGTH] {
    fn random(numbers: &mut Numbers) -> Self {
        std::array::from_fn(|_| T::random(numbers))
    }

    fn depict(&self, picture: &mut String) {
        for (at, part) in self.iter().enumerate() {
            *picture += if at == 0 { "[" } else { ", " };
            part.depict(picture);
        }
        *picture += "]";
    }
}

/// Implements [`Part`] for a struct. It names everything in full, since a handler may hide any name.
#[macro_export]
macro_rules! part {
    ($name:ident $(<$parameter:ident>)? { $($field:ident),* }) => {
        impl<$($parameter: $crate::state::Part)?> $crate::state::Part for $name<$($parameter)?> {
            fn random(numbers: &mut $crate::state::Numbers) -> Self {
                Self { $($field: $crate::state::Part::random(numbers)),* }
            }

            fn depict(&self, picture: &mut ::std::string::String) {
                $(
                    picture.push_str(::std::concat!(" ", ::std::stringify!($field), ": ("));
                    $crate::state::Part::depict(&self.$field, picture);
                    picture.push(')');
                )*
            }
        }
    };
}

/// Declares a struct that can be a state, or a part of one.
#[macro_export]
macro_rules! state {
    (struct $name:ident { $($field:ident: $ty:ty),* $(,)? }) => {
        #[derive(::std::clone::Clone)]
        pub struct $name {
            $(pub $field: $ty),*
        }
        $crate::part!($name { $($field),* });
    };
}

part!(Beside<T> { part, offset });
part!(Counted<T> { inner, loans });
part!(Split<T> { shown, lent });
part!(Via<T> { inner });
