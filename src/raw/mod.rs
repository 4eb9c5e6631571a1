//! Small types whose invariants make the hot loops sound.

mod cpu;
#[cfg(avx2_path)]
mod cpuid;
mod hash;
pub(crate) mod period;
mod portable;
#[cfg(any(test, not(target_arch = "x86_64")))]
mod scalar;
#[cfg(shadow_stack_note)]
mod shadow_stack;
mod span;
#[cfg(target_arch = "x86_64")]
mod sse2;
pub(crate) mod stripes;
#[cfg(test)]
mod tests;
#[cfg(vector_path)]
#[cfg_attr(target_arch = "x86_64", path = "avx2.rs")]
#[cfg_attr(target_arch = "aarch64", path = "neon.rs")]
mod vector;
mod view;
pub(crate) mod word;

pub(crate) use cpu::{BASELINE, Isa, with_isa};
pub(crate) use hash::{KEY_READS, KeyHash};
pub(crate) use portable::Portable;
pub(crate) use span::{Input, Output};
#[cfg(vector_path)]
pub(crate) use vector::Vector;
pub(crate) use view::{View, Window};

/// Tells the compiler that the branch with this call is rarely taken.
#[cold]
#[inline(always)]
pub(crate) fn rarely() {}

/// Keeps the compiler from unrolling the loop with this call, which seldom runs often enough to gain.
#[inline(always)]
pub(crate) fn keep_rolled() {
    core::hint::black_box(());
}

/// The same value, in a register, and without the compiler knowing that it is the same. So it is computed before
/// this point, and is not derived from other values after it.
#[inline(always)]
pub(crate) fn opaque(value: usize) -> usize {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    let mut value = value;
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    // SAFETY: there is no instruction.
    unsafe {
        core::arch::asm!("/* {0} */", inout(reg) value, options(pure, nomem, nostack, preserves_flags));
    }
    value
}
