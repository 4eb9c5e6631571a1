//! The sequence writer that all encoders share.

mod roomy;

use super::format::{
    EXTENDED, LAST_LITERALS, LAST_MATCH_MARGIN, MAX_INPUT, MAX_OFFSET, MIN_MATCH, Match, extension_len,
};
use crate::raw::word::{copy_exact, store};
use crate::raw::{Output, View, Window, rarely};
use roomy::{SLACK, TWICE_EXTENDED};

/// What to do when the output has no room for the whole block.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Overflow {
    Fail,
    /// Compress as much of the block's front as fits.
    Cut,
}

impl Overflow {
    /// The part of `window` that could get into `output`, so that no time is spent on the rest.
    pub(super) fn reachable<'a>(self, window: Window<'a>, output: &Output) -> Option<Window<'a>> {
        match self {
            _ if window.block().len() > MAX_INPUT => None,
            Self::Fail => Some(window),
            Self::Cut => Some(window.cut_block(output.room().saturating_mul(255))),
        }
    }
}

/// The output takes no more sequences.
pub(crate) struct Full;

/// Writes sequences. It never stores past the output's end, and fails only when the exact bytes do
/// not fit, so the result is the same in every buffer that is large enough.
#[derive(Clone, Copy)]
pub(super) struct Writer {
    pub(super) cursor: *mut u8,
    pub(super) end: *mut u8,
    /// The position of the first byte that no sequence covers yet.
    pub(super) anchor: usize,
    overflow: Overflow,
}

impl Writer {
    /// Writes the block of `view` as the sequences that `parse` finds and literals for the rest.
    /// Returns how many bytes of the block the output holds.
    #[inline(always)]
    pub(super) fn write_block(
        view: &View,
        output: &mut Output,
        overflow: Overflow,
        parse: impl FnOnce(&mut Self) -> Result<(), Full>,
    ) -> Option<usize> {
        let mut writer = Self::new(view, output, overflow);
        let has_room_for_a_match =
            view.end() - view.start() >= LAST_MATCH_MARGIN + usize::from(view.oldest() == view.start());
        let outcome = if has_room_for_a_match { parse(&mut writer) } else { Ok(()) };
        // SAFETY: it was made for these.
        writer.end_block(view, outcome).then(|| unsafe { writer.commit(view, output) })
    }

    #[inline(always)]
    pub(super) fn new(view: &View, output: &mut Output, overflow: Overflow) -> Self {
        let cursor = output.cursor();
        Self { cursor, end: cursor.wrapping_add(output.room()), anchor: view.start(), overflow }
    }

    /// Adds what has been written to the output, and returns how many bytes of the block that holds.
    ///
    /// # Safety
    /// The writer was made for these two, and the output has not changed since.
    #[inline(always)]
    pub(super) unsafe fn commit(&self, view: &View, output: &mut Output) -> usize {
        let len = self.cursor.addr() - output.cursor().addr();
        // SAFETY: the writer has filled the output up to its cursor.
        unsafe { output.advance(len) };
        self.anchor - view.start()
    }

    #[inline(always)]
    pub(super) fn room(&self) -> usize {
        self.end.addr() - self.cursor.addr()
    }

    /// The position past which literals alone would overflow an output that is to be cut.
    #[inline(always)]
    pub(super) fn horizon(&self) -> usize {
        match self.overflow {
            Overflow::Cut => self.anchor.saturating_add(self.room()),
            Overflow::Fail => usize::MAX,
        }
    }

    /// Writes the literals before `found`, and then `found`.
    ///
    /// # Safety
    /// `found` starts at or after the anchor and keeps the end-of-block rules in `view`, which is
    /// the view that this writer was made for.
    #[inline(always)]
    pub(super) unsafe fn sequence(&mut self, view: &View, found: Match) -> Result<(), Full> {
        debug_assert!(self.anchor <= found.start && found.len() >= MIN_MATCH);
        debug_assert!(found.start + LAST_MATCH_MARGIN <= view.end() && found.end + LAST_LITERALS <= view.end());
        debug_assert!((1..=MAX_OFFSET.min(found.start - view.oldest())).contains(&found.offset));
        let literal_len = found.start - self.anchor;
        let literals = view.bytes(self.anchor, literal_len + LAST_MATCH_MARGIN);
        let extra = found.len() - MIN_MATCH;
        if extra >= TWICE_EXTENDED || literal_len >= TWICE_EXTENDED || self.room() < literal_len + SLACK {
            rarely();
            let len;
            // SAFETY: the literals are in the view, and the cursor and the end are the output's.
            (self.cursor, len) =
                unsafe { exact_sequence(self.cursor, self.end, literals, literal_len, found.offset, found.len()) };
            if len > 0 {
                self.anchor = found.start + len;
            }
            return if len == found.len() { Ok(()) } else { Err(Full) };
        }
        // SAFETY: just checked. The branch is predicted well: the search that led here has shown its outcome.
        unsafe { if literal_len <= 8 { self.few_literals(view, found) } else { self.many_literals(view, found) } };
        Ok(())
    }

