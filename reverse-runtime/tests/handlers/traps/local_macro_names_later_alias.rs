//! A local macro names a variable that becomes an alias only afterwards.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    count: u32,
}

#[reversible]
impl State {
    pub fn handle(&mut self, _event: &Event) {
        let count: &mut u32;
        macro_rules! bump {
            () => {
                *count += 1
            };
        }
        count = &mut self.count;
        bump!();
    }
}

walks!(State: handle;);
