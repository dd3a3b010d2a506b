//! Likewise for two elements of one container.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    v: Vec<u32>,
}

impl Default for State {
    fn default() -> Self {
        State { v: vec![3, 1, 2, 7] }
    }
}

#[reversible]
fn mv(x: &mut u32, y: &mut u32, k: u32) {
    *x += k;
    *y ^= k;
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) -> Option<()> {
        let [x, y] = self.v.get_disjoint_mut([0, 1]).ok()?;
        mv(x, y, *e.hops.first()?);
        Some(())
    }
}

walks!(State: handle;);
