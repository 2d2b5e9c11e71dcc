//! Sorting crossings, which are made nearly in order.

/// Past this many moves for each item, a general sort is faster than insertion.
const MOVES_PER_ITEM: usize = 4;

/// An insertion sort that gives way to a general one when the items prove to be far from sorted.
#[inline(always)]
pub(super) fn sort_nearly_sorted<T: Copy + Ord>(items: &mut [T]) {
    let mut moves_left = MOVES_PER_ITEM * items.len();
    for next in 1..items.len() {
        let item = items[next];
        let mut place = next;
        if items[next - 1] <= item {
            continue;
        }
        while place > 0 && items[place - 1] > item {
            items[place] = items[place - 1];
            place -= 1;
        }
        items[place] = item;
        match moves_left.checked_sub(next - place) {
            Some(left) => moves_left = left,
            None => return items.sort_unstable(),
        }
    }
}
