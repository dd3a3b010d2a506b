//! The graph of points that a run of the function passes.
//!
//! A point is reached when a change has completed, when paths that did different things meet, or when a
//! pass of a loop begins. Code that only touches locals makes no point, and so costs nothing. Points are
//! numbered in program order, so those of a loop form a range.
//!
//! Every exit is an edge to a join, which logs the way it was reached. A panic is an exit too: the
//! forward form always knows its last point, and the inverse can start from any.

use super::{Effect, Formula};
use proc_macro2::Span;
use syn::Ident;

pub type PointId = usize;
pub type LoopId = usize;

pub const START: PointId = 0;

pub enum Moment {
    Start,
    Effect { before: PointId, effect: Effect },
    Join { ways: Vec<PointId> },
    Pass(LoopId),
}

pub struct Point {
    pub moment: Moment,
    pub inside: Option<LoopId>,
    /// It follows a `return` or the like.
    pub dead: bool,
    pub span: Span,
}

/// How the number of passes is logged, if the inverse cannot compute it.
#[derive(Clone, Copy, PartialEq)]
pub enum Count {
    Unbounded,
    AtMost(usize),
    /// A closure that is called once or not at all.
    Optional,
}

pub struct Loop {
    pub parent: Option<LoopId>,
    pub entry: PointId,
    pub header: PointId,
    pub last: PointId,
    /// The point at which a pass is complete.
    pub back: PointId,
    /// False if only a pass that leaves the loop changes anything. Such a loop needs no undoing of its own.
    pub repeats: bool,
    pub left_early: bool,
    pub count: Count,
    /// What a `for` loop goes through.
    pub items: Option<Formula>,
    pub item: Ident,
    pub pass: Ident,
    pub counter: Ident,
    pub span: Span,
}

pub struct Flow {
    pub points: Vec<Point>,
    pub loops: Vec<Loop>,
}

impl Flow {
    pub fn new(span: Span) -> Self {
        Self {
            points: vec![Point { moment: Moment::Start, inside: None, dead: false, span }],
            loops: Vec::new(),
        }
    }

    pub fn add(&mut self, moment: Moment, inside: Option<LoopId>, dead: bool, span: Span) -> PointId {
        self.points.push(Point { moment, inside, dead, span });
        self.points.len() - 1
    }

    /// Looks through the headers of loops that do not repeat.
    pub fn real(&self, mut point: PointId) -> PointId {
        while let Moment::Pass(id) = self.points[point].moment
            && !self.loops[id].repeats
        {
            point = self.loops[id].entry;
        }
        point
    }

    /// The points that a run can be at.
    pub fn live_points(&self) -> impl Iterator<Item = PointId> {
        (0..self.points.len()).filter(|&point| !self.points[point].dead && self.real(point) == point)
    }

    pub fn effect(&self, point: PointId) -> Option<&Effect> {
        match &self.points[point].moment {
            Moment::Effect { effect, .. } => Some(effect),
            _ => None,
        }
    }

    pub fn effects(&self) -> impl Iterator<Item = (PointId, &Effect)> {
        (0..self.points.len()).filter_map(|point| Some((point, self.effect(point)?)))
    }

    pub fn ways(&self, join: PointId) -> Vec<PointId> {
        match &self.points[join].moment {
            Moment::Join { ways } => ways.iter().map(|&way| self.real(way)).collect(),
            _ => Vec::new(),
        }
    }

    /// The points from which an edge leads to this one.
    pub fn earlier(&self, point: PointId) -> Vec<PointId> {
        match self.points[point].moment {
            Moment::Start => Vec::new(),
            Moment::Effect { before, .. } => vec![self.real(before)],
            Moment::Join { .. } => self.ways(point),
            Moment::Pass(id) => vec![self.real(self.loops[id].entry), self.real(self.loops[id].back)],
        }
    }

    /// Repeating loops from `innermost` outwards.
    pub fn loops_from(&self, innermost: Option<LoopId>) -> impl Iterator<Item = LoopId> {
        std::iter::successors(innermost, |&id| self.loops[id].parent).filter(|&id| self.loops[id].repeats)
    }

    pub fn loops_around(&self, point: PointId) -> impl Iterator<Item = LoopId> {
        self.loops_from(self.points[point].inside)
    }

    pub fn contains(&self, id: LoopId, point: PointId) -> bool {
        (self.loops[id].header..=self.loops[id].last).contains(&point)
    }

    /// The loops that an edge leaves, innermost first.
    pub fn loops_left(&self, from: PointId, to: PointId) -> impl Iterator<Item = LoopId> {
        self.loops_around(from).take_while(move |&id| !self.contains(id, to))
    }

    pub fn repeating_loops(&self) -> impl Iterator<Item = LoopId> {
        (0..self.loops.len()).filter(|&id| self.loops[id].repeats)
    }
}
