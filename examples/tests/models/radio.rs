use crate::command_line::{assert_fails, run as run_program};
use crate::study::{RADIO, assert_speculation_is_undone};
use reverse_examples::radio::lattice::nodes;
use reverse_examples::radio::scene::{Edges, Point, Receiver, Scene, Solid, Transmitter};
use reverse_examples::radio::{Model, Parameters, Results};
use reverse_runtime::Mode;
use std::collections::HashMap;

const BUILDING: &str = include_str!("../../scenes/building.toml");

type Field<T> = HashMap<Point, [T; 6]>;

fn room(edges: Edges) -> Scene {
    let source = |node, amplitude| Transmitter { node, amplitude, origin: String::new() };
    Scene {
        size: [7, 5, 4],
        wavelength: 6.0,
        edges,
        boxes: vec![
            Solid { cells: [3..5, 0..4, 1..4], impedance: 140.0 },
            Solid { cells: [4..7, 3..5, 0..2], impedance: 900.0 },
        ],
        transmitters: vec![source([1, 2, 1], 1.0), source([4, 0, 3], 0.5)],
        ..Scene::cube(4)
    }
}

fn model(scene: Scene, block: Point, threshold: f64, steps: u64) -> Model {
    Model::new(scene, Parameters { block, threshold, steps, slice: 1 }).unwrap()
}

fn run(model: &Model) -> (Field<i64>, Results) {
    let (outcome, mut field) = (model.simulation().run().unwrap(), Field::new());
    for (corner, lattice) in outcome.states.iter().map(|block| block.lattice()) {
        for node in nodes(lattice.size()) {
            let voltages = std::array::from_fn(|side| lattice.voltages()[lattice.line(node, side)]);
            field.insert(std::array::from_fn(|axis| corner[axis] + node[axis]), voltages);
        }
    }
    (field, Results::new(model, &outcome).unwrap())
}

/// The equations as they are written, in floats, one step after another. Returns the scattered voltages.
fn time_stepped(scene: &Scene, steps: u64) -> Field<f64> {
    let mut y = Field::from_iter(nodes(scene.size).map(|node| (node, [0.0; 6])));
    for step in 0..steps {
        let scatter = |i: Point| {
            let mut x: [f64; 6] = std::array::from_fn(|side| {
                let mut j = i;
                j[side / 2] = (j[side / 2] + side % 2 * 2).wrapping_sub(1);
                let Some(far) = y.get(&j) else { return scene.edges.reflection() * y[&i][side] };
                let (z_i, z_j) = (scene.impedance(i), scene.impedance(j));
                far[side ^ 1] + (z_j - z_i) / (z_j + z_i) * (y[&i][side] - far[side ^ 1])
            });
            for source in scene.transmitters.iter().filter(|source| source.node == i) {
                x = x.map(|x| x + source.amplitude * scene.signal(step));
            }
            (i, x.map(|own| x.iter().sum::<f64>() / 3.0 - own))
        };
        y = nodes(scene.size).map(scatter).collect();
    }
    y
}

fn largest_error(field: &Field<i64>, volt: f64, expected: &Field<f64>) -> f64 {
    let pairs = expected.iter().flat_map(|(node, expected)| field[node].iter().zip(expected));
    pairs.map(|(&found, expected)| (found as f64 / volt - expected).abs()).fold(0.0, f64::max)
}

#[test]
fn every_block_size_gives_the_field_of_a_time_stepped_solver() {
    for edges in [Edges::Absorbing, Edges::Reflecting] {
        let whole = model(room(edges), [7; 3], 0.0, 40);
        let (field, _) = run(&whole);
        assert!(largest_error(&field, whole.volt, &time_stepped(&whole.scene, 40)) < 1e-9);
        for block in [[1, 1, 1], [2, 2, 2], [4, 3, 1], [1, 5, 3]] {
            for threshold in [-1.0, 0.0] {
                assert!(run(&model(room(edges), block, threshold, 40)).0 == field, "{block:?} {threshold}");
            }
        }
    }
}

#[test]
fn a_higher_threshold_sends_less_and_errs_more() {
    let expected = time_stepped(&room(Edges::Absorbing), 40);
    let runs = [-1.0, 0.0, 0.001, 0.01].map(|threshold| {
        let model = model(room(Edges::Absorbing), [2; 3], threshold, 40);
        let (field, results) = run(&model);
        (results.values_sent, largest_error(&field, model.volt, &expected))
    });
    assert!(runs.is_sorted_by(|a, b| a.0 > b.0 && a.1 <= b.1), "{runs:?}");
    assert!((1e-5..0.01).contains(&runs[2].1) && runs[3].1 < 0.1, "{runs:?}");
}

