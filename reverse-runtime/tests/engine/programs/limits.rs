//! What the system allows, and files without end.

use super::{all_of, assert_has, case, child};
use crate::script::script;
use reverse_runtime::Placement;
use std::process::ExitCode;

#[test]
fn memory_runs_out_with_an_error() {
    if let Some((case, cli)) = case() {
        let processes = if case == "processes" { 100_000_000 } else { 2 };
        let model = script(processes, move |hoard: &mut Vec<Vec<u8>>, event: Option<&[u64; 32]>, ctx| {
            match (&*case, event) {
                ("start", _) => loop {
                    ctx.send(0, 1.0, [0; 32]);
                },
                ("events", _) => ctx.send(ctx.id(), 1.0, [0; 32]),
                _ => hoard.push(vec![1; 2000]),
            }
            ctx.send(ctx.id(), 1.0, [0; 32]);
        });
        let code = cli.run(model, |_, _| Ok(()));
        return assert_eq!(code, ExitCode::FAILURE);
    }
    for (limit, case, flags) in [
        ("-v 400000", "processes", &[][..]),
        ("-v 400000", "processes", &["--threads=2", "--placement=region-deal"]),
        ("-v 300000", "start", &[]),
        ("-d 100000", "events", &[]),
        ("-d 100000", "events", &["--threads=2"]),
        ("-d 100000", "states", &[]),
    ] {
        let output = child(&format!("ulimit {limit};"), case, flags).output().unwrap();
        assert_has(&all_of(&output), &["error: the model needs", "`ulimit` allows", "1 passed"]);
    }
    let output = child("ulimit -v 1000000;", "start", &["--memory-limit=10M"]).output().unwrap();
    assert_has(&all_of(&output), &["the memory limit is 10.0 MB", "1 passed"]);
}

#[test]
fn a_file_of_flags_has_a_limit() {
    if case().is_none() {
        let output = child("ulimit -v 1000000;", "any", &["--args-file=/dev/zero"]).output().unwrap();
        assert_eq!(output.status.code(), Some(2));
        assert_has(&all_of(&output), &["/dev/zero: it is larger than 16 MB"]);
    }
}

#[test]
fn a_placement_has_a_limit() {
    let path = crate::scratch::own_file("huge.placement");
    std::fs::write(&path, "0\n".repeat(1 << 16)).unwrap();
    std::fs::File::options().write(true).open(&path).unwrap().set_len(1_000_000_001).unwrap();
    let refusal = Placement::from_file(&path).unwrap_err().to_string();
    std::fs::remove_file(path).unwrap();
    assert_has(&refusal, &["huge.placement", "larger than 1000 MB"]);
}
