//! Valid sequences, decoded up to the very ends of the buffers.
//!
//! The end-of-block rules put 8 bytes of input and 12 of output after any literals but the last, and
//! 5 of output after any match. The copies here overshoot by no more than that, so the one test for
//! the last sequence is all the margin they need. Their pieces are pulled back to the end of what
//! they copy, and not branched over: in a short block, time goes by mispredicted branches.
//!
//! The variants with `VECTORS` spend more setup on long lengths. The one with `HALVES` is for a block of unknown size,
//! which the wide step cannot take. It copies a sorted column in pieces that need not wait for two stores.

use super::lane::{Lane, end_within};
use crate::block::format::{EXTENDED, LAST_LITERALS, LAST_MATCH_MARGIN, MIN_MATCH};
use crate::raw::period::repeat;
use crate::raw::word::{copy, equal_front, load16, load64, read, write};
use crate::raw::{align_loop, opaque, opaque_address, rarely};

/// What the copy of a match reads and writes beyond it.
const MATCH_OVERSHOOT: usize = 8 - MIN_MATCH;
/// Longer lengths are left to the exact step, which reads them faster, and whose copies are the C library's.
const LONGEST_LITERALS: usize = 4 << 10;
const LONGEST_MATCH: usize = 16 << 10;
/// A short block that has a longer one is left to the loop with vectors.
const LONGEST_WITHOUT_VECTORS: usize = 600;

impl Lane {
    /// Decodes sequences up to one that is unusual, or too near a limit for a match to follow its literals. The
    /// loop is given no structure that it needs, so that all is in registers.
    #[inline(always)]
    pub(super) fn short_block<const EXTERNAL: bool, const HALVES: bool>(&mut self) {
        #[inline(never)]
        fn run<const EXTERNAL: bool, const HALVES: bool>(
            at: *const u8,
            last_fields: *const u8,
            to: *mut u8,
            last_match: *mut u8,
            floor: *mut u8,
            &(external_end, external_len): &(*const u8, usize),
        ) -> (*const u8, *mut u8) {
            let mut lane = Lane { at, last_fields, to, last_match, floor, external_end, external_len };
            let mut token = lane.token();
            align_loop();
            while let Some(next) = lane.tight_sequence::<EXTERNAL, false, HALVES>(token) {
                token = next;
            }
            (lane.at, lane.to)
        }
        let Self { at, last_fields, to, last_match, floor, external_end, external_len } = *self;
        (self.at, self.to) =
            run::<EXTERNAL, HALVES>(at, last_fields, to, last_match, floor, &(external_end, external_len));
    }

    /// Decodes the sequence of `token`, which is the lane's, and returns the next token. Or else it leaves the lane where it is.
    #[inline(always)]
    pub(super) fn tight_sequence<const EXTERNAL: bool, const VECTORS: bool, const HALVES: bool>(
        &mut self,
        token: usize,
    ) -> Option<usize> {
        // SAFETY: the lane vouches for the token and one byte more. Further length bytes are checked,
        // and the copies stay within the margins that are.
        unsafe {
            let (mut next, to, mut next_token);
            if token < EXTENDED << 4 {
                let (literal_len, literals) = (token >> 4, self.at.add(1));
                (next, to) = self.after_literals(literals, literal_len)?;
                // From this address the load takes two cycles less, and everything waits for it.
                next_token = usize::from(*opaque_address(self.at.add(3)).add(literal_len));
                copy::<8>(literals, self.to);
                copy::<8>(literals.add(literal_len & 8), self.to.add(literal_len & 8));
            } else {
                rarely();
                let (literal_len, literals) = extended(self.at.add(1), self.last_fields, LONGEST_LITERALS)?;
                (next, to) = self.after_literals(literals, literal_len)?;
                next_token = usize::from(*next);
                copy_pieces::<VECTORS>(literals, self.to, literal_len.saturating_sub(16));
            }

            let (offset, mut len) = (usize::from(load16(next.sub(2))), (token & 15) + MIN_MATCH);
            let (from, end);
            if token & 15 == EXTENDED {
                rarely();
                let longest = if VECTORS { LONGEST_MATCH } else { LONGEST_WITHOUT_VECTORS };
                (len, next) = extended(next, self.last_fields.wrapping_add(2), longest)?;
                (len, next_token) = (len + MIN_MATCH, usize::from(*next));
                (from, end) = self.checked_match::<EXTERNAL>(to, offset, len)?;
                long_or_periodic_match::<VECTORS>(from, to, offset, len)?;
            } else {
                (from, end) = self.checked_match::<EXTERNAL>(to, offset, len)?;
                if HALVES && offset == 8 && len <= 8 {
                    copy::<4>(from, to);
                    copy::<4>(from.add(len - 4), to.add(len - 4));
                } else if len <= offset {
                    // A load that came after one of these stores might have to wait for it.
                    let last = token & 15;
                    let pieces = [read::<8>(from), read(from.add(last & 8)), read(from.add(last))];
                    write(to, pieces[0]);
                    write(to.add(last & 8), pieces[1]);
                    write(to.add(last), pieces[2]);
                } else {
                    rarely();
                    long_or_periodic_match::<VECTORS>(from, to, offset, len)?;
                }
            }
            (self.at, self.to) = (next, end);
            Some(opaque(next_token))
        }
    }

