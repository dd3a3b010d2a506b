//! One element is given to a method of another.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, Default, PartialEq)]
struct Acct(i64);
#[reversible]
impl Acct {
    fn pay(&mut self, to: &mut Acct, x: i64) {
        self.0 -= x;
        to.0 += x;
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    a: [Acct; 4],
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        if let Ok([from, to]) = self.a.get_disjoint_mut([event.port, event.id as usize % 4]) {
            from.pay(to, event.size as i64);
        }
    }
}

walks!(State: handle;);
