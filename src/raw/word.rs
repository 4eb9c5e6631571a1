//! Unaligned loads and fixed-width copies.
//!
//! Each function is safe to call when the bytes that it names lie inside live buffers.

use core::mem::MaybeUninit;
use core::ptr;

use super::{Isa, with_isa};

/// For these lengths glibc uses the string instruction, which starts too slowly for them.
const MEDIUM_FROM: usize = 2112;
const MEDIUM_UNTIL: usize = 64 << 10;

#[inline(always)]
pub(crate) unsafe fn load16(at: *const u8) -> u16 {
    // SAFETY: the caller vouches for 2 bytes.
    u16::from_le_bytes(unsafe { at.cast::<[u8; 2]>().read() })
}

#[inline(always)]
pub(crate) unsafe fn load32(at: *const u8) -> u32 {
    // SAFETY: the caller vouches for 4 bytes.
    u32::from_le_bytes(unsafe { at.cast::<[u8; 4]>().read() })
}

#[inline(always)]
pub(crate) unsafe fn load64(at: *const u8) -> u64 {
    // SAFETY: the caller vouches for 8 bytes.
    u64::from_le_bytes(unsafe { at.cast::<[u8; 8]>().read() })
}

#[inline(always)]
pub(crate) unsafe fn store<const N: usize>(to: *mut u8, bytes: [u8; N]) {
    // SAFETY: the caller vouches for N bytes.
    unsafe { to.cast::<[u8; N]>().write(bytes) }
}

/// Reads `N` bytes and then writes them, so the two ranges may overlap. They may be uninitialised.
#[inline(always)]
pub(crate) unsafe fn copy<const N: usize>(from: *const u8, to: *mut u8) {
    // SAFETY: the caller vouches for N bytes at each end.
    unsafe {
        let bytes = from.cast::<MaybeUninit<[u8; N]>>().read();
        to.cast::<MaybeUninit<[u8; N]>>().write(bytes);
    }
}

/// Copies in steps of `N`, touching up to `N` bytes more than `len` at both ends.
#[inline(always)]
pub(crate) unsafe fn copy_rounded_up<const N: usize>(from: *const u8, to: *mut u8, len: usize) {
    let mut done = 0;
    loop {
        // SAFETY: the caller vouches for `len + N` bytes at each end.
        unsafe { copy::<N>(from.add(done), to.add(done)) };
        done += N;
        if done >= len {
            return;
        }
    }
}

/// `memmove` of initialised bytes, without the call when `len` is small.
#[inline(always)]
pub(crate) unsafe fn copy_exact(from: *const u8, to: *mut u8, len: usize) {
    /// Covers `N..=2 * N` bytes with one move from each end.
    #[inline(always)]
    unsafe fn both_ends<const N: usize>(from: *const u8, to: *mut u8, len: usize) {
        // SAFETY: `N <= len`, so both moves lie inside the `len` bytes.
        unsafe {
            let head = from.cast::<[u8; N]>().read();
            copy::<N>(from.add(len - N), to.add(len - N));
            store(to, head);
        }
    }

    // SAFETY: the caller vouches for `len` bytes at each end.
    unsafe {
        match len {
            0 => {}
            1 => copy::<1>(from, to),
            2..4 => both_ends::<2>(from, to, len),
            4..8 => both_ends::<4>(from, to, len),
            8..16 => both_ends::<8>(from, to, len),
            16..=32 => both_ends::<16>(from, to, len),
            MEDIUM_FROM..MEDIUM_UNTIL if from.addr().abs_diff(to.addr()) >= len => copy_medium(from, to, len),
            _ => ptr::copy(from, to, len),
        }
    }
}

/// For ranges that are apart and at least 64 bytes long.
#[inline(never)]
unsafe fn copy_medium(from: *const u8, to: *mut u8, len: usize) {
    with_isa!(|isa| isa.compile(
        #[inline(always)]
        // SAFETY: every copy lies inside the `len` bytes.
        move || unsafe {
            copy::<32>(from, to);
            let mut done = 32 - to.addr() % 32;
            while done + 64 < len {
                copy::<32>(from.add(done), to.add(done));
                copy::<32>(from.add(done + 32), to.add(done + 32));
                done += 64;
            }
            copy::<64>(from.add(len - 64), to.add(len - 64));
        }
    ))
}

/// How many bytes two little-endian words share at their front, given their XOR.
#[inline(always)]
pub(crate) fn equal_front(difference: u64) -> usize {
    difference.trailing_zeros() as usize / 8
}

/// How many bytes two little-endian words share at their back, given their XOR.
#[inline(always)]
pub(crate) fn equal_back(difference: u64) -> usize {
    difference.leading_zeros() as usize / 8
}
