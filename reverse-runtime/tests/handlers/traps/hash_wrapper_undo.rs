//! The inverse walks a wrapped hash table again, in another order.
use crate::Event;
use reverse_runtime::reversible;
use std::collections::HashSet;

#[derive(Clone, Debug, Default, PartialEq)]
struct Members(HashSet<u32>);
impl<'a> IntoIterator for &'a Members {
    type Item = &'a u32;
    type IntoIter = std::collections::hash_set::Iter<'a, u32>;
    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    m: Members,
    h: [u32; 4],
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        if event.urgent {
            for x in &self.m {
                self.h[0] = self.h[0].rotate_left(3);
                self.h[0] ^= *x;
            }
        } else {
            self.m.0.insert(event.size);
        }
    }
}

walks!(State: handle;);
