//! Ordinary sequences, decoded with fixed-size copies that overshoot.

use core::hint::select_unpredictable;

use super::Cursor;
use crate::block::format::{EXTENDED, MAX_OFFSET, MIN_MATCH};
use crate::raw::word::{copy, copy_rounded_up, load16};
use crate::raw::{Isa, rarely};

/// Covers a sequence with 14 literals, and the shortest legal end of a block after it.
pub(super) const INPUT_MARGIN: usize = 24;
/// Covers 14 literals, a match of 18 bytes, and the last literals of a block.
pub(super) const OUTPUT_MARGIN: usize = 40;
/// The longest match that its token describes alone.
pub(super) const SHORT_MATCH: usize = MIN_MATCH + EXTENDED - 1;

/// Beyond these, the C library's copies are worth their call.
const LONGEST_MATCH: usize = 1 << 10;
const LONGEST_LITERALS: usize = 256 << 10;

/// A [`Cursor`] as pointers, with the limits up to which a short sequence needs no other check.
///
/// While [`Self::is_open`], `INPUT_MARGIN` bytes are readable at `token`, and `OUTPUT_MARGIN` bytes
/// at `to` may be overwritten with anything.
#[derive(Clone, Copy)]
pub(super) struct Lane {
    pub(super) token: *const u8,
    pub(super) last_token: *const u8,
    pub(super) to: *mut u8,
    pub(super) last_to: *mut u8,
    /// The start of the prefix.
    pub(super) floor: *mut u8,
    external_end: *const u8,
    external_len: usize,
}

/// Hears of the lengths that do not fit in a token.
pub(super) trait Observer {
    fn long_literals(&mut self) {}
    fn long_match(&mut self, _len: usize) {}
}

impl Observer for () {}

impl Cursor<'_> {
    /// Decodes sequences until one is unusual or near the end of a buffer.
    #[inline(always)]
    pub(super) fn wide_sequences(&mut self, isa: impl Isa, scratch_end: usize) {
        let Some(mut lane) = self.lane(scratch_end) else { return };
        // A block that starts with many literals may well have nothing else.
        if self.read == 0 && self.input.get_array(0).is_some_and(|[token, more]| token >= 0xF0 && more == 255) {
            return;
        }
        if self.external.is_empty() || self.written >= MAX_OFFSET {
            isa.compile(
                #[inline(always)]
                || lane = self.run_inside(isa, lane),
            );
        } else {
            isa.compile(
                #[inline(always)]
                || lane.run_with_external(isa),
            );
        }
        self.read = lane.token.addr() - self.input.start().addr();
        self.written = lane.to.addr() - self.output.addr();
    }

    /// Runs while all matches lie in the output.
    #[inline(always)]
    fn run_inside<I: Isa>(&mut self, isa: I, mut lane: Lane) -> Lane {
        loop {
            #[cfg(avx2_path)]
            if I::HAS_AVX2 {
                // SAFETY: `isa` proves AVX2.
                unsafe { lane.run_shaped(isa, &mut self.plan) };
            }
            if lane.step::<false>(isa, &mut ()).is_none() {
                return lane;
            }
        }
    }

    #[inline(always)]
    fn lane(&self, scratch_end: usize) -> Option<Lane> {
        let last_token = self.input.len().checked_sub(INPUT_MARGIN).filter(|&last| self.read <= last)?;
        let last_to = scratch_end.checked_sub(OUTPUT_MARGIN).filter(|&last| self.written <= last)?;
        Some(Lane {
            token: self.input.start().wrapping_add(self.read),
            last_token: self.input.start().wrapping_add(last_token),
            to: self.output.wrapping_add(self.written),
            last_to: self.output.wrapping_add(last_to),
            floor: self.output,
            external_end: self.external.end(),
            external_len: self.external.len(),
        })
    }
}

impl Lane {
    #[inline(always)]
    pub(super) fn is_open(&self) -> bool {
        self.token <= self.last_token && self.to <= self.last_to
    }

    /// Runs until no match can reach the external history any more.
    #[inline(always)]
    fn run_with_external(&mut self, isa: impl Isa) {
        let mut lane = *self;
        let reach = (lane.last_to.addr() - lane.floor.addr()).min(MAX_OFFSET + 1024);
        lane.last_to = lane.floor.wrapping_add(reach);
        while lane.step::<true>(isa, &mut ()).is_some() {}
        (self.token, self.to) = (lane.token, lane.to);
    }

