//! A local that collects results is lent to a helper. Its items are not `Clone`.
use crate::Event;
use reverse_runtime::reversible;
#[derive(Debug)]
pub struct Reply(u32);
#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    served: u32,
}
#[reversible]
impl State {
    fn serve(&mut self, replies: &mut Vec<Reply>) {
        self.served += 1;
        replies.push(Reply(self.served));
    }
    pub fn handle(&mut self, _event: &Event) -> Vec<Reply> {
        let mut replies = Vec::new();
        self.serve(&mut replies);
        replies
    }
}

walks!(State: handle;);
