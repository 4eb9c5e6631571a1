//! Valid sequences, decoded up to the very ends of the buffers.
//!
//! The end-of-block rules put 8 bytes of input and 12 of output after any literals but the last, and
//! 5 of output after any match. The copies here overshoot by no more than that, so the one test for
//! the last sequence is all the margin they need. Their pieces are pulled back to the end of what
//! they copy, and not branched over: in a short block, time goes by mispredicted branches.

use super::lane::Lane;
use super::{Cursor, Extent};
use crate::block::format::{EXTENDED, LAST_LITERALS, LAST_MATCH_MARGIN, MIN_MATCH, SHORT_MATCH};
use crate::raw::period::repeat;
use crate::raw::word::{copy, copy_exact, load16, read, write};
use crate::raw::{keep_rolled, rarely};

/// An offset, a token and the last literals.
pub(super) const INPUT_AFTER_LITERALS: usize = 2 + 1 + LAST_LITERALS;
/// What the copy of a match reads and writes beyond it.
const MATCH_OVERSHOOT: usize = 8 - MIN_MATCH;
/// Longer lengths are left to the exact step, which reads them faster, and whose copies are the C library's.
const LONGEST_LITERALS: usize = 1 << 10;
pub(super) const LONGEST_LAST: usize = 6 << 10;
const LONGEST_MATCH: usize = 16 << 10;

/// Why the tight step has not taken a sequence.
pub(super) enum Stop {
    /// Its literals come too near a limit for a match to follow. They may be the last.
    Literals {
        start: *const u8,
        len: usize,
    },
    Unusual,
}

impl Lane {
    /// Decodes one sequence and returns the lengths of its literals and its match, or leaves the lane where it is.
    #[inline(always)]
    pub(super) fn tight_sequence<const EXTERNAL: bool>(&mut self) -> Result<(usize, usize), Stop> {
        // SAFETY: the lane vouches for the token and one byte more. Further length bytes are checked,
        // and the copies stay within the margins that are.
        unsafe {
            let token = self.token();
            let (literal_len, literals);
            if token >> 4 < EXTENDED {
                (literal_len, literals) = (token >> 4, self.at.add(1));
                self.check_literals(literals, literal_len)?;
                copy::<8>(literals, self.to);
                copy::<8>(literals.add(literal_len & 8), self.to.add(literal_len & 8));
            } else {
                rarely();
                (literal_len, literals) =
                    extended(self.at.add(1), self.last_fields, LONGEST_LITERALS).ok_or(Stop::Unusual)?;
                self.check_literals(literals, literal_len)?;
                copy_pieces(literals, self.to, literal_len - 8);
            }

            let (to, fields) = (self.to.add(literal_len), literals.add(literal_len));
            let offset = usize::from(load16(fields));
            let (extra, next) = match token & 15 {
                EXTENDED => {
                    rarely();
                    extended(fields.add(2), self.last_fields.add(2), LONGEST_MATCH).ok_or(Stop::Unusual)?
                }
                extra => (extra, fields.add(2)),
            };
            let len = extra + MIN_MATCH;
            if is_past(to, len, self.last_match.addr() + (LAST_MATCH_MARGIN - LAST_LITERALS)) {
                return Err(Stop::Unusual);
            }
            let from = self.match_source::<EXTERNAL>(to, offset, len + MATCH_OVERSHOOT).ok_or(Stop::Unusual)?;
            copy_match(from, to, offset, len).ok_or(Stop::Unusual)?;
            (self.at, self.to) = (next, to.add(len));
            Ok((literal_len, len))
        }
    }

    #[inline(always)]
    fn check_literals(&self, start: *const u8, len: usize) -> Result<(), Stop> {
        match is_past(start, len, self.last_fields.addr()) || is_past(self.to, len, self.last_match.addr()) {
            true => Err(Stop::Literals { start, len }),
            false => Ok(()),
        }
    }
}

impl Cursor<'_> {
    /// Decodes the rest of the block if that is literals and nothing else, as the whole of most short messages is.
    #[inline(always)]
    pub(super) fn only_literals(&mut self) -> Option<()> {
        // SAFETY: the token and each length byte are checked to be in the input.
        unsafe {
            let last = self.at.add(self.unread().checked_sub(2)? + 1);
            let (len, literals) = match usize::from(*self.at) >> 4 {
                EXTENDED => extended(self.at.add(1), last, LONGEST_LAST)?,
                len => (len, self.at.add(1)),
            };
            self.last_literals(literals, len)
        }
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

/// Whether `len` bytes from `start` end after `limit`. Only a 32-bit buffer can lie so high that the sum wraps.
#[inline(always)]
pub(super) fn is_past(start: *const u8, len: usize, limit: usize) -> bool {
    start.addr() as u64 + len as u64 > limit as u64
}

/// A length field of 15 plus the bytes from `at` on, and the address after them. It gives up past `longest`.
///
/// # Safety
/// The byte at `at` is readable, and so are those from there to `last`.
#[inline(always)]
unsafe fn extended(mut at: *const u8, last: *const u8, longest: usize) -> Option<(usize, *const u8)> {
    let mut len = EXTENDED;
    // SAFETY: no byte is past the last.
    unsafe {
        while *at == 255 {
            rarely();
            (len, at) = (len + 255, at.add(1));
            if at > last || len > longest {
                return None;
            }
        }
        Some((len + usize::from(*at), at.add(1)))
    }
}

/// Fails on offset 0.
///
/// # Safety
/// `from` is the source of a match with this offset. Both ends have `len + MATCH_OVERSHOOT` bytes.
#[inline(always)]
unsafe fn copy_match(from: *const u8, to: *mut u8, offset: usize, len: usize) -> Option<()> {
    let last = len - MIN_MATCH;
    // SAFETY: no piece ends past the overshoot. A match that overlaps itself lies in the output.
    unsafe {
        if len <= SHORT_MATCH && len <= offset {
            // A load that came after one of these stores might have to wait for it.
            let pieces = [read::<8>(from), read(from.add(last & 8)), read(from.add(last))];
            write(to, pieces[0]);
            write(to.add(last & 8), pieces[1]);
            write(to.add(last), pieces[2]);
        } else if offset >= 16 {
            rarely();
            copy_pieces(from, to, len - 16);
        } else {
            rarely();
            repeat(to, offset, len)?;
        }
    }
    Some(())
}

/// Copies from front to back in pieces of 16 bytes, of which the last starts at `last`.
#[inline(always)]
unsafe fn copy_pieces(from: *const u8, to: *mut u8, last: usize) {
    let mut done = 0;
    // SAFETY: the caller vouches for `last + 16` bytes.
    unsafe {
        while done + 16 < last {
            copy::<16>(from.add(done), to.add(done));
            copy::<16>(from.add(done + 16), to.add(done + 16));
            done += 32;
            keep_rolled();
        }
        copy::<16>(from.add(done.min(last)), to.add(done.min(last)));
        copy::<16>(from.add(last), to.add(last));
    }
}
