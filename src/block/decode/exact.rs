//! One sequence, with every check and without overshoot.

use core::ops::ControlFlow::{self, Break, Continue};

use super::cursor::{Cursor, Extent, Fault};
use super::lane::INPUT_AFTER_LITERALS;
use crate::block::format::{EXTENDED, LAST_LITERALS, LAST_MATCH_MARGIN, MIN_MATCH};
use crate::raw::word::{copy_exact, load64};

impl Cursor<'_> {
    /// Decodes the next sequence and says whether it was the last.
    #[inline(always)]
    pub(super) fn exact_sequence(&mut self, is_first: bool) -> Result<ControlFlow<()>, Fault> {
        let extent = self.extent;
        if extent == Extent::Partial && self.room() == 0 {
            return Ok(Break(()));
        }
        let token = self.byte()?;
        // liblz4 does not enforce the end-of-block rules on a short sequence with this much around
        // it, and what it accepts must be accepted.
        let excused = token >> 4 < EXTENDED && self.unread() > 16 && self.room() >= 32;

        let literal_len = self.length(token >> 4, extent)?;
        let available = literal_len.min(self.unread()).min(self.room());
        if available < literal_len && extent != Extent::Partial {
            return Err(self.shortage(literal_len));
        }
        // SAFETY: so many bytes are unread, and have room.
        unsafe { self.append(self.at, available) };
        self.at = self.at.wrapping_add(available);
        let is_last = match extent {
            Extent::Whole => self.unread() == 0 && (token == 0 || !is_first || available > 0 || self.room() > 0),
            Extent::Partial => self.room() == 0 || self.unread() <= 2,
            Extent::FillsOutput | Extent::Unsized => self.room() == 0,
        };
        if is_last {
            return Ok(Break(()));
        }
        let leaves_an_ending = self.room() >= LAST_MATCH_MARGIN && self.unread() >= INPUT_AFTER_LITERALS;
        if !(leaves_an_ending || excused || extent == Extent::Partial) {
            return Err(self.shortage(INPUT_AFTER_LITERALS));
        }

        let offset = self.byte()? | self.byte()? << 8;
        let mut len = self.length(token & 15, extent)? + MIN_MATCH;
        if extent == Extent::Partial {
            len = len.min(self.room());
        } else if len + LAST_LITERALS > self.room() && !(excused && token & 15 < EXTENDED) {
            return Err(Fault::NoRoom);
        }
        self.copy_match(offset, len)?;
        Ok(Continue(()))
    }

    /// Blames the room only if the input has the `needed` bytes, since more room would not mend a cut block.
    #[inline(always)]
    fn shortage(&self, needed: usize) -> Fault {
        if self.unread() < needed { Fault::Malformed } else { Fault::NoRoom }
    }

    #[inline(always)]
    fn byte(&mut self) -> Result<usize, Fault> {
        // SAFETY: it is before the input's end.
        let byte = (self.unread() > 0).then(|| unsafe { *self.at }).ok_or(Fault::Malformed)?;
        self.at = self.at.wrapping_add(1);
        Ok(byte.into())
    }

    /// The length that starts with a token's `field`. It saturates far above any output's size.
    #[inline(always)]
    fn length(&mut self, field: usize, extent: Extent) -> Result<usize, Fault> {
        let mut len = field;
        let mut more = field == EXTENDED;
        while more {
            let byte = self.byte()?;
            len = (len + byte).min(isize::MAX as usize);
            more = byte == 255;
            // SAFETY: the word is before the input's end.
            while more && extent != Extent::Unsized && self.unread() >= 8 && unsafe { load64(self.at) } == u64::MAX {
                self.at = self.at.wrapping_add(8);
                len = (len + 8 * 255).min(isize::MAX as usize);
            }
        }
        Ok(len)
    }

    /// # Safety
    /// `len` initialised bytes are at `from`.
    #[inline(always)]
    unsafe fn append(&mut self, from: *const u8, len: usize) {
        assert!(len <= self.room());
        // SAFETY: the caller's promise, and the room was just checked.
        unsafe { copy_exact(from, self.to, len) };
        self.to = self.to.wrapping_add(len);
    }

    #[inline(always)]
    fn copy_match(&mut self, offset: usize, mut len: usize) -> Result<(), Fault> {
        assert!(len <= self.room());
        if offset == 0 || offset > self.written() + self.external.len() {
            return Err(if offset == 0 { Fault::Malformed } else { Fault::NoHistory });
        }
        if offset > self.written() {
            let part = self.external.last(offset - self.written()).first(len);
            // SAFETY: the part is an input.
            unsafe { self.append(part.start(), part.len()) };
            len -= part.len();
        }
        if offset == 1 && len > 0 {
            // SAFETY: a byte has been written, and `len` has room.
            unsafe { self.to.write_bytes(*self.to.sub(1), len) };
            self.to = self.to.wrapping_add(len);
            return Ok(());
        }
        // What has been copied is source too, so a short period doubles with each round.
        let mut span = offset;
        while len > 0 {
            let step = len.min(span);
            // SAFETY: `span` bytes are written, since any external part is used up.
            unsafe { self.append(self.to.sub(span), step) };
            len -= step;
            span += step;
        }
        Ok(())
    }
}
