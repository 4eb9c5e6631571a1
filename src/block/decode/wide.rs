//! Ordinary sequences, decoded with fixed-size copies that overshoot.

use core::hint::select_unpredictable;

use super::digest::Digest;
#[cfg(avx2_path)]
use super::digest::WORTH_HASHING;
use super::lane::Lane;
use super::shape::Shape;
use super::tight::{INPUT_AFTER_LITERALS, is_past};
use crate::block::format::{EXTENDED, LAST_MATCH_MARGIN, MIN_MATCH, SHORT_MATCH};
use crate::raw::period::repeat;
use crate::raw::word::{copy, load16, read, write};
use crate::raw::{Isa, keep_rolled, rarely};

/// Covers a sequence with 14 literals, and the shortest legal end of a block after it.
pub(super) const INPUT_MARGIN: usize = 24;
/// Covers 14 literals, a match of 18 bytes, and the last literals of a block.
pub(super) const OUTPUT_MARGIN: usize = 40;
/// What a long length is copied in.
const PIECE: usize = 64;

/// The last addresses at which a sequence of one shape may start.
#[derive(Clone, Copy)]
pub(super) struct Wide {
    shape: Shape,
    last_at: usize,
    last_to: usize,
}

impl Wide {
    /// The margins grow by as much as the shape's copies are wider than the narrowest.
    #[inline(always)]
    pub(super) fn new(lane: &Lane, shape: Shape) -> Self {
        let (literals, matches) = shape.widths();
        let input_margin = INPUT_MARGIN + if literals > 16 { literals - 14 } else { 0 };
        let output_margin = OUTPUT_MARGIN + (literals - 16) + (matches - SHORT_MATCH);
        Self {
            shape,
            last_at: lane.last_fields.addr().saturating_sub(input_margin - INPUT_AFTER_LITERALS),
            last_to: lane.last_match.addr().saturating_sub(output_margin - LAST_MATCH_MARGIN),
        }
    }

    #[inline(always)]
    pub(super) fn admits(self, lane: &Lane) -> bool {
        lane.at.addr() <= self.last_at && lane.to.addr() <= self.last_to
    }
}

impl Lane {
    /// Decodes sequences until one is unusual, or near a limit.
    ///
    /// # Safety
    /// `wide` was made for this lane, and admits it.
    #[inline(always)]
    pub(super) unsafe fn wide_sequences<const EXTERNAL: bool, const HASHES: bool, I: Isa>(
        &mut self,
        isa: I,
        wide: Wide,
        digest: &mut Digest,
    ) {
        macro_rules! loop_for {
            ($($shape:ident),*) => {
                match wide.shape {
                    // SAFETY: the caller's promise is passed on.
                    $(Shape::$shape => unsafe {
                        self.wide_loop::<{ Shape::$shape.widths().0 }, { Shape::$shape.widths().1 }, EXTERNAL, HASHES, I>(isa, wide, digest)
                    })*
                }
            };
        }
        if !I::IS_PRIMARY && EXTERNAL {
            // SAFETY: the caller's promise, and this shape needs the least margins.
            return unsafe { self.wide_loop::<16, SHORT_MATCH, EXTERNAL, HASHES, I>(isa, wide, digest) };
        }
        loop_for!(Short, MediumMatches, LongMatches, LongLiterals);
    }

    #[inline(always)]
    unsafe fn wide_loop<const LITERALS: usize, const MATCH: usize, const EXTERNAL: bool, const HASHES: bool, I: Isa>(
        &mut self,
        _: I,
        wide: Wide,
        #[cfg_attr(not(avx2_path), expect(unused_variables))] digest: &mut Digest,
    ) {
        #[cfg(avx2_path)]
        if I::HAS_AVX2 {
            let mut last_to = wide.last_to;
            // SAFETY: `I` proves AVX2, the lag is checked, and the caller vouches for the rest.
            unsafe {
                if HASHES {
                    let due = digest.next.addr() + WORTH_HASHING;
                    if self.to.addr() >= due {
                        return self.wide_avx2::<LITERALS, MATCH, EXTERNAL, true>(wide.last_at, last_to, digest);
                    }
                    last_to = last_to.min(due + WORTH_HASHING);
                }
                return self.wide_avx2::<LITERALS, MATCH, EXTERNAL, false>(wide.last_at, last_to, digest);
            }
        }
        let mut token = self.token();
        // SAFETY: the margins are there.
        while let Some(next) = unsafe { self.wide_sequence::<LITERALS, MATCH, EXTERNAL>(wide, token) }
            && wide.admits(self)
        {
            token = next;
        }
    }

