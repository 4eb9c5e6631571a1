//! Whether an x86-64 CPU can take the AVX2 path.
//!
//! The first call asks. A constructor could come too late, since other constructors may call the library.

use core::arch::x86_64::{__cpuid_count, _xgetbv};
use core::sync::atomic::{AtomicU8, Ordering::Relaxed};

const UNKNOWN: u8 = 0;
const ABSENT: u8 = 1;
const PRESENT: u8 = 2;
static ANSWER: AtomicU8 = AtomicU8::new(UNKNOWN);

/// AVX2, BMI1, BMI2 and LZCNT.
#[inline(always)]
pub(super) fn has_avx2_and_bmi() -> bool {
    if cfg!(all(target_feature = "avx2", target_feature = "bmi1", target_feature = "bmi2", target_feature = "lzcnt")) {
        return true;
    }
    let answer = ANSWER.load(Relaxed);
    answer == PRESENT || answer == UNKNOWN && ask_and_remember()
}

#[cold]
fn ask_and_remember() -> bool {
    let is_present = ask();
    // A relaxed store is a plain move, which Helgrind and DRD take for a race. They know a locked instruction.
    _ = ANSWER.compare_exchange(UNKNOWN, if is_present { PRESENT } else { ABSENT }, Relaxed, Relaxed);
    is_present
}

fn ask() -> bool {
    /// SSE3, SSSE3, SSE4.1, SSE4.2, POPCNT, OSXSAVE and AVX: what the compiler takes for granted with AVX2.
    const BEFORE_AVX2: u32 = 1 | 1 << 9 | 1 << 19 | 1 << 20 | 1 << 23 | 1 << 27 | 1 << 28;
    const BMI1_AVX2_BMI2: u32 = 1 << 3 | 1 << 5 | 1 << 8;
    const LZCNT: u32 = 1 << 5;
    const SAVES_XMM_AND_YMM: u32 = 0b110;
    let has = |bits: u32, wanted: u32| bits & wanted == wanted;
    // SAFETY: every x86-64 CPU has CPUID, with these leaves if it has leaf 7. OSXSAVE allows XGETBV.
    unsafe {
        __cpuid_count(0, 0).eax >= 7
            && has(__cpuid_count(1, 0).ecx, BEFORE_AVX2)
            && has(__cpuid_count(7, 0).ebx, BMI1_AVX2_BMI2)
            && has(__cpuid_count(0x8000_0001, 0).ecx, LZCNT)
            && has(_xgetbv(0) as u32, SAVES_XMM_AND_YMM)
    }
}