#[test]
fn path_loss_in_free_space_is_that_of_friis() {
    let scene = Scene { wavelength: 10.0, ..Scene::cube(25) };
    let (_, results) = run(&model(scene, [25; 3], 0.0, 110));
    let friis = 20.0 * (4.0 * std::f64::consts::PI * 6.0 / 10.0).log10();
    let reception = &results.receptions[0];
    assert!((reception.free_space_loss_db.unwrap() - friis).abs() < 1e-9);
    assert!((reception.path_loss_db.unwrap() - friis).abs() < 0.7, "{reception:?}");
}

/// Compares an empty room with Friis's formula, from its transmitter to the far end, and along one edge.
fn assert_is_free_space(size: Point, wavelength: f64, source: Point, steps: u64) {
    let nodes = (source[0] + 3..size[0]).flat_map(|x| [[x, source[1], source[2]], [x, 0, 0]]);
    let scene = Scene {
        size,
        wavelength,
        edges: Edges::Open,
        transmitters: vec![Transmitter { node: source, amplitude: 1.0, origin: String::new() }],
        receivers: nodes.map(|node| Receiver { name: String::new(), node }).collect(),
        ..Scene::cube(4)
    };
    let model = model(scene, size, 0.0, steps);
    let results = Results::new(&model, &model.simulation().run().unwrap()).unwrap();
    for reception in results.receptions {
        let friis =
            20.0 * (4.0 * std::f64::consts::PI * f64::from(reception.distance) / 0.1 / wavelength).log10();
        assert!((reception.path_loss_db.unwrap() - friis).abs() < 1.0, "{size:?}: {reception:?}");
    }
    assert_eq!(results.warnings, [""; 0]);
}

#[test]
fn a_narrow_empty_room_is_free_space() {
    assert_is_free_space([32, 4, 4], 10.0, [1, 2, 2], 170);
}

#[test]
#[ignore = "some 300 million updates of cells: run with --release"]
fn long_empty_rooms_are_free_space() {
    assert_is_free_space([128, 24, 24], 10.0, [28, 12, 12], 400);
    assert_is_free_space([240, 8, 8], 10.0, [2, 4, 4], 800);
    assert_is_free_space([60, 10, 10], 100.0, [4, 5, 5], 1200);
}

#[test]
fn the_absorbing_layer_is_the_same_in_any_blocks_and_is_undone() {
    let open = |block, steps| model(room(Edges::Open), block, 0.0, steps);
    assert!(run(&open([7; 3], 24)).0 == run(&open([3, 1, 2], 24)).0);
    let model = open([4, 5, 2], 10);
    assert_speculation_is_undone(|| model.simulation().max_optimism(f64::INFINITY));
}

#[test]
fn a_field_that_grows_without_bound_ends_the_run_before_it_overflows() {
    // One cell between conductors rings with a period of two steps.
    let scene = Scene { wavelength: 2.0 / 3_f64.sqrt() + 1e-6, edges: Edges::Reflecting, ..Scene::cube(1) };
    let error = model(scene, [1; 3], 0.0, 100_000).simulation().run().unwrap_err();
    assert!(error.to_string().contains("grows without bound"), "{error}");
}

#[test]
fn gives_one_result_in_every_mode() {
    for threshold in [0.0, 0.001] {
        let model = model(room(Edges::Absorbing), [3, 3, 2], threshold, 24);
        assert_speculation_is_undone(|| model.simulation().max_optimism(f64::INFINITY));
    }
}

#[test]
fn the_field_is_not_logged() {
    // One layer of voltages would be 98,304 bits, and one face 16,384.
    let model = model(Scene::cube(16), [16, 16, 8], -1.0, 4);
    let bits = model.simulation().mode(Mode::Check).run().unwrap().statistics.log_bits_per_event();
    assert!((1.0..300.0).contains(&bits), "{bits}");
}

#[test]
fn a_scene_is_the_same_however_it_was_saved() {
    let windows = format!("\u{feff}{}", BUILDING.replace('\n', "\r\n"));
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let files: [Vec<u8>; 6] = [
        utf16(&windows, u16::to_le_bytes),
        utf16(&windows, u16::to_be_bytes),
        utf16(BUILDING, u16::to_le_bytes),
        windows.into(),
        BUILDING.replace("= 1.0", "= 1").replace("= 230", "= 230.0").into(),
        [BUILDING.as_bytes(), b"# B\xfcro"].concat(),
    ];
    for bytes in files {
        assert_eq!(
            format!("{:?}", Scene::parse("building.toml", &bytes).unwrap()),
            format!("{:?}", Scene::building())
        );
    }
}

