//! `cargo reverse report`.

use crate::{Folder, assert_has};
use reverse_runtime::testing::disturb;
use reverse_runtime::{Context, Mode, Process, Simulation, undo_by_copy};
use serde_json::{Value, json};
use std::{fmt, fs};

const HOSTILE: &str = "</title><script>x=1</script><img src=x onerror='x'>\"&\u{202e}\x1b";
const HARMLESS: &str = "&lt;/title&gt;&lt;script&gt;x=1&lt;/script&gt;&lt;img src=x onerror=&#39;x&#39;&gt;&quot;&amp;\u{fffd}\u{fffd}";

/// Process 1 sends stragglers to process 0, and fails in the end.
#[derive(Clone)]
struct Hostile;

impl fmt::Debug for Hostile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(HOSTILE)
    }
}

impl Process for Hostile {
    type Event = ();

    fn start(&mut self, ctx: &mut Context<()>) {
        ctx.send(ctx.id(), 1.0, ());
    }

    fn handle(&mut self, (): &(), ctx: &mut Context<()>) {
        assert!(ctx.now() < 100.0, "{HOSTILE}");
        if ctx.sender() == ctx.id() {
            ctx.send(ctx.id(), 1.0, ());
        }
        if ctx.id() == 1 {
            ctx.send(0, 0.5, ());
        }
    }

    undo_by_copy!();
}

#[test]
fn names_from_the_model_stay_text() {
    let folder = Folder::with("report-hostile", &[]);
    let path = folder.0.join("run.jsonl");
    let model = Simulation::new(2, |_| Hostile).mode(Mode::Optimistic).threads(1).partitions_per_thread(2);
    assert!(disturb(model.batch(16), 7).stats(&path).run().is_err());
    let text = fs::read_to_string(&path).unwrap();
    let (header, rest) = text.split_once('\n').unwrap();
    let mut header: Value = header.parse().unwrap();
    for key in ["program", "arguments", "model", "mode", "placement"] {
        header[key] = HOSTILE.into();
    }
    fs::write(&path, format!("{header}\n{rest}")).unwrap();

    assert_has(
        &folder.run("report run.jsonl"),
        &["The run failed at about time 100", "The page is run.html"],
    );
    let page = fs::read_to_string(folder.0.join("run.html")).unwrap();
    let culprit = format!("<tr><td>1<td class=\"name\"><code><bdi>{}", &HARMLESS[..60]);
    assert_has(&page, &[&format!("<title>A run of {HARMLESS}</title>"), &culprit, "The run failed."]);
    // The title twice, the five keys, and the error.
    assert!(page.matches(HARMLESS).count() >= 8);
    assert!(!page.contains("<img") && !page.contains("<script>x") && !page.contains(['\u{202e}', '\x1b']));
    assert!(!page.contains("://") && !page.contains("NaN"));
}

/// The lines of a healthy run: a second on two threads, each of which handles a million events.
struct Lines {
    header: Value,
    samples: Vec<Value>,
    ending: Value,
}

impl Lines {
    fn healthy() -> Self {
        let header = json!({
            "format": "reverse-stats", "format_version": 1, "program": "model", "arguments": "", "model": "Node",
            "processes": 100, "end": 20, "lookahead": 0, "mode": "optimistic", "placement": "linear",
            "ranks": 1, "threads": 2, "workers": 2, "cores": 2, "profiled": false, "a_later_key": [],
        });
        let sample = |step: u32| {
            let seconds = f64::from(step) / 20.0;
            json!({
                "seconds": seconds, "gvt": step, "gvt_rounds": 1000.0 * seconds, "fallback_seconds": 0,
                "memory_bytes": 1e7, "engine_bytes": 1e6, "history_bytes": 0, "culprits": [],
            })
        };
        let ending = json!({ "outcome": "finished", "error": null, "setup_seconds": 0, "handovers": 0 });
        Self { header, samples: (0..=20).map(sample).collect(), ending }
            .count("committed_events processed_events", |time| [1e6 * time; 2])
            .count("rolled_back_events rollbacks remote_events", |_| [0.0; 2])
            .count("busy_nanoseconds", |time| [0.95e9 * time; 2])
    }

    fn header(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.header[key] = value.into();
        self
    }

    fn ending(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.ending[key] = value.into();
        self
    }

    fn sample<T: Into<Value>>(mut self, key: &str, value: impl Fn(f64) -> T) -> Self {
        for sample in &mut self.samples {
            sample[key] = value(sample["seconds"].as_f64().unwrap()).into();
        }
        self
    }

    fn count(mut self, keys: &str, counts: impl Fn(f64) -> [f64; 2]) -> Self {
        for sample in &mut self.samples {
            let counts = counts(sample["seconds"].as_f64().unwrap());
            for key in keys.split(' ') {
                (sample["workers"][key], sample["total"][key]) =
                    (json!(counts), json!(counts[0] + counts[1]));
            }
        }
        self
    }

    fn text(&self) -> String {
        [&self.header]
            .into_iter()
            .chain(&self.samples)
            .chain([&self.ending])
            .map(|line| format!("{line}\n"))
            .collect()
    }
}