    /// Decodes one sequence, or leaves the lane where it is.
    #[inline(always)]
    pub(super) fn step<const EXTERNAL: bool>(&mut self, isa: impl Isa, observer: &mut impl Observer) -> Option<()> {
        if !self.is_open() {
            return None;
        }
        // SAFETY: the lane is open, which covers short literals, the fields after them and a short
        // match. Long literals and matches check for their own length.
        unsafe {
            let token = usize::from(*self.token);
            let (literal_len, fields) = if token >> 4 < EXTENDED {
                copy::<16>(self.token.add(1), self.to);
                (token >> 4, self.token.add(1 + (token >> 4)))
            } else {
                rarely();
                observer.long_literals();
                self.long_literals()?
            };
            let to = self.to.add(literal_len);
            let offset = usize::from(load16(fields));
            let (from, readable) = self.source::<EXTERNAL>(to, offset)?;

            let mut len = (token & 15) + MIN_MATCH;
            let mut next = fields.add(2);
            if len <= SHORT_MATCH && len <= offset && readable >= SHORT_MATCH {
                copy::<16>(from, to);
                copy::<2>(from.add(16), to.add(16));
            } else {
                rarely();
                if len > SHORT_MATCH {
                    (len, next) = self.extended(len, next, LONGEST_MATCH)?;
                    observer.long_match(len);
                }
                if len + 32 > readable || to.addr() + len > self.last_to.addr() {
                    return None;
                }
                match offset {
                    32.. => copy_rounded_up::<32>(from, to, len),
                    _ if EXTERNAL && from != to.wrapping_sub(offset) => return None,
                    16.. => copy_rounded_up::<16>(from, to, len),
                    1.. => isa.repeat(to, offset, len),
                    0 => return None,
                }
            }
            (self.token, self.to) = (next, to.add(len));
        }
        Some(())
    }

    /// Adds the length bytes from `at` on to `len`, unless they pass `limit` or come near the input's end.
    /// Also returns the address after them.
    #[inline(always)]
    unsafe fn extended(&self, mut len: usize, mut at: *const u8, limit: usize) -> Option<(usize, *const u8)> {
        // SAFETY: the caller vouches for the first byte, and the others are before the last token.
        unsafe {
            while *at == 255 {
                if at >= self.last_token || len > limit {
                    return None;
                }
                (len, at) = (len + 255, at.add(1));
            }
            Some((len + usize::from(*at), at.add(1)))
        }
    }

    /// Copies literals with length bytes. Returns their length and the address after them.
    #[inline(always)]
    unsafe fn long_literals(&self) -> Option<(usize, *const u8)> {
        // SAFETY: the lane is open, and the copy is checked to leave both margins, with 8 bytes
        // more where the input's is less than the overshoot.
        unsafe {
            let (len, literals) = self.extended(EXTENDED, self.token.add(1), LONGEST_LITERALS)?;
            if len + 8 > self.last_token.addr().saturating_sub(literals.addr())
                || len > self.last_to.addr() - self.to.addr()
            {
                return None;
            }
            copy_rounded_up::<32>(literals, self.to, len);
            Some((len, literals.add(len)))
        }
    }

    /// Where the match for `to` starts, and how many bytes may be read there.
    #[inline(always)]
    fn source<const EXTERNAL: bool>(&self, to: *mut u8, offset: usize) -> Option<(*const u8, usize)> {
        let inside = to.wrapping_sub(offset).cast_const();
        let written = to.addr() - self.floor.addr();
        if offset > written + if EXTERNAL { self.external_len } else { 0 } {
            rarely();
            return None;
        }
        if !EXTERNAL {
            return Some((inside, usize::MAX));
        }
        // With a dictionary, matches go to either side at random. For one that stays inside, this
        // wraps to more than any length.
        let before_floor = offset.wrapping_sub(written + 1);
        let outside = self.external_end.wrapping_sub(before_floor).wrapping_sub(1);
        Some((select_unpredictable(offset > written, outside, inside), before_floor))
    }
}
