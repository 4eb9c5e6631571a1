//! The block decoder.
//!
//! Three steps share one `cursor`, and each leaves to the next what it cannot take.
//!
//! - `wide` runs through the middle of a long block, with fixed-size copies that need margins. A `survey` picks its `shape`.
//! - `tight` needs no setup, and no margin but the one that the format gives every sequence. It
//!   decodes short blocks, the ends of long ones, and their unusual lengths.
//! - `exact` decodes any one sequence without overshoot, and alone decides what is an error.
//!
//! `turns` runs them. The first two work on a `lane`, which is the cursor in registers.

mod cursor;
mod digest;
mod exact;
mod lane;
mod shape;
mod survey;
mod tight;
mod turns;
mod wide;

use core::ptr::NonNull;

use crate::raw::stripes::Lanes;
use crate::raw::{Input, Output};
use cursor::Cursor;
pub(crate) use cursor::{Extent, Fault};
use digest::Digest;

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

/// Appends the decoded block to `output`, and returns how much of `input` that took.
#[inline(always)]
pub(crate) fn decode(input: Input, output: &mut Output, history: History, extent: Extent) -> Result<usize, Fault> {
    decode_with(input, output, history, extent, None)
}

/// As [`decode`] of a whole block. Where that is free, it also takes stripes from the front of what it
/// decodes into `lanes`, and returns how many bytes those were.
#[inline(always)]
pub(crate) fn decode_and_hash(
    input: Input,
    output: &mut Output,
    history: History,
    lanes: Option<&mut Lanes>,
) -> Result<usize, Fault> {
    let start = output.cursor();
    let mut digest = Digest { lanes: lanes.as_deref().copied().unwrap_or_default(), next: start };
    decode_with(input, output, history, Extent::Whole, lanes.is_some().then_some(&mut digest))?;
    if let Some(lanes) = lanes {
        *lanes = digest.lanes;
    }
    Ok(digest.next.addr() - start.addr())
}

#[inline(always)]
fn decode_with(
    input: Input,
    output: &mut Output,
    history: History,
    extent: Extent,
    digest: Option<&mut Digest>,
) -> Result<usize, Fault> {
    assert!(history.prefix_len <= output.len());
    let start = output.cursor();
    let mut cursor = Cursor {
        at: input.start(),
        input_end: input.end(),
        to: start,
        output_end: start.wrapping_add(output.room()),
        floor: start.wrapping_sub(history.prefix_len),
        external: history.external,
        extent,
        digest: digest.map(NonNull::from),
    };
    cursor.block()?;
    // SAFETY: the cursor has written every byte up to `to`.
    unsafe { output.advance(cursor.to.addr() - start.addr()) };
    Ok(cursor.at.addr() - input.start().addr())
}
