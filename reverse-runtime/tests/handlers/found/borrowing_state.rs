//! A state that is `Clone` but not `'static` cannot go on the tape, and need not.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cursor<'a> {
    table: &'a [u32],
    at: usize,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State<'a, T> {
    cursor: Cursor<'a>,
    tagged: (T, u32),
}

impl<T> State<'_, T> {
    fn check(&self) {
        assert!(self.cursor.table.is_empty());
    }
}

#[reversible]
fn advance(cursor: &mut Cursor<'_>) {
    cursor.at += 1;
}

#[reversible]
impl<T: Clone + Send + Sync> State<'_, T> {
    pub fn handle(&mut self, event: &Event) {
        self.check();
        self.cursor.at += 2;
        self.tagged.1 ^= event.id;
        advance(&mut self.cursor);
    }
}

walks!(State<'static, u8>: handle <= 0;);
