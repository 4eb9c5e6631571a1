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

// What a context borrows is the caller's to keep alive, hence `'static`.
pub(super) type LZ4F_cctx = Encoder<'static>;
pub(super) type LZ4F_dctx = Decoder<'static>;
pub(super) type LZ4F_CDict = Dictionary;
