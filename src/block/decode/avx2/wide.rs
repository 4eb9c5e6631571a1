//! The wide loop.
//!
//! Its speed is the latency from one token to the next, and the compiler's version of that chain
//! is two to three cycles longer.

use core::arch::asm;
use core::arch::x86_64::{__m128i, __m256i, _mm_set1_epi32};
use core::mem::{offset_of, transmute};

use super::{REPEAT_SHUFFLES, Seam};
use crate::block::decode::digest::{Digest, LEAST_LAG};
use crate::block::decode::lane::Lane;
use crate::block::decode::wide::{INPUT_MARGIN, OUTPUT_MARGIN};
use crate::raw::stripes::{Lanes, PRIMES};

impl Lane {
    /// Decodes sequences until one is unusual, or starts past `last_at` or `last_to`.
    ///
    /// # Safety
    /// The CPU has AVX2. The lane is within the limits, which leave the shape's margins. With
    /// `HASHES`, the digest lags by [`LEAST_LAG`] or more.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub(in crate::block::decode) unsafe fn wide_avx2<
        const LITERALS: usize,
        const MATCH: usize,
        const EXTERNAL: bool,
        const HASHES: bool,
    >(
        &mut self,
        last_at: usize,
        last_to: usize,
        digest: &mut Digest,
    ) {
        let seam = Seam::of(self);
        // Only an output of this type, and no bare clobber, makes the compiler clear the upper halves afterwards.
        let _dirty: __m256i;
        macro_rules! run {
            ($($operands:tt)*) => {
                asm!(
                    include_str!("wide.s"),
                    at = inout(reg) self.at,
                    to = inout(reg) self.to,
                    last_at = in(reg) last_at,
                    last_to = in(reg) last_to,
                    history = in(reg) seam.operand::<EXTERNAL>(),
                    token = out(reg) _,
                    skip = out(reg) _,
                    step = out(reg) _,
                    match_to = out(reg) _,
                    offset = out(reg) _,
                    len = out(reg) _,
                    from = out(reg) _,
                    LITERALS = const LITERALS,
                    MATCH = const MATCH,
                    EXTERNAL = const EXTERNAL as u8,
                    HASHES = const HASHES as u8,
                    STRIPES = const if MATCH > 32 { 2 } else { 1 },
                    LAG = const LEAST_LAG,
                    FLOOR = const offset_of!(Seam, floor),
                    EXTERNAL_END = const offset_of!(Seam, external_end),
                    REACH = const offset_of!(Seam, reach),
                    INPUT_MARGIN = const INPUT_MARGIN,
                    OUTPUT_MARGIN = const OUTPUT_MARGIN,
                    SHUFFLES = sym REPEAT_SHUFFLES,
                    $($operands)*
                    out("ymm0") _dirty,
                    out("ymm1") _,
                    options(nostack),
                )
            };
        }
        // SAFETY: the caller's promise. Longer copies check for themselves, as does each match's source.
        // Four words are a vector.
        unsafe {
            if !HASHES {
                return run!(stripe = const 0,);
            }
            let mut lanes = transmute::<Lanes, __m128i>(digest.lanes);
            run!(
                stripe = inout(reg) digest.next,
                out("xmm4") _,
                inout("xmm5") lanes,
                in("xmm6") _mm_set1_epi32(PRIMES[1] as i32),
                in("xmm7") _mm_set1_epi32(PRIMES[0] as i32),
            );
            digest.lanes = transmute::<__m128i, Lanes>(lanes);
        }
    }
}
