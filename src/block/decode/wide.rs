//! Ordinary sequences, decoded with fixed-size copies that overshoot.

use core::hint::select_unpredictable;

use super::digest::Digest;
#[cfg(avx2_path)]
use super::digest::WORTH_HASHING;
use super::lane::Lane;
use super::shape::Shape;
use super::tight::INPUT_AFTER_LITERALS;
use crate::block::format::{EXTENDED, LAST_MATCH_MARGIN, MIN_MATCH, SHORT_MATCH};
use crate::raw::word::{copy, load16, read, write};
use crate::raw::{Isa, rarely};

/// Covers a sequence with 14 literals, and the shortest legal end of a block after it.
pub(super) const INPUT_MARGIN: usize = 24;
/// Covers 14 literals, a match of 18 bytes, and the last literals of a block.
pub(super) const OUTPUT_MARGIN: usize = 40;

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
        if !I::IS_PRIMARY {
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
        while wide.admits(self) {
            // SAFETY: the margins are there.
            if unsafe { self.wide_sequence::<LITERALS, MATCH, EXTERNAL>() }.is_none() {
                rarely();
                return;
            }
        }
    }

    /// Decodes one sequence if this shape's copies cover it, or else leaves the lane where it is.
    ///
    /// # Safety
    /// The shape's margins are there.
    #[inline(always)]
    unsafe fn wide_sequence<const LITERALS: usize, const MATCH: usize, const EXTERNAL: bool>(&mut self) -> Option<()> {
        // SAFETY: the margins cover the copies and the fields, and the match's source is checked.
        unsafe {
            let token = self.token();
            let (literal_len, literals) = length(token >> 4, self.at.add(1), LITERALS)?;
            copy::<LITERALS>(literals, self.to);
            let (to, fields) = (self.to.add(literal_len), literals.add(literal_len));
            let offset = usize::from(load16(fields));
            let (extra, next) = length(token & 15, fields.add(2), MATCH - MIN_MATCH)?;
            let from = self.match_source::<EXTERNAL>(to, offset, MATCH)?;
            if extra + MIN_MATCH > offset {
                return None;
            }
            if MATCH == SHORT_MATCH {
                let (head, tail) = (read::<16>(from), read::<2>(from.add(16)));
                write(to, head);
                write(to.add(16), tail);
            } else {
                copy::<MATCH>(from, to);
            }
            (self.at, self.to) = (next, to.add(extra + MIN_MATCH));
        }
        Some(())
    }
}

/// The length that starts with a token's `field` and goes on at `at`, and the address after it, unless
/// that is more than `most`. Where that leaves room for a length byte, it is taken without a branch.
///
/// # Safety
/// A byte is readable at `at`.
#[inline(always)]
unsafe fn length(field: usize, at: *const u8, most: usize) -> Option<(usize, *const u8)> {
    if most <= 16 {
        return (field < EXTENDED).then_some((field, at));
    }
    // SAFETY: the caller's promise.
    let len = select_unpredictable(field == EXTENDED, field + usize::from(unsafe { *at }), field);
    (len <= most).then_some((len, at.wrapping_add(usize::from(field == EXTENDED))))
}
