//! The control flow of the inverse.
//!
//! Where paths part and meet again with no exit in between, the inverse is an `if` or a `for`, as a person
//! would write it. Elsewhere it keeps the point that it has got back to in a variable, and tests that before
//! each piece. Nothing is written twice either way, so its size is linear in the function's.

use crate::ir::{Flow, LoopId, Moment, PointId, START};
use std::collections::BTreeSet;

pub enum Undo {
    Effect(PointId),
    /// Reads which way a join was reached, and undoes that way.
    Choice(PointId, Vec<Vec<Undo>>),
    Loop {
        id: LoopId,
        passes: Passes,
        body: Vec<Undo>,
    },
    /// Reads which way a join was reached into `from`, and the counts of the loops that this way left.
    Dispatch(PointId),
    /// Takes back the indices that were logged on the edge from the first point to the second.
    Edge(PointId, PointId),
    Goto(PointId),
    Guarded(Guard, Vec<Undo>),
}

#[derive(Clone, Copy)]
pub enum Guard {
    At(PointId),
    Within(LoopId),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Passes {
    /// The count is on top of the tape.
    Logged,
    /// The count is in the loop's counter.
    Counted,
    /// Likewise, and there is one more, incomplete, unless `from` is the loop's header.
    Interrupted,
}

impl Undo {
    /// Undoes a call that ran to `last`.
    pub fn of_finished_call(flow: &Flow, last: PointId) -> Vec<Self> {
        let last = flow.real(last);
        Structure::reduced(flow, last).region([last].into(), None)
    }

    /// Undoes a call from whichever point `from` holds.
    pub fn of_interrupted_call(flow: &Flow) -> Vec<Self> {
        Structure::new(flow).region(flow.live_points().collect(), None)
    }

    /// Whether it needs the variable `from` and the counters.
    pub fn any_dispatch(undos: &[Self]) -> bool {
        undos.iter().any(|undo| match undo {
            Self::Effect(_) | Self::Edge(..) => false,
            Self::Choice(_, ways) => ways.iter().any(|way| Self::any_dispatch(way)),
            Self::Loop { body, .. } => Self::any_dispatch(body),
            _ => true,
        })
    }
}

struct Structure<'a> {
    flow: &'a Flow,
    /// For a point that is undone as one piece, the point before that piece.
    before: Vec<Option<PointId>>,
    /// How many pieces begin at each point.
    successors: Vec<usize>,
}

impl<'a> Structure<'a> {
    fn new(flow: &'a Flow) -> Self {
        let before = flow.points.iter().map(|point| match point.moment {
            Moment::Effect { before, .. } => Some(flow.real(before)),
            _ => None,
        });
        Self { flow, before: before.collect(), successors: vec![0; flow.points.len()] }
    }

    /// Finds the joins that close a choice or a loop with no other exit.
    fn reduced(flow: &'a Flow, last: PointId) -> Self {
        let mut structure = Self::new(flow);
        let mut exits = vec![0; flow.loops.len()];
        let mut pending = vec![last];
        structure.successors[last] = 1;
        while let Some(point) = pending.pop() {
            for earlier in flow.earlier(point) {
                flow.loops_left(earlier, point).for_each(|id| exits[id] += 1);
                structure.successors[earlier] += 1;
                pending.extend((structure.successors[earlier] == 1).then_some(earlier));
            }
        }
        for join in 0..flow.points.len() {
            let ways = flow.ways(join);
            if ways.is_empty() || structure.successors[join] == 0 {
                continue;
            }
            let left: BTreeSet<_> = ways.iter().map(|&way| flow.loops_left(way, join).last()).collect();
            match Vec::from_iter(left)[..] {
                [Some(id)] if exits[id] == ways.len() => {
                    structure.before[join] = Some(flow.real(flow.loops[id].entry))
                }
                [None] => structure.close_choice(join, &ways),
                _ => {}
            }
        }
        structure
    }

