//! Lets hot loops use the vector (SIMD) instructions of the processor that they run on.

/// Runs `work`, compiled for the widest vectors that there are. Only what is inlined into it gains,
/// so give it `#[inline(always)]`. Results are the same on all processors, since no arithmetic is
/// fused.
#[multiversion::multiversion(targets(
    "x86_64+avx512f+avx512dq+avx512vl+avx512bw+avx2+bmi1+bmi2+lzcnt+popcnt",
    "x86_64+avx2+bmi1+bmi2+lzcnt+popcnt"
))]
pub(crate) fn vectorised<T, Work: FnOnce() -> T>(work: Work) -> T {
    work()
}
