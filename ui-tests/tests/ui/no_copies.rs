use reverse_runtime::reversible;

struct State {
    agenda: std::collections::BinaryHeap<u32>,
    count: u32,
}

#[reversible(no_copies)]
impl State {
    fn by_type(&mut self) {
        self.agenda.push(1);
    }

    fn by_syntax(&mut self) {
        let mut bump = || self.count += 1;
        std::iter::repeat_with(&mut bump).next();
    }

    #[reversible(snapshot(self.agenda))]
    fn accepted(&mut self) {
        self.agenda.push(1);
    }
}

fn main() {}
