//! Where the decoder stands in a block, and what is around it.

use core::ptr::NonNull;

use super::digest::Digest;
use super::lane::{INPUT_AFTER_LITERALS, Lane};
use crate::block::format::{LAST_MATCH_MARGIN, MAX_OFFSET};
use crate::raw::Input;
use crate::raw::word::copy_exact;

/// Why a block does not decode. Damage can look like any of these.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Fault {
    Malformed,
    /// The content does not fit the output.
    NoRoom,
    /// A match starts before the history.
    NoHistory,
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
    pub(super) fn fills_output(self) -> bool {
        matches!(self, Self::FillsOutput | Self::Unsized)
    }
}

/// A place between two sequences: `at <= input_end`, and `floor <= to <= output_end`.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    pub(super) at: *const u8,
    pub(super) input_end: *const u8,
    pub(super) to: *mut u8,
    pub(super) output_end: *mut u8,
    /// The start of the prefix. The bytes from here to `to` are initialised.
    pub(super) floor: *mut u8,
    pub(super) external: Input<'a>,
    pub(super) extent: Extent,
    /// It outlives the cursor, and its next byte is from the start of the block to `to`.
    pub(super) digest: Option<NonNull<Digest>>,
}

impl Cursor<'_> {
    #[inline(always)]
    pub(super) fn unread(&self) -> usize {
        self.input_end.addr() - self.at.addr()
    }

    #[inline(always)]
    pub(super) fn room(&self) -> usize {
        self.output_end.addr() - self.to.addr()
    }

    /// With the prefix.
    #[inline(always)]
    pub(super) fn written(&self) -> usize {
        self.to.addr() - self.floor.addr()
    }

    /// How far the output may be overwritten with bytes that mean nothing.
    ///
    /// Two things may lie in the output's way: input that is still unread, when decoding in place,
    /// and history, in a ring buffer. Both recede as decoding goes on, so this is asked anew.
    #[inline(always)]
    pub(super) fn scratch_end(&self) -> *mut u8 {
        let mut free = self.room().min(self.at.addr().wrapping_sub(self.to.addr()));
        let reachable = self.external.last(MAX_OFFSET.saturating_sub(self.written()));
        if !reachable.is_empty() && reachable.end() > self.to {
            free = free.min(reachable.start().addr().saturating_sub(self.to.addr()));
        }
        self.to.wrapping_add(free)
    }

    /// A quick test that nothing at all lies in the output's way.
    #[inline(always)]
    pub(super) fn has_output_to_itself(&self) -> bool {
        let ahead = |address: *const u8| address.addr().wrapping_sub(self.to.addr());
        ahead(self.at) >= self.room()
            && (self.external.is_empty()
                || ahead(self.external.end().wrapping_sub(1)) >= self.room() + self.external.len())
    }

    /// Nothing but decoded bytes is stored from `scratch_end` on, which is not past the output's end.
    #[inline(always)]
    pub(super) fn lane(&self, scratch_end: *mut u8) -> Option<Lane> {
        debug_assert!(scratch_end <= self.output_end);
        (self.unread() > INPUT_AFTER_LITERALS && scratch_end.addr() >= LAST_MATCH_MARGIN).then(|| Lane {
            at: self.at,
            last_fields: self.input_end.wrapping_sub(INPUT_AFTER_LITERALS),
            to: self.to,
            last_match: scratch_end.wrapping_sub(LAST_MATCH_MARGIN),
            floor: self.floor,
            external_end: self.external.end(),
            external_len: self.external.len(),
        })
    }

    /// Copies the literals if they end the block.
    ///
    /// # Safety
    /// `literals` is not past the input's end.
    #[inline(always)]
    pub(super) unsafe fn last_literals(&mut self, literals: *const u8, len: usize) -> Option<()> {
        let (unread, room) = (self.input_end.addr() - literals.addr(), self.room());
        let len = if self.extent.fills_output() {
            (len == room && len <= unread).then_some(len)?
        } else if len == unread && len <= room {
            len
        } else {
            (self.extent == Extent::Partial && room <= len.min(unread)).then_some(room)?
        };
        // SAFETY: both ranges were just checked.
        unsafe {
            let to = self.to;
            (self.at, self.to) = (literals.add(len), to.add(len));
            copy_exact(literals, to, len);
        }
        Some(())
    }
}
