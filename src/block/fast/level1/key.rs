//! How many bytes level 1 hashes.
//!
//! Time goes by the number of sequences, and a longer key passes over the shortest matches. In text, longer ones take
//! their place, the more so the more history there is. In numbers and machine code they are most of the gain.
//! Flags have so few keys that the longest is both faster and smaller.

use crate::block::fast::Settings;
use crate::block::format::WINDOW;
use crate::raw::{Input, Window, keep_rolled};

/// A shorter block that stands alone needs its matches of 4 bytes even as text.
const LONG_BLOCK: usize = 20_000;
/// A shorter block keeps the key of its stream. A change means entering the history again.
const WORTH_A_CHANGE: usize = 8 << 10;
/// Fewer probes than this see too few repeats of eight flags.
const FLAGS_FROM: usize = 2 << 10;
const ONES: u64 = u64::MAX / 255;

/// Its length in bytes.
#[derive(Clone, Copy, Default, PartialEq)]
#[repr(u8)]
pub(crate) enum Key {
    #[default]
    Five = 0,
    Four,
    Six,
    Eight,
    /// After a longer one. Only a block that fills the window changes it, or else each short one might.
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
            Self::Eight => 0x9E37_79B9_7F4A_7C15,
        }
    }

    /// For a block that has no history and no sequel, and an output with so much `room`.
    #[inline(always)]
    pub(super) fn for_lone_block(block: Input, settings: Settings, room: usize) -> Self {
        match block.len() {
            _ if is_for_flags(block, settings) => Self::Eight,
            ..LONG_BLOCK => Self::Four,
            // With steps, a match that is passed over costs the literals up to the next probe too.
            len if len <= WINDOW + 16
                && (settings.acceleration > 2 || suggested_by(block, Self::Five) == Self::Four) =>
            {
                Self::Four
            }
            len if len >= 2 * WINDOW && settings.is_nearly_plain(len, room) => Self::Five.or_six(block),
            _ => Self::Five,
        }
    }

    #[inline(always)]
    pub(super) fn for_next_block(self, window: Window, settings: Settings) -> Self {
        // On other data than flags, eight bytes cost too much size to wait for a long block.
        let shortest = if self == Self::Eight { 8 } else { FLAGS_FROM };
        if window.block().len() < shortest {
            self
        } else {
            self.revised(window.block(), window.history_len(), settings)
        }
    }

    #[inline(never)]
    fn revised(self, block: Input, history_len: usize, settings: Settings) -> Self {
        let is_long = block.len() >= if self == Self::FiveAgain { WINDOW } else { WORTH_A_CHANGE };
        match self {
            Self::Eight if are_flags(block) => self,
            Self::Eight => Self::FiveAgain,
            // Without history a change is free.
            _ if (is_long || history_len == 0) && is_for_flags(block, settings) => Self::Eight,
            _ if !is_long => self,
            _ if settings.is_plain() && (history_len >= WINDOW || block.len() >= 2 * WINDOW) => self.or_six(block),
            _ => self.without_six(),
        }
    }

    #[inline(always)]
    fn or_six(self, block: Input) -> Self {
        if suggested_by(block, self) == Self::Six { Self::Six } else { self.without_six() }
    }

    #[inline(always)]
    fn without_six(self) -> Self {
        if self == Self::Six { Self::FiveAgain } else { self }
    }
}

/// Whether to turn to the key for flags. Pages of zeros and pixels are too quick for a sample, so their start spares it.
#[inline(always)]
fn is_for_flags(block: Input, settings: Settings) -> bool {
    let view = Window::without_history(block).view(0, 0);
    // SAFETY: so long a block has these words.
    let word = |index: usize| unsafe { view.load64::<false>(8 * index) };
    block.len() / FLAGS_FROM >= settings.acceleration.max(1) as usize
        && (1..4).any(|index| word(index) != word(0))
        && are_flags(block)
}

/// Whether a sample of the block is a mix of two different bytes, as a column of booleans or a mask is.
#[inline(never)]
fn are_flags(block: Input) -> bool {
    const SAMPLES: u32 = 24;
    assert!(block.len() >= 8);
    let (view, last) = (Window::without_history(block).view(0, 0), (block.len() - 8) as u64);
    // By the golden ratio, since even steps could all meet the margin of a picture.
    let place = |sample: u32| ((u64::from(sample.wrapping_mul(0x9E37_79B9)) * last) >> 32) as usize;
    // SAFETY: each place has 8 bytes.
    let word = |sample: u32| unsafe { view.load64::<false>(place(sample)) };
    let (one, mut other, mut mixed) = ((word(0) & 0xFF) * ONES, 0, 0);
    for sample in 0..SAMPLES {
        let difference = word(sample) ^ one;
        if other == 0 {
            other = difference >> (difference.trailing_zeros() & 56) & 0xFF;
        }
        mixed += u32::from(difference != 0 && difference != other * ONES);
        // Mostly one byte is a sparse page, whose other bytes the sample may have missed.
        if difference != (difference >> (other.trailing_zeros() % 8) & ONES) * other || sample > 5 * (mixed + 1) {
            return false;
        }
        keep_rolled();
    }
    true
}

/// The key that suits a sample of the block: four bytes for hexadecimal text and for numbers or machine code that
/// fill their bytes, and six for words and for binary data that is padded with zeros.
#[inline(never)]
fn suggested_by(block: Input, current: Key) -> Key {
    const SAMPLES: usize = 32;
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
