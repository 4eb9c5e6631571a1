//! Level 1's hot loop in assembly: a twin of `Search::dense` for ordinary sequences.
//!
//! The compiler's version spills, and runs about a sixth slower.

use core::arch::asm;

use super::finder::{Finder, GROUP, Hashes, Reach};
use super::scan::Search;
use crate::block::format::{LAST_LITERALS, WINDOW};

/// After a position that the loop tries: a match of up to 11 bytes, and the last literals.
const INPUT_MARGIN: usize = 11 + LAST_LITERALS;
/// A sequence with up to 64 literals, and the shortest legal end of a block.
const OUTPUT_MARGIN: usize = 80;

impl<F: Finder> Search<'_, F> {
    /// Searches and writes up to the end of the chunk, or to a group near the end of the block.
    /// A hit that needs more care stops it early: then it returns that position's candidate.
    ///
    /// # Safety
    /// The CPU has AVX2, BMI1 and BMI2. `hashes` is prepared, and `R`, which is not `Anywhere`,
    /// holds for it.
    #[inline(always)]
    pub(super) unsafe fn run_avx2<R: Reach>(&mut self, hashes: Hashes) -> Option<usize> {
        let (table, enters_second) = self.finder.as_single_table()?;
        // SAFETY: the caller's promise is passed on.
        unsafe {
            match enters_second {
                true => self.run_table::<R, true>(table, hashes),
                false => self.run_table::<R, false>(table, hashes),
            }
        }
    }

    #[inline(always)]
    unsafe fn run_table<R: Reach, const ENTERS_SECOND: bool>(
        &mut self,
        table: *mut u16,
        hashes: Hashes,
    ) -> Option<usize> {
        let limits = [
            // The end of the groups.
            hashes.end.min(self.view.end() - INPUT_MARGIN - (GROUP - 2)),
            // The last end of a match that is entered.
            hashes.end,
            // The last position from which a match may go on for 32 bytes more.
            self.view.end() - LAST_LITERALS - 32,
            // The last cursor.
            self.writer.end.addr().saturating_sub(OUTPUT_MARGIN),
        ];
        let mut counters = [limits[0], limits[1], limits[2], limits[3], self.matches];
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
                frame = in(reg) counters.as_mut_ptr(),
                from = out(reg) from,
                here = out(reg) _,
                end = out(reg) _,
                a = out(reg) _,
                b = out(reg) _,
                out("ymm0") _,
                OPENING = const R::IS_OPENING as u8,
                ENTERS_SECOND = const ENTERS_SECOND as u8,
                WINDOW = const WINDOW,
                options(nostack),
            );
        }
        self.matches = counters[4];
        (from != usize::MAX).then_some(from)
    }
}
