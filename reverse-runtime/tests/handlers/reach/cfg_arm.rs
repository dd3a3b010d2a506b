//! A `#[cfg]` on a `match` arm that lends.
use crate::Event;
use reverse_runtime::reversible;
#[derive(Clone, Debug, PartialEq)]
pub enum State {
    Small(u32),
    #[cfg(unix)]
    Large(u32),
}
impl Default for State {
    fn default() -> Self {
        Self::Small(0)
    }
}
#[reversible]
impl State {
    fn level(&mut self) -> &mut u32 {
        match self {
            Self::Small(level) => level,
            #[cfg(unix)]
            Self::Large(level) => level,
        }
    }
    pub fn handle(&mut self, event: &Event) {
        *self.level() += event.id;
    }
}

walks!(State: handle;);
