//! Numbers of bits that may depend on types and on data.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::ops::{Add, Mul};

/// What an [`Unknown`] varies with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Dependence {
    /// A length or a number of passes.
    Data,
    /// The logarithm of one.
    LogOfData,
    /// A type or a function that the source at hand does not settle.
    Type,
}

/// A quantity that the source does not fix. It stands for the greatest value that it takes in a call.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Unknown {
    /// What it varies with.
    pub on: Dependence,
    /// How formulas write it.
    pub name: String,
    /// What it is, in words.
    pub meaning: String,
}

/// An upper bound: a sum of products of unknowns, none of which is negative.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Bits {
    terms: BTreeMap<Vec<Unknown>, u64>,
    assumptions: BTreeSet<String>,
}

impl Bits {
    pub(super) fn unknown(on: Dependence, name: String, meaning: String) -> Self {
        Self { terms: [(vec![Unknown { on, name, meaning }], 1)].into(), ..Self::default() }
    }

    pub(super) fn assuming(mut self, assumption: String) -> Self {
        self.assumptions.insert(assumption);
        self
    }

    /// The bound, if it is a plain number.
    pub fn number(&self) -> Option<u64> {
        self.terms.keys().all(Vec::is_empty).then(|| self.constant())
    }

    pub(super) fn constant(&self) -> u64 {
        self.terms.get(&Vec::new()).copied().unwrap_or(0)
    }

    /// The summands, each a number and the unknowns that it is multiplied by.
    pub fn terms(&self) -> impl Iterator<Item = (u64, &[Unknown])> {
        self.terms.iter().map(|(unknowns, &factor)| (factor, &unknowns[..]))
    }

    /// The unknowns, each once.
    pub fn unknowns(&self) -> BTreeSet<&Unknown> {
        self.terms.keys().flatten().collect()
    }

    /// The user's promises that the bound rests on.
    pub fn assumptions(&self) -> impl Iterator<Item = &str> {
        self.assumptions.iter().map(String::as_str)
    }

    /// A bound on both. It is taken term by term, so it is the least one only for plain numbers.
    pub(super) fn or(self, other: Self) -> Self {
        self.merge(other, u64::max)
    }

    fn merge(mut self, other: Self, combine: fn(u64, u64) -> u64) -> Self {
        for (unknowns, factor) in other.terms {
            let own = self.terms.entry(unknowns).or_default();
            *own = combine(*own, factor);
        }
        self.assumptions.extend(other.assumptions);
        self
    }

    /// The bits of `Tape::push_count` for a number up to this one.
    pub(super) fn as_count(&self) -> Self {
        self.logarithm("count", "2⌊lg(n + 1)⌋ + 1", |n| {
            if n < u32::MAX.into() { 2 * (n + 1).ilog2() + 1 } else { 97 }
        })
    }

    /// The bits of `Tape::push_choice` for a number up to this one.
    pub(super) fn as_choice(&self) -> Self {
        self.logarithm("lg", "⌈lg(n + 1)⌉", |n| u64::BITS - n.leading_zeros())
    }

    fn logarithm(&self, name: &str, formula: &str, of_number: fn(u64) -> u32) -> Self {
        if let Some(number) = self.number() {
            return Self { assumptions: self.assumptions.clone(), ..u64::from(of_number(number)).into() };
        }
        let meanings: Vec<_> = self.unknowns().into_iter().map(|unknown| &*unknown.meaning).collect();
        let meaning = format!("{formula}, where n is {}", meanings.join(" and "));
        Self::unknown(Dependence::LogOfData, format!("{name}({self})"), meaning)
    }
}

impl From<u64> for Bits {
    fn from(number: u64) -> Self {
        Self { terms: (number > 0).then_some((Vec::new(), number)).into_iter().collect(), ..Self::default() }
    }
}

impl<T: Into<Bits>> Add<T> for Bits {
    type Output = Self;

    fn add(self, other: T) -> Self {
        self.merge(other.into(), u64::saturating_add)
    }
}

impl Mul for &Bits {
    type Output = Bits;

    fn mul(self, other: Self) -> Bits {
        let mut product = Bits::default();
        for (left, a) in &self.terms {
            for (right, b) in &other.terms {
                let mut unknowns = [&left[..], right].concat();
                unknowns.sort();
                let factor = product.terms.entry(unknowns).or_default();
                *factor = factor.saturating_add(a.saturating_mul(*b));
            }
        }
        if !product.terms.is_empty() {
            product.assumptions = &self.assumptions | &other.assumptions;
        }
        product
    }
}

impl fmt::Display for Bits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let terms = self.terms().map(|(factor, unknowns)| {
            let factor = (factor != 1 || unknowns.is_empty()).then(|| factor.to_string());
            let names = unknowns.iter().map(|unknown| unknown.name.clone());
            Vec::from_iter(factor.into_iter().chain(names)).join(" × ")
        });
        if self.terms.is_empty() { f.write_str("0") } else { f.write_str(&Vec::from_iter(terms).join(" + ")) }
    }
}
