//! The vector routines for x86-64 with AVX2 and BMI2.

use core::arch::x86_64::*;
use core::ffi::CStr;

use super::stripes::{self, Lanes, Stripe, WORD_FACTOR, mix_product};
use super::{Isa, KeyHash};

cpufeatures::new!(features, "avx2", "bmi1", "bmi2", "lzcnt");

#[derive(Clone, Copy)]
pub(crate) struct Vector(());

impl Vector {
    #[inline(always)]
    pub(crate) fn detect() -> Option<Self> {
        features::get().then_some(Self(()))
    }
}

impl Isa for Vector {
    const NAME: &'static CStr = c"avx2";
    const HAS_AVX2: bool = true;

    #[inline(always)]
    fn compile<R>(self, work: impl FnOnce() -> R) -> R {
        #[inline(never)]
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt")]
        fn run<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: `self` proves that the CPU has these features.
        unsafe { run(work) }
    }

    #[inline(always)]
    unsafe fn equal_front_32(self, a: *const u8, b: *const u8) -> usize {
        // SAFETY: `self` proves AVX2, and the caller vouches for the bytes.
        let equal = unsafe { _mm256_movemask_epi8(_mm256_cmpeq_epi8(load(a), load(b))) };
        equal.trailing_ones() as usize
    }

    #[inline(always)]
    unsafe fn equal_back_32(self, a: *const u8, b: *const u8) -> usize {
        // SAFETY: `self` proves AVX2, and the caller vouches for the bytes.
        let equal = unsafe { _mm256_movemask_epi8(_mm256_cmpeq_epi8(load(a.sub(32)), load(b.sub(32)))) };
        equal.leading_ones() as usize
    }

    #[inline(always)]
    unsafe fn hash_32<const WORDS: usize>(self, hash: KeyHash<WORDS>, keys: *const u8, hashes: *mut u16) {
        // SAFETY: `self` proves AVX2. The last load starts at byte 7, and so ends at byte 39.
        unsafe {
            let (even, odd) = (hash_every_other(hash, keys), hash_every_other(hash, keys.add(1)));
            let (low, high) = (_mm256_unpacklo_epi16(even, odd), _mm256_unpackhi_epi16(even, odd));
            _mm256_storeu2_m128i(hashes.add(16).cast(), hashes.cast(), low);
            _mm256_storeu2_m128i(hashes.add(24).cast(), hashes.add(8).cast(), high);
        }
    }

    /// The scalar multiplier is the limit, so vectors take the half of its work that no lane waits for.
    #[inline(always)]
    fn mix_stripes(self, mut lanes: Lanes, stripes: &[Stripe]) -> Lanes {
        let (pairs, rest) = stripes.as_chunks::<2>();
        lanes = self.compile(
            #[inline(always)]
            move || {
                let mut products = [0u32; 8];
                for pair in pairs {
                    // SAFETY: `self` proves AVX2, and a pair and its products have 32 bytes each.
                    unsafe {
                        let vector =
                            _mm256_mullo_epi32(load(pair.as_ptr().cast()), _mm256_set1_epi32(WORD_FACTOR as i32));
                        _mm256_storeu_si256(products.as_mut_ptr().cast(), vector);
                    }
                    // Through memory, the products cost the scalar side nothing.
                    for (index, product) in products.iter().enumerate() {
                        // SAFETY: it is a reference.
                        lanes[index % 4] = mix_product(lanes[index % 4], unsafe { core::ptr::read_volatile(product) });
                    }
                }
                lanes
            },
        );
        if rest.is_empty() { lanes } else { stripes::mix(lanes, rest) }
    }
}

#[inline(always)]
unsafe fn load(at: *const u8) -> __m256i {
    // SAFETY: the caller vouches for AVX2 and for 32 bytes.
    unsafe { _mm256_loadu_si256(at.cast()) }
}

/// The hashes of the keys at positions 0, 2, … 30.
#[inline(always)]
unsafe fn hash_every_other<const WORDS: usize>(hash: KeyHash<WORDS>, keys: *const u8) -> __m256i {
    // SAFETY: the caller vouches for AVX2 and for 38 bytes.
    unsafe {
        let mut sum = _mm256_setzero_si256();
        for word in 0..WORDS {
            let factor = _mm256_set1_epi16(hash.factors[word] as i16);
            sum = _mm256_add_epi16(sum, _mm256_mullo_epi16(load(keys.add(hash.place(word))), factor));
        }
        _mm256_srl_epi16(sum, _mm_cvtsi32_si128(hash.shift as i32))
    }
}
