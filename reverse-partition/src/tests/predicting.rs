use super::{UNIT, profile, ring};
use crate::{Costs, ScalingModel, Strategy};

#[test]
fn a_ring_scales_as_worked_by_hand() {
    let profile = ring(&[1000; 8], |_| 100);
    let model = ScalingModel::new(&profile, Costs { event: 10.0, message: 20.0, sync: 30.0 });
    // A part has 80,000 / n of work and half of 200 messages. There are 100 windows, of 30 lg n each.
    for (processors, conservative, optimistic) in [
        (1, 80_000.0, 120_000.0),
        (2, 45_000.0, 62_000.0),
        (8, 21_000.0, 17_000.0),
        (100_000, 21_000.0, 17_000.0),
    ] {
        let prediction = model.predict(Strategy::Linear, processors, 5.0).unwrap();
        assert_eq!((prediction.conservative, prediction.optimistic), (8e4 / conservative, 8e4 / optimistic));
    }
}

#[test]
fn the_critical_path_caps_it() {
    let mut profile = ring(&[1000; 8], |_| 1);
    profile.critical_path.events = 2000;
    let model = ScalingModel::new(&profile, UNIT);
    let speed_ups = [2, 8].map(|processors| model.predict(Strategy::Linear, processors, 0.0).unwrap());
    assert_eq!(speed_ups.map(|one| (one.conservative, one.optimistic)), [(2.0, 2.0), (4.0, 4.0)]);
}

#[test]
fn without_lookahead_each_event_is_a_window() {
    let profile = profile(&[10, 10], [(0, 1, 5, 0.0)]);
    let model = ScalingModel::new(&profile, Costs { sync: 4.5, ..UNIT });
    assert_eq!(model.predict(Strategy::Linear, 2, 0.0).unwrap().conservative, 0.2);
}
