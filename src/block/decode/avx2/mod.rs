//! The wide and the tight loop in x86-64 assembly. They hand back what is unusual.

mod tight;
mod wide;

use super::lane::Lane;

/// For each period below 16, the byte shuffle that repeats it over 32 bytes.
static REPEAT_SHUFFLES: [[u8; 32]; 16] = {
    let mut shuffles = [[0; 32]; 16];
    let mut cell = 32;
    while cell < 16 * 32 {
        let (period, lane) = (cell / 32, cell % 32);
        shuffles[period][lane] = (lane % period) as u8;
        cell += 1;
    }
    shuffles
};

/// Where the two parts of the history meet. The loops have no registers for this.
#[repr(C)]
struct Seam {
    floor: *mut u8,
    external_end: *const u8,
    /// From there to the start of the external part, so not above 0.
    reach: usize,
}

impl Seam {
    #[inline(always)]
    fn of(lane: &Lane) -> Self {
        Self { floor: lane.floor, external_end: lane.external_end, reach: lane.external_len.wrapping_neg() }
    }

    /// What a loop takes as its `history`: the floor, or with `EXTERNAL` the address of this seam.
    #[inline(always)]
    fn operand<const EXTERNAL: bool>(&self) -> *const u8 {
        if EXTERNAL { core::ptr::from_ref(self).cast() } else { self.floor }
    }
}
