use crate::study::{assert_speculation_is_undone, assert_within};
use reverse_examples::plasma::{History, Parameters, jump, stepped, table};

fn with_lone_shock(parameters: Parameters) -> Parameters {
    Parameters { sideways: jump::sideways_for_lone_shock(&parameters), ..parameters }
}

#[test]
fn the_shock_is_that_of_the_time_stepped_solver_and_of_rankine_and_hugoniot() {
    let parameters = with_lone_shock(Parameters { cells: 64, ions: 40, end: 26.0, ..Parameters::PAPER });
    let events = History::new(&parameters.simulation().run().unwrap()).unwrap();
    let stepped = stepped::solve(&parameters, &events);
    let shocks = [events.shock(&parameters), stepped.shock(&parameters), jump::fast_shock(&parameters)];
    let [events_shock, stepped_shock, theory] = shocks.map(Option::unwrap);
    for (found, expected) in [(events_shock, theory), (stepped_shock, theory), (events_shock, stepped_shock)]
    {
        // The speed is known to a cell in 22.
        assert_within(found.speed, expected.speed, 0.1);
        assert_within(found.compression, expected.compression, 0.06);
        assert_within(found.field, expected.field, 0.06);
    }
    assert_eq!(events.warning(&parameters), None);
    // The whistlers ahead of the shock count here, which no jump relation knows of.
    let difference = events.last.field_difference(&stepped.last);
    assert!(difference < 0.1, "{difference}");
    // They must also turn the same way, which the strength of the field does not show.
    let rows = serde_json::to_value(table(&parameters, &events.last, &stepped.last)).unwrap();
    let product = |a: &str, b: &str| -> f64 {
        rows.as_array().unwrap().iter().map(|row| row[a].as_f64().unwrap() * row[b].as_f64().unwrap()).sum()
    };
    let sizes = product("b_z", "b_z") * product("stepped_b_z", "stepped_b_z");
    let correlation = product("b_z", "stepped_b_z") / sizes.sqrt();
    assert!(correlation > 0.7, "{correlation}");
}

#[test]
#[ignore = "some ten million events: run with --release"]
fn strong_shocks_are_found_up_to_mach_5() {
    for (inflow, angle) in [(3.0, 30.0), (3.7, 15.0)] {
        let mut parameters = Parameters { inflow, angle, ions: 50, end: 25.0, ..Parameters::PAPER };
        parameters.lookahead = parameters.usual_lookahead();
        let found =
            History::new(&parameters.simulation().run().unwrap()).unwrap().shock(&parameters).unwrap();
        assert_within(found.compression, jump::fast_shock(&parameters).unwrap().compression, 0.1);
        assert_within(found.speed * (found.compression - 1.0), inflow, 0.1);
    }
}

#[test]
#[ignore = "some three million events: run with --release"]
fn more_resistivity_does_not_make_the_default_lookahead_unstable() {
    let mut parameters =
        Parameters { inflow: 2.0, angle: 90.0, resistivity: 0.3, end: 24.0, ..Parameters::PAPER };
    parameters.lookahead = parameters.usual_lookahead();
    parameters.simulation().run().unwrap();
}

#[test]
fn the_jump_conserves_mass_momentum_and_energy() {
    for (angle, inflow) in [(30.0, 1.0), (90.0, 1.0), (60.0, 3.0)] {
        let parameters = Parameters { angle, inflow, ..Parameters::PAPER };
        let shock = jump::fast_shock(&parameters).unwrap();
        let (b_y, b_x) = f64::to_radians(angle).sin_cos();
        let (flux, pressure) = (inflow + shock.speed, 0.1);
        // Mass and momentum give the state behind the shock. It must balance the other two fluxes.
        let (u_x, behind) = (flux / shock.compression, (shock.field.powi(2) - b_x * b_x).sqrt());
        let u_y = b_x * (behind - b_y) / flux;
        let heated = pressure + flux * (flux - u_x) + (b_y * b_y - behind * behind) / 2.0;
        let electric = flux * b_y;
        assert_within(u_x * behind - u_y * b_x, electric, 1e-6);
        assert_within(
            flux * (u_x * u_x + u_y * u_y) / 2.0 + 2.5 * heated * u_x + electric * behind,
            flux.powi(3) / 2.0 + 2.5 * pressure * flux + electric * b_y,
            1e-6,
        );
        assert!(shock.compression > 1.5);
    }
}

#[test]
fn gives_one_result_in_every_mode() {
    let parameters = Parameters { cells: 36, ions: 4, end: 0.8, ..Parameters::PAPER };
    let outcome = assert_speculation_is_undone(|| parameters.simulation());
    assert!(outcome.states.iter().all(|cell| cell.wake_ups > 0));
}
