//! Everything is annotated. The trait's generated forms call `self.tick_forward`, which finds the inherent method's.
use crate::Event;
use reverse_runtime::reversible;

#[reversible]
trait Component {
    fn tick(&mut self);
}
#[derive(Clone, Debug, Default, PartialEq)]
struct Link {
    credit: u32,
    ticks: u32,
}
#[reversible]
impl Link {
    fn tick(&mut self) {
        self.credit += 10;
    }
}
#[reversible]
impl Component for Link {
    fn tick(&mut self) {
        self.ticks += 1;
        Link::tick(self);
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    link: Link,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        let component: &mut dyn Component = &mut self.link;
        component.tick();
    }
}

walks!(State: handle;);
