//! Unaligned loads and fixed-width copies.
//!
//! Each function is safe to call when the bytes that it names lie inside live buffers.

use core::hint::select_unpredictable;
use core::mem::MaybeUninit;
use core::ptr;

/// 16 bytes that the compiler keeps in a register, as it does not an array.
#[cfg(target_arch = "x86_64")]
type Register = core::arch::x86_64::__m128i;
#[cfg(not(target_arch = "x86_64"))]
type Register = u128;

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

/// Bytes on their way from one place to another, which may be uninitialised.
type Piece<const N: usize> = MaybeUninit<[u8; N]>;

#[inline(always)]
pub(crate) unsafe fn read<const N: usize>(from: *const u8) -> Piece<N> {
    // SAFETY: the caller vouches for N bytes.
    unsafe { from.cast::<Piece<N>>().read() }
}

#[inline(always)]
pub(crate) unsafe fn write<const N: usize>(to: *mut u8, piece: Piece<N>) {
    // SAFETY: the caller vouches for N bytes.
    unsafe { to.cast::<Piece<N>>().write(piece) }
}

/// Reads `N` bytes and then writes them, so the two ranges may overlap.
#[inline(always)]
pub(crate) unsafe fn copy<const N: usize>(from: *const u8, to: *mut u8) {
    // SAFETY: the caller vouches for N bytes at each end.
    unsafe { write(to, read::<N>(from)) }
}

/// `memmove` of initialised bytes, without the call and with few branches when `len` is small.
#[inline(always)]
pub(crate) unsafe fn copy_exact(from: *const u8, to: *mut u8, len: usize) {
    // SAFETY: the caller vouches for `len` bytes at each end.
    unsafe {
        if len >= 16 {
            if len <= 64 { four_pieces::<Register>(from, to, len) } else { ptr::copy(from, to, len) }
        } else if len >= 4 {
            four_pieces::<u32>(from, to, len);
        } else if len > 0 {
            four_pieces::<u8>(from, to, len);
        }
    }
}

/// Covers one to four times the size of `P` with four moves, of which those that are too many fall together.
#[inline(always)]
unsafe fn four_pieces<P>(from: *const u8, to: *mut u8, len: usize) {
    let size = size_of::<P>();
    let (second, last) = (usize::from(len >= 2 * size) * size, len - size);
    // SAFETY: each piece lies inside the `len` bytes.
    unsafe {
        let read = |place: usize| from.add(place).cast::<P>().read_unaligned();
        let write = |place: usize, piece: P| to.add(place).cast::<P>().write_unaligned(piece);
        let (a, b, c, d) = (read(0), read(second), read(last - second), read(last));
        write(0, a);
        write(second, b);
        write(last - second, c);
        write(last, d);
    }
}

/// How many bytes two little-endian words share at their front, given their XOR.
#[inline(always)]
pub(crate) fn equal_front(difference: u64) -> usize {
    difference.trailing_zeros() as usize / 8
}

/// How many of 16 bytes are equal before the first that differs, if one does. Two words tell it sooner than a vector.
#[inline(always)]
pub(crate) unsafe fn equal_front_16(a: *const u8, b: *const u8) -> Option<usize> {
    // SAFETY: the caller vouches for 16 bytes at each.
    let [first, second] = [0, 8].map(|done| unsafe { load64(a.add(done)) ^ load64(b.add(done)) });
    let (done, difference) = (select_unpredictable(first == 0, 8, 0), select_unpredictable(first == 0, second, first));
    (difference != 0).then(|| done + equal_front(difference))
}

/// How many bytes two little-endian words share at their back, given their XOR.
#[inline(always)]
pub(crate) fn equal_back(difference: u64) -> usize {
    if cfg!(target_arch = "x86_64") {
        // Without LZCNT a count from the top is BSR, which is microcode on most of AMD's CPUs.
        return equal_front(difference.swap_bytes());
    }
    difference.leading_zeros() as usize / 8
}
