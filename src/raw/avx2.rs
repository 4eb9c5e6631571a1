//! The vector routines for x86-64 with AVX2 and BMI2.

use core::arch::x86_64::*;
use core::ffi::CStr;

use super::hash::FACTOR;
use super::stripes::{self, LANE_FACTOR, Lanes, Stripe, WORD_FACTOR, mix_product};
use super::{Isa, KeyHash, cpuid};

#[derive(Clone, Copy)]
pub(crate) struct Vector(());

impl Vector {
    #[inline(always)]
    pub(crate) fn detect() -> Option<Self> {
        cpuid::has_avx2_and_bmi().then_some(Self(()))
    }
}

impl Isa for Vector {
    const NAME: &'static CStr = c"avx2";
    type Register = __m128i;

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
    unsafe fn equal_from(self, a: *const u8, b: *const u8, skipped: usize) -> usize {
        // SAFETY: `self` proves AVX2, and the caller vouches for the bytes.
        let equal = unsafe { _mm256_movemask_epi8(_mm256_cmpeq_epi8(load(a), load(b))) };
        (equal as u32 >> skipped).trailing_ones() as usize
    }

    #[inline(always)]
    unsafe fn equal_back_32(self, a: *const u8, b: *const u8) -> usize {
        // SAFETY: `self` proves AVX2, and the caller vouches for the bytes.
        let equal = unsafe { _mm256_movemask_epi8(_mm256_cmpeq_epi8(load(a.sub(32)), load(b.sub(32)))) };
        equal.leading_ones() as usize
    }

    #[inline(always)]
    unsafe fn equal_bits_64(self, a: *const u8, b: *const u8) -> u64 {
        // SAFETY: `self` proves AVX2, and the caller vouches for the bytes.
        unsafe {
            let low = _mm256_movemask_epi8(_mm256_cmpeq_epi8(load(a), load(b)));
            let high = _mm256_movemask_epi8(_mm256_cmpeq_epi8(load(a.add(32)), load(b.add(32))));
            u64::from(low as u32) | u64::from(high as u32) << 32
        }
    }

    #[inline(always)]
    unsafe fn hash_32(self, hash: KeyHash, keys: *const u8, hashes: *mut u16) {
        // SAFETY: `self` proves AVX2. The last load starts at byte 3, and so ends at byte 35.
        unsafe {
            let (front, back) = (hash_pairs(hash, keys), hash_pairs(hash, keys.add(2)));
            _mm256_storeu2_m128i(hashes.add(16).cast(), hashes.cast(), _mm256_unpacklo_epi32(front, back));
            _mm256_storeu2_m128i(hashes.add(24).cast(), hashes.add(8).cast(), _mm256_unpackhi_epi32(front, back));
        }
    }

    #[inline(always)]
    fn shuffle(self, bytes: __m128i, places: __m128i) -> __m128i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm_shuffle_epi8(bytes, places) }
    }

    #[inline(always)]
    unsafe fn slide(self, front: __m128i, back: __m128i, count: usize) -> __m128i {
        /// The places of 16 bytes, between those that give zeros.
        static PLACES: [u8; 48] = {
            let (mut places, mut place) = ([0x80; 48], 0);
            while place < 16 {
                places[16 + place] = place as u8;
                place += 1;
            }
            places
        };
        // SAFETY: `self` proves AVX2, and both loads lie in the table.
        unsafe {
            let places = PLACES.as_ptr().add(count);
            _mm_or_si128(self.shuffle(front, self.load_16(places.add(16))), self.shuffle(back, self.load_16(places)))
        }
    }

    #[inline(always)]
    fn mix_stripe(self, lanes: __m128i, stripe: __m128i) -> __m128i {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let sum = _mm_add_epi32(lanes, _mm_mullo_epi32(stripe, _mm_set1_epi32(WORD_FACTOR as i32)));
            let rotated = _mm_or_si128(_mm_slli_epi32::<13>(sum), _mm_srli_epi32::<{ 32 - 13 }>(sum));
            _mm_mullo_epi32(rotated, _mm_set1_epi32(LANE_FACTOR as i32))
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

/// The hashes of the keys at positions 0, 1, 4, 5, … 29.
#[inline(always)]
unsafe fn hash_pairs(hash: KeyHash, keys: *const u8) -> __m256i {
    // SAFETY: the caller vouches for AVX2 and for 33 bytes.
    unsafe {
        let factor = _mm256_set1_epi32(FACTOR as i32);
        let (even, odd) = (_mm256_mullo_epi32(load(keys), factor), _mm256_mullo_epi32(load(keys.add(1)), factor));
        let tops = _mm256_blend_epi16::<0xAA>(_mm256_srli_epi32::<16>(even), odd);
        _mm256_srl_epi16(tops, _mm_cvtsi32_si128(hash.shift as i32))
    }
}
