//! Sorting by a program's own comparison, which may fail or give no true order. The standard sort allows neither.

use crate::fault::Result;

/// A stable merge sort. `must_swap` gets two items in the order in which they stood.
pub fn merge_sort<T: Copy>(mut items: Vec<T>, mut must_swap: impl FnMut(T, T) -> Result<bool>) -> Result<Vec<T>> {
    let (mut merged, mut width) = (Vec::with_capacity(items.len()), 1);
    while width < items.len() {
        for pair in items.chunks(2 * width) {
            let (mut left, mut right) = pair.split_at(width.min(pair.len()));
            while let ([first, more_left @ ..], [second, more_right @ ..]) = (left, right) {
                if must_swap(*first, *second)? {
                    merged.push(*second);
                    right = more_right;
                } else {
                    merged.push(*first);
                    left = more_left;
                }
            }
            merged.extend(left.iter().chain(right));
        }
        std::mem::swap(&mut items, &mut merged);
        merged.clear();
        width *= 2;
    }
    Ok(items)
}
