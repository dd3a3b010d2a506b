use reverse_runtime::reversible;

#[reversible]
trait Node {
    fn tick(&mut self) {}
}

struct Clock<T>(T);

impl<T: Default> Clock<T> {
    fn tick(&mut self) {
        self.0 = T::default();
    }
}

#[reversible]
impl<T: Default> Node for Clock<T> {}

fn main() {}
