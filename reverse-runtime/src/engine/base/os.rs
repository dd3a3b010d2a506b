//! What the engine asks of the processor and the operating system. Each has a harmless fallback.

#![allow(unsafe_code)]

use std::io;
use std::thread::Builder;
use std::time::Duration;

/// Starts to load the cache line at an address, which need not be valid.
#[inline(always)]
pub(crate) fn prefetch<T>(value: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: SSE is part of x86-64, and a prefetch changes nothing that a program can see.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(value.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch changes nothing that a program can see.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) value, options(nostack, readonly, preserves_flags));
    }
    let _ = value;
}

/// Asks for huge pages under a large array that is about to be filled and then read at random.
pub(crate) fn prefer_huge_pages<T>(array: &mut Vec<T>) {
    #[cfg(target_os = "linux")]
    {
        const HUGE: usize = 2 << 20;
        let start = array.as_mut_ptr().cast::<u8>();
        let skip = start.align_offset(HUGE);
        let bytes = (array.capacity() * size_of::<T>()).saturating_sub(skip) / HUGE * HUGE;
        if bytes > 0 {
            // SAFETY: the range lies within the allocation, and this advice leaves its contents alone.
            unsafe { libc::madvise(start.add(skip).cast(), bytes, libc::MADV_HUGEPAGE) };
        }
    }
    let _ = array;
}

/// Gives the system back the memory of small blocks that have been freed, which glibc would keep.
pub(crate) fn return_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: the call touches only memory that is not allocated.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// The core that the calling thread is on.
pub(crate) fn current_core() -> Option<usize> {
    #[cfg(target_os = "linux")]
    // SAFETY: the call has no arguments and no effects.
    if let Ok(core) = usize::try_from(unsafe { libc::sched_getcpu() }) {
        return Some(core);
    }
    None
}

/// The cores that the calling thread may use.
pub(crate) fn allowed_cores() -> Vec<usize> {
    #[cfg(target_os = "linux")]
    // SAFETY: a set of cores is plain bits, its size is given, and every index is below `CPU_SETSIZE`.
    unsafe {
        let mut set: libc::cpu_set_t = std::mem::zeroed();
        if libc::sched_getaffinity(0, size_of_val(&set), &mut set) == 0 {
            return (0..libc::CPU_SETSIZE as usize).filter(|&core| libc::CPU_ISSET(core, &set)).collect();
        }
    }
    Vec::new()
}

/// Confines the calling thread to some cores, and so moves it if it is on another.
pub(crate) fn allow_cores(cores: &[usize]) {
    #[cfg(target_os = "linux")]
    // SAFETY: a set of cores is plain bits, its size is given, and `CPU_SET` checks its index.
    unsafe {
        let mut set: libc::cpu_set_t = std::mem::zeroed();
        cores.iter().for_each(|&core| libc::CPU_SET(core, &mut set));
        libc::sched_setaffinity(0, size_of_val(&set), &set);
    }
    let _ = cores;
}

/// How long the calling thread has run on a processor.
pub(crate) fn thread_time() -> Option<Duration> {
    #[cfg(any(target_os = "linux", target_os = "macos", target_os = "freebsd"))]
    {
        let mut time = std::mem::MaybeUninit::<libc::timespec>::uninit();
        // SAFETY: the pointer is valid for the call, which fills the value when it returns 0.
        unsafe {
            if libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, time.as_mut_ptr()) == 0 {
                let time = time.assume_init();
                return Some(Duration::new(time.tv_sec as u64, time.tv_nsec as u32));
            }
        }
    }
    None
}

/// The stack of a usual main thread, and what an unlimited one counts as.
pub(crate) const USUAL_STACK: usize = 8 << 20;
const LARGEST_STACK: usize = 1 << 30;

