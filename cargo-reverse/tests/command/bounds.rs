//! The bounds that `explain` states, held against what runs log.

use crate::Folder;
use crate::handlers::{self, Event, LONGEST, Port, State, Tables};
use reverse_runtime::Clcg4;
use reverse_runtime::testing::assert_round_trips;
use serde_json::Value;
use std::num::NonZero;

fn explained(test: &str) -> Vec<Value> {
    Folder::with(test, &[("handlers.rs", include_str!("handlers.rs"))]).explain("handlers.rs")
}

fn named<'a>(functions: &'a [Value], name: &str) -> &'a Value {
    functions.iter().find(|function| function["name"] == name).unwrap()
}

/// The bound where no length and no number of passes exceeds `LONGEST`.
fn evaluate(bound: &Value) -> u64 {
    let unknown = |name: &Value| match name.as_str().unwrap().split('(').next().unwrap() {
        "len" | "passes" => LONGEST as u64,
        "count" => u64::from(2 * (LONGEST + 1).ilog2() + 1),
        "lg" => u64::from(LONGEST.ilog2() + 1),
        _ => panic!("the source settles {name}"),
    };
    let terms = bound["terms"].as_array().unwrap().iter();
    terms
        .map(|term| {
            term["factor"].as_u64().unwrap()
                * term["unknowns"].as_array().unwrap().iter().map(unknown).product::<u64>()
        })
        .sum()
}

fn events() -> impl Iterator<Item = Event> {
    let mut rng = Clcg4::stream(3);
    let mut number = move || rng.integer(0, LONGEST - 1);
    (0..300).map(move |_| Event { a: number(), b: number(), size: number() as u32 })
}

#[test]
fn no_run_exceeds_its_bound_and_plain_bounds_are_reached() {
    macro_rules! measure {
        ($state:ident: $($name:literal $forward:ident $reverse:ident;)*) => {
            [$((
                concat!(stringify!($state), "::", $name),
                assert_round_trips($state::default(), events(), $state::$forward, $state::$reverse),
            )),*]
        };
    }
    let reached = measure! { State:
        "constructive" constructive_forward constructive_reverse;
        "destructive" destructive_forward destructive_reverse;
        "choices" choices_forward choices_reverse;
        "exits" exits_forward exits_reverse;
        "patterns" patterns_forward patterns_reverse;
        "fixed_loops" fixed_loops_forward fixed_loops_reverse;
        "search" search_forward search_reverse;
        "declared_loop" declared_loop_forward declared_loop_reverse;
        "logged_index" logged_index_forward logged_index_reverse;
        "calls" calls_forward calls_reverse;
        "draws" draws_forward draws_reverse;
        "queues" queues_forward queues_reverse;
        "maps" maps_forward maps_reverse;
        "snapshot" snapshot_forward snapshot_reverse;
        "used_results" used_results_forward used_results_reverse;
        "shared_index" shared_index_forward shared_index_reverse;
        "conversions" conversions_forward conversions_reverse;
    };
    let by_data = measure! { State:
        "open_loop" open_loop_forward open_loop_reverse;
        "linear" linear_forward linear_reverse;
        "agenda" agenda_forward agenda_reverse;
        "boxed_log" boxed_log_forward boxed_log_reverse;
        "only_the_box" only_the_box_forward only_the_box_reverse;
    };
    let of_other_crates = measure! { Tables:
        "index_map" index_map_forward index_map_reverse;
        "index_map_lends" index_map_lends_forward index_map_lends_reverse;
        "index_set" index_set_forward index_set_reverse;
        "small_vec" small_vec_forward small_vec_reverse;
        "bits" bits_forward bits_reverse;
    };
    let functions = explained("bounds");
    let bound = |name| &named(&functions, name)["bound"];
    for (name, measured) in reached {
        assert_eq!(bound(name)["bits"], measured, "{name}");
    }
    for (name, measured) in by_data.into_iter().chain(of_other_crates) {
        assert!(bound(name)["bits"].is_null(), "{name}");
        assert!((1..=evaluate(bound(name))).contains(&measured), "{name} logs {measured} bits");
    }
}

