//! How much more memory the system would give, so that a run can end with an error before it is killed.
//!
//! Others share the machine and the cgroup, so the answer changes. It is asked for only when this program grows.

use crate::engine::base::{AtomicBool, ErrorKind, Ordering, os};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// Growth by less than this is not worth asking about.
pub(crate) const STEP: usize = 16 << 20;
/// The addresses that glibc reserves for a thread's allocations.
const ARENA: usize = 64 << 20;
const LOOK_EVERY: Duration = Duration::from_millis(10);

static IGNORES_MACHINE: AtomicBool = AtomicBool::new(false);

/// Leaves the machine's free memory out from now on. It is an estimate, which misses the cache of ZFS, for one.
#[cfg(feature = "cli")]
pub(crate) fn ignore_machine() {
    IGNORES_MACHINE.store(true, Ordering::Relaxed);
}

/// What is left of a limit, less a margin for the growth between two looks.
fn left(limit: usize, used: usize) -> usize {
    limit.saturating_sub(used).saturating_sub((limit / 64).clamp(STEP, 16 * STEP).min(limit / 8))
}

/// The bytes that the program can still take.
pub fn room() -> usize {
    let read = |path: &Path| std::fs::read_to_string(path).ok();
    let mapped = os::footprint().unwrap_or_default().mapped;
    own_room(os::memory_rlimits(), mapped, &read).min(shared_room(&read))
}

/// What `ulimit -v` and `ulimit -d` leave.
fn own_room(
    limits: [Option<usize>; 2],
    [size, data]: [usize; 2],
    read: &dyn Fn(&Path) -> Option<String>,
) -> usize {
    let addresses = limits[0].map(|limit| {
        // A reservation serves one thread, so it counts as free only as far as no thread can have used up its own.
        let spare =
            reserved(&read("/proc/self/maps".as_ref()).unwrap_or_default()).min(ARENA.saturating_sub(data));
        left(limit, size.saturating_sub(spare))
    });
    addresses.into_iter().chain(limits[1].map(|limit| left(limit, data))).fold(usize::MAX, usize::min)
}

/// The bytes in a map of addresses that are set aside, and not yet in use.
fn reserved(map: &str) -> usize {
    let length = |line: &str| {
        let (start, end) = line.split_once(" ---p 00000000 00:00 ")?.0.split_once('-')?;
        usize::from_str_radix(end, 16).ok()?.checked_sub(usize::from_str_radix(start, 16).ok()?)
    };
    map.lines().filter_map(length).sum()
}

/// What the machine and the cgroups leave, by the files that `read` gives.
fn shared_room(read: &dyn Fn(&Path) -> Option<String>) -> usize {
    let machine = read("/proc/meminfo".as_ref()).unwrap_or_default();
    let [total, available, swap] =
        ["MemTotal:", "MemAvailable:", "SwapFree:"].map(|label| Some(os::field(&machine, label)? * 1024));
    let swap = swap.unwrap_or(0);
    let mut room = match total.zip(available).filter(|_| !IGNORES_MACHINE.load(Ordering::Relaxed)) {
        Some((total, available)) => left(total + swap, total.saturating_sub(available)),
        None => usize::MAX,
    };
    for line in read("/proc/self/cgroup".as_ref()).unwrap_or_default().lines() {
        let (root, is_unified) = match line.split(':').nth(1) {
            Some("") => ("/sys/fs/cgroup", true),
            Some(list) if list.split(',').any(|name| name == "memory") => ("/sys/fs/cgroup/memory", false),
            _ => continue,
        };
        let own = PathBuf::from(format!("{root}{}", line.splitn(3, ':').nth(2).unwrap_or_default()));
        // A container has its own cgroup at the root, and a batch system limits the job above the task.
        let groups = own.ancestors().take_while(|group| group.starts_with(root));
        room = groups.filter_map(|group| cgroup_room(group, is_unified, swap, read)).fold(room, usize::min);
    }
    room
}

/// Cached files do not count as used, since the system drops them when it must.
fn cgroup_room(
    group: &Path,
    is_unified: bool,
    swap: usize,
    read: &dyn Fn(&Path) -> Option<String>,
) -> Option<usize> {
    let number = |name: &str| read(&group.join(name))?.trim().parse::<usize>().ok();
    let limit = number(if is_unified { "memory.max" } else { "memory.limit_in_bytes" })?;
    let (used, allowed_swap) = if is_unified {
        ("anon", number("memory.swap.max"))
    } else {
        ("total_rss", number("memory.memsw.limit_in_bytes").map(|both| both.saturating_sub(limit)))
    };
    let used = os::field(&read(&group.join("memory.stat"))?, used)?;
    Some(left(limit.saturating_add(swap.min(allowed_swap.unwrap_or(swap))), used))
}

fn shortage(more: usize) -> ErrorKind {
    // What has been allocated and not yet touched is needed too.
    let os::Footprint { resident, mapped: [_, data] } = os::footprint().unwrap_or_default();
    ErrorKind::OutOfMemory { needed: resident.max(data).saturating_add(more), limit: None }
}

