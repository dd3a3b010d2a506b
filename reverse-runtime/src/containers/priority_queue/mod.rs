//! A binary heap whose every change is one slide of an entry along a path, which two positions undo.

#[cfg(feature = "engine")]
mod serialize;
pub(super) mod undo;

use std::cmp::Ordering;
use std::fmt;
use std::iter::FusedIterator;

/// A queue that gives out the smallest priority first, and equal priorities in the order they were pushed.
///
/// Use it in place of `BinaryHeap`, whose order of ties depends on its history. In `#[reversible]` code all
/// its methods are undone exactly. Priorities need only `PartialOrd`, so times can be `f64`; for the largest
/// first, wrap them in [`Reverse`](std::cmp::Reverse).
///
/// ```
/// use reverse_runtime::PriorityQueue;
///
/// let mut jobs = PriorityQueue::new();
/// jobs.push(2.5, "weld");
/// jobs.push(1.0, "cut");
/// jobs.push(2.5, "paint");
/// assert_eq!(jobs.pop(), Some((1.0, "cut")));
/// assert_eq!(jobs.pop_if(|&due, _| due < 2.0), None);
/// assert!(jobs.iter().map(|(_, &job)| job).eq(["weld", "paint"]));
/// ```
///
/// # Panics
/// A method that meets two priorities with no order between them panics, and leaves the queue as it was.
#[derive(Clone)]
pub struct PriorityQueue<P, T> {
    heap: Vec<Entry<P, T>>,
    /// The ticket of the next entry.
    pushed: u64,
}

#[derive(Clone)]
struct Entry<P, T> {
    priority: P,
    /// Breaks ties.
    ticket: u64,
    item: T,
}

impl<P: PartialOrd, T> Entry<P, T> {
    #[inline]
    fn order(&self, other: &Self) -> Ordering {
        let Some(order) = self.priority.partial_cmp(&other.priority) else {
            panic!("two priorities in a `PriorityQueue` have no order between them")
        };
        order.then(self.ticket.cmp(&other.ticket))
    }
}

fn is_ordered(priority: &impl PartialOrd) -> bool {
    priority.partial_cmp(priority).is_some()
}

const UNORDERED: &str =
    "a priority in a `PriorityQueue` must have an order, and this one has none: is it NaN?";

impl<P, T> PriorityQueue<P, T> {
    /// An empty queue. It allocates when first needed.
    pub const fn new() -> Self {
        Self { heap: Vec::new(), pushed: 0 }
    }

    /// The number of items.
    pub fn len(&self) -> usize {
        self.heap.len()
    }

    /// Whether there are no items.
    pub fn is_empty(&self) -> bool {
        self.heap.is_empty()
    }

    /// What [`pop`](Self::pop) would return.
    pub fn peek(&self) -> Option<(&P, &T)> {
        self.heap.first().map(|entry| (&entry.priority, &entry.item))
    }

    /// Removes all items.
    pub fn clear(&mut self) {
        self.heap.clear();
    }

    /// Moves the entry at `from` to `to`, one of which is an ancestor of the other. The entries between them
    /// make room, so `slide(to, from)` is the inverse.
    #[inline]
    fn slide(&mut self, from: usize, to: usize) {
        // Counted from 1, the ancestors of a position are its leading bits.
        let (mut from, to) = (from + 1, to + 1);
        while from != to {
            let next = if from > to { from / 2 } else { to >> (to.ilog2() - from.ilog2() - 1) };
            self.heap.swap(from - 1, next - 1);
            from = next;
        }
    }
}

impl<P: PartialOrd, T> PriorityQueue<P, T> {
    /// Adds an item, in O(log n) time.
    ///
    /// # Panics
    /// If `priority` is NaN, or otherwise not comparable with itself.
    #[inline]
    #[track_caller]
    pub fn push(&mut self, priority: P, item: T) {
        self.add(priority, item);
    }

    /// Removes the item with the smallest priority, the oldest among equals, in O(log n) time.
    #[inline]
    pub fn pop(&mut self) -> Option<(P, T)> {
        self.pop_if(|_, _| true)
    }

    /// Removes what [`pop`](Self::pop) would, if `predicate` accepts it.
    #[inline]
    pub fn pop_if(&mut self, predicate: impl FnOnce(&P, &T) -> bool) -> Option<(P, T)> {
        self.first_is(predicate).then(|| {
            let (entry, _) = self.remove(0);
            (entry.priority, entry.item)
        })
    }

    /// Keeps only the items that `keep` accepts. It sees them in the order of [`iter`](Self::iter).
    pub fn retain(&mut self, keep: impl FnMut(&P, &T) -> bool) {
        let mut rejected = self.rejected(keep);
        while let Some(position) = rejected.next_in(self) {
            self.remove(position);
        }
    }

