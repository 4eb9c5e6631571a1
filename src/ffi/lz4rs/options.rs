//! What a program tells a reader.

use core::ffi::{c_int, c_uint, c_ulonglong, c_void};

/// Receives `size` bytes, from `offset` on, of a skippable frame's payload of `totalSize` bytes. An
/// empty payload gives one call. `variant` is the low four bits of the frame's magic number.
/// Returns 0, or anything else to fail with ERROR_GENERIC.
type LZ4RS_SkippableFunction = Option<
    unsafe extern "C" fn(
        opaqueState: *mut c_void,
        variant: c_uint,
        piece: *const c_void,
        size: usize,
        offset: usize,
        totalSize: usize,
    ) -> c_int,
>;

/// Is called at the start of each standard frame, with its dictionary ID or 0. It may store a
/// dictionary, which must stay in place until the frame ends. Returns 0, or anything else to fail
/// with ERROR_parameter_invalid.
type LZ4RS_DictionaryFunction = Option<
    unsafe extern "C" fn(
        opaqueState: *mut c_void,
        dictID: c_uint,
        dict: *mut *const c_void,
        dictSize: *mut usize,
    ) -> c_int,
>;

/// How to read. All zeros, or a NULL pointer, gives the defaults.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub(super) struct LZ4RS_readOptions_t {
    /// If not 0, a stream that decodes to more gives this much and then ERROR_dstMaxSize_tooSmall.
    pub(super) maxOutputSize: c_ulonglong,
    /// NULL skips the payloads. Both functions run on the caller's thread, and must not use the reader.
    pub(super) receiveSkippable: LZ4RS_SkippableFunction,
    /// NULL decodes every frame without a dictionary.
    pub(super) findDictionary: LZ4RS_DictionaryFunction,
    /// Is passed to both functions.
    pub(super) opaqueState: *mut c_void,
    /// How many threads decode, the caller's included: 0 means 1, and more than 64 means 64. They
    /// share out the independent or legacy blocks that one call has whole and has room for.
    pub(super) workers: c_uint,
    /// Must be 0.
    pub(super) reserved: [c_uint; 3],
}

/// How to read ranges. All zeros, or a NULL pointer, gives the defaults.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub(super) struct LZ4RS_rangeOptions_t {
    /// The most bytes that are kept in the 64 KiB windows from which linked blocks are resumed, or in
    /// one frame of a seekable file. With less, a read has more to do. 0 means 16 MiB. An index comes
    /// on top, and so do buffers for one block, or of up to 4 MiB for a frame.
    pub(super) memoryLimit: c_ulonglong,
    /// NULL decodes every frame without a dictionary. It is asked whenever decoding enters a frame,
    /// and must give the same again. A dictionary must stay in place until the reader is freed.
    pub(super) findDictionary: LZ4RS_DictionaryFunction,
    /// Is passed to findDictionary. Neither that nor the function that reads may use the reader.
    pub(super) opaqueState: *mut c_void,
    /// If not 0, a seek table is skipped like any skippable frame, and sizes come from the frames alone.
    pub(super) ignoreSeekTable: c_uint,
    /// Must be 0.
    pub(super) reserved: [c_uint; 3],
}
