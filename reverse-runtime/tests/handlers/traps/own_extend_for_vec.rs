//! An `Extend<Own>` for `Vec` merges in order, and is undone as if it only appended.
use crate::Event;
use reverse_runtime::reversible;

struct Due(u32);
impl Extend<Due> for Vec<u32> {
    fn extend<I: IntoIterator<Item = Due>>(&mut self, items: I) {
        for Due(time) in items {
            let at = self.partition_point(|earlier| *earlier <= time);
            self.insert(at, time);
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    agenda: Vec<u32>,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        self.agenda.extend([Due(event.size)]);
    }
}

walks!(State: handle;);