    /// Decodes the sequence of `token` and returns the next token, or else leaves the lane where it is.
    ///
    /// # Safety
    /// `wide` admits the lane, and has the margins of these widths.
    #[inline(always)]
    unsafe fn wide_sequence<const LITERALS: usize, const MATCH: usize, const EXTERNAL: bool>(
        &mut self,
        wide: Wide,
        token: usize,
    ) -> Option<usize> {
        // SAFETY: the margins cover the copies and the fields, and the match's source is checked.
        unsafe {
            let (mut literal_len, mut literals) = (token >> 4, self.at.add(1));
            if LITERALS > 16 {
                let is_long = literal_len == EXTENDED;
                literal_len = select_unpredictable(is_long, EXTENDED + usize::from(*literals), literal_len);
                literals = literals.add(is_long.into());
            }
            if literal_len <= if LITERALS > 16 { LITERALS } else { EXTENDED - 1 } {
                copy::<LITERALS>(literals, self.to);
            } else {
                rarely();
                (literal_len, literals) = self.long_literals(wide)?;
            }

            let (to, fields) = (self.to.add(literal_len), literals.add(literal_len));
            let (offset, mut len, mut next) = (usize::from(load16(fields)), (token & 15) + MIN_MATCH, fields.add(2));
            if MATCH > SHORT_MATCH {
                // A match field of 15 carries.
                let length_bytes = ((token & 15) + 1) >> 4;
                len += usize::from(*next) & length_bytes.wrapping_neg();
                next = next.add(length_bytes);
            }
            // Everything waits for this load, so it must not sink below a branch that may be mispredicted.
            let mut next_token = usize::from(next.read_volatile());
            let from = self.match_source::<EXTERNAL>(to, offset, MATCH)?;
            if len > MATCH {
                rarely();
                if MATCH == SHORT_MATCH {
                    (len, next) = (len + next_token, next.add(1));
                    next_token = usize::from(*next);
                }
                self.long_match::<EXTERNAL>(wide, to, offset, len)?;
            } else if len > offset {
                rarely();
                repeat(to, offset, len)?;
            } else {
                copy_match::<MATCH>(from, to);
            }
            (self.at, self.to) = (next, to.add(len));
            Some(next_token)
        }
    }

    /// Copies literals that have one length byte, unless they come near a limit. Returns their length and start.
    #[inline(always)]
    unsafe fn long_literals(&self, wide: Wide) -> Option<(usize, *const u8)> {
        // SAFETY: the lane has the length byte, and the copy is checked to overshoot into the margins only.
        unsafe {
            let (len, literals) = (EXTENDED + usize::from(*self.at.add(1)), self.at.add(2));
            if len == EXTENDED + 255
                || is_past(literals, len + PIECE - INPUT_MARGIN, wide.last_at)
                || is_past(self.to, len + PIECE - OUTPUT_MARGIN, wide.last_to)
            {
                return None;
            }
            copy_long(literals, self.to, len);
            Some((len, literals))
        }
    }

    /// The same for the match at `to`, unless it has a long period.
    #[inline(always)]
    unsafe fn long_match<const EXTERNAL: bool>(
        &self,
        wide: Wide,
        to: *mut u8,
        offset: usize,
        len: usize,
    ) -> Option<()> {
        if len == MIN_MATCH + EXTENDED + 255 || is_past(to, len + PIECE - OUTPUT_MARGIN, wide.last_to) {
            return None;
        }
        // SAFETY: the output was just checked, and so is the source.
        unsafe {
            if len > offset {
                rarely();
                return repeat_apart(to, offset, len);
            }
            copy_long(self.match_source::<EXTERNAL>(to, offset, len + PIECE)?, to, len);
        }
        Some(())
    }
}

#[inline(always)]
unsafe fn copy_match<const MATCH: usize>(from: *const u8, to: *mut u8) {
    // SAFETY: the caller vouches for so many bytes at both.
    unsafe {
        if MATCH != SHORT_MATCH {
            return copy::<MATCH>(from, to);
        }
        let (head, tail) = (read::<16>(from), read::<2>(from.add(16)));
        write(to, head);
        write(to.add(16), tail);
    }
}

/// A long period pays for a call, and the loops are the smaller for it.
#[inline(never)]
unsafe fn repeat_apart(to: *mut u8, period: usize, len: usize) -> Option<()> {
    // SAFETY: the caller's promise is passed on.
    unsafe { repeat(to, period, len) }
}

/// Copies whole pieces, so that most long lengths need no second branch.
#[inline(always)]
unsafe fn copy_long(from: *const u8, to: *mut u8, len: usize) {
    let mut done = 0;
    loop {
        // SAFETY: the caller vouches for a piece more than `len`.
        unsafe { copy::<PIECE>(from.add(done), to.add(done)) };
        done += PIECE;
        if done >= len {
            return;
        }
        keep_rolled();
    }
}
