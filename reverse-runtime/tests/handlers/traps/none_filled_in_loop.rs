//! A `None` holds a `&mut` to a local from the second pass on.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
}

impl Default for State {
    fn default() -> Self {
        State { a: 0 }
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) {
        let mut spare = [0; 3];
        let mut prev = None;
        for s in &mut spare {
            let t = if e.urgent { Some(&mut self.a) } else { prev };
            if let Some(x) = t {
                *x += e.id;
            }
            prev = Some(s);
        }
    }
}

walks!(State: handle;);
