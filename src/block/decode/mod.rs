//! The block decoder.
//!
//! Three steps share one cursor, and each leaves to the next what it cannot take.
//!
//! - `wide` runs through the middle of a long block, with fixed-size copies that need margins.
//! - `tight` needs no setup, and no margin but the one that the format gives every sequence. It
//!   decodes short blocks, the ends of long ones, and their unusual lengths.
//! - `exact` decodes any one sequence without overshoot, and alone decides what is an error.

#[cfg(avx2_path)]
mod avx2;
mod digest;
mod exact;
mod lane;
mod shape;
mod tight;
mod wide;

use core::ops::ControlFlow::{Break, Continue};
use core::ptr::NonNull;

use super::format::{EXTENDED, MAX_OFFSET};
use crate::raw::stripes::Lanes;
use crate::raw::{Input, Output};
use digest::Digest;
use lane::Limits;
use shape::{STRETCH, Shape, WORTH_A_SURVEY};

/// The wide step's setup, and the mispredicted branch that ends it, take this much input to earn back.
const WIDE_FROM: usize = 176;
/// Where literals are long, sequences are few, and the wide step gains less. So it does with a dictionary.
const WIDE_FROM_WITH_LONG_LITERALS: usize = 640;
/// A lane stops short of its limit, so that lies this far past the end of a stretch.
const STRETCH_MARGIN: usize = 1 << 10;

/// Why a block does not decode. Damage can look like any of these.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Fault {
    Malformed,
    /// The content does not fit the output.
    NoRoom,
    /// A match starts before the history.
    NoHistory,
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
    /// The block fills the output exactly, and the input may go on after it.
    FillsOutput,
    /// The same, but the input's length is a guess: nothing past the end of a valid block is read.
    Unsized,
}

impl Extent {
    #[inline(always)]
    fn fills_output(self) -> bool {
        matches!(self, Self::FillsOutput | Self::Unsized)
    }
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

/// A place between two sequences: `at <= input_end`, and `floor <= to <= output_end`.
#[derive(Clone, Copy)]
struct Cursor<'a> {
    at: *const u8,
    input_end: *const u8,
    to: *mut u8,
    output_end: *mut u8,
    /// The start of the prefix. The bytes from here to `to` are initialised.
    floor: *mut u8,
    external: Input<'a>,
    extent: Extent,
    /// It outlives the cursor, and its next byte is from the start of the block to `to`.
    digest: Option<NonNull<Digest>>,
}

impl Cursor<'_> {
    /// Decodes the block that starts here.
    #[inline(always)]
    fn block(&mut self) -> Result<(), Fault> {
        let block = self.at;
        if self.only_literals().is_some() {
            return Ok(());
        }
        if self.suits_tight_step() && self.has_output_to_itself() && self.run_tight(self.output_end).is_some() {
            return Ok(());
        }
        self.apart(|cursor| cursor.stretches(block))
    }

    /// Lets `work` move a copy, so that a call in it does not force this cursor into memory.
    #[inline(always)]
    fn apart<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let mut copy = *self;
        let outcome = work(&mut copy);
        (self.at, self.to) = (copy.at, copy.to);
        outcome
    }

    /// Decodes the rest of `block`, with an exact step wherever a lane stops.
    #[inline(never)]
    fn stretches(&mut self, block: *const u8) -> Result<(), Fault> {
        let (mut shape, mut next_survey) = (Shape::Short, self.at);
        loop {
            // Both obstacles only recede, so the limit holds for the whole turn.
            let mut limits = Limits { input: self.input_end, scratch: self.scratch_end() };
            if self.is_worth_a_survey() && self.extent != Extent::Unsized {
                if self.at >= next_survey {
                    next_survey = self.at.wrapping_add(self.unread().min(STRETCH));
                    shape = self.survey(limits);
                }
                limits.input =
                    next_survey.wrapping_add((self.input_end.addr() - next_survey.addr()).min(STRETCH_MARGIN));
            }
            let outcome = match self.suits_tight_step() {
                true => self.run_tight(limits.scratch),
                false => self.run_lane(limits, shape, !self.external.is_empty() && self.written() < MAX_OFFSET),
            };
            if outcome.is_some() {
                return Ok(());
            }
            match self.exact_sequence(self.at == block)? {
                Continue(()) => {}
                Break(()) => return Ok(()),
            }
        }
    }

    #[inline(always)]
    fn suits_tight_step(&self) -> bool {
        let is_mostly_literals = self.extent == Extent::Whole
            && (self.room() - self.room() / 16..tight::LONGEST_LAST).contains(&self.unread());
        // SAFETY: the input is not empty there.
        self.extent == Extent::Unsized
            || self.unread() < WIDE_FROM
            || is_mostly_literals
            || (self.unread() < WIDE_FROM_WITH_LONG_LITERALS
                && (!self.external.is_empty() || usize::from(unsafe { *self.at }) >> 4 == EXTENDED))
    }

    #[inline(always)]
    fn unread(&self) -> usize {
        self.input_end.addr() - self.at.addr()
    }

    #[inline(always)]
    fn room(&self) -> usize {
        self.output_end.addr() - self.to.addr()
    }

    /// Where the input is only a bound, the room tells more about what is left of the block.
    #[inline(always)]
    fn is_worth_a_survey(&self) -> bool {
        self.unread() >= WORTH_A_SURVEY && (self.extent != Extent::FillsOutput || self.room() >= 2 * WORTH_A_SURVEY)
    }

    /// With the prefix.
    #[inline(always)]
    fn written(&self) -> usize {
        self.to.addr() - self.floor.addr()
    }

    /// How far the output may be overwritten with bytes that mean nothing.
    ///
    /// Two things may lie in the output's way: input that is still unread, when decoding in place,
    /// and history, in a ring buffer. Both recede as decoding goes on, so this is asked anew.
    #[inline(always)]
    fn scratch_end(&self) -> *mut u8 {
        let mut free = self.room().min(self.at.addr().wrapping_sub(self.to.addr()));
        let reachable = self.external.last(MAX_OFFSET.saturating_sub(self.written()));
        if !reachable.is_empty() && reachable.end() > self.to {
            free = free.min(reachable.start().addr().saturating_sub(self.to.addr()));
        }
        self.to.wrapping_add(free)
    }

    /// A quick test that nothing at all lies in the output's way.
    #[inline(always)]
    fn has_output_to_itself(&self) -> bool {
        let ahead = |address: *const u8| address.addr().wrapping_sub(self.to.addr());
        ahead(self.at) >= self.room()
            && (self.external.is_empty()
                || ahead(self.external.end().wrapping_sub(1)) >= self.room() + self.external.len())
    }
}
