//! The listing that `expand` shows is rewritten for reading. Compiled, it must undo the real forward form, and the
//! real inverse must undo it. `BLESS=1` rewrites `shown.rs`.

use crate::Folder;
use reverse_runtime::testing::assert_round_trips;
use reverse_runtime::{Clcg4, reversible};

#[derive(Debug)]
enum Event {
    Data { port: usize, size: u32 },
    Flush(usize),
}

#[derive(Debug)]
struct State {
    count: u32,
    loads: [u32; 3],
    queue: Vec<u32>,
}

include!("written.rs");

#[test]
fn the_pinned_listing_is_what_expand_shows() {
    let shown =
        Folder::with("listing", &[("written.rs", include_str!("written.rs"))]).run("expand written.rs");
    if std::env::var_os("BLESS").is_some() {
        std::fs::write(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/command/listing/shown.rs"), shown)
            .unwrap();
    } else {
        assert_eq!(shown, include_str!("shown.rs"));
    }
}

#[allow(unused, clippy::all, clippy::pedantic, reason = "it is generated")]
mod shown {
    use super::*;
    use reverse_runtime::__private::{apply, methods::*, undo};
    use reverse_runtime::Tape;

    include!("shown.rs");

    #[test]
    fn it_logs_what_the_real_forms_log() {
        let state = |load| State { count: 0, loads: [load, 2 * load, 3 * load], queue: vec![1, 2] };
        let events = || {
            let mut rng = Clcg4::stream(1);
            (0..100).map(move |_| match (rng.integer(0, 2), rng.integer(0, 11)) {
                (port, 10..) => Event::Flush(port),
                (port, size) => Event::Data { port, size },
            })
        };
        macro_rules! cross {
            ($load:literal $forward:ident $reverse:ident) => {
                assert_eq!(
                    assert_round_trips(state($load), events(), $forward, super::$reverse),
                    assert_round_trips(state($load), events(), super::$forward, $reverse),
                );
            };
        }
        cross!(1 exits_forward exits_reverse);
        cross!(1000 loops_forward loops_reverse);
        cross!(1 searches_forward searches_reverse);
    }
}