    fn close_choice(&mut self, join: PointId, ways: &[PointId]) {
        let fork_of = |mut point: PointId| {
            while let (Some(before), 1) = (self.before[point], self.successors[point]) {
                point = before;
            }
            point
        };
        let fork = fork_of(ways[0]);
        if ways[1..].iter().all(|&way| fork_of(way) == fork) {
            self.successors[fork] -= ways.len() - 1;
            self.before[join] = Some(fork);
        }
    }

    /// Undoes from any of the `live` points back to the start of the function, or of a pass of `within`.
    fn region(&self, mut live: BTreeSet<PointId>, within: Option<LoopId>) -> Vec<Undo> {
        let base = within.map_or(START, |id| self.flow.loops[id].header);
        let mut undos = Vec::new();
        while let Some(point) = live.last().copied().filter(|&point| point != base) {
            let mut piece = Vec::new();
            let (guard, next) =
                match self.flow.loops_around(point).take_while(|&id| Some(id) != within).last() {
                    Some(id) => {
                        piece.push(self.interrupted_loop(id, live.split_off(&self.flow.loops[id].header)));
                        (Guard::Within(id), Some(self.flow.real(self.flow.loops[id].entry)))
                    }
                    None => {
                        live.remove(&point);
                        let mut next = self.piece(point, &mut piece);
                        while let Some(further) =
                            next.filter(|&next| self.successors[next] == 1 && self.before[next].is_some())
                        {
                            next = self.piece(further, &mut piece);
                        }
                        (Guard::At(point), next)
                    }
                };
            if live.is_empty() {
                undos.append(&mut piece);
            } else {
                piece.extend(next.map(Undo::Goto));
                undos.push(Undo::Guarded(guard, piece));
            }
            live.extend(next.map_or_else(|| self.flow.ways(point), |next| vec![next]));
        }
        undos
    }

    /// Undoes one point, and gives the point before it if there is only one.
    fn piece(&self, point: PointId, undos: &mut Vec<Undo>) -> Option<PointId> {
        let (ways, before) = (self.flow.ways(point), self.before[point]);
        let left = ways.first().and_then(|&way| self.flow.loops_left(way, point).last());
        match (before, left) {
            (None, _) => undos.push(Undo::Dispatch(point)),
            _ if ways.is_empty() => undos.push(Undo::Effect(point)),
            (_, Some(id)) if ways == [self.flow.loops[id].header] => {
                undos.extend([Undo::Edge(ways[0], point), self.whole_passes(id, Passes::Logged)])
            }
            (_, Some(id)) => {
                undos.extend([Undo::Dispatch(point), self.interrupted_loop(id, ways.into_iter().collect())])
            }
            (Some(fork), None) => undos.push(Undo::Choice(
                point,
                ways.into_iter().map(|way| self.chain(way, point, fork)).collect(),
            )),
        }
        before
    }

    fn chain(&self, mut point: PointId, join: PointId, fork: PointId) -> Vec<Undo> {
        let mut undos = vec![Undo::Edge(point, join)];
        while point != fork {
            point = self.piece(point, &mut undos).expect("a closed choice is made of whole pieces");
        }
        undos
    }

    fn whole_passes(&self, id: LoopId, passes: Passes) -> Undo {
        Undo::Loop {
            id,
            passes,
            body: self.region([self.flow.real(self.flow.loops[id].back)].into(), Some(id)),
        }
    }

    /// A loop that was left at one of the `live` points.
    fn interrupted_loop(&self, id: LoopId, mut live: BTreeSet<PointId>) -> Undo {
        let (header, back) = (self.flow.loops[id].header, self.flow.real(self.flow.loops[id].back));
        live.remove(&header);
        if live.is_empty() {
            return self.whole_passes(id, Passes::Counted);
        }
        live.insert(back);
        let mut body = vec![Undo::Guarded(Guard::At(header), vec![Undo::Goto(back)])];
        body.extend(self.region(live, Some(id)));
        body.push(Undo::Goto(header));
        Undo::Loop { id, passes: Passes::Interrupted, body }
    }
}
