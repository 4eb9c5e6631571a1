//! The tight loop. A short block's time goes by instructions, and the compiler's version has half as many again.

use core::arch::asm;
use core::mem::offset_of;

use super::{REPEAT_SHUFFLES, Seam};
use crate::block::decode::lane::Lane;
use crate::block::format::{LAST_LITERALS, LAST_MATCH_MARGIN};
use crate::raw::Vector;

impl Lane {
    /// Decodes sequences up to one that `tight_sequence` would not take either.
    #[inline(always)]
    pub(in crate::block::decode) fn tight_avx2<const EXTERNAL: bool>(&mut self, _: Vector) {
        let seam = Seam::of(self);
        // SAFETY: the CPU has AVX2, and these are the fields of a lane.
        (self.at, self.to) =
            unsafe { run::<EXTERNAL>(self.at, self.last_fields, self.to, self.last_match, seam.operand::<EXTERNAL>()) };
    }
}

/// It takes no structure, so that all of it is in registers that a call may change anyway.
#[inline(never)]
unsafe fn run<const EXTERNAL: bool>(
    mut at: *const u8,
    last_fields: *const u8,
    mut to: *mut u8,
    last_match: *mut u8,
    history: *const u8,
) -> (*const u8, *mut u8) {
    // SAFETY: the loop checks and copies as `tight_sequence` does. A period's load ends 8 bytes into its match at most.
    unsafe {
        asm!(
            include_str!("tight.s"),
            at = inout(reg) at,
            to = inout(reg) to,
            last_fields = in(reg) last_fields,
            last_match = in(reg) last_match,
            history = in(reg) history,
            token = out(reg) _,
            fields = out(reg) _,
            match_to = out(reg) _,
            from = out(reg) _,
            a = out(reg) _,
            b = out(reg) _,
            out("xmm0") _,
            out("xmm1") _,
            out("xmm2") _,
            EXTERNAL = const EXTERNAL as u8,
            FLOOR = const offset_of!(Seam, floor),
            EXTERNAL_END = const offset_of!(Seam, external_end),
            REACH = const offset_of!(Seam, reach),
            MATCH_SLACK = const LAST_MATCH_MARGIN - LAST_LITERALS,
            SHUFFLES = sym REPEAT_SHUFFLES,
            options(nostack),
        );
    }
    (at, to)
}