    /// Writes the last literals, after a search that came to `outcome`. Returns false if the block does not fit.
    #[inline(always)]
    pub(super) fn end_block(&mut self, view: &View, outcome: Result<(), Full>) -> bool {
        let len = view.end() - self.anchor;
        if outcome.is_err() || len + len / 128 + 2 > self.room() {
            return (outcome.is_ok() || self.overflow == Overflow::Cut) && self.end_block_exactly(view);
        }
        // SAFETY: just checked.
        unsafe { self.end_block_with_room(view) };
        true
    }

    /// # Safety
    /// The last literals fit with their token and length bytes, and with one of those if they have none.
    #[inline(always)]
    pub(super) unsafe fn end_block_with_room(&mut self, view: &View) {
        let (len, token) = (view.end() - self.anchor, self.cursor);
        let from = view.bytes(self.anchor, len);
        // SAFETY: the literals are in the view, and the caller vouches for the room.
        unsafe {
            let mut literals = token.add(1 + usize::from(len >= EXTENDED));
            *token = (len.min(EXTENDED) << 4) as u8;
            *token.add(1) = len.wrapping_sub(EXTENDED) as u8;
            if len >= TWICE_EXTENDED {
                literals = extension(token.add(1), len);
            }
            (self.cursor, self.anchor) = (literals.add(len), view.end());
            copy_exact(from, literals, len);
        }
    }

    #[inline(always)]
    fn end_block_exactly(&mut self, view: &View) -> bool {
        let Some(space) = self.room().checked_sub(1) else { return false };
        let most_that_fit = space - (space + 256 - EXTENDED) / 256;
        let rest = view.end() - self.anchor;
        if rest > most_that_fit && self.overflow == Overflow::Fail {
            return false;
        }
        let len = rest.min(most_that_fit);
        // SAFETY: the literals are in the view, and fit with their token and extension.
        self.cursor = unsafe { last_literals(self.cursor, view.bytes(self.anchor, len), len) };
        self.anchor += len;
        true
    }
}

/// Writes a sequence of any size, with as much of its match as leaves room to end the block.
/// Returns the new cursor and that length, which is 0 if nothing was written.
///
/// It takes no structure, since one that a call can see is not kept in registers by the hot loop.
#[inline(never)]
unsafe fn exact_sequence(
    cursor: *mut u8,
    end: *mut u8,
    literals: *const u8,
    literal_len: usize,
    offset: usize,
    len: usize,
) -> (*mut u8, usize) {
    let fixed = 1 + extension_len(literal_len) + literal_len + 2;
    let ending = 1 + LAST_LITERALS.max(LAST_MATCH_MARGIN.saturating_sub(len));
    let Some(spare) = (end.addr() - cursor.addr()).checked_sub(fixed + ending) else {
        return (cursor, 0);
    };
    let extra = (len - MIN_MATCH).min(spare.saturating_mul(255).saturating_add(EXTENDED - 1));
    // SAFETY: `fixed` bytes and an extension of at most `spare` bytes fit.
    unsafe {
        let cursor = token_and_literals(cursor, literals, literal_len, extra);
        store(cursor, (offset as u16).to_le_bytes());
        (extension(cursor.add(2), extra), MIN_MATCH + extra)
    }
}

#[inline(never)]
unsafe fn last_literals(cursor: *mut u8, literals: *const u8, len: usize) -> *mut u8 {
    // SAFETY: the caller has checked the room.
    unsafe { token_and_literals(cursor, literals, len, 0) }
}

#[inline(always)]
unsafe fn token_and_literals(cursor: *mut u8, literals: *const u8, len: usize, match_extra: usize) -> *mut u8 {
    // SAFETY: the caller has checked the room.
    unsafe {
        *cursor = (len.min(EXTENDED) << 4 | match_extra.min(EXTENDED)) as u8;
        let cursor = extension(cursor.add(1), len);
        copy_exact(literals, cursor, len);
        cursor.add(len)
    }
}

#[inline(always)]
unsafe fn extension(cursor: *mut u8, len: usize) -> *mut u8 {
    let Some(rest) = len.checked_sub(EXTENDED) else {
        return cursor;
    };
    let whole = rest / 255;
    // SAFETY: the caller has checked the room.
    unsafe {
        if whole > 0 {
            cursor.write_bytes(255, whole);
        }
        *cursor.add(whole) = (rest % 255) as u8;
        cursor.add(whole + 1)
    }
}