    /// Where the offset after these literals ends, and where their copy does, if both have their margins.
    #[inline(always)]
    fn after_literals(&self, start: *const u8, len: usize) -> Option<(*const u8, *mut u8)> {
        let next = end_within(start.wrapping_add(2), len, self.last_fields.addr() + 2)?;
        Some((next, end_within(self.to, len, self.last_match.addr())?))
    }

    /// The source and the end of the match for `to`, if both have room for what its copy overshoots.
    #[inline(always)]
    fn checked_match<const EXTERNAL: bool>(
        &self,
        to: *mut u8,
        offset: usize,
        len: usize,
    ) -> Option<(*const u8, *mut u8)> {
        let end = end_within(to, len, self.last_match.addr() + (LAST_MATCH_MARGIN - LAST_LITERALS))?;
        Some((self.match_source::<EXTERNAL>(to, offset, len + MATCH_OVERSHOOT)?, end))
    }
}

/// A length field of 15 plus the bytes from `at` on, and the address after them. It gives up past `longest`.
///
/// # Safety
/// The byte at `at` is readable, and so are those from there to `last`.
#[inline(always)]
pub(super) unsafe fn extended(mut at: *const u8, last: *const u8, longest: usize) -> Option<(usize, *const u8)> {
    let mut len = EXTENDED;
    // SAFETY: no byte is past the last. In a valid block, 7 bytes follow a length byte of 255.
    unsafe {
        while *at == 255 {
            rarely();
            let count = if at.addr() + 7 <= last.addr() { equal_front(!load64(at)) } else { 1 };
            (len, at) = (len + 255 * count, at.add(count));
            if at > last || len > longest {
                return None;
            }
        }
        Some((len + usize::from(*at), at.add(1)))
    }
}

/// For a match that is longer than 16 bytes or than its offset. Fails on offset 0.
///
/// # Safety
/// `from` is the source of a match with this offset. Both ends have `len + MATCH_OVERSHOOT` bytes.
#[inline(always)]
unsafe fn long_or_periodic_match<const VECTORS: bool>(
    from: *const u8,
    to: *mut u8,
    offset: usize,
    len: usize,
) -> Option<()> {
    // SAFETY: no piece ends past the overshoot, or is longer than the offset. A match that overlaps itself lies in the output.
    unsafe {
        match offset {
            ..16 => repeat::<VECTORS>(to, offset, len)?,
            32.. if VECTORS => copy_pieces::<true>(from, to, len - 16),
            _ => copy_pieces::<false>(from, to, len - 16),
        }
    }
    Some(())
}

/// Copies `last + 16` bytes from front to back, in pieces of 16 or with `VECTORS` of 32.
#[inline(always)]
unsafe fn copy_pieces<const VECTORS: bool>(from: *const u8, to: *mut u8, last: usize) {
    // SAFETY: the caller vouches for those bytes.
    unsafe {
        if last <= 48 {
            for place in [0, last.min(16), last.min(32), last] {
                copy::<16>(from.add(place), to.add(place));
            }
        } else if VECTORS {
            copy_in_pairs::<32>(from, to, last - 16);
        } else {
            copy_in_pairs::<16>(from, to, last);
        }
    }
}

/// Copies pieces of `N` bytes, of which the last starts at `last`.
#[inline(always)]
unsafe fn copy_in_pairs<const N: usize>(from: *const u8, to: *mut u8, last: usize) {
    let mut done = 0;
    // SAFETY: the caller vouches for `last + N` bytes.
    unsafe {
        if N > 16 {
            // Stores that cross cache lines would halve the speed.
            copy::<N>(from, to);
            done = N - to.addr() % N;
        }
        while done + N < last {
            copy::<N>(from.add(done), to.add(done));
            copy::<N>(from.add(done + N), to.add(done + N));
            done = opaque(done + 2 * N);
        }
        copy::<N>(from.add(done.min(last)), to.add(done.min(last)));
        copy::<N>(from.add(last), to.add(last));
    }
}
