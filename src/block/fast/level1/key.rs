//! How many bytes level 1 hashes.
//!
//! Time goes by the number of sequences, and a longer key passes over the shortest matches. In text, longer ones take
//! their place, the more so the more history there is. In numbers and machine code they are most of the gain.

use crate::block::format::WINDOW;
use crate::raw::{Input, Window, keep_rolled};

/// A shorter block keeps the key of its stream. If it stands alone, it needs its matches of 4 bytes even as text.
const LONG_BLOCK: usize = 20_000;

/// Its length in bytes.
#[derive(Clone, Copy, Default, PartialEq)]
#[repr(u8)]
pub(crate) enum Key {
    #[default]
    Five = 0,
    Four,
    Six,
}

impl Key {
    /// Multiplying by it pushes the bytes after the key out of the product.
    #[inline(always)]
    pub(super) fn factor(self) -> u64 {
        match self {
            Self::Four => 0x9E37_79B1 << 32,
            Self::Five => 0x9E_3779_B101 << 24,
            Self::Six => 0x79B9_7F4A_7C15 << 16,
        }
    }

    /// For a block that has no history and no sequel.
    #[inline(always)]
    pub(super) fn for_lone_block(block: Input, is_plain: bool) -> Self {
        match block.len() {
            ..LONG_BLOCK => Self::Four,
            len if len <= WINDOW + 16 && sample(block) == Content::Other => Self::Four,
            _ => Self::Five.for_next_block(Window::without_history(block), is_plain),
        }
    }

    #[inline(always)]
    pub(super) fn for_next_block(self, window: Window, is_plain: bool) -> Self {
        let block = window.block();
        match block.len() {
            ..LONG_BLOCK => self,
            _ if !is_plain => Self::Five,
            len if (window.history_len() >= WINDOW || len >= 2 * WINDOW) && sample(block) == Content::Words => {
                Self::Six
            }
            _ => Self::Five,
        }
    }
}

#[derive(PartialEq)]
enum Content {
    Other,
    /// Binary data with stretches of zeros.
    Padded,
    Words,
}

/// Looks at some bytes from all over a long block.
#[inline(never)]
fn sample(block: Input) -> Content {
    const SAMPLES: usize = 32;
    const ONES: u64 = u64::MAX / 255;
    assert!(block.len() >= 8 * SAMPLES);
    let view = Window::without_history(block).view(0, 0);
    let (mut binary, mut padded, mut letters, mut digits) = (0, 0, 0, 0);
    for sample in 0..SAMPLES {
        // SAFETY: the last sample starts a 32nd of the block before its end.
        let word = unsafe { view.load64::<false>(sample * ((block.len() / SAMPLES - 1) | 1)) };
        // A bit in each byte that is ASCII and at least `first`.
        let from = |first: u8| (((word & (ONES * 0x7F)) + ONES * u64::from(0x80 - first)) & !word) >> 7 & ONES;
        let count = |bits: u64| bits.wrapping_mul(ONES) >> 56;
        binary += usize::from(from(b'\t') != ONES);
        padded += usize::from(count(from(1) | word >> 7 & ONES) <= 3);
        letters += count(from(b'A'));
        digits += count(from(b'0') & !from(b':'));
        keep_rolled();
    }
    match () {
        _ if binary <= SAMPLES / 8 && letters > 2 * digits => Content::Words,
        _ if padded >= SAMPLES / 4 => Content::Padded,
        _ => Content::Other,
    }
}
