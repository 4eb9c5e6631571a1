//! Level 1's hot loop in assembly: a twin of `Search::dense` for ordinary sequences.
//!
//! The compiler's version spills, and runs about a sixth slower.

use core::arch::asm;
use core::mem::offset_of;

use super::finder::{Finder, GROUP, Hashes, Reach};
use super::scan::Search;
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
    step: usize,
    matches: usize,
    /// The rest serves a history in two parts.
    seam: usize,
    /// Where position 0 would be, seen from the external part, and from a copy of the keys that cross the seam.
    external: *const u8,
    bridge: *const u8,
    offset: usize,
}

impl<F: Finder> Search<'_, F> {
    /// Searches and writes up to the end of the chunk, or to a group near the end of the block.
    /// A hit that needs more care stops it early: then it returns that position's candidate.
    ///
    /// # Safety
    /// The CPU has AVX2, BMI1, BMI2 and LZCNT. `hashes` is prepared, and `R` holds for it.
    #[inline(always)]
    pub(super) unsafe fn run_avx2<R: Reach, const SPLIT: bool>(&mut self, hashes: Hashes) -> Option<usize> {
        let (table, enters_second) = self.finder.as_single_table()?;
        // SAFETY: the caller's promise is passed on.
        unsafe {
            if SPLIT {
                let suits = R::IS_SETTLED && enters_second && self.at >= self.view.seam() + 8;
                return if suits { self.run_table::<R, true, false, true>(table, hashes) } else { None };
            }
            match (self.step, enters_second) {
                (1, true) => self.run_table::<R, false, false, true>(table, hashes),
                (1, false) => self.run_table::<R, false, false, false>(table, hashes),
                _ => self.run_table::<R, false, true, false>(table, hashes),
            }
        }
    }

    #[inline(always)]
    unsafe fn run_table<R: Reach, const SPLIT: bool, const STEPS: bool, const ENTERS_SECOND: bool>(
        &mut self,
        table: *mut u16,
        hashes: Hashes,
    ) -> Option<usize> {
        // No sequence of the loop is longer than its input, so a limit on that keeps the output's too.
        let fits = self.writer.anchor.saturating_add(self.writer.room()).saturating_sub(OUTPUT_MARGIN);
        let bridge = if SPLIT { self.view.around_seam() } else { [0; 6] };
        let mut frame = Frame {
            groups_end: hashes.end.min(self.view.end() - INPUT_MARGIN - (GROUP - 2)).min(fits),
            last_entered_end: hashes.end,
            last_long_compare: self.view.end() - LAST_LITERALS - 32,
            step: self.step,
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
                include_str!("avx2.s"),
                at = inout(reg) self.at,
                anchor = inout(reg) self.writer.anchor,
                cursor = inout(reg) self.writer.cursor,
                bytes = in(reg) self.view.bytes(self.at, 0).wrapping_sub(self.at),
                hashes = in(reg) hashes.address(0, 0),
                table = in(reg) table,
                frame = in(reg) &raw mut frame,
                from = out(reg) from,
                here = out(reg) _,
                end = out(reg) _,
                a = out(reg) _,
                b = out(reg) _,
                out("ymm0") _,
                OPENING = const R::IS_OPENING as u8,
                ENTERS_SECOND = const ENTERS_SECOND as u8,
                SPLIT = const SPLIT as u8,
                STEPS = const STEPS as u8,
                WINDOW = const WINDOW,
                GROUPS_END = const offset_of!(Frame, groups_end),
                LAST_ENTERED_END = const offset_of!(Frame, last_entered_end),
                LAST_LONG_COMPARE = const offset_of!(Frame, last_long_compare),
                STEP = const offset_of!(Frame, step),
                MATCHES = const offset_of!(Frame, matches),
                SEAM = const offset_of!(Frame, seam),
                EXTERNAL = const offset_of!(Frame, external),
                BRIDGE = const offset_of!(Frame, bridge),
                OFFSET = const offset_of!(Frame, offset),
                options(nostack),
            );
        }
        self.matches = frame.matches;
        (from != usize::MAX).then_some(from)
    }
}
