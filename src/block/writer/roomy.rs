//! Sequences written without a check, by stores that overshoot.
//!
//! Each method needs what [`Writer::sequence`] does, and that the sequence ends by [`Writer::roomy_end`], or else
//! the room that it asserts. The narrower the lengths that it takes, the fewer its instructions.

use super::Writer;
use crate::block::format::{EXTENDED, MIN_MATCH, Match};
use crate::raw::word::{copy, store};
use crate::raw::{View, keep_rolled, opaque, rarely};

/// Covers what the stores overshoot, or else the shortest legal end of a block.
pub(super) const SLACK: usize = 32;
/// The first length field that takes a second length byte.
pub(super) const TWICE_EXTENDED: usize = EXTENDED + 255;

impl Writer {
    /// As long as sequences end before this position, each has the room that these methods need.
    #[inline(always)]
    pub(in crate::block) fn roomy_end(&self) -> usize {
        // A sequence is longer than its input by one part in 255 at most.
        self.anchor.saturating_sub(SLACK).saturating_add(self.room() - self.room() / 256)
    }

    /// Whether a sequence without length bytes has its room, and leaves enough to end the block after it.
    #[inline(always)]
    pub(in crate::block) fn has_slack(&self) -> bool {
        self.room() >= SLACK
    }

    /// For no literals, and a match without a length byte.
    #[inline(always)]
    pub(in crate::block) unsafe fn bare_match(&mut self, found: Match) {
        debug_assert!(found.start == self.anchor && found.len() - MIN_MATCH < EXTENDED && self.room() >= 4);
        // SAFETY: the caller vouches for the room.
        unsafe {
            store(self.cursor, (((found.len() - MIN_MATCH) | found.offset << 8) as u32).to_le_bytes());
            (self.cursor, self.anchor) = (self.cursor.add(3), found.end);
        }
    }

    /// For no length bytes. The view has 16 bytes at the anchor.
    #[inline(always)]
    pub(in crate::block) unsafe fn short_sequence(&mut self, view: &View, found: Match) {
        let (literal_len, extra) = (found.start - self.anchor, found.len() - MIN_MATCH);
        debug_assert!(literal_len.max(extra) < EXTENDED && self.room() > 16);
        // SAFETY: the caller's promise.
        unsafe {
            *self.cursor = (literal_len * 16 + extra) as u8;
            copy::<16>(view.bytes(self.anchor, 16), self.cursor.add(1));
            store(self.cursor.add(1 + literal_len), (found.offset as u16).to_le_bytes());
            (self.cursor, self.anchor) = (self.cursor.add(3 + literal_len), found.end);
        }
    }

    /// For up to 8 literals, and a match with one length byte at most.
    #[inline(always)]
    pub(in crate::block) unsafe fn few_literals(&mut self, view: &View, found: Match) {
        let (literal_len, extra) = (found.start - self.anchor, found.len() - MIN_MATCH);
        debug_assert!(literal_len <= 8 && extra < TWICE_EXTENDED && self.room() >= 1 + 8 + 3);
        // SAFETY: the caller's promise, and 12 bytes follow the start of any match.
        unsafe {
            *self.cursor = (literal_len * 16 + extra.min(EXTENDED)) as u8;
            copy::<8>(view.bytes(self.anchor, 8), self.cursor.add(1));
            self.match_fields(self.cursor.add(1 + literal_len), found, extra);
        }
    }

    /// For more literals, where each length has one length byte at most.
    #[inline(always)]
    pub(super) unsafe fn many_literals(&mut self, view: &View, found: Match) {
        let (literal_len, extra) = (found.start - self.anchor, found.len() - MIN_MATCH);
        debug_assert!(literal_len > 8 && literal_len.max(extra) < TWICE_EXTENDED && self.room() >= literal_len + SLACK);
        let literals = view.bytes(self.anchor, literal_len + 8);
        // SAFETY: the caller's promise, and no piece ends more than 8 bytes after the literals.
        unsafe {
            let cursor = self.token(literal_len, extra);
            copy::<16>(literals, cursor);
            let mut done = 16;
            while done < literal_len {
                let from = done.min(literal_len - 8);
                copy::<16>(literals.add(from), cursor.add(from));
                done += 16;
                keep_rolled();
            }
            self.match_fields(cursor.add(literal_len), found, extra);
        }
    }

    /// For any lengths, without a branch on up to 32 literals. More are copied in pieces of 16 or 32. The view has 32 bytes
    /// at the anchor, and a piece after the literals.
    #[inline(always)]
    pub(in crate::block) unsafe fn medium_sequence<const PIECE: usize>(&mut self, view: &View, found: Match) {
        let (literal_len, extra) = (found.start - self.anchor, found.len() - MIN_MATCH);
        let copied = (literal_len + PIECE - 1).max(32);
        debug_assert!(self.room() >= 2 + copied + literal_len / 255 + extra / 255);
        let literals = view.bytes(self.anchor, copied);
        // SAFETY: the caller's promise.
        unsafe {
            let mut cursor = self.token(literal_len, extra);
            if literal_len >= TWICE_EXTENDED {
                rarely();
                let (last, rest) = full_length_bytes(cursor.sub(1), literal_len);
                *last = (rest - EXTENDED) as u8;
                cursor = last.add(1);
            }
            copy::<32>(literals, cursor);
            let mut done = 32;
            while done < literal_len {
                if PIECE < 32 {
                    rarely();
                }
                copy::<PIECE>(literals.add(done), cursor.add(done));
                done = opaque(done + PIECE);
            }
            store(cursor.add(literal_len), (found.offset as u16).to_le_bytes());
            let (last, rest) = full_length_bytes(cursor.add(literal_len + 2), extra);
            self.last_length_byte(last, found, rest);
        }
    }

    /// Writes the token and the literals' length byte, and returns where the literals go.
    #[inline(always)]
    unsafe fn token(&mut self, literal_len: usize, extra: usize) -> *mut u8 {
        // SAFETY: the caller vouches for the room.
        unsafe {
            *self.cursor = (literal_len.min(EXTENDED) << 4 | extra.min(EXTENDED)) as u8;
            *self.cursor.add(1) = literal_len.wrapping_sub(EXTENDED) as u8;
            self.cursor.add(1 + usize::from(literal_len >= EXTENDED))
        }
    }

    #[inline(always)]
    unsafe fn match_fields(&mut self, fields: *mut u8, found: Match, extra: usize) {
        // SAFETY: the caller vouches for the room.
        unsafe {
            store(fields, (found.offset as u16).to_le_bytes());
            self.last_length_byte(fields.add(2), found, extra);
        }
    }

    /// Ends the sequence. The byte is always stored, and stepped over only if it counts.
    #[inline(always)]
    unsafe fn last_length_byte(&mut self, at: *mut u8, found: Match, extra: usize) {
        // SAFETY: the caller vouches for the room.
        unsafe {
            *at = extra.wrapping_sub(EXTENDED) as u8;
            (self.cursor, self.anchor) = (at.add(usize::from(extra >= EXTENDED)), found.end);
        }
    }
}

/// Writes all of a field's length bytes but the last. Returns the place of that, and the length less those.
#[inline(always)]
unsafe fn full_length_bytes(mut at: *mut u8, mut len: usize) -> (*mut u8, usize) {
    while len >= TWICE_EXTENDED {
        rarely();
        // SAFETY: the caller vouches for the room.
        unsafe { (*at, at, len) = (255, at.add(1), opaque(len - 255)) };
    }
    (at, len)
}
