#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

struct Job;

struct State {
    jobs: Vec<Job>,
}

#[reversible]
impl State {
    fn handle(&mut self) -> Option<Job> {
        self.jobs.pop()
    }
}

fn main() {}
