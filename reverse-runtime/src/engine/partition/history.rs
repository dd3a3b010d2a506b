//! The uncommitted events of a partition, in the order handled, with what it takes to undo each.
//!
//! Records fill pages, and those of one process are chained from newest to oldest. So a rollback touches
//! only the process at fault and leaves holes, and fossil collection frees whole pages unread. The page
//! freed last is the next to be filled, while it is still in the cache.

use crate::Tape;
use crate::engine::base::{Envelope, Key};
use crate::engine::model::Undo;
use crate::tape::Boundary;
use rng_reversible::Clcg4;
use std::collections::VecDeque;
use std::mem;

/// The most records in a page.
const PAGE: usize = 256;

/// The number of a record: that of its page times [`PAGE`], plus its place there. None is used twice.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct RecordId(u64);

impl RecordId {
    /// In page 0, which never exists.
    pub const NONE: Self = Self(0);

    #[inline(always)]
    pub fn plus(self, records: usize) -> Self {
        Self(self.0 + records as u64)
    }

    #[inline(always)]
    pub fn since(self, earlier: Self) -> usize {
        (self.0 - earlier.0) as usize
    }
}

/// What it takes to undo an event, besides the event and its parts of the page.
#[derive(Clone)]
pub(super) struct Record {
    /// Stream 0 as it was before the event.
    pub rng: Clcg4,
    /// The record before this one of the same process.
    pub previous: RecordId,
    pub ends: Ends,
}

/// Where a record's parts of its page end. They begin where those of the record before it end.
#[derive(Clone, Copy, Default)]
pub(super) struct Ends {
    pub sends: usize,
    pub log: Boundary,
}

struct Page<E> {
    /// `None` where an event has been undone.
    events: Vec<Option<Envelope<E>>>,
    /// One for each event, and then blanks, so that the inner loop has only to fill them in.
    records: Vec<Record>,
    /// The keys of the events sent, from which anti-messages are made.
    sends: Vec<Key>,
    tape: Tape,
    /// The entries of the events' journals, each with its record.
    journal: Vec<(RecordId, Undo<E>)>,
    /// The latest time among the events, or the greatest number if there are holes.
    latest: u64,
}

impl<E> Page<E> {
    fn new() -> Self {
        let (events, records, sends, journal) = Default::default();
        Self { events, records, sends, tape: Tape::new(), journal, latest: 0 }
    }

    fn bytes(&self) -> usize {
        size_of_val(&*self.events)
            + self.events.len() * size_of::<Record>()
            + size_of_val(&*self.sends)
            + size_of_val(&*self.journal)
            + self.tape.allocated_bytes()
    }

    fn clear(&mut self) {
        self.events.clear();
        self.sends.clear();
        self.tape.recycle();
        self.journal.clear();
        self.latest = 0;
    }

    fn ends_before(&self, place: usize) -> Ends {
        place.checked_sub(1).map_or_else(Ends::default, |before| self.records[before].ends)
    }
}

/// The room for the records of one inner loop, and a view of those before it.
pub(super) struct Blanks<'h, E> {
    pub records: &'h mut [Record],
    pub first: RecordId,
    /// How many sends the page holds.
    pub sends: usize,
    pub tape: &'h mut Tape,
    pub journal: &'h mut Vec<(RecordId, Undo<E>)>,
    pub earlier: Events<'h, E>,
}

/// Finds events by the numbers of their records.
pub(super) struct Events<'h, E> {
    closed: &'h VecDeque<Page<E>>,
    open: &'h [Option<Envelope<E>>],
    open_start: RecordId,
}

impl<'h, E> Events<'h, E> {
    /// The index of a record's page among the closed ones, or else their number; and its place there.
    #[inline]
    fn locate(&self, id: RecordId) -> Option<(usize, usize)> {
        let age = self.open_start.0 / PAGE as u64 - id.0 / PAGE as u64;
        Some(((self.closed.len() as u64).checked_sub(age)? as usize, id.0 as usize % PAGE))
    }

    /// The key of a record, unless it has been undone or its page is gone. It may be below GVT.
    #[inline]
    pub fn key(&self, id: RecordId) -> Option<&'h Key> {
        let (page, place) = self.locate(id)?;
        let events = self.closed.get(page).map_or(self.open, |page| &page.events);
        Some(&events.get(place)?.as_ref()?.key)
    }
}

pub(super) struct History<E> {
    /// The page being filled, and the number of its first record.
    open: Page<E>,
    open_start: RecordId,
    /// Oldest first.
    closed: VecDeque<Page<E>>,
    closed_records: usize,
    closed_bytes: usize,
    /// How many records of the oldest page are committed.
    committed: usize,
    spare: Vec<Page<E>>,
}

impl<E> History<E> {
    pub fn new() -> Self {
        Self {
            open: Page::new(),
            open_start: RecordId::NONE.plus(PAGE),
            closed: VecDeque::new(),
            closed_records: 0,
            closed_bytes: 0,
            committed: 0,
            spare: Vec::new(),
        }
    }

