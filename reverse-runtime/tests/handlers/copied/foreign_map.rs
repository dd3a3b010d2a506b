//! A map that the runtime does not know, as from another crate.
use crate::Event;
use reverse_runtime::reversible;
#[derive(Clone, Debug, Default, PartialEq)]
struct Route {
    cost: u32,
}
#[derive(Clone, Debug, Default, PartialEq)]
struct Table([Route; 4]);
impl Table {
    fn get_mut(&mut self, port: &usize) -> Option<&mut Route> {
        self.0.get_mut(*port)
    }
}
#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    routes: Table,
}
#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        if let Some(Route { cost }) = self.routes.get_mut(&event.port) {
            *cost = event.size;
        }
    }
}

walks!(State: handle;);
