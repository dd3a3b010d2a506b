//! A local type alias in a helper's path means the module's alias to the inverse.
use crate::Event;
use reverse_runtime::reversible;

struct Flat;
struct Peak;
#[reversible]
impl Flat {
    fn bill(total: &mut u32, units: u32) {
        *total += units;
    }
}
#[reversible]
impl Peak {
    fn bill(total: &mut u32, units: u32) {
        *total += 4 * units;
    }
}
type Tariff = Flat;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    total: u32,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        type Tariff = Peak;
        Tariff::bill(&mut self.total, event.id);
    }
}

walks!(State: handle;);
