//! An `IndexMut` grows its container.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
    g: Grow,
}

impl Default for State {
    fn default() -> Self {
        State { a: 0, g: Default::default() }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Grow(Vec<u32>);

impl std::ops::Index<usize> for Grow {
    type Output = u32;
    fn index(&self, i: usize) -> &u32 {
        self.0.get(i).unwrap_or(&0)
    }
}

impl std::ops::IndexMut<usize> for Grow {
    fn index_mut(&mut self, i: usize) -> &mut u32 {
        if i >= self.0.len() {
            self.0.resize(i + 1, 0)
        }
        &mut self.0[i]
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        let beyond = self.g.0.len() + event.port;
        let x = &mut self.g[beyond];
        self.a += *x;
    }
}

walks!(State: handle;);