    /// The number of records, holes included.
    #[inline]
    pub fn len(&self) -> usize {
        self.closed_records + self.open.events.len() - self.committed
    }

    pub fn bytes(&self) -> usize {
        self.closed_bytes + self.open.bytes()
    }

    /// The keys of the records, oldest first.
    pub fn keys(&self) -> impl Iterator<Item = Key> {
        let events = self.closed.iter().chain([&self.open]).flat_map(|page| &page.events);
        events.skip(self.committed).flatten().map(|envelope| envelope.key)
    }

    /// The journal of the newest record, if that is `id`.
    pub fn newest_journal(&self, id: RecordId) -> impl Iterator<Item = &Undo<E>> {
        let journal = &self.open.journal;
        let others = journal.iter().rposition(|(owner, _)| *owner != id).map_or(0, |last| last + 1);
        journal[others..].iter().map(|(_, undo)| undo)
    }

    pub fn events(&self) -> Events<'_, E> {
        Events { closed: &self.closed, open: &self.open.events, open_start: self.open_start }
    }

    /// Room for between 1 and `wanted` records, in a page of at most `page_length`. What committed records
    /// own lives as long as their page, so pages must be small beside the window.
    #[inline(always)]
    pub fn blanks(&mut self, wanted: usize, page_length: usize) -> Blanks<'_, E> {
        let page_length = page_length.min(PAGE);
        if self.open.events.len() >= page_length {
            self.turn_page();
        }
        let Page { events, records, sends, tape, journal, .. } = &mut self.open;
        let end = page_length.min(events.len() + wanted);
        if records.len() < end {
            let blank = Record { rng: Clcg4::default(), previous: RecordId::NONE, ends: Ends::default() };
            records.resize(end, blank);
        }
        Blanks {
            records: &mut records[events.len()..end],
            first: self.open_start.plus(events.len()),
            sends: sends.len(),
            tape,
            journal,
            earlier: Events { closed: &self.closed, open: events, open_start: self.open_start },
        }
    }

    #[inline(never)]
    fn turn_page(&mut self) {
        let full = mem::replace(&mut self.open, self.spare.pop().unwrap_or_else(Page::new));
        self.closed_records += full.events.len();
        self.closed_bytes += full.bytes();
        self.closed.push_back(full);
        self.open_start = self.open_start.plus(PAGE);
    }

    /// Adds the events, in order, whose [blanks](Self::blanks) are filled in, and their sends. Returns the
    /// time of the last, or 0.
    #[inline(always)]
    pub fn add(&mut self, events: impl Iterator<Item = Envelope<E>>, sends: &[Envelope<E>]) -> u64 {
        let page = &mut self.open;
        page.events.extend(events.map(Some));
        page.sends.extend(sends.iter().map(|send| send.key));
        let time = page.events.last().and_then(Option::as_ref).map_or(0, |last| last.key.time);
        page.latest = page.latest.max(time);
        time
    }

    /// Takes out an event if it is still there and its key is at least `from`. Its log goes to `tape` and
    /// its journal to `journal`. Also returns its record and the keys of its sends.
    pub fn take(
        &mut self,
        id: RecordId,
        from: &Key,
        tape: &mut Tape,
        journal: &mut Vec<Undo<E>>,
    ) -> Option<(Envelope<E>, &Record, &[Key])> {
        let (page, place) = self.events().locate(id)?;
        let page = self.closed.get_mut(page).unwrap_or(&mut self.open);
        let envelope = page.events[place].take_if(|envelope| envelope.key >= *from)?;
        let (start, record) = (page.ends_before(place), &page.records[place]);
        page.latest = u64::MAX;
        page.tape.move_entry(start.log, record.ends.log, tape);
        let first = page.journal.partition_point(|&(owner, _)| owner < id);
        let entries = page.journal[first..].iter_mut().take_while(|(owner, _)| *owner == id);
        journal.extend(entries.map(|(_, undo)| mem::take(undo)));
        Some((envelope, record, &page.sends[start.sends..record.ends.sends]))
    }

    /// Fossil collection: commits records from the oldest on, while they are below `gvt`. Returns the
    /// latest time among them, or 0.
    pub fn commit(&mut self, gvt: &Key) -> u64 {
        let mut latest = 0;
        while self.len() > 0 {
            let page = self.closed.front().unwrap_or(&self.open);
            if page.latest < gvt.time {
                latest = latest.max(page.latest);
            } else {
                for (place, event) in page.events.iter().enumerate().skip(self.committed) {
                    let Some(Envelope { key, .. }) = event else { continue };
                    if key.time >= gvt.time && key >= gvt {
                        self.committed = place;
                        return latest;
                    }
                    latest = latest.max(key.time);
                }
            }
            self.free_oldest_page();
        }
        latest
    }

    fn free_oldest_page(&mut self) {
        if self.closed.is_empty() {
            self.turn_page();
        }
        self.committed = 0;
        if let Some(mut page) = self.closed.pop_front() {
            self.closed_records -= page.events.len();
            self.closed_bytes -= page.bytes();
            page.clear();
            self.spare.push(page);
        }
    }
}
