use reverse_runtime::reversible;

const DATA: u8 = 1;
const DEFAULT: u8 = 1;

struct Gate {
    tries: u32,
}

#[reversible]
impl Gate {
    fn admit(&mut self) -> bool {
        self.tries += 1;
        self.tries > 3
    }

    fn handle(&mut self, kind: u8) -> bool {
        match kind {
            DATA | DEFAULT if self.admit() => true,
            _ => false,
        }
    }
}

fn main() {}
