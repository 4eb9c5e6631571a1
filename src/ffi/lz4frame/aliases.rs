//! The types that the header's template declares by hand, as Rust sees them.

use core::ffi::c_uint;

use crate::frame::{Decoder, Dictionary, Encoder};

// The header has enums for these. Here they are integers, since a caller can store any value.
pub(super) type LZ4F_blockSizeID_t = c_uint;
pub(super) type LZ4F_blockMode_t = c_uint;
pub(super) type LZ4F_contentChecksum_t = c_uint;
pub(super) type LZ4F_blockChecksum_t = c_uint;
pub(super) type LZ4F_frameType_t = c_uint;
pub(super) type LZ4F_errorCodes = c_uint;

/// A field that liblz4 1.11 has put in place of `reserved[3]`, with the two words after it.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub(super) struct InReserved([c_uint; 3]);

impl InReserved {
    /// Older programs leave the array uninitialised, so it counts only if the rest of it is 0.
    pub(super) fn value(self) -> c_uint {
        if let [value, 0, 0] = self.0 { value } else { 0 }
    }
}

// What a context borrows is the caller's to keep alive, hence `'static`.
pub(super) type LZ4F_cctx = Encoder<'static>;
pub(super) type LZ4F_dctx = Decoder<'static>;
pub(super) type LZ4F_CDict = Dictionary;
