//! Small types whose invariants make the hot loops sound.

mod cpu;
#[cfg(all(vector_path, target_arch = "x86_64"))]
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

/// Keeps the compiler from turning the branch with this call into arithmetic, which the other side would pay for.
#[inline(always)]
pub(crate) fn keep_apart() {
    core::hint::black_box(());
}

/// Starts the loop after this call near the start of a cache line. One line more can cost a short loop 10 to 20%.
#[inline(always)]
pub(crate) fn align_loop() {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: it only pads.
    unsafe {
        core::arch::asm!(".p2align 6", options(nomem, nostack, preserves_flags));
    }
}

/// Makes the compiler forget what it knows of a register's value, without an instruction.
macro_rules! forget {
    ($value:ident) => {
        #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
        let mut $value = $value;
        #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
        // SAFETY: there is no instruction.
        unsafe {
            core::arch::asm!("/* {0} */", inout(reg) $value, options(pure, nomem, nostack, preserves_flags));
        }
    };
}

/// The same value, which the compiler can neither derive from others nor fold into what follows. That keeps a
/// loop's arithmetic as it is written, where a rearranged one would have more latency or need more registers.
#[inline(always)]
pub(crate) fn opaque(value: usize) -> usize {
    forget!(value);
    value
}

/// The same for an address.
#[inline(always)]
#[allow(clippy::pointers_in_nomem_asm_block, reason = "it is only passed through")]
pub(crate) fn opaque_address(address: *const u8) -> *const u8 {
    forget!(address);
    address
}
