//! Where liblz4 1.10 and 1.11 conflict, and the side that this build takes.
//!
//! `LZ4_INTERFACE` chooses when the library is built. All else of 1.11 is in every build.

use core::ffi::{CStr, c_int};

const IS_1_11: bool = cfg!(interface_1_11);

pub(crate) const VERSION_NUMBER: c_int = if IS_1_11 { 11101 } else { 11000 };
pub(crate) const VERSION: &CStr = if IS_1_11 { c"1.11.1" } else { c"1.10.0" };

/// The name of error 11, which programs compare.
pub(crate) const NO_ROOM: &CStr = if IS_1_11 { c"ERROR_dstCapacity_tooSmall" } else { c"ERROR_dstMaxSize_tooSmall" };

/// What the size of a decoder's ring has beyond the window and a block.
pub(crate) const RING_MARGIN: usize = if IS_1_11 { 64 } else { 14 };

/// Every frame is written under the rules and bounds of `frame::encoder::any_room`, and not only one with workers.
pub(crate) const FRAMES_TAKE_ANY_ROOM: bool = IS_1_11;

/// `LZ4_favorDecompressionSpeed` still holds after `LZ4_loadDictHC`.
pub(crate) const LOADING_KEEPS_THE_FAVOR: bool = IS_1_11;

/// `skipChecksums` covers compressed blocks too.
pub(crate) const SKIPS_EVERY_CHECKSUM: bool = IS_1_11;

/// A hint ends with the next block's size, also where blocks have checksums.
pub(crate) const HINTS_ARE_EXACT: bool = IS_1_11;

/// A decoding error leaves the sizes taken and made, and not zeros.
pub(crate) const ERRORS_KEEP_THE_SIZES: bool = IS_1_11;

/// A file's read that meets an error returns that, and not first what it has decoded.
pub(crate) const READS_FAIL_AT_ONCE: bool = IS_1_11;

/// A file that was cut or unreadable is tried again by the next read, and not only after a seek.
pub(crate) const READS_TRY_AGAIN: bool = IS_1_11;

/// Closing a written file returns 0, and not the size of the last write.
pub(crate) const CLOSING_RETURNS_ZERO: bool = IS_1_11;
