//! Counting the work of a kernel as it runs: the words of global memory that it reads and writes,
//! and its atomic operations. Unlike times, these counts are the same on every adapter.
//!
//! Every access in the kernel's source is rewritten to count itself, so no count is an estimate.
//! The batch's small tables in `input`, which neighbouring threads share, are left out. An atomic
//! operation counts as a word read and a word written.

use super::layout::STATUS_FLAG_WORDS;

/// The buffers whose accesses are counted.
const COUNTED_BUFFERS: [&str; 2] = ["counts", "lists"];

/// Where the status holds a kernel's count of words. Its count of atomics follows.
pub(super) fn counts_index(kernel: usize) -> usize {
    STATUS_FLAG_WORDS as usize + 2 * kernel
}

/// A kernel's WGSL, which defines the `report_work` that its entry point calls last.
pub(super) fn with_counting(mut source: String, kernel: usize) -> String {
    for buffer in COUNTED_BUFFERS {
        source = source
            .replace(
                &format!(" {buffer}["),
                &format!(" {buffer}[count_word() + "),
            )
            .replace(
                &format!("({buffer}["),
                &format!("({buffer}[count_word() + "),
            )
            .replace(
                &format!("&{buffer}["),
                &format!("&{buffer}[count_atomic() + "),
            );
    }
    source = source.replace("input[params.faces", "input[count_word() + params.faces");
    let index = counts_index(kernel);
    source
        + &format!(
            "
            var<private> counted_words: u32 = 0u;
            var<private> counted_atomics: u32 = 0u;
            fn count_word() -> u32 {{ counted_words += 1u; return 0u; }}
            fn count_atomic() -> u32 {{ counted_words += 2u; counted_atomics += 1u; return 0u; }}
            fn report_work() {{
                if counted_words != 0u {{ atomicAdd(&status[{index}], counted_words); }}
                if counted_atomics != 0u {{ atomicAdd(&status[{index} + 1], counted_atomics); }}
            }}"
        )
}

/// The same WGSL with a `report_work` that does nothing.
pub(super) fn without_counting(source: String) -> String {
    source + "\nfn report_work() {}"
}
