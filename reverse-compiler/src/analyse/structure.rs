//! The control flow of the inverse.
//!
//! Where paths part and meet again with no exit in between, the inverse is an `if` or a `for`, as a person
//! would write it. Where they part one after another, as with early returns, it tests the way before each piece.
//! Elsewhere it keeps the point that it has got back to in a variable, and tests that before
//! each piece. Nothing is written twice either way, so its size is linear in the function's.

use crate::ir::{Flow, LoopId, Moment, PointId, START};
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// Some ways of a join, by their numbers.
pub type Ways = BTreeSet<usize>;

pub enum Undo {
    Effect(PointId),
    /// Reads which way a join was reached, and undoes that way.
    Choice(PointId, Vec<Vec<Undo>>),
    /// Likewise where the ways part one after another. Each piece is undone for the ways that passed it.
    Branches(PointId, Vec<(Ways, Vec<Undo>)>),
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
            Self::Branches(_, pieces) => pieces.iter().any(|(_, piece)| Self::any_dispatch(piece)),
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
    /// For a join whose ways part one after another, the pieces on them, last first.
    branches: HashMap<PointId, Vec<(PointId, Ways)>>,
}

impl<'a> Structure<'a> {
    fn new(flow: &'a Flow) -> Self {
        let before = flow.points.iter().map(|point| match point.moment {
            Moment::Effect { before, .. } => Some(flow.real(before)),
            _ => None,
        });
        Self {
            flow,
            before: before.collect(),
            successors: vec![0; flow.points.len()],
            branches: HashMap::new(),
        }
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

    /// Follows the ways back to the point where they part, unless another path leaves one of them.
    fn close_choice(&mut self, join: PointId, ways: &[PointId]) {
        // Each point that has been reached, with the ways that lead there and the number of its successors on them.
        let mut reached: BTreeMap<_, _> =
            ways.iter().enumerate().map(|(way, &point)| (point, (Ways::from([way]), 1))).collect();
        let mut pieces = Vec::new();
        while let Some((point, (passing, successors))) = reached.pop_last() {
            if reached.is_empty() {
                self.successors[point] -= successors - 1;
                self.before[join] = Some(point);
                if successors < ways.len() {
                    self.branches.insert(join, pieces);
                }
                return;
            }
            let Some(before) = self.before[point].filter(|_| successors == self.successors[point]) else {
                return;
            };
            let earlier = reached.entry(before).or_default();
            earlier.0.extend(&passing);
            earlier.1 += 1;
            pieces.push((point, passing));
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
            (_, None) if let Some(pieces) = self.branches.get(&point) => {
                undos.push(self.branching(point, &ways, pieces))
            }
            (Some(fork), None) => undos.push(Undo::Choice(
                point,
                ways.into_iter().map(|way| self.chain(way, point, fork)).collect(),
            )),
        }
        before
    }

    fn branching(&self, join: PointId, ways: &[PointId], pieces: &[(PointId, Ways)]) -> Undo {
        let edges =
            ways.iter().enumerate().map(|(way, &point)| (Ways::from([way]), vec![Undo::Edge(point, join)]));
        let mut branches: Vec<_> = edges.collect();
        for (point, passing) in pieces {
            if branches.last().is_none_or(|(last, _)| last != passing) {
                branches.push((passing.clone(), Vec::new()));
            }
            self.piece(*point, &mut branches.last_mut().expect("it was just pushed").1);
        }
        Undo::Branches(join, branches)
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