    /// The priorities and items in the order in which they would be popped. Starting takes O(n log n) time.
    pub fn iter(&self) -> Iter<'_, P, T> {
        let mut entries = Vec::from_iter(&self.heap);
        entries.sort_unstable_by(|a, b| a.order(b));
        Iter(entries.into_iter())
    }

    #[inline]
    fn first_is(&self, predicate: impl FnOnce(&P, &T) -> bool) -> bool {
        self.peek().is_some_and(|(priority, item)| predicate(priority, item))
    }

    /// Returns the position of the new entry. Like `remove`, it ends its comparisons before its first change.
    #[inline]
    #[track_caller]
    fn add(&mut self, priority: P, item: T) -> usize {
        assert!(is_ordered(&priority), "{UNORDERED}");
        let entry = Entry { priority, ticket: self.pushed, item };
        let last = self.len();
        let position = self.rise(&entry, last);
        self.heap.push(entry);
        self.pushed += 1;
        self.slide(last, position);
        position
    }

    /// Fills the gap with the last entry, and also returns where that came to rest.
    #[inline]
    fn remove(&mut self, position: usize) -> (Entry<P, T>, usize) {
        let last = self.len() - 1;
        let mut rest = position;
        if position != last {
            rest = self.rise(&self.heap[last], position);
            if rest == position {
                rest = self.sink_last(position);
            }
        }
        let entry = self.heap.swap_remove(position);
        self.slide(position, rest);
        (entry, rest)
    }

    /// Where `entry` belongs among `position` and its ancestors.
    #[inline]
    fn rise(&self, entry: &Entry<P, T>, mut position: usize) -> usize {
        while position > 0 && entry.order(&self.heap[(position - 1) / 2]).is_lt() {
            position = (position - 1) / 2;
        }
        position
    }

    /// Where the last entry belongs among `position` and its descendants, once it has left its own place.
    #[inline]
    fn sink_last(&self, mut position: usize) -> usize {
        let Some((entry, heap)) = self.heap.split_last() else { return position };
        loop {
            let mut child = 2 * position + 1;
            if child + 1 < heap.len() {
                child += usize::from(heap[child + 1].order(&heap[child]).is_lt());
            }
            if child >= heap.len() || entry.order(&heap[child]).is_lt() {
                return position;
            }
            position = child;
        }
    }

    fn rejected(&self, mut keep: impl FnMut(&P, &T) -> bool) -> Rejected {
        let entries = self.iter().0.filter(|entry| !keep(&entry.priority, &entry.item));
        let mut tickets: Vec<u64> = entries.map(|entry| entry.ticket).collect();
        tickets.sort_unstable();
        Rejected { tickets, unchecked: self.len() }
    }
}

/// Finds the entries that `retain` removes, while removing them moves the others.
struct Rejected {
    tickets: Vec<u64>,
    /// No rejected entry lies at or after this position.
    unchecked: usize,
}

impl Rejected {
    /// A removal may bring an unchecked parent down into the gap, so the gap is checked again.
    fn next_in<P, T>(&mut self, queue: &PriorityQueue<P, T>) -> Option<usize> {
        let mut unchecked = queue.heap.iter().take(self.unchecked);
        let position = unchecked.rposition(|entry| self.tickets.binary_search(&entry.ticket).is_ok())?;
        self.unchecked = position + 1;
        Some(position)
    }
}

impl<P: PartialOrd, T> FromIterator<(P, T)> for PriorityQueue<P, T> {
    fn from_iter<I: IntoIterator<Item = (P, T)>>(entries: I) -> Self {
        let mut queue = Self::new();
        entries.into_iter().for_each(|(priority, item)| queue.push(priority, item));
        queue
    }
}

impl<P, T> Default for PriorityQueue<P, T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<P: PartialOrd + fmt::Debug, T: fmt::Debug> fmt::Debug for PriorityQueue<P, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self).finish()
    }
}

/// Queues are equal if they would pop equal priorities and items in the same order.
impl<P: PartialOrd, T: PartialEq> PartialEq for PriorityQueue<P, T> {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len() && self.iter().eq(other)
    }
}

impl<P: Ord, T: Eq> Eq for PriorityQueue<P, T> {}

impl<'a, P: PartialOrd, T> IntoIterator for &'a PriorityQueue<P, T> {
    type Item = (&'a P, &'a T);
    type IntoIter = Iter<'a, P, T>;

    fn into_iter(self) -> Iter<'a, P, T> {
        self.iter()
    }
}

/// The iterator of [`PriorityQueue::iter`].
pub struct Iter<'a, P, T>(std::vec::IntoIter<&'a Entry<P, T>>);

impl<P, T> crate::undo::checks::Replayable for Iter<'_, P, T> {}

impl<'a, P, T> Iterator for Iter<'a, P, T> {
    type Item = (&'a P, &'a T);

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next().map(|entry| (&entry.priority, &entry.item))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl<P, T> DoubleEndedIterator for Iter<'_, P, T> {
    fn next_back(&mut self) -> Option<Self::Item> {
        self.0.next_back().map(|entry| (&entry.priority, &entry.item))
    }
}

impl<P, T> ExactSizeIterator for Iter<'_, P, T> {}
impl<P, T> FusedIterator for Iter<'_, P, T> {}
