//! The dense loop.

use core::arch::asm;
use core::arch::x86_64::_mm256_zeroupper;
use core::mem::offset_of;

use crate::block::fast::hashes::{GROUP, Hashes};
use crate::block::fast::reach::Reach;
use crate::block::fast::search::Search;
use crate::block::fast::single::SingleTable;
use crate::block::format::{LAST_LITERALS, WINDOW};

/// After a position that the loop tries: a match of up to 11 bytes, and the last literals.
const INPUT_MARGIN: usize = 11 + LAST_LITERALS;
/// After the literals of a group: what their copy overshoots, and the shortest legal end of a block.
const OUTPUT_MARGIN: usize = 64;

/// What the loop has no registers for.
#[repr(C)]
struct Frame {
    groups_end: usize,
    /// The last end of a match whose positions are hashed.
    last_entered_end: usize,
    /// The last position that has 32 bytes and the last literals after it.
    last_long_compare: usize,
    /// In the opening, the least entry that has 8 bytes of the view before it.
    first_roomy: usize,
    matches: usize,
    /// The rest serves a history in two parts.
    seam: usize,
    /// Where position 0 would be, seen from the external part, and from a copy of the keys that cross the seam.
    external: *const u8,
    bridge: *const u8,
    offset: usize,
}

impl Search<'_, SingleTable> {
    /// Searches and writes up to the end of the chunk, or to a group near the end of the block.
    /// A hit that needs more care stops it early: then it returns that position's candidate.
    ///
    /// # Safety
    /// The CPU has AVX2, BMI1, BMI2 and LZCNT. `R` holds for the chunk.
    #[inline(always)]
    pub(in crate::block::fast) unsafe fn dense_avx2<R: Reach>(&mut self, hashes: Hashes) -> Option<usize> {
        let (table, enters_second) = (self.table.entries, self.finder.enters_second());
        // SAFETY: the caller's promise is passed on.
        unsafe {
            match enters_second {
                true if R::SPLIT && self.at < self.view.seam() + 8 => None,
                true => self.run_table::<R, true>(table, hashes),
                // A stream never has the shortest key, and a lone block has it only while it is short.
                false if !R::MAY_WRAP => self.run_table::<R, false>(table, hashes),
                false => None,
            }
        }
    }

    #[inline(always)]
    unsafe fn run_table<R: Reach, const ENTERS_SECOND: bool>(
        &mut self,
        table: *mut u16,
        hashes: Hashes,
    ) -> Option<usize> {
        // No sequence of the loop is longer than its input, so a limit on that keeps the output's too.
        let fits = self.writer.anchor.saturating_add(self.writer.room()).saturating_sub(OUTPUT_MARGIN);
        let bridge = if R::SPLIT { self.view.around_seam() } else { [0; 6] };
        let mut frame = Frame {
            groups_end: hashes.end.min(self.view.end() - INPUT_MARGIN - (GROUP - 2)).min(fits),
            last_entered_end: hashes.end,
            last_long_compare: self.view.end() - LAST_LITERALS - 32,
            first_roomy: (self.view.oldest() + 8).wrapping_sub(WINDOW),
            matches: self.matches,
            seam: self.view.seam(),
            external: self.view.external_origin(),
            bridge: bridge.as_ptr().wrapping_add(3).wrapping_sub(self.view.seam()),
            offset: 0,
        };
        let from: usize;
        // SAFETY: the loop reads what `dense` reads, within the limits above, and leaves any
        // sequence that would pass them to the caller.
        unsafe {
            asm!(
                include_str!("dense.s"),
                at = inout(reg) self.at,
                anchor = inout(reg) self.writer.anchor,
                cursor = inout(reg) self.writer.cursor,
                bytes = in(reg) self.view.origin(),
                hashes = in(reg) hashes.origin,
                table = in(reg) table,
                frame = in(reg) &raw mut frame,
                from = out(reg) from,
                here = out(reg) _,
                end = out(reg) _,
                a = out(reg) _,
                b = out(reg) _,
                out("ymm0") _,
                OPENING = const !R::MAY_WRAP as u8,
                ENTERS_SECOND = const ENTERS_SECOND as u8,
                SPLIT = const R::SPLIT as u8,
                WINDOW = const WINDOW,
                GROUPS_END = const offset_of!(Frame, groups_end),
                LAST_ENTERED_END = const offset_of!(Frame, last_entered_end),
                LAST_LONG_COMPARE = const offset_of!(Frame, last_long_compare),
                FIRST_ROOMY = const offset_of!(Frame, first_roomy),
                MATCHES = const offset_of!(Frame, matches),
                SEAM = const offset_of!(Frame, seam),
                EXTERNAL = const offset_of!(Frame, external),
                BRIDGE = const offset_of!(Frame, bridge),
                OFFSET = const offset_of!(Frame, offset),
                options(nostack),
            );
            // The compiler does not see that the loop leaves the upper halves in use.
            _mm256_zeroupper();
        }
        self.matches = frame.matches;
        (from != usize::MAX).then_some(from)
    }
}
