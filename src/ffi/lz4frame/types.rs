//! The structures that callers fill in.

use core::ffi::{c_int, c_uint, c_ulonglong};

use super::aliases::{
    InReserved, LZ4F_blockChecksum_t, LZ4F_blockMode_t, LZ4F_blockSizeID_t, LZ4F_contentChecksum_t, LZ4F_frameType_t,
};

/// What a frame's header says. All zeros, or LZ4F_INIT_FRAMEINFO, gives the defaults.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub(in crate::ffi) struct LZ4F_frameInfo_t {
    /// The most that a block decodes to.
    pub(super) blockSizeID: LZ4F_blockSizeID_t,
    /// Linked blocks are smaller. Independent ones can be decoded on their own.
    pub(super) blockMode: LZ4F_blockMode_t,
    /// Whether the frame ends with a checksum of its content.
    pub(super) contentChecksumFlag: LZ4F_contentChecksum_t,
    /// Set when a header is read, and ignored when one is written.
    pub(super) frameType: LZ4F_frameType_t,
    /// The decoded size, or 0 if it is not known.
    pub(super) contentSize: c_ulonglong,
    /// Names the dictionary for whoever decodes the frame, or is 0.
    pub(super) dictID: c_uint,
    /// Whether each block is followed by its checksum.
    pub(super) blockChecksumFlag: LZ4F_blockChecksum_t,
}

/// How to write a frame. All zeros, LZ4F_INIT_PREFERENCES or a NULL pointer gives the defaults.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub(in crate::ffi) struct LZ4F_preferences_t {
    pub(super) frameInfo: LZ4F_frameInfo_t,
    /// 0 and 1 are the fast level, and each step below is faster still. 2 to 12 are the high levels.
    pub(super) compressionLevel: c_int,
    /// If not 0, each update writes all of its input, and none waits for a block to fill.
    pub(super) autoFlush: c_uint,
    /// If not 0, levels from 10 on give up a little size for faster decoding.
    pub(super) favorDecSpeed: c_uint,
    /// If not 0, up to so many threads compress, the caller's included: see "Workers" above. The
    /// two fields after it must be 0.
    pub(super) nbWorkers: InReserved,
}

/// Options for one update. A NULL pointer is all zeros.
#[repr(C)]
pub(super) struct LZ4F_compressOptions_t {
    /// An LZ4F_stableSrc_t. A promise can save a copy.
    pub(super) stableSrc: c_uint,
    /// If 1, the input is stored and not compressed. A change first closes the block that waits.
    /// The two fields after it must be 0.
    pub(super) uncompressed: InReserved,
}

/// Options for one call to LZ4F_decompress(). A NULL pointer is all zeros.
#[repr(C)]
pub(super) struct LZ4F_decompressOptions_t {
    /// If not 0, the last 64 KiB of output stay in place, unchanged, while the frame goes on. That
    /// can save a copy.
    pub(super) stableDst: c_uint,
    /// If not 0, no checksum is checked for the rest of the frame. Under the interface of 1.10,
    /// those of compressed blocks still are.
    pub(super) skipChecksums: c_uint,
    /// Must be 0.
    reserved1: c_uint,
    /// Must be 0.
    reserved0: c_uint,
}