#[test]
fn what_the_source_does_not_settle_is_named() {
    let functions = explained("unknowns");
    let generic = &named(&functions, "generic")["bound"];
    assert_eq!(
        (&generic["formula"], &generic["unknowns"][0]["depends_on"]),
        (&"saved(port.level)".into(), &"type".into())
    );
    assert_eq!(
        assert_round_trips(Port::default(), [1_u8], handlers::generic_forward, handlers::generic_reverse),
        0
    );
    assert_eq!(
        assert_round_trips(Port::default(), [1_f32], handlers::generic_forward, handlers::generic_reverse),
        32
    );

    assert_eq!(named(&functions, "recursive")["bound"]["formula"], "33 + cost(recursive)");
    assert_eq!(
        assert_round_trips(0.0, [2], handlers::recursive_forward, handlers::recursive_reverse),
        33 + 33 + 1
    );

    assert_eq!(named(&functions, "out_of_sight")["bound"]["formula"], "saved(u64::from)");
    assert_eq!(
        assert_round_trips(
            0,
            [NonZero::<u64>::MIN],
            handlers::out_of_sight_forward,
            handlers::out_of_sight_reverse
        ),
        64
    );

    // One pass, whose count has the width of the range.
    let limited =
        assert_round_trips(0, [()], handlers::foreign_limit_forward, handlers::foreign_limit_reverse);
    let constant = &named(&functions, "foreign_limit")["bound"]["terms"][0]["factor"];
    assert!((8..=constant.as_u64().unwrap()).contains(&limited), "{limited} bits");

    let promise = &named(&functions, "State::declared_loop")["bound"]["assumptions"][0];
    assert!(promise.as_str().unwrap().ends_with("keeps to its `max_passes` of 11"));
}

#[test]
fn steps_have_their_rules_and_the_costly_ones_stand_out() {
    let functions = explained("rules");
    let rules = |name: &str| {
        let steps = named(&functions, &format!("State::{name}"))["steps"].as_array().unwrap().iter();
        let marked = steps.map(|step| {
            step["rule"].as_str().unwrap().to_owned() + if step["costly"].is_null() { "" } else { "!" }
        });
        Vec::from_iter(marked).join(" ")
    };
    assert_eq!(rules("choices"), "T1 T6! T6 T0 T6 T6");
    assert_eq!(rules("constructive"), "T5 T5 T5 T5 T5");
    assert_eq!(rules("open_loop"), "T3 T6!");
    assert_eq!(rules("calls"), "T4! T4 T4 T4 T4!");
    assert!(rules("fixed_loops").starts_with("T2 T2 T6!"));
}

#[test]
fn a_costly_step_says_what_to_write_and_repeats_nothing() {
    let source = "
        struct S { sum: f64, heap: std::collections::BinaryHeap<u8>, other: elsewhere::Other }
        #[reversible]
        impl S {
            fn float(&mut self) { self.sum += 1.0; }
            fn copy(&mut self) { self.heap.push(1); }
            fn unseen(&mut self) -> u8 { self.other.level() }
            fn tell(&self, _: &mut Context<()>) {}
            fn told(&mut self, ctx: &mut Context<()>) { self.tell(ctx); }
        }";
    let functions = Folder::with("advice", &[("s.rs", source)]).explain("s.rs");
    let costly = |name| named(&functions, name)["steps"][0]["costly"].as_str().unwrap();
    assert!(costly("S::float").contains("keep it as an integer") && !costly("S::float").contains("64"));
    assert!(costly("S::copy").contains("`PriorityQueue`") && !costly("S::copy").contains("is copied"));
    assert_eq!(named(&functions, "S::told")["bound"]["bits"], 0);
    assert_eq!(named(&functions, "S::unseen")["bound"]["assumptions"][0], "`self.other.level` only reads");
}

#[test]
fn a_name_is_never_taken_for_another_type() {
    let source = "
        use elsewhere::Vec;
        mod a { pub type Count = u8; }
        mod b { pub type Count = f32; }
        #[cfg(x)] type Either = u8;
        #[cfg(not(x))] type Either = f64;
        type Cycle = Cycle;
        struct S { a: a::Count, b: b::Count, either: Either, list: Vec<u8>, cycle: Cycle }
        #[reversible]
        impl S {
            fn a(&mut self) { self.a += 1; }
            fn b(&mut self) { self.b += 1.0; }
            fn either(&mut self) { self.either = Default::default(); }
            fn list(&mut self) { self.list.push(1); }
            fn cycle(&mut self) { self.cycle = Default::default(); }
            #[reversible(max_bits = 9)]
            fn limited(&mut self) { self.list.push(1); }
        }";
    assert_eq!(
        Folder::with("names", &[("s.rs", source)]).bounds("s.rs"),
        [
            "S::a = 0",
            "S::b = 32",
            "S::either = size(Either)",
            "S::list = cost(push)",
            "S::cycle = size(Cycle)",
            "S::limited = 9"
        ]
    );
}
