//! `find_map` returns a key together with a `&mut`.
use crate::Event;
use reverse_runtime::reversible;
#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    timers: std::collections::BTreeMap<u32, Option<u32>>,
}
#[reversible]
impl State {
    fn running(&mut self) -> Option<(&u32, &mut u32)> {
        self.timers.iter_mut().find_map(|(id, timer)| match timer {
            Some(left) => Some((id, left)),
            None => None,
        })
    }
    pub fn handle(&mut self, event: &Event) {
        self.timers.insert(event.id, event.urgent.then_some(1));
        if let Some((_, left)) = self.running() {
            *left += 1;
        }
    }
}

walks!(State: handle;);
