//! Progress on standard error.

use super::summary::grouped;
use crate::engine::base::lock;
use std::io::{self, Write};
use std::time::{Duration, Instant};

const WIDTH: usize = 30;
const REFRESH: Duration = Duration::from_millis(200);

/// Prints a line each time that another `interval` of the end time has passed.
pub(super) fn lines(end: f64, interval: f64) -> impl FnMut(f64, u64) {
    let mut printed = 0.0;
    move |gvt, events| {
        let passed = (gvt / end / interval).floor();
        if passed > printed {
            printed = passed;
            let _ = writeln!(
                io::stderr(),
                "GVT {gvt:.4}: {:.0}% done, {} events",
                100.0 * gvt / end,
                grouped(events)
            );
        }
    }
}

/// A bar that appears once a run has lasted a moment, and is wiped when dropped.
pub(super) struct Bar {
    end: f64,
    updated: Instant,
    is_shown: bool,
}

impl Bar {
    pub fn new(end: f64) -> Self {
        Self { end, updated: Instant::now(), is_shown: false }
    }

    pub fn update(&mut self, gvt: f64, events: u64) {
        if self.updated.elapsed() < REFRESH {
            return;
        }
        (self.updated, self.is_shown) = (Instant::now(), true);
        let mut bar = String::new();
        if self.end.is_finite() {
            let part = gvt / self.end;
            bar = format!("[{:<WIDTH$}] {:3.0}%  ", "=".repeat((part * WIDTH as f64) as usize), part * 100.0);
        }
        let _ = io::stderr()
            .write_all(format!("\r{bar}time {gvt:.2}, {} events\x1b[K", grouped(events)).as_bytes());
    }

    /// Makes way for a line of output.
    pub fn wipe(&mut self) {
        if std::mem::take(&mut self.is_shown) {
            let _ = io::stderr().write_all(b"\r\x1b[K");
        }
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.wipe();
    }
}

/// Output that shares a terminal with a bar.
pub(super) struct BesideBar<'a, W>(pub W, pub &'a std::sync::Mutex<Bar>);

impl<W: Write> Write for BesideBar<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        lock(self.1).wipe();
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
