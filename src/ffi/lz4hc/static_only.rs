//! Declared only with `LZ4_HC_STATIC_LINKING_ONLY`.

use core::ffi::{c_char, c_int, c_void};

use super::state::LZ4_streamHC_t;
use crate::block::Overflow;
use crate::ffi::buffers::{self, compress_with};

/// Sets the level for the stream's next blocks. The history is kept.
#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn LZ4_setCompressionLevel(LZ4_streamHCPtr: *mut LZ4_streamHC_t, compressionLevel: c_int) {
    // SAFETY: the caller's contract.
    if let Some(stream) = unsafe { buffers::state(LZ4_streamHCPtr) } {
        stream.set_level(compressionLevel);
    }
}

/// If `favor` is not 0, levels from LZ4HC_CLEVEL_OPT_MIN on give up a little size for blocks that
/// decode faster: fewer sequences, and no offset below 8.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_favorDecompressionSpeed(LZ4_streamHCPtr: *mut LZ4_streamHC_t, favor: c_int) {
    // SAFETY: the caller's contract.
    if let Some(stream) = unsafe { buffers::state(LZ4_streamHCPtr) } {
        stream.favor_decoding = (favor != 0).into();
    }
}

/// As LZ4_compress_HC_extStateHC(), for a state that has been initialised.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_compress_HC_extStateHC_fastReset(
    state: *mut c_void,
    src: *const c_char,
    dst: *mut c_char,
    mut srcSize: c_int,
    dstCapacity: c_int,
    compressionLevel: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe {
        compress_with(src, dst, &mut srcSize, dstCapacity, |block, output| {
            buffers::state(state.cast::<LZ4_streamHC_t>())?.compress_alone(
                block,
                output,
                compressionLevel,
                Overflow::Fail,
            )
        })
    }
}
