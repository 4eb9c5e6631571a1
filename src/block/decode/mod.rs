//! The block decoder.
//!
//! Two steps share one cursor. `wide` runs through ordinary sequences with fixed-size copies that
//! overshoot, and stops at anything else. `exact` decodes any one sequence, overshooting only
//! where that is free, and alone decides what is an error and where the block ends.

#[cfg(avx2_path)]
mod avx2;
mod exact;
#[cfg(avx2_path)]
mod shape;
mod wide;

use core::ops::ControlFlow;

use super::format::MAX_OFFSET;
use crate::raw::{Input, Isa, Output, with_isa};

/// The block is malformed, or decodes to more than the output has room for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Corrupt {
    /// How far into the block that became clear.
    pub(crate) at: usize,
}

/// What a block's matches may refer to, in stream order.
#[derive(Clone, Copy)]
pub(crate) struct History<'a> {
    pub(crate) external: Input<'a>,
    /// How many of the bytes last written to the output count.
    pub(crate) prefix_len: usize,
}

impl History<'_> {
    pub(crate) const NONE: Self = Self { external: Input::EMPTY, prefix_len: 0 };
}

/// What ends the decoding.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Extent {
    /// The input is exactly one block.
    Whole,
    /// Whichever of the input and the output runs out first.
    Partial,
    /// The block fills the output exactly. The input's length is only a bound, and nothing past
    /// the end of a valid block is read.
    FillsOutput,
}

/// Appends the decoded block to `output`, and returns how much of `input` that took.
#[inline(always)]
pub(crate) fn decode(input: Input, output: &mut Output, history: History, extent: Extent) -> Result<usize, Corrupt> {
    assert!(history.prefix_len <= output.len());
    let prefix_len = history.prefix_len.min(MAX_OFFSET);
    let mut cursor = Cursor {
        input,
        read: 0,
        output: output.cursor().wrapping_sub(prefix_len),
        written: prefix_len,
        capacity: prefix_len + output.room(),
        external: history.external.last(MAX_OFFSET - prefix_len),
        #[cfg(avx2_path)]
        plan: shape::Plan::NONE,
    };
    with_isa!(|isa| cursor.run(isa, extent))?;
    // SAFETY: the cursor has written every byte up to `written`.
    unsafe { output.advance(cursor.written - prefix_len) };
    Ok(cursor.read)
}

/// A place between two sequences: `read <= input.len()` and `written <= capacity`.
struct Cursor<'a> {
    input: Input<'a>,
    read: usize,
    /// The start of the prefix. `written` and `capacity` count from here.
    output: *mut u8,
    written: usize,
    capacity: usize,
    external: Input<'a>,
    #[cfg(avx2_path)]
    plan: shape::Plan,
}

impl Cursor<'_> {
    #[inline(always)]
    fn run(&mut self, isa: impl Isa, extent: Extent) -> Result<(), Corrupt> {
        loop {
            // The limit only recedes, so it still holds after the wide step.
            let scratch_end = self.scratch_end();
            if extent != Extent::FillsOutput {
                self.wide_sequences(isa, scratch_end);
            }
            match self.exact_sequence(extent, scratch_end) {
                Some(ControlFlow::Continue(())) => {}
                Some(ControlFlow::Break(())) => return Ok(()),
                None => return Err(Corrupt { at: self.read }),
            }
        }
    }

    /// How far the output may be overwritten with bytes that mean nothing.
    ///
    /// Two things may lie in the output's way: input that is still unread, when decoding in place,
    /// and history, in a ring buffer. Both recede as decoding goes on, so this is asked anew.
    #[inline(always)]
    fn scratch_end(&self) -> usize {
        let next = self.output.addr() + self.written;
        let before = |obstacle: Input| {
            if obstacle.is_empty() || obstacle.end().addr() <= next {
                return usize::MAX;
            }
            obstacle.start().addr().saturating_sub(self.output.addr())
        };
        let unread = self.input.last(self.input.len() - self.read);
        let reachable = self.external.last(MAX_OFFSET.saturating_sub(self.written));
        self.capacity.min(before(unread)).min(before(reachable))
    }
}
