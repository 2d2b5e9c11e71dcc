//! Sorting crossings, which are made nearly in order.

/// Past this many moves for each item, a general sort is faster than insertion.
const MOVES_PER_ITEM: usize = 4;

/// Items are checked for order this many at a time, which vectorises.
const BLOCK: usize = 16;

/// An insertion sort that gives way to a general one when the items prove to be far from sorted.
#[inline(always)]
pub(super) fn sort_nearly_sorted<T: Copy + Ord>(items: &mut [T]) {
    let mut moves_left = MOVES_PER_ITEM * items.len();
    let mut next = 0;
    while next + 1 < items.len() {
        if let Some(block) = items[next..].first_chunk::<{ BLOCK + 1 }>() {
            let is_fall = |index: usize| u32::from(block[index] > block[index + 1]) << index;
            let falls = (0..BLOCK).map(is_fall).fold(0, |all, fall| all | fall);
            if falls == 0 {
                next += BLOCK;
                continue;
            }
            next += falls.trailing_zeros() as usize;
        }
        next += 1;
        let item = items[next];
        let mut place = next;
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