#[test]
fn keywords_may_be_in_any_case_and_names_keep_theirs() {
    let shouted = BUILDING.to_uppercase().replace("\"BRICK\"", "\"Brick\"");
    let mut expected = Scene::building();
    expected.receivers.iter_mut().for_each(|receiver| receiver.name.make_ascii_uppercase());
    let parse = |text: &str| Scene::parse("building.toml", text.as_bytes());
    assert_eq!(format!("{:?}", parse(&shouted).unwrap()), format!("{expected:?}"));
    assert!(matches!(parse(&BUILDING.replace("absorbing", "Reflecting")).unwrap().edges, Edges::Reflecting));

    let twins = parse(&BUILDING.replace("steel", "Brick")).unwrap();
    assert_eq!([2, 7].map(|index| twins.boxes[index].impedance), [190.0, 1.0]);
    let twice = parse(&BUILDING.replace("version = 1", "FREQUENCY_MHZ = 100")).unwrap_err();
    assert!(twice.contains("line 3") && twice.contains("FREQUENCY_MHZ"), "{twice}");
}

#[test]
fn names_stay_text_in_a_spreadsheet() {
    let guarded = ["=1+1", "+x", "-x", "@SUM(A1)", " =A1", "'a", "007", "1-2", "1e5"];
    let plain = ["hall", "12", "E1", "2nd floor", "a=b"];
    let mut scene =
        "frequency_mhz = 300\ngrid = { size = [2, 2, 2], cell_size = 0.1, edges = 'reflecting' }\n\
                     transmitters = [{ position = [0, 0, 0] }]\n"
            .to_owned();
    for name in guarded.iter().chain(&plain) {
        scene += &format!("[[receivers]]\nname = {name:?}\nposition = [0.1, 0, 0]\n");
    }
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR"));
    std::fs::write(folder.join("names.toml"), scene).unwrap();
    assert!(run_program(RADIO, "--scene=names.toml --output=names.csv").status.success());
    let table = std::fs::read_to_string(folder.join("names.csv")).unwrap();
    let names = Vec::from_iter(table.lines().skip(1).flat_map(|line| line.split(',').next()));
    assert_eq!(names[..guarded.len()], guarded.map(|name| format!("'{name}")));
    assert_eq!(names[guarded.len()..], plain);
}

#[test]
#[cfg(unix)]
fn an_endless_scene_is_refused() {
    assert_fails(RADIO, "--scene=/dev/zero", 2, "larger than 16 MB");
}

#[test]
fn a_mistake_in_a_scene_is_named_with_its_line() {
    for (good, bad, message) in [
        ("cell_size", "cellsize", "unknown field `cellsize`, expected one of `size`, `cell_size`"),
        ("amplitude", "amplitud", "unknown field `amplitud`"),
        ("\"absorbing\"", "\"open\"", "expected `absorbing` or `reflecting`"),
        ("version = 1", "version = 2", "only `version = 1`"),
        ("[3.5, 5.5, 1.5]", "[3.5, 10.5, 1.5]", "the transmitter at [3.5, 10.5, 1.5] is outside the grid"),
        ("[5.5, 3, 1.5]", "[-1, 3, nan]", "the receiver at"),
        ("[5.5, 3, 1.5]", "[5,5, 3, 1.5]", "expected three numbers"),
        ("amplitude = 1.0", "amplitude = 1e9", "could overflow"),
        ("amplitude = 1.0", "amplitude = 1e-12", "lost in rounding"),
        ("amplitude = 1.0", "amplitude = inf", "above zero"),
        ("= 230", "= 2400", "a wavelength is 1.0 cells"),
        ("= 140", "= 0", "`impedance` must be"),
        ("\"steel\"", "\"iron\"", "unknown material `iron`"),
        ("[9.5, 7.75", "[9.01, 7.75", "thinner than a cell"),
        ("\"yard\"", "\"hall\"", "already a receiver named `hall`"),
    ] {
        let line = BUILDING.lines().position(|line| line.contains(good)).unwrap() + 1;
        let parameters = Parameters { block: [128; 3], threshold: 0.0, steps: 1000, slice: 0 };
        let scene = Scene::parse("office.toml", BUILDING.replace(good, bad).as_bytes());
        let error = scene.and_then(|scene| Model::new(scene, parameters)).unwrap_err();
        assert!(
            error.starts_with(&format!("office.toml, line {line}: ")) && error.contains(message),
            "{error}"
        );
    }
}
