//! An item kept from a loop over a stored iterator shares its slot with the later items.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    load: [u32; 4],
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        let mut servers = self.load.iter_mut();
        let mut chosen = None;
        for load in servers.by_ref() {
            if *load % 2 == 0 {
                chosen = Some(load);
                break;
            }
        }
        for load in servers {
            *load += 2;
        }
        if let Some(load) = chosen {
            *load += event.size;
        }
    }
}

walks!(State: handle;);