/// The size of the calling thread's stack. Where the system does not say, that of a new thread.
pub(crate) fn stack_size() -> usize {
    fn ask() -> Option<usize> {
        #[cfg(target_os = "linux")]
        // SAFETY: the attributes are read only once the first call has filled them in, and destroyed once.
        unsafe {
            let (mut attributes, mut size) = (std::mem::MaybeUninit::uninit(), 0);
            if libc::pthread_getattr_np(libc::pthread_self(), attributes.as_mut_ptr()) == 0 {
                libc::pthread_attr_getstacksize(attributes.as_ptr(), &mut size);
                libc::pthread_attr_destroy(attributes.as_mut_ptr());
                // For the main thread, musl gives only what is in use so far.
                return Some(size).filter(|_| cfg!(target_env = "gnu") || libc::gettid() != libc::getpid());
            }
        }
        #[cfg(target_os = "macos")]
        // SAFETY: the calling thread exists.
        return Some(unsafe { libc::pthread_get_stacksize_np(libc::pthread_self()) });
        #[cfg(not(target_os = "macos"))]
        None
    }
    thread_local!(static SIZE: usize = ask().unwrap_or(if cfg!(windows) { 1 << 20 } else { 2 << 20 }));
    // Each thread's stack counts in full against a limit on addresses.
    let share = memory_rlimits().into_iter().flatten().min().map_or(LARGEST_STACK, |limit| limit / 64);
    SIZE.with(|size| share.clamp(USUAL_STACK, LARGEST_STACK).min(*size))
}

/// Starts a thread on which all recursion fits that fits on the calling one, or at least on a usual main thread.
pub(crate) fn with_like_stack<T>(mut spawn: impl FnMut(Builder) -> io::Result<T>) -> io::Result<T> {
    // The margin is for the frames of the engine, and for thread-local data.
    let with = |size: usize| Builder::new().stack_size(size.max(USUAL_STACK) + (1 << 20));
    spawn(with(stack_size())).or_else(|_| spawn(with(USUAL_STACK)))
}

/// What `ulimit -v` and `ulimit -d` allow, in bytes.
pub(crate) fn memory_rlimits() -> [Option<usize>; 2] {
    #[cfg(target_os = "linux")]
    return [libc::RLIMIT_AS, libc::RLIMIT_DATA].map(|resource| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
        // SAFETY: the pointer is valid for the call.
        unsafe { libc::getrlimit(resource, &mut limit) };
        limit.rlim_cur.try_into().ok().filter(|_| limit.rlim_cur != libc::RLIM_INFINITY)
    });
    #[cfg(not(target_os = "linux"))]
    [None; 2]
}

/// The memory that this program holds now, in bytes.
#[derive(Clone, Copy, Default)]
pub(crate) struct Footprint {
    pub resident: usize,
    /// What counts against each of the [`memory_rlimits`].
    pub mapped: [usize; 2],
}

pub(crate) fn footprint() -> Option<Footprint> {
    #[cfg(target_os = "linux")]
    {
        let mut text = [0; 160];
        let length = io::Read::read(&mut std::fs::File::open("/proc/self/statm").ok()?, &mut text).ok()?;
        // SAFETY: the call has no effects.
        let page = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize;
        let mut sizes = str::from_utf8(&text[..length]).ok()?.split(' ');
        let mut after = |skipped| Some(sizes.nth(skipped)?.parse::<usize>().ok()? * page);
        let (size, resident, data) = (after(0)?, after(0)?, after(3)?);
        Some(Footprint { resident, mapped: [size, data] })
    }
    #[cfg(not(target_os = "linux"))]
    None
}

pub(crate) fn resident_memory() -> Option<usize> {
    footprint().map(|footprint| footprint.resident)
}

/// The most memory that this program has held, in bytes.
#[cfg(feature = "cli")]
pub(crate) fn peak_memory() -> Option<usize> {
    #[cfg(target_os = "macos")]
    {
        let mut usage = std::mem::MaybeUninit::<libc::rusage>::uninit();
        // SAFETY: the pointer is valid for the call, which fills the value when it returns 0.
        unsafe {
            if libc::getrusage(libc::RUSAGE_SELF, usage.as_mut_ptr()) == 0 {
                return Some(usage.assume_init().ru_maxrss as usize);
            }
        }
    }
    Some(field(&std::fs::read_to_string("/proc/self/status").ok()?, "VmHWM:")? * 1024)
}

/// The number after `label`, in a file of the kernel's with a line for each.
pub(crate) fn field(text: &str, label: &str) -> Option<usize> {
    let mut lines = text.lines().map(str::split_whitespace);
    lines.find_map(|mut words| (words.next()? == label).then_some(words))?.next()?.parse().ok()
}
