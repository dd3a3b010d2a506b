//! Refusing a model that cannot fit, before the system kills it.

use reverse_runtime::__private::memory_room;

/// Checks that about `bytes` of memory can be had. The error names `cause`, the settings that ask for it.
pub fn check_memory(bytes: f64, cause: &str) -> Result<(), String> {
    let needed = format!("{cause} would need about {}", gigabytes(bytes));
    match memory_room() {
        free if free < usize::MAX && bytes > free as f64 => {
            Err(format!("{needed} of memory, but {} is free", gigabytes(free as f64)))
        }
        // Untouched memory costs nothing. This serves the systems that do not say what is free.
        _ if std::hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(bytes as usize).is_err() => {
            Err(format!("{needed} of memory, which the system will not give"))
        }
        _ => Ok(()),
    }
}

fn gigabytes(bytes: f64) -> String {
    if bytes < 1e15 { format!("{:.1} GB", bytes / 1e9) } else { format!("{:.1e} GB", bytes / 1e9) }
}