#[test]
fn the_advice_follows_the_data() {
    let run = Lines::healthy;
    let idle = || run().count("busy_nanoseconds", |time| [0.4e9 * time; 2]);
    let undone = || run().count("rolled_back_events", |time| [4e5 * time; 2]);
    let culprit = json!([{ "process": 7, "kind": null, "stragglers": 1, "anti_messages": 0, "rolled_back_events": 6e5 }]);
    let in_turn = |time: f64| [time.min(0.5) * 1e9, (time - 0.5).max(0.0) * 1e9];
    let cases = [
        (run(), "spent 95% of their time on events that committed"),
        (run().header("cores", 8), "try `--threads=8`"),
        (run().header("cores", 1), "2 threads had only 1 core"),
        (run().header("threads", 1), "used one of 2 cores"),
        (run().header("mode", "check"), "without `--synch=check`"),
        (run().header("profiled", true), "without `--profile`"),
        (run().ending("handovers", 900), "give up their cores 900 times"),
        (run().ending("setup_seconds", 5), "processes took 5\u{a0}s"),
        (run().sample("seconds", |time| time / 1000.0), "cover only 1\u{a0}ms"),
        (run().sample("gvt", |_| 3).ending("outcome", "interrupted"), "has stood at 3"),
        (run().sample("engine_bytes", |time| 1e9 * time), "Pending events grow from 250\u{a0}MB"),
        (run().sample("memory_bytes", |time| 1e9 * time), "a list or map in a state"),
        (run().sample("fallback_seconds", |time| 0.9 * time), "fell back to one for 90%"),
        (run().count("busy_nanoseconds", |time| [0.9e9 * time, 0.3e9 * time]), "1.5 times the mean load"),
        (run().count("busy_nanoseconds", in_turn), "`--placement=region-deal`"),
        (undone(), "40% of events were rolled back, and no one process is to blame: record"),
        (undone().header("lookahead", 1), "`--synch=conservative`"),
        (undone().sample("culprits", |_| culprit.clone()), "75% of them because of process 7"),
        (idle(), "60% of its time on waiting and mail, though only 0% of events"),
        (idle().count("remote_events", |time| [5e5 * time; 2]), "--parts 2 --strategy object-activity"),
        (idle().sample("gvt_rounds", |time| 5e5 * time), "only 2 events for a worker"),
        (idle().header("mode", "conservative"), "with no lookahead"),
        (idle().header("mode", "quanta").header("lookahead", 1), "--strategy lookahead"),
    ];
    for (lines, advice) in cases {
        let folder = Folder::with("report-advice", &[("run", &lines.text())]);
        assert_has(&folder.run("report run -o page"), &[advice]);
    }
}

#[test]
fn a_file_that_is_cut_off_or_saved_again_gives_a_page() {
    let text = Lines::healthy().text();
    let page = |text: &str| {
        let folder = Folder::with("report-cut", &[("run", text)]);
        folder.run("report run");
        fs::read_to_string(folder.0.join("run.html")).unwrap()
    };
    let whole = page(&text);
    assert_has(&whole, &["<dt>Committed events<dd>2\u{a0}M<", "<dt>Efficiency<dd>100%<", "1000.0,0.0 \"/>"]);
    assert!(!whole.contains("The file ends early"));
    assert_eq!(page(&format!("\u{feff}{}\r\n", text.replace('\n', "\r\n"))), whole);
    let first_sample = String::from_iter(text.split_inclusive('\n').take(2));
    assert!(!page(&first_sample).contains("NaN"));
    assert_has(&page(&text[..text.len() - 100]), &["The file ends early", "<dt>Simulated time<dd>19 of 20<"]);
}

#[test]
fn a_wrong_file_is_named_with_its_line() {
    let run = Lines::healthy;
    let text = run().text();
    let cases = [
        ("\n".to_owned(), "run is empty"),
        ("reverse-profile 1\nprocesses 4\n".to_owned(), "run:1: this is a profile"),
        ("{\"digest\":\"0\"}\n".to_owned(), "run:1: this is the summary of a run"),
        ("\0\0\0".to_owned(), "run:1: this is not the first line"),
        (run().header("format_version", 2).text(), "run:1: the statistics have version 2"),
        (run().header("threads", 0).text(), "run:1: 2 workers cannot be shared among 0 threads"),
        (run().header("workers", 4).text(), "run:2: the sample is not for 4 workers"),
        (run().sample("gvt", |_| "soon").text(), "run:2: the sample is damaged"),
        (run().sample("seconds", |time| 1.0 - time).text(), "run:3: the sample is earlier"),
        (text.replacen("\n{", "\n?", 1), "run:2: not JSON"),
        (text.repeat(2), "run:24: a second run starts here"),
        (format!("{}\n", run().header), "run has no sample"),
    ];
    for (text, message) in cases {
        let folder = Folder::with("report-wrong", &[("run", &text)]);
        folder.assert_fails("report run", &[message]);
        assert!(!folder.0.join("run.html").exists());
    }
    let folder = Folder::with("report-wrong", &[("run.html", &text)]);
    folder.assert_fails("report run.html", &["the page would replace run.html"]);
    folder.assert_fails("report absent", &["cannot read absent"]);
}
