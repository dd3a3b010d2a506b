use reverse_runtime::reversible;

#[reversible]
trait Node {
    fn tick(&mut self) {}
}

#[reversible]
impl Node for u32 {
    #[reversible(skip)]
    fn tick(&mut self) {
        *self += 1;
    }
}

fn main() {}
