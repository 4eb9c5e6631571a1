//! The bytes that a match with a short offset repeats.

use super::word::{copy, load32, load64, store};
use super::{Isa, opaque};

/// The bytes in a register, and so the longest period that a shuffle repeats.
pub(crate) const REGISTER: usize = 16;

/// For each period from 1 on, the places of a register's own bytes, and then of those that continue it.
static CONTINUATIONS: [[u8; 4 * REGISTER]; REGISTER] = {
    let mut rows = [[0; 4 * REGISTER]; REGISTER];
    let mut cell = 0;
    while cell < 4 * REGISTER * REGISTER {
        let (period, place) = (cell / (4 * REGISTER) + 1, cell % (4 * REGISTER));
        rows[period - 1][place] =
            if place < REGISTER { place } else { REGISTER - period + (place - REGISTER) % period } as u8;
        cell += 1;
    }
    rows
};

/// The 16 bytes that end `len` after `recent` does, where its last `period` bytes repeat.
///
/// # Safety
/// The period is from 1 to 16, and `len` at most 48.
#[inline(always)]
unsafe fn continued<I: Isa>(isa: I, recent: I::Register, period: usize, len: usize) -> I::Register {
    debug_assert!((1..=REGISTER).contains(&period) && len <= 3 * REGISTER);
    // SAFETY: the caller's promise keeps the load in its row.
    isa.shuffle(recent, unsafe { isa.load_16(CONTINUATIONS.as_ptr().add(period - 1).cast::<u8>().add(len)) })
}

/// Writes the 48 bytes that continue `recent`, and returns the last 16 after `len` of them.
///
/// # Safety
/// As for [`continued`], and they are writable at `to`.
#[inline(always)]
pub(crate) unsafe fn repeat_48<I: Isa>(
    isa: I,
    recent: I::Register,
    to: *mut u8,
    period: usize,
    len: usize,
) -> I::Register {
    // SAFETY: the caller's promise is passed on.
    unsafe {
        let last = continued(isa, recent, period, len);
        for done in [0, REGISTER, 2 * REGISTER] {
            isa.store_16(to.add(done), continued(isa, recent, period, done + REGISTER));
        }
        last
    }
}

/// Writes `len` bytes that continue `recent`, and up to 31 more.
///
/// # Safety
/// The period is from 1 to 16, and those bytes are writable at `to`.
#[inline(always)]
pub(crate) unsafe fn repeat_widely<I: Isa>(isa: I, recent: I::Register, to: *mut u8, period: usize, len: usize) {
    // SAFETY: the caller's promise, and each pair of stores starts within `len`.
    unsafe {
        let pair = [continued(isa, recent, period, REGISTER), continued(isa, recent, period, 2 * REGISTER)];
        let store = |done: usize| to.add(done).cast::<[I::Register; 2]>().write_unaligned(pair);
        store(0);
        if len > 2 * REGISTER {
            // The whole periods in a pair: the place of the byte after it tells how many bytes are left over.
            let step = 3 * REGISTER - period - usize::from(CONTINUATIONS.get_unchecked(period - 1)[3 * REGISTER]);
            let mut done = step;
            while done < len {
                store(done);
                done = opaque(done + step);
            }
        }
    }
}

/// For each period below 16, the largest multiple of it that is at most 16.
const STEPS: [u8; 16] = {
    let mut steps = [0; 16];
    let mut period = 1;
    while period < 16 {
        steps[period as usize] = 16 - 16 % period;
        period += 1;
    }
    steps
};

/// For each period below 8, a word with a 1 wherever it starts, and the same for the next word: how
/// far into the period that begins, in bits.
const SPREADS: [(u64, u32); 8] = {
    let mut spreads = [(0, 0); 8];
    let mut period = 1;
    while period < 8 {
        let mut start = 0;
        while start < 8 {
            spreads[period].0 |= 1 << (8 * start);
            start += period;
        }
        spreads[period].1 = 8 * (8 % period as u32);
        period += 1;
    }
    spreads
};

/// Continues the `period` bytes before `to` for `len` bytes, and may write 4 more. Fails unless the
/// period is from 1 to 15.
///
/// # Safety
/// So many bytes before `to` are initialised, and `len + 4` are writable at it. `len` is at least 4.
#[inline(always)]
pub(crate) unsafe fn repeat<const LONG: bool>(to: *mut u8, period: usize, len: usize) -> Option<()> {
    // SAFETY: the loads lie within the period, and no store ends past `len + 4`.
    unsafe {
        if !matches!(period, 1 | 2 | 4) {
            return Period::before(to, period).map(|period| period.fill(to, len));
        }
        // These are most periods, and look the same from every multiple of 4.
        let start = to.sub(period);
        let quarter = [0, 1, 2, 3].map(|index| *start.add(index & (period - 1)));
        let word = (u64::from(u32::from_le_bytes(quarter)) * (1 << 32 | 1)).to_le_bytes();
        let (mut done, last) = (0, (len - 4) & !3);
        while LONG && done + 64 < last {
            to.add(done).cast::<[[u8; 8]; 8]>().write([word; 8]);
            done = opaque(done + 64);
        }
        while done + 16 < last {
            to.add(done).cast::<[[u8; 8]; 2]>().write([word; 2]);
            done = opaque(done + 16);
        }
        for place in [done, last.min(done + 8), last] {
            store(to.add(place), word);
        }
    }
    Some(())
}

/// A period of 1 to 15 bytes, repeated over 16.
#[derive(Clone, Copy)]
struct Period {
    bytes: [u8; 16],
    /// The whole periods in those.
    step: usize,
}

impl Period {
    /// The `len` bytes before `end`, unless that is not from 1 to 15. It reads no others, since what
    /// follows them may be uninitialised.
    ///
    /// # Safety
    /// So many bytes before `end` are initialised.
    #[inline(always)]
    unsafe fn before(end: *const u8, len: usize) -> Option<Self> {
        let spread = |once: u64| {
            let (starts, phase) = SPREADS[len % 8];
            let low = once.wrapping_mul(starts);
            (low, low >> phase | low << (8 * len as u32 - phase))
        };
        // SAFETY: each load lies within the `len` bytes.
        let (low, high) = unsafe {
            let start = end.wrapping_sub(len);
            let byte = |index: usize| u64::from(*start.add(index)) << (8 * index);
            match len {
                1..4 => spread(byte(0) | byte(len / 2) | byte(len - 1)),
                4..8 => spread(u64::from(load32(start)) | u64::from(load32(end.sub(4))) << (8 * (len - 4))),
                8..16 => {
                    let (low, beyond) = (load64(start), 8 * (len - 8));
                    (low, load64(end.sub(8)) >> 8 >> (56 - beyond) | low << beyond)
                }
                _ => return None,
            }
        };
        Some(Self { bytes: (u128::from(high) << 64 | u128::from(low)).to_le_bytes(), step: STEPS[len].into() })
    }

    /// Writes `len` bytes, and up to 4 more.
    ///
    /// # Safety
    /// Those are writable at `to`.
    #[inline(always)]
    unsafe fn fill(self, to: *mut u8, len: usize) {
        let mut done = 0;
        // SAFETY: a wide store ends within `len`, and a narrow one starts there.
        unsafe {
            while done + 16 <= len {
                store(to.add(done), self.bytes);
                done += self.step;
            }
            for place in [0, 4, 8, 12].map(|place| place.min(len - done)) {
                copy::<4>(self.bytes.as_ptr().add(place), to.add(done + place));
            }
        }
    }
}
