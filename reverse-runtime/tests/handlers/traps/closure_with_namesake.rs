//! A macro gives two local closures one spelling.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
}

impl Default for State {
    fn default() -> Self {
        State { a: 0 }
    }
}
macro_rules! mk {
    ($g:ident) => {
        #[reversible]
        impl State {
            pub fn handle(&mut self, e: &Event) {
                let $g = |x: u32| ();
                let mut f = |x: u32| self.a += x;
                $g(1);
                f(2);
            }
        }
    };
}
mk!(f);

walks!(State: handle;);
