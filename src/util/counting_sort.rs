//! The middle step of a counting sort: an exclusive prefix sum.

use std::ops::AddAssign;

/// Replaces the count of each group by the sum of those before it, and returns the sum of all.
///
/// Each start is then the cursor for filling its group, which leaves it at the group's end.
#[inline]
pub(crate) fn counts_to_starts<T: Copy + Default + AddAssign>(counts: &mut [T]) -> T {
    let mut start = T::default();
    for count in counts {
        start += std::mem::replace(count, start);
    }
    start
}
