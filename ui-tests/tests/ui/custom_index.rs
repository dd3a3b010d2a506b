#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

#[derive(Clone)]
struct Grid(Vec<u32>);

impl std::ops::Index<usize> for Grid {
    type Output = u32;
    fn index(&self, at: usize) -> &u32 {
        &self.0[at]
    }
}

impl std::ops::IndexMut<usize> for Grid {
    fn index_mut(&mut self, at: usize) -> &mut u32 {
        self.0.resize(at + 1, 0);
        &mut self.0[at]
    }
}

struct State {
    grid: Grid,
}

#[reversible]
impl State {
    fn handle(&mut self) {
        self.grid[1] += 1;
    }
}

fn main() {}
