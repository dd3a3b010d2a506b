//! Turning a mechanism off, so that the benchmarks can tell what it is worth. Only their build can.

/// Whether the variable `REVERSE_BENCHMARK_WITHOUT` names this mechanism.
#[inline]
pub(crate) fn is_off(mechanism: &str) -> bool {
    use std::sync::LazyLock;
    static OFF: LazyLock<Option<String>> = LazyLock::new(|| std::env::var("REVERSE_BENCHMARK_WITHOUT").ok());
    cfg!(feature = "__ablation") && OFF.as_deref() == Some(mechanism)
}
