//! Finds the blocks that an input holds whole, and decodes them side by side.

use crate::frame::descriptor::WORD;
use crate::frame::field::word_at;
use crate::raw::Output;
use crate::sys::{Batch, MAX_TASKS, MAX_WORKERS};

/// Below this much input, starting a thread costs more than it saves.
const WORTH_A_THREAD: usize = 128 << 10;

/// Independent blocks that each follow a word with their size.
pub(in crate::frame) struct WholeBlocks {
    /// The most that a block decodes to.
    pub(in crate::frame) max_len: usize,
    pub(in crate::frame) workers: usize,
}

impl WholeBlocks {
    /// Takes blocks from `input` for as long as there are enough to share out and none fails.
    ///
    /// `extent` gives the length of the block after a size word, or `None` for a word that is
    /// something else. `decode` is given both, and `accept` each result in order.
    pub(in crate::frame) fn decode(
        self,
        input: &mut &[u8],
        output: &mut Output,
        extent: impl Fn(u32) -> Option<usize>,
        decode: impl Fn(u32, &[u8], &mut Output) -> Option<()> + Sync,
        mut accept: impl FnMut(&[u8]) + Send,
    ) {
        loop {
            let bytes = *input;
            let most = output.room().div_ceil(self.max_len).min(MAX_TASKS);
            let (mut starts, mut tasks) = ([0; MAX_TASKS + 1], 0);
            while tasks < most
                && let Some((&size, rest)) = bytes[starts[tasks]..].split_first_chunk()
                && let Some(len) = extent(u32::from_le_bytes(size)).filter(|&len| len <= rest.len())
            {
                starts[tasks + 1] = starts[tasks] + WORD + len;
                tasks += 1;
            }
            if tasks < 2 || starts[tasks] < WORTH_A_THREAD {
                return;
            }
            let done = Batch { tasks, slot_len: self.max_len }.run(
                &mut [(); MAX_WORKERS][..self.workers],
                output,
                |(), task, slot| {
                    decode(word_at(bytes, starts[task]), &bytes[starts[task] + WORD..starts[task + 1]], slot)
                },
                |_, decoded| accept(decoded),
            );
            *input = &bytes[starts[done]..];
            if done < tasks {
                return;
            }
        }
    }
}
