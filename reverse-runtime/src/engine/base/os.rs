//! What the engine asks of the processor and the operating system. Each has a harmless fallback.

#![allow(unsafe_code)]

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

/// What an unlimited stack counts as.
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
    SIZE.with(|size| LARGEST_STACK.min(*size))
}

/// A thread on which all recursion fits that fits on the calling one, or on a usual main thread.
pub(crate) fn with_like_stack(name: String) -> std::thread::Builder {
    // The margin is for the frames of the engine, and for thread-local data.
    std::thread::Builder::new().name(name).stack_size(stack_size().max(8 << 20) + (1 << 20))
}

/// The memory that this program holds now, in bytes.
pub(crate) fn resident_memory() -> Option<usize> {
    status_bytes("VmRSS:")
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
    status_bytes("VmHWM:")
}

fn status_bytes(label: &str) -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?;
    Some(kilobytes.parse::<usize>().ok()? * 1024)
}
