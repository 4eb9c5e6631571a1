//! The plain loop.

use core::arch::asm;
use core::mem::{MaybeUninit, offset_of};

use crate::block::fast::pace::SKIP_SHIFT;
use crate::block::fast::plain::{MEAGRE_LITERALS, MEAGRE_MATCH};
use crate::block::fast::reach::Reach;
use crate::block::fast::search::{MAX_BACKWARD, Search};
use crate::block::fast::single::SingleTable;
use crate::block::format::{LAST_LITERALS, LAST_MATCH_MARGIN, WINDOW};

/// Besides the literals: a token, a length byte, and what their copy overshoots. That is more than the
/// match's fields and the shortest legal end of a block take.
const OUTPUT_MARGIN: usize = 18;

/// What the loop has no registers for.
#[repr(C)]
struct Frame {
    until: usize,
    /// A match that ends before this is before `until`, and its sequence fits.
    safe_end: usize,
    end: usize,
    oldest: usize,
    eager: usize,
    first_misses: usize,
    misses: usize,
    cursor: *mut u8,
    accounts: MaybeUninit<Accounts>,
    split: MaybeUninit<Split>,
}

/// Not for a message.
#[repr(C)]
struct Accounts {
    matches: usize,
    cut_runs: usize,
    output_end: *mut u8,
}

/// Only for a history in two parts.
#[repr(C)]
struct Split {
    seam: usize,
    external: *const u8,
    underlay_origin: usize,
}

impl Search<'_, SingleTable> {
    /// Searches and writes up to `until`. A candidate that needs more care stops it early: then it
    /// returns that, with the current position entered.
    ///
    /// # Safety
    /// The CPU has AVX2, BMI1 and BMI2. `R` holds up to `until`, which is not past the stop. With `ROOMY`
    /// the output has room for the block's bound, and only a candidate that crosses the seam stops it.
    #[inline(always)]
    pub(in crate::block::fast) unsafe fn plain_avx2<R: Reach, const ROOMY: bool>(
        &mut self,
        until: usize,
    ) -> Option<usize> {
        let (factor, shift) = self.finder.hash.scalar_terms();
        let floor = match () {
            _ if R::HAS_UNDERLAY => self.table.underlay.expose_provenance(),
            _ if R::SPLIT => self.view.seam(),
            _ => self.view.oldest().wrapping_sub(WINDOW),
        };
        // A sequence is longer than its input by one part in 255 at most.
        let room = self.writer.room();
        let fits = self.writer.anchor - OUTPUT_MARGIN + (room - room / 256);
        let mut frame = Frame {
            until,
            safe_end: if ROOMY { until } else { until.min(fits) },
            end: self.view.end(),
            oldest: self.view.oldest(),
            eager: self.pace.eager,
            first_misses: self.pace.first_misses,
            misses: self.misses,
            cursor: self.writer.cursor,
            accounts: MaybeUninit::uninit(),
            split: MaybeUninit::uninit(),
        };
        if !ROOMY {
            frame.accounts.write(Accounts {
                matches: self.matches,
                cut_runs: self.cut_runs,
                output_end: self.writer.end,
            });
        }
        if R::SPLIT {
            let (seam, external) = (self.view.seam(), self.view.external_origin());
            frame.split.write(Split { seam, external, underlay_origin: self.table.underlay_origin });
        }
        let offset: usize;
        // SAFETY: the loop reads what `plain` reads, and checks the room for each sequence.
        unsafe {
            asm!(
                include_str!("plain.s"),
                at = inout(reg) self.at,
                anchor = inout(reg) self.writer.anchor,
                bytes = in(reg) self.view.origin(),
                table = in(reg) self.table.entries,
                factor = in(reg) factor,
                shift = in(reg) shift,
                floor = in(reg) floor,
                frame = in(reg) &raw mut frame,
                key = out(reg) offset,
                limit = out(reg) _,
                from = out(reg) _,
                a = out(reg) _,
                b = out(reg) _,
                out("xmm0") _,
                out("xmm1") _,
                out("xmm2") _,
                OPENING = const (!R::MAY_WRAP && !R::SPLIT) as u8,
                SPLIT = const R::SPLIT as u8,
                UNDERLAID = const R::HAS_UNDERLAY as u8,
                WINDOW = const WINDOW,
                ROOMY = const ROOMY as u8,
                CLEAN = const R::IS_CLEAN as u8,
                SKIP_SHIFT = const SKIP_SHIFT,
                MAX_BACKWARD = const MAX_BACKWARD,
                MEAGRE_LITERALS = const MEAGRE_LITERALS,
                MEAGRE_MATCH = const MEAGRE_MATCH,
                LAST_LITERALS = const LAST_LITERALS,
                LAST_MATCH_MARGIN = const LAST_MATCH_MARGIN,
                OUTPUT_MARGIN = const OUTPUT_MARGIN,
                UNTIL = const offset_of!(Frame, until),
                SAFE_END = const offset_of!(Frame, safe_end),
                END = const offset_of!(Frame, end),
                OLDEST = const offset_of!(Frame, oldest),
                EAGER = const offset_of!(Frame, eager),
                FIRST_MISSES = const offset_of!(Frame, first_misses),
                MISSES = const offset_of!(Frame, misses),
                MATCHES = const offset_of!(Frame, accounts) + offset_of!(Accounts, matches),
                CUT_RUNS = const offset_of!(Frame, accounts) + offset_of!(Accounts, cut_runs),
                CURSOR = const offset_of!(Frame, cursor),
                OUTPUT_END = const offset_of!(Frame, accounts) + offset_of!(Accounts, output_end),
                SEAM = const offset_of!(Frame, split) + offset_of!(Split, seam),
                EXTERNAL = const offset_of!(Frame, split) + offset_of!(Split, external),
                UNDERLAY_ORIGIN = const offset_of!(Frame, split) + offset_of!(Split, underlay_origin),
                options(nostack),
            );
        }
        (self.misses, self.writer.cursor) = (frame.misses, frame.cursor);
        if !ROOMY {
            // SAFETY: they were written above.
            Accounts { matches: self.matches, cut_runs: self.cut_runs, .. } = unsafe { frame.accounts.assume_init() };
        }
        (offset != 0).then(|| self.at - offset)
    }
}
