//! The vector routines, and the choice between their implementations.

use core::ffi::CStr;

use super::KeyHash;
use super::stripes::{self, Lanes, Stripe};

/// One implementation of the vector routines. All of them give the same results.
///
/// A value proves that the CPU has the instructions that its type uses.
pub(crate) trait Isa: Copy {
    const NAME: &'static CStr;
    /// Whether a [`Self::Register`] is one, so that the routines on it are worth using.
    const HAS_SHUFFLE: bool = true;
    /// 16 bytes.
    type Register: Copy;

    /// Whether the loops get all their special versions. Beside a vector path the portable one runs on few
    /// CPUs, and those would be mostly weight.
    const IS_PRIMARY: bool = true;

    /// Without vectors code is longer, and a special version that gains only a little is left out.
    #[inline(always)]
    fn is_vector(self) -> bool {
        Self::HAS_SHUFFLE
    }

    /// Runs `work` as a function of its own, compiled with this set's instructions.
    ///
    /// Those reach only what is inlined into it: the closure and the steps of a hot loop are
    /// `#[inline(always)]` for that reason.
    fn compile<R>(self, work: impl FnOnce() -> R) -> R;

    /// How many of 32 bytes are equal before the first that differs.
    ///
    /// # Safety
    /// 32 bytes are readable at `a` and at `b`.
    #[inline(always)]
    unsafe fn equal_front_32(self, a: *const u8, b: *const u8) -> usize {
        // SAFETY: the caller's promise is passed on.
        unsafe { self.equal_from(a, b, 0) }
    }

    /// Whether all 32 are. A loop over a long match asks this, in fewer instructions.
    #[inline(always)]
    unsafe fn all_equal_32(self, a: *const u8, b: *const u8) -> bool {
        // SAFETY: the caller's promise is passed on.
        unsafe { self.equal_front_32(a, b) == 32 }
    }

    /// The count for those of the 32 bytes from `skipped` on, which is less than 32.
    unsafe fn equal_from(self, a: *const u8, b: *const u8, skipped: usize) -> usize;

    /// How many of the 32 bytes before `a` and `b` are equal, counting backwards.
    ///
    /// # Safety
    /// 32 bytes are readable before `a` and before `b`.
    unsafe fn equal_back_32(self, a: *const u8, b: *const u8) -> usize;

    /// A bit for each of 64 bytes, from the lowest on, which is set where the two are equal.
    ///
    /// # Safety
    /// 64 bytes are readable at `a` and at `b`.
    unsafe fn equal_bits_64(self, a: *const u8, b: *const u8) -> u64;

    /// Hashes the keys that start at 32 positions in a row.
    ///
    /// # Safety
    /// `31 + KEY_READS` bytes are readable at `keys`, and 32 values writable at `hashes`.
    unsafe fn hash_32(self, hash: KeyHash, keys: *const u8, hashes: *mut u16);

    /// # Safety
    /// 16 initialised bytes are at `from`.
    #[inline(always)]
    unsafe fn load_16(self, from: *const u8) -> Self::Register {
        // SAFETY: the caller's promise, and any bytes are a register.
        unsafe { from.cast::<Self::Register>().read_unaligned() }
    }

    /// # Safety
    /// 16 bytes are writable at `to`.
    #[inline(always)]
    unsafe fn store_16(self, to: *mut u8, bytes: Self::Register) {
        // SAFETY: the caller's promise.
        unsafe { to.cast::<Self::Register>().write_unaligned(bytes) }
    }

    /// The bytes that `places` names, each below 16.
    fn shuffle(self, bytes: Self::Register, places: Self::Register) -> Self::Register;

    /// The last bytes of `front`, and then the first `count` of `back`.
    ///
    /// # Safety
    /// `count` is at most 16.
    unsafe fn slide(self, front: Self::Register, back: Self::Register, count: usize) -> Self::Register;

    /// Takes one stripe into [`Lanes`] that are in a register.
    fn mix_stripe(self, lanes: Self::Register, stripe: Self::Register) -> Self::Register;

    /// Takes stripes into the lanes of XXH32.
    #[inline(always)]
    fn mix_stripes(self, lanes: Lanes, stripes: &[Stripe]) -> Lanes {
        stripes::mix(lanes, stripes)
    }
}

/// The best [`Isa`] that needs no check, for code that gains too little from a wider one.
#[cfg(all(vector_path, target_arch = "aarch64"))]
pub(crate) const BASELINE: super::Vector = super::Vector;
#[cfg(not(all(vector_path, target_arch = "aarch64")))]
pub(crate) const BASELINE: super::Portable = super::Portable;

/// Evaluates `$work` with `$isa` bound to the best [`Isa`] for this CPU.
#[cfg(vector_path)]
macro_rules! with_isa {
    (|$isa:ident| $work:expr) => {
        match $crate::raw::Vector::detect() {
            Some($isa) => $work,
            None => {
                let $isa = $crate::raw::Portable;
                $work
            }
        }
    };
}
#[cfg(not(vector_path))]
macro_rules! with_isa {
    (|$isa:ident| $work:expr) => {{
        let $isa = $crate::raw::Portable;
        $work
    }};
}
pub(crate) use with_isa;
