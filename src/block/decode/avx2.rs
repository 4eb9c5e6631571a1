//! The hot loop in assembly: a twin of `Lane::step` in a loop.
//!
//! Its speed is the latency from one token to the next, and the compiler's version of that chain
//! is two to three cycles longer.

use core::arch::asm;

use super::shape::Shape;
use super::wide::{INPUT_MARGIN, Lane, OUTPUT_MARGIN, SHORT_MATCH};
use crate::raw::REPEAT_SHUFFLES;

impl Lane {
    /// Decodes sequences until one is unusual, or starts past the input address `until`.
    ///
    /// # Safety
    /// The CPU has AVX2.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) unsafe fn run_avx2(&mut self, shape: Shape, until: usize) {
        match shape {
            Shape::Short => self.run_shape::<16, SHORT_MATCH>(until),
            Shape::MediumMatches => self.run_shape::<16, 32>(until),
            Shape::LongMatches => self.run_shape::<16, 64>(until),
            Shape::LongLiterals => self.run_shape::<64, SHORT_MATCH>(until),
        }
    }

    /// Every sequence copies `LITERALS` bytes of literals and `MATCH` bytes of match.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn run_shape<const LITERALS: usize, const MATCH: usize>(&mut self, until: usize) {
        let last_token =
            self.last_token.addr().saturating_sub(if LITERALS > 16 { LITERALS - 14 } else { 0 }).min(until);
        let last_to = self.last_to.addr().saturating_sub(LITERALS - 16 + MATCH - SHORT_MATCH);
        if self.token.addr() > last_token || self.to.addr() > last_to {
            return;
        }
        // SAFETY: the limits are those of an open lane, moved in by as much as this shape's copies
        // are wider. Longer copies check for themselves, as does each match's source.
        unsafe {
            asm!(
                include_str!("avx2.s"),
                at = inout(reg) self.token,
                to = inout(reg) self.to,
                last_at = in(reg) last_token,
                last_to = in(reg) last_to,
                floor = in(reg) self.floor,
                token = out(reg) _,
                skip = out(reg) _,
                step = out(reg) _,
                match_to = out(reg) _,
                offset = out(reg) _,
                len = out(reg) _,
                from = out(reg) _,
                out("ymm0") _,
                out("ymm1") _,
                LITERALS = const LITERALS,
                MATCH = const MATCH,
                INPUT_MARGIN = const INPUT_MARGIN,
                OUTPUT_MARGIN = const OUTPUT_MARGIN,
                SHUFFLES = sym REPEAT_SHUFFLES,
                options(nostack),
            );
        }
    }
}
