//! How many bytes level 1 hashes.
//!
//! Time goes by the number of sequences, and a longer key passes over the shortest matches. In text, longer ones take
//! their place, the more so the more history there is. In numbers and machine code they are most of the gain.

use crate::block::format::WINDOW;
use crate::raw::{Input, Window, keep_rolled};

/// A shorter block that stands alone needs its matches of 4 bytes even as text.
const LONG_BLOCK: usize = 20_000;
/// A shorter block keeps the key of its stream. A change means entering the history again.
const WORTH_A_CHANGE: usize = 8 << 10;

/// Its length in bytes.
#[derive(Clone, Copy, Default, PartialEq)]
#[repr(u8)]
pub(crate) enum Key {
    #[default]
    Five = 0,
    Four,
    Six,
    /// After six. Only a block that fills the window changes it, or else each short one might.
    FiveAgain,
}

impl Key {
    /// Multiplying by it pushes the bytes after the key out of the product.
    #[inline(always)]
    pub(super) fn factor(self) -> u64 {
        match self {
            Self::Four => 0x9E37_79B1 << 32,
            Self::Five | Self::FiveAgain => 0x9E_3779_B101 << 24,
            Self::Six => 0x79B9_7F4A_7C15 << 16,
        }
    }

    /// For a block that has no history and no sequel.
    #[inline(always)]
    pub(super) fn for_lone_block(block: Input, is_plain: bool) -> Self {
        match block.len() {
            ..LONG_BLOCK => Self::Four,
            len if len <= WINDOW + 16 && suggested_by(block, Self::Five) == Self::Four => Self::Four,
            _ => Self::Five.for_next_block(Window::without_history(block), is_plain),
        }
    }

    #[inline(always)]
    pub(super) fn for_next_block(self, window: Window, is_plain: bool) -> Self {
        let (block, len) = (window.block(), window.block().len());
        if len < if self == Self::FiveAgain { WINDOW } else { WORTH_A_CHANGE } {
            return self;
        }
        let has_history = window.history_len() >= WINDOW || len >= 2 * WINDOW;
        match self {
            _ if is_plain && has_history && suggested_by(block, self) == Self::Six => Self::Six,
            Self::Six => Self::FiveAgain,
            _ => self,
        }
    }
}

/// The key that suits a sample of the block: four bytes for hexadecimal text and for numbers or machine code that
/// fill their bytes, and six for words and for binary data that is padded with zeros.
#[inline(never)]
fn suggested_by(block: Input, current: Key) -> Key {
    const SAMPLES: usize = 32;
    const ONES: u64 = u64::MAX / 255;
    assert!(block.len() >= 8 * SAMPLES);
    let view = Window::without_history(block).view(0, 0);
    let (mut dense, mut zeros, mut letters, mut digits) = (0, 0, 0, 0);
    for sample in 0..SAMPLES {
        // SAFETY: the last sample starts a 32nd of the block before its end.
        let word = unsafe { view.load64::<false>(sample * ((block.len() / SAMPLES - 1) | 1)) };
        // Each of these has a bit for each byte. Those that are not ASCII count as letters.
        let from = |first: u8| (((word & (ONES * 0x7F)) + ONES * u64::from(0x80 - first)) | word) >> 7 & ONES;
        let count = |bits: u64| bits.wrapping_mul(ONES) >> 56;
        let (leads, continuations) = (word >> 7 & word >> 6 & ONES, word >> 7 & !word >> 6 & ONES);
        let is_utf8_text =
            from(b'\t') == ONES && leads << 8 & !continuations == 0 && continuations >> 8 & !(word >> 7) == 0;
        dense += usize::from(!is_utf8_text && count(from(1)) > 6);
        zeros += count(from(1) ^ ONES);
        letters += count(from(b'A'));
        digits += count(from(b'0') & !from(b':'));
        keep_rolled();
    }
    let bytes = 8 * SAMPLES as u64;
    // Data between two kinds must not change the key from each block to the next.
    let (most_dense, letters_per_digit) = if current == Key::Six { (SAMPLES * 3 / 8, 1) } else { (SAMPLES / 4, 2) };
    // Letters without breaks are codes, not words.
    let is_loose = letters + zeros > letters_per_digit * digits && letters < bytes * 15 / 16;
    match () {
        _ if dense > SAMPLES * 11 / 16 || digits > bytes / 2 => Key::Four,
        _ if dense <= most_dense && is_loose => Key::Six,
        _ => Key::Five,
    }
}
