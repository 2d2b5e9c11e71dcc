//! Large pages for an array that is read out of order.

/// Asks that an array which has not been written yet be given large pages. Most Linux systems give
/// them only when asked. For the faces alone, that saves 4% of the time to slice 2.6 million of
/// them.
#[cfg(target_os = "linux")]
#[expect(
    unsafe_code,
    reason = "no safe interface takes memory that is borrowed"
)]
pub(crate) fn prefer_large_pages<T>(items: &mut [T]) {
    const LARGE_PAGE: usize = 2 << 20;
    let start = items.as_mut_ptr().cast::<u8>();
    let skipped = start.align_offset(LARGE_PAGE);
    let length = size_of_val(items).saturating_sub(skipped) / LARGE_PAGE * LARGE_PAGE;
    if length > 0 {
        // SAFETY: the range is within `items`, and this advice never changes what memory holds. A
        // refusal only leaves the pages small.
        unsafe { libc::madvise(start.add(skipped).cast(), length, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn prefer_large_pages<T>(_: &mut [T]) {}
