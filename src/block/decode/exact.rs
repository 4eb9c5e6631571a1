//! One sequence, with every check.

use core::ops::ControlFlow::{self, Break, Continue};

use super::{Cursor, Extent};
use crate::block::format::{EXTENDED, LAST_LITERALS, LAST_MATCH_MARGIN, MIN_MATCH};
use crate::raw::word::{copy, copy_exact};

/// Up to this length one fixed copy will do, where it may overshoot. That saves branches on the length.
const SHORT: usize = 16;

impl Cursor<'_> {
    /// Decodes the next sequence and says whether it was the last. `None` is an error.
    /// Nothing but decoded bytes is stored from `scratch_end` on.
    #[inline(always)]
    pub(super) fn exact_sequence(&mut self, extent: Extent, scratch_end: usize) -> Option<ControlFlow<()>> {
        if extent == Extent::Partial && self.room() == 0 {
            return Some(Break(()));
        }
        let token = self.byte()?;
        // liblz4 does not enforce the end-of-block rules on a short sequence with this much around
        // it, and what it accepts must be accepted.
        let excused = token >> 4 < EXTENDED && self.unread() > 16 && self.room() >= 32;

        let literal_len = self.length(token >> 4, extent)?;
        let available = literal_len.min(self.unread()).min(self.room());
        if available < literal_len && extent != Extent::Partial {
            return None;
        }
        self.copy_literals(available, extent != Extent::FillsOutput && self.written + SHORT <= scratch_end);
        let is_last = match extent {
            Extent::Whole => self.unread() == 0 && (token == 0 || self.read > 1 || self.room() > 0),
            Extent::Partial => self.room() == 0 || self.unread() <= 2,
            Extent::FillsOutput => self.room() == 0,
        };
        if is_last {
            return Some(Break(()));
        }
        let leaves_an_ending = self.room() >= LAST_MATCH_MARGIN && self.unread() >= 2 + 1 + LAST_LITERALS;
        if !(leaves_an_ending || excused || extent == Extent::Partial) {
            return None;
        }

        let offset = self.byte()? | self.byte()? << 8;
        let mut len = self.length(token & 15, extent)? + MIN_MATCH;
        if extent == Extent::Partial {
            len = len.min(self.room());
        } else if len + LAST_LITERALS > self.room() && !(excused && token & 15 < EXTENDED) {
            return None;
        }
        self.copy_match(offset, len, self.written + SHORT <= scratch_end)?;
        Some(Continue(()))
    }

    #[inline(always)]
    fn unread(&self) -> usize {
        self.input.len() - self.read
    }

    #[inline(always)]
    fn room(&self) -> usize {
        self.capacity - self.written
    }

    #[inline(always)]
    fn byte(&mut self) -> Option<usize> {
        let byte = self.input.get(self.read)?;
        self.read += 1;
        Some(byte.into())
    }

    /// The length that starts with a token's `field`. It saturates far above any output's size.
    #[inline(always)]
    fn length(&mut self, field: usize, extent: Extent) -> Option<usize> {
        let mut len = field;
        let mut more = field == EXTENDED;
        while more {
            let byte = self.byte()?;
            len = (len + byte).min(isize::MAX as usize);
            more = byte == 255;
            while more && extent != Extent::FillsOutput && self.input.get_array(self.read) == Some([255; 8]) {
                self.read += 8;
                len = (len + 8 * 255).min(isize::MAX as usize);
            }
        }
        Some(len)
    }

    #[inline(always)]
    fn copy_literals(&mut self, len: usize, may_overshoot: bool) {
        assert!(len <= self.unread() && len <= self.room());
        // SAFETY: both ranges were just checked, or else the caller has checked the wider one.
        unsafe {
            let (from, to) = (self.input.start().add(self.read), self.output.add(self.written));
            if may_overshoot && len <= SHORT && self.unread() >= SHORT {
                copy::<SHORT>(from, to);
            } else {
                copy_exact(from, to, len);
            }
        }
        self.read += len;
        self.written += len;
    }

    #[inline(always)]
    fn copy_match(&mut self, offset: usize, mut len: usize, may_overshoot: bool) -> Option<()> {
        assert!(len <= self.room());
        if offset == 0 || offset > self.written + self.external.len() {
            return None;
        }
        if may_overshoot && len <= SHORT.min(offset) && offset <= self.written {
            // SAFETY: the caller has checked the room, and the source lies before it in the output.
            unsafe { copy::<SHORT>(self.output.add(self.written - offset), self.output.add(self.written)) };
            self.written += len;
            return Some(());
        }
        if offset > self.written {
            let part = self.external.last(offset - self.written).first(len);
            // SAFETY: the part is an input, and no longer than the room.
            unsafe { copy_exact(part.start(), self.output.add(self.written), part.len()) };
            self.written += part.len();
            len -= part.len();
        }
        if offset == 1 && len > 0 {
            // SAFETY: a byte has been written, and `len` has room.
            unsafe {
                let to = self.output.add(self.written);
                to.write_bytes(*to.sub(1), len);
            }
            self.written += len;
            return Some(());
        }
        // What has been copied is source too, so a short period doubles with each round.
        let mut span = offset;
        while len > 0 {
            let step = len.min(span);
            // SAFETY: `span <= written`, since any external part is used up, and `step` has room.
            unsafe {
                let to = self.output.add(self.written);
                copy_exact(to.sub(span), to, step);
            }
            self.written += step;
            len -= step;
            span += step;
        }
        Some(())
    }
}