/// Fails if the program cannot grow by so many bytes.
pub(crate) fn check(more: usize) -> Result<(), ErrorKind> {
    if more >= STEP && more > room() { Err(shortage(more)) } else { Ok(()) }
}

/// Ends the run from where no error can be returned. [`panics`](super::panics) turns it into one.
#[cold]
pub(crate) fn give_up(shortage: ErrorKind) -> ! {
    if cfg!(panic = "abort") {
        eprintln!("error: {shortage}");
        std::process::exit(1);
    }
    std::panic::resume_unwind(Box::new(shortage))
}

/// [Gives up](give_up) if the program cannot grow by so many bytes.
#[cold]
pub(crate) fn demand(more: usize) {
    check(more).unwrap_or_else(|shortage| give_up(shortage));
}

/// `Vec::reserve`, which [gives up](give_up) where that would abort.
#[inline(always)]
pub(crate) fn reserve<T>(list: &mut Vec<T>, more: usize) {
    // A loop, so that the compiler knows that there is room.
    while list.capacity() - list.len() < more {
        grow(list, more).unwrap_or_else(|shortage| give_up(shortage));
    }
}

#[cold]
#[inline(never)]
pub(crate) fn grow<T>(list: &mut Vec<T>, more: usize) -> Result<(), ErrorKind> {
    // Doubling a huge list would ask for much that is never used.
    let is_huge = size_of_val(&**list) > 8 * STEP;
    let more = more.max(if is_huge { list.capacity() / 8 } else { list.capacity() }).max(4);
    let bytes = more.saturating_mul(size_of::<T>());
    check(bytes)?;
    list.try_reserve_exact(more).map_err(|_| shortage(bytes))
}

/// Follows growth that the engine does not see, such as that of the model's states.
pub(crate) struct Gauge {
    due: Instant,
    asked_at: os::Footprint,
    /// As of the last growth.
    pub room: usize,
}

impl Gauge {
    pub fn new() -> Self {
        Self { due: Instant::now() + LOOK_EVERY, asked_at: os::Footprint::default(), room: usize::MAX }
    }

    #[inline]
    pub fn check(&mut self, now: Instant) -> Result<(), ErrorKind> {
        if now < self.due { Ok(()) } else { self.look(now) }
    }

    #[cold]
    fn look(&mut self, now: Instant) -> Result<(), ErrorKind> {
        self.due = now + LOOK_EVERY;
        let (present, before) = (os::footprint().unwrap_or_default(), self.asked_at);
        let step = STEP.min(self.room) / 2;
        if present.resident > before.resident + step || present.mapped[1] > before.mapped[1] + step {
            (self.asked_at, self.room) = (present, room());
        }
        if self.room == 0 { Err(shortage(0)) } else { Ok(()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_program_has_room_under_a_small_limit() {
        let megabytes = |limit: usize, mapped: [usize; 2], map: &str| {
            own_room([Some(limit << 20), None], mapped.map(|size| size << 20), &|_| Some(map.to_owned()))
                >> 20
        };
        let arena = "10000000-10100000 rw-p 00000000 00:00 0\n10100000-14000000 ---p 00000000 00:00 0\n";
        assert_eq!(megabytes(32, [20, 14], ""), 32 - 20 - 4);
        assert_eq!(megabytes(150, [148, 14], arena), 2 + 50 - 16);
        assert_eq!(megabytes(150, [148, 80], arena), 0);
    }

    #[test]
    fn the_tightest_of_the_machine_and_the_cgroups_counts() {
        let megabytes = |swap: usize, cgroup: &str, files: &[(&str, &str)]| {
            let machine =
                format!("MemTotal: 4194304 kB\nMemAvailable: 3145728 kB\nSwapFree: {} kB", swap << 10);
            let read = |path: &Path| match path.to_str()? {
                "/proc/meminfo" => Some(machine.clone()),
                "/proc/self/cgroup" => Some(cgroup.to_owned()),
                _ => {
                    let name = path.strip_prefix("/sys/fs/cgroup").ok()?;
                    Some(files.iter().find(|file| name == Path::new(file.0))?.1.to_owned())
                }
            };
            shared_room(&read) >> 20
        };
        assert_eq!(megabytes(0, "0::/", &[]), 3072 - 64);
        let job = [
            ("job/task/memory.max", "max\n"),
            ("job/memory.max", "1073741824\n"),
            ("job/memory.stat", "anon_thp 0\nanon 104857600\nfile 900000000\n"),
            ("job/memory.swap.max", "0\n"),
        ];
        assert_eq!(megabytes(1024, "0::/job/task", &job), 1024 - 100 - 16);
        assert_eq!(megabytes(1024, "0::/job/task", &job[..3]), 2048 - 100 - 32);
        let container = [
            ("memory/memory.limit_in_bytes", "536870912"),
            ("memory/memory.stat", "rss 1\ntotal_rss 10485760"),
        ];
        assert_eq!(megabytes(0, "5:cpu:/\n4:memory:/docker/1", &container), 512 - 10 - 16);
    }
}
