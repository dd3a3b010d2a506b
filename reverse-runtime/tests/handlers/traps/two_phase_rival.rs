//! A method of the user's hides a standard one, on a receiver that its argument reads.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
    two: [Vec<u32>; 4],
}

impl Default for State {
    fn default() -> Self {
        State { a: 0, two: std::array::from_fn(|_| vec![1, 2, 3]) }
    }
}

trait Ro {
    fn rotate_left(&mut self, k: usize);
}

impl Ro for Vec<u32> {
    fn rotate_left(&mut self, k: usize) {
        self.push(k as u32)
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        self.two[event.port].rotate_left({
            self.a += 1;
            self.two[0].len() % 2
        });
    }
}

walks!(State: handle;);
