//! Declared only with `LZ4_STATIC_LINKING_ONLY`.

use core::ffi::{c_char, c_int, c_void};

use super::state::{LZ4_stream_t, settings};
use crate::block::Overflow;
use crate::ffi::buffers::{self, compress_with};

/// As LZ4_compress_fast_extState(), for a state that has been initialised.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_compress_fast_extState_fastReset(
    state: *mut c_void,
    src: *const c_char,
    dst: *mut c_char,
    mut srcSize: c_int,
    dstCapacity: c_int,
    acceleration: c_int,
) -> c_int {
    let settings = settings(acceleration, Overflow::Fail);
    // SAFETY: the caller's contract.
    unsafe {
        compress_with(src, dst, &mut srcSize, dstCapacity, |block, output| {
            let stream = buffers::state(state.cast::<LZ4_stream_t>())?;
            stream.reset();
            stream.encoder.compress_alone(block, output, settings)
        })
    }
}

/// As LZ4_compress_destSize(), with `state` and `acceleration` as for LZ4_compress_fast_extState().
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_compress_destSize_extState(
    state: *mut c_void,
    src: *const c_char,
    dst: *mut c_char,
    srcSizePtr: *mut c_int,
    targetDstSize: c_int,
    acceleration: c_int,
) -> c_int {
    let settings = settings(acceleration, Overflow::Cut);
    // SAFETY: the caller's contract.
    unsafe {
        compress_with(src, dst, srcSizePtr, targetDstSize, |block, output| {
            LZ4_stream_t::init(state.cast())?.encoder.compress_alone(block, output, settings)
        })
    }
}
