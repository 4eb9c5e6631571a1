//! Finds the blocks that an input holds whole, and decodes them side by side.
//!
//! Only decoding tells how long a block is. So the first few are decoded in turn, as a sample: it
//! gives the size of a task, the room that each needs, and how many threads the rest pays for.

use super::workload::{Workload, threads_for};
use crate::frame::descriptor::{STORED, WORD};
use crate::raw::Output;
use crate::sys::{Batch, Lengths, MAX_TASKS, MAX_WORKERS, usable_workers};

/// How much output makes a sample, and so a task.
const SAMPLE_LEN: usize = 128 << 10;
/// A block of this compressed size is too much work to do alone, so its decoded size is guessed.
const LARGE_BLOCK: usize = 128 << 10;
/// In the units of [`Workload`].
const FINDING_A_BLOCK: usize = 8;

/// Independent blocks that each follow a word with their size.
pub(in crate::frame) struct WholeBlocks<'a> {
    /// The most that a block decodes to.
    pub(in crate::frame) max_len: usize,
    pub(in crate::frame) workers: usize,
    /// The length of the block after a size word, or `None` for a word that is something else.
    pub(in crate::frame) extent: &'a (dyn Fn(u32) -> Option<usize> + Sync),
    /// Decodes a block, given its size word.
    pub(in crate::frame) decode: Decode<'a>,
}

type Decode<'a> = &'a (dyn Fn(u32, &[u8], &mut Output) -> Option<()> + Sync);
type Accept<'a> = &'a mut (dyn FnMut(&[u8]) + Send);

#[derive(Default)]
struct Sample {
    blocks: usize,
    sizes: Workload,
    longest: usize,
}

impl Sample {
    fn add(&mut self, compressed: usize, decoded: usize) {
        self.blocks += 1;
        self.sizes.compressed += compressed;
        self.sizes.decoded += decoded;
        self.longest = self.longest.max(decoded);
    }

    /// Whether the blocks to come are likely to be as long as these.
    fn is_even(&self, max_len: usize) -> bool {
        self.sizes.decoded / self.blocks == self.longest && (self.blocks > 1 || self.longest == max_len)
    }

    /// The room that as many blocks need, and the work that sharing them out takes off the caller's
    /// thread. That still has to find each block, and to move together those that leave gaps.
    fn slot_and_gain(&self, max_len: usize) -> (usize, usize) {
        let (len, copying) = (self.sizes.decoded, self.sizes.copying());
        let (slot_len, moving) =
            if self.is_even(max_len) { (len, 0) } else { (len + len / 2 + self.longest, 3 * copying) };
        let gain = (self.sizes.parsing() + copying).saturating_sub(moving + FINDING_A_BLOCK * self.blocks);
        (slot_len.min(max_len.saturating_mul(self.blocks)), gain)
    }
}

impl WholeBlocks<'_> {
    /// Whether buffers of these sizes could hold work for two threads.
    pub(in crate::frame) fn may_share(max_len: usize, input: &[u8], output: &Output) -> bool {
        let most = Workload { compressed: input.len(), decoded: output.room().min(input.len().saturating_mul(255)) };
        output.room() > max_len && threads_for(input.len().min(most.decoded / 2) + most.copying()) > 1
    }

    /// Takes blocks from `input` until one is not whole, may lack room, or fails. Shows `accept`
    /// all that they decode to, in order.
    pub(in crate::frame) fn decode(&self, input: &mut &[u8], output: &mut Output, accept: Accept) {
        // Each batch that comes to nothing doubles the stretch before the next attempt.
        let mut pause = SAMPLE_LEN;
        while let Some(sample) = self.guess(input).or_else(|| self.in_turn(input, output, accept, SAMPLE_LEN)) {
            if self.side_by_side(input, output, accept, &sample).is_none() {
                pause = pause.saturating_mul(2);
                if self.in_turn(input, output, accept, pause).is_none() {
                    return;
                }
            }
        }
    }

    /// Takes the next block and its size word, if it is whole.
    fn next<'b>(&self, input: &mut &'b [u8]) -> Option<(u32, &'b [u8])> {
        let (size, rest) = input.split_first_chunk().map(|(&size, rest)| (u32::from_le_bytes(size), rest))?;
        let block;
        (block, *input) = rest.split_at_checked((self.extent)(size)?)?;
        Some((size, block))
    }

    fn guess(&self, mut input: &[u8]) -> Option<Sample> {
        let (size, block) = self.next(&mut input).filter(|(_, block)| block.len() >= LARGE_BLOCK)?;
        let mut sample = Sample::default();
        sample.add(WORD + block.len(), if size & STORED == 0 { self.max_len } else { (size & !STORED) as usize });
        Some(sample)
    }

    /// Decodes blocks on this thread until they have given `len` bytes.
    fn in_turn(&self, input: &mut &[u8], output: &mut Output, accept: Accept, len: usize) -> Option<Sample> {
        let mut sample = Sample::default();
        while sample.sizes.decoded < len {
            let (mut rest, start) = (*input, output.len());
            let (size, block) = self.next(&mut rest).filter(|_| output.room() >= self.max_len)?;
            (self.decode)(size, block, output)?;
            accept(&output.written()[start..]);
            sample.add(WORD + block.len(), output.len() - start);
            *input = rest;
        }
        Some(sample)
    }

    /// Decodes a batch of tasks that are each like the sample. Fails if that does not pay, or
    /// after the tasks before one that has a fault or outgrows its slot.
    fn side_by_side(&self, input: &mut &[u8], output: &mut Output, accept: Accept, sample: &Sample) -> Option<()> {
        let (bytes, (slot_len, gain)) = (*input, sample.slot_and_gain(self.max_len));
        let threads = |tasks: usize| threads_for(tasks.saturating_mul(gain)).min(tasks);
        let most = output.room().div_ceil(slot_len).min(MAX_TASKS);
        if threads(most) < 2 {
            return None;
        }
        let (mut starts, mut tasks, mut rest) = ([0; MAX_TASKS + 1], 0, bytes);
        while tasks < most && (0..sample.blocks).map_while(|_| self.next(&mut rest)).count() > 0 {
            tasks += 1;
            starts[tasks] = bytes.len() - rest.len();
        }
        if threads(tasks) < 2 {
            return None;
        }
        let workers = Some(usable_workers(self.workers.min(threads(tasks)))).filter(|&workers| workers > 1)?;
        let decode_task = |(): &mut (), task: usize, slot: &mut Output| {
            let mut blocks = &bytes[starts[task]..starts[task + 1]];
            while let Some((size, block)) = self.next(&mut blocks) {
                (self.decode)(size, block, slot)?;
            }
            Some(())
        };
        let workers = &mut [(); MAX_WORKERS][..workers];
        let lengths = &mut Lengths::new();
        let done = Batch { tasks, slot_len, lengths }.run(workers, output, decode_task, |_, decoded| accept(decoded));
        *input = &bytes[starts[done]..];
        (done == tasks).then_some(())
    }
}
