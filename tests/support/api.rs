//! The C interface as tables of function pointers, so that several libraries can be in one process.

#![allow(non_snake_case, reason = "these are liblz4's names")]

use std::ffi::{CStr, c_char, c_void};
use std::path::Path;
use std::ptr;

pub(crate) type Handle = *mut c_void;
pub(crate) const NULL: Handle = ptr::null_mut();

#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct FrameInfo {
    pub(crate) block_size_id: u32,
    pub(crate) independent: u32,
    pub(crate) content_checksum: u32,
    pub(crate) frame_type: u32,
    pub(crate) content_size: u64,
    pub(crate) dictionary_id: u32,
    pub(crate) block_checksums: u32,
}

#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Preferences {
    pub(crate) info: FrameInfo,
    pub(crate) level: i32,
    pub(crate) auto_flush: u32,
    pub(crate) favor_decoding: u32,
    pub(crate) workers: u32,
    pub(crate) reserved: [u32; 2],
}

#[repr(C)]
#[derive(Clone, Copy)]
pub(crate) struct CustomMem {
    pub(crate) alloc: Option<unsafe extern "C" fn(Handle, usize) -> Handle>,
    pub(crate) calloc: Option<unsafe extern "C" fn(Handle, usize) -> Handle>,
    pub(crate) free: Option<unsafe extern "C" fn(Handle, Handle)>,
    pub(crate) opaque: Handle,
}

#[repr(C)]
#[derive(Clone, Copy, Default)]
pub(crate) struct ReadOptions {
    pub(crate) max_output: u64,
    pub(crate) skippable: Option<unsafe extern "C" fn(Handle, u32, *const u8, usize, usize, usize) -> i32>,
    pub(crate) dictionary: Option<unsafe extern "C" fn(Handle, u32, *mut *const u8, *mut usize) -> i32>,
    pub(crate) opaque: Handle,
    pub(crate) workers: u32,
    pub(crate) reserved: [u32; 3],
}

#[repr(C)]
#[derive(Clone, Copy, Default)]
pub(crate) struct RangeOptions {
    pub(crate) memory_limit: u64,
    pub(crate) dictionary: Option<unsafe extern "C" fn(Handle, u32, *mut *const u8, *mut usize) -> i32>,
    pub(crate) opaque: Handle,
    pub(crate) ignore_table: u32,
    pub(crate) reserved: [u32; 3],
}

#[repr(C)]
pub(crate) struct BlockFault {
    pub(crate) message: *const c_char,
    pub(crate) offset: usize,
    pub(crate) decoded_size: usize,
    pub(crate) rule: u32,
}

type ReadAt = Option<unsafe extern "C" fn(Handle, Out, usize, u64) -> i32>;
type In = *const u8;
type Out = *mut u8;
type Size = *mut usize;
type Prefs = *const Preferences;
/// Either kind of options: stableSrc and uncompressed, or stableDst and skipChecksums, and then two zeros.
type Options = *const [u32; 4];

macro_rules! table {
    ($table:ident { $($name:ident($($argument:ty),*) $(-> $result:ty)?;)* }) => {
        pub(crate) struct $table {
            $(pub(crate) $name: unsafe extern "C" fn($($argument),*) $(-> $result)?,)*
        }

        impl $table {
            /// Loads a library for good. Its functions come from that file and no other.
            pub(crate) fn load(path: &Path) -> Self {
                let library = std::mem::ManuallyDrop::new(unsafe { libloading::Library::new(path) }.unwrap());
                Self { $($name: *unsafe { library.get(stringify!($name)) }.unwrap(),)* }
            }

            /// The instrumented code that a fuzz target is linked with.
            #[cfg(fuzzing)]
            pub(crate) fn linked() -> Self {
                unsafe extern "C" { $(fn $name($(_: $argument),*) $(-> $result)?;)* }
                Self { $($name,)* }
            }
        }
    };
}

table!(Api {
    LZ4_versionNumber() -> i32;
    LZ4_versionString() -> *const c_char;
    LZ4_compressBound(i32) -> i32;
    LZ4_decoderRingBufferSize(i32) -> i32;
    LZ4_sizeofState() -> i32;
    LZ4_sizeofStateHC() -> i32;
    LZ4_compress_default(In, Out, i32, i32) -> i32;
    LZ4_compress_fast(In, Out, i32, i32, i32) -> i32;
    LZ4_compress_fast_extState(Handle, In, Out, i32, i32, i32) -> i32;
    LZ4_compress_fast_extState_fastReset(Handle, In, Out, i32, i32, i32) -> i32;
    LZ4_compress_destSize(In, Out, *mut i32, i32) -> i32;
    LZ4_compress_destSize_extState(Handle, In, Out, *mut i32, i32, i32) -> i32;
    LZ4_initStream(Handle, usize) -> Handle;
    LZ4_resetStream(Handle);
    LZ4_resetStream_fast(Handle);
    LZ4_loadDict(Handle, In, i32) -> i32;
    LZ4_loadDictSlow(Handle, In, i32) -> i32;
    LZ4_attach_dictionary(Handle, Handle);
    LZ4_compress_fast_continue(Handle, In, Out, i32, i32, i32) -> i32;
    LZ4_saveDict(Handle, Out, i32) -> i32;
    LZ4_slideInputBuffer(Handle) -> Out;
    LZ4_decompress_safe(In, Out, i32, i32) -> i32;
    LZ4_decompress_safe_partial(In, Out, i32, i32, i32) -> i32;
    LZ4_decompress_safe_usingDict(In, Out, i32, i32, In, i32) -> i32;
    LZ4_decompress_safe_partial_usingDict(In, Out, i32, i32, i32, In, i32) -> i32;
    LZ4_setStreamDecode(Handle, In, i32) -> i32;
    LZ4_decompress_safe_continue(Handle, In, Out, i32, i32) -> i32;
    LZ4_decompress_fast(In, Out, i32) -> i32;
    LZ4_decompress_fast_usingDict(In, Out, i32, In, i32) -> i32;
    LZ4_decompress_fast_continue(Handle, In, Out, i32) -> i32;
    LZ4_compress_HC(In, Out, i32, i32, i32) -> i32;
    LZ4_compress_HC_extStateHC(Handle, In, Out, i32, i32, i32) -> i32;
    LZ4_compress_HC_extStateHC_fastReset(Handle, In, Out, i32, i32, i32) -> i32;
    LZ4_compress_HC_destSize(Handle, In, Out, *mut i32, i32, i32) -> i32;
    LZ4_initStreamHC(Handle, usize) -> Handle;
    LZ4_resetStreamHC_fast(Handle, i32);
    LZ4_setCompressionLevel(Handle, i32);
    LZ4_favorDecompressionSpeed(Handle, i32);
    LZ4_loadDictHC(Handle, In, i32) -> i32;
    LZ4_attach_HC_dictionary(Handle, Handle);
    LZ4_compress_HC_continue(Handle, In, Out, i32, i32) -> i32;
    LZ4_compress_HC_continue_destSize(Handle, In, Out, *mut i32, i32) -> i32;
    LZ4_saveDictHC(Handle, Out, i32) -> i32;
    LZ4_createHC(In) -> Handle;
    LZ4_freeHC(Handle) -> i32;
    LZ4_compressHC2_continue(Handle, In, Out, i32, i32) -> i32;
    LZ4_slideInputBufferHC(Handle) -> Out;
    LZ4F_isError(usize) -> u32;
    LZ4F_getErrorName(usize) -> *const c_char;
    LZ4F_getErrorCode(usize) -> u32;
    LZ4F_getBlockSize(u32) -> usize;
    LZ4F_compressFrameBound(usize, Prefs) -> usize;
    LZ4F_compressBound(usize, Prefs) -> usize;
    LZ4F_compressFrame(Out, usize, In, usize, Prefs) -> usize;
    LZ4F_compressFrame_usingCDict(Handle, Out, usize, In, usize, Handle, Prefs) -> usize;
    LZ4F_createCompressionContext(*mut Handle, u32) -> usize;
    LZ4F_createCompressionContext_advanced(CustomMem, u32) -> Handle;
    LZ4F_freeCompressionContext(Handle) -> usize;
    LZ4F_compressBegin(Handle, Out, usize, Prefs) -> usize;
    LZ4F_compressBegin_usingDict(Handle, Out, usize, In, usize, Prefs) -> usize;
    LZ4F_compressBegin_usingCDict(Handle, Out, usize, Handle, Prefs) -> usize;
    LZ4F_compressUpdate(Handle, Out, usize, In, usize, Options) -> usize;
    LZ4F_uncompressedUpdate(Handle, Out, usize, In, usize, Options) -> usize;
    LZ4F_flush(Handle, Out, usize, Options) -> usize;
    LZ4F_compressEnd(Handle, Out, usize, Options) -> usize;
    LZ4F_createCDict(In, usize) -> Handle;
    LZ4F_createCDict_advanced(CustomMem, In, usize) -> Handle;
    LZ4F_freeCDict(Handle);
    LZ4F_createDecompressionContext(*mut Handle, u32) -> usize;
    LZ4F_createDecompressionContext_advanced(CustomMem, u32) -> Handle;
    LZ4F_freeDecompressionContext(Handle) -> usize;
    LZ4F_resetDecompressionContext(Handle);
    LZ4F_headerSize(In, usize) -> usize;
    LZ4F_getFrameInfo(Handle, *mut FrameInfo, In, Size) -> usize;
    LZ4F_decompress(Handle, Out, Size, In, Size, Options) -> usize;
    LZ4F_decompress_usingDict(Handle, Out, Size, In, Size, In, usize, Options) -> usize;
    LZ4F_readOpen(*mut Handle, Handle) -> usize;
    LZ4F_read(Handle, Out, usize) -> usize;
    LZ4F_readClose(Handle) -> usize;
    LZ4F_writeOpen(*mut Handle, Handle, Prefs) -> usize;
    LZ4F_write(Handle, In, usize) -> usize;
    LZ4F_writeClose(Handle) -> usize;
});

// What the reference lacks: the additions of liblz4 1.11, and lz4rs.h.
table!(Extensions {
    LZ4F_getMaxNbWorkers() -> u32;
    LZ4F_resumeFrame(Handle, *const FrameInfo, u64, In, usize) -> usize;
    LZ4F_cctx_size(Handle) -> usize;
    LZ4F_dctx_size(Handle) -> usize;
    LZ4F_readOpen_advanced(*mut Handle, Handle, CustomMem) -> usize;
    LZ4F_writeOpen_advanced(*mut Handle, Handle, Prefs, CustomMem) -> usize;
    LZ4F_seek(Handle, i64, i32) -> usize;
    LZ4F_tell(Handle) -> u64;
    LZ4RS_version(*mut *const c_char) -> *const c_char;
    LZ4RS_createReader(*mut Handle, *const ReadOptions) -> usize;
    LZ4RS_freeReader(Handle);
    LZ4RS_read(Handle, Out, Size, In, Size) -> usize;
    LZ4RS_readEnd(Handle, Out, Size) -> usize;
    LZ4RS_readError(Handle, *mut u64) -> *const c_char;
    LZ4RS_createRangeReader(*mut Handle, ReadAt, Handle, u64, *const RangeOptions) -> usize;
    LZ4RS_freeRangeReader(Handle);
    LZ4RS_getContentSize(Handle, *mut u64) -> usize;
    LZ4RS_readRange(Handle, Out, Size, u64) -> usize;
    LZ4RS_rangeError(Handle, *mut u64) -> *const c_char;
    LZ4RS_createWriter(*mut Handle, Prefs, u32) -> usize;
    LZ4RS_createLegacyWriter(*mut Handle, i32, u32) -> usize;
    LZ4RS_createSeekableWriter(*mut Handle, Prefs, usize, u32) -> usize;
    LZ4RS_freeWriter(Handle);
    LZ4RS_write(Handle, Out, Size, In, Size) -> usize;
    LZ4RS_writeEnd(Handle, Out, Size) -> usize;
    LZ4RS_writeSkippableFrame(Out, usize, In, usize, u32) -> usize;
    LZ4RS_measureBlock(In, usize, usize, *mut BlockFault) -> usize;
    LZ4RS_decodeBlock(Out, usize, In, usize, In, usize) -> usize;
});

pub(crate) fn text(string: *const c_char) -> String {
    unsafe { CStr::from_ptr(string) }.to_str().unwrap().into()
}

pub(crate) fn is_error(result: usize) -> bool {
    result > usize::MAX - 23
}

/// A size, or an error's number.
pub(crate) fn checked(result: usize) -> Result<usize, usize> {
    if is_error(result) { Err(result.wrapping_neg()) } else { Ok(result) }
}

pub(crate) mod errors {
    pub(crate) const PARAMETER: usize = 4;
    pub(crate) const NO_ROOM: usize = 11;
    pub(crate) const WRONG_SIZE: usize = 14;
    pub(crate) const NO_FRAME: usize = 20;
    pub(crate) const NULL_PARAMETER: usize = 21;
    pub(crate) const IO_READ: usize = 23;
}

#[track_caller]
pub(crate) fn ok(result: usize) -> usize {
    assert!(!is_error(result), "error {}", result.wrapping_neg());
    result
}

pub(crate) fn bound(len: usize) -> usize {
    len + len / 255 + 16
}

/// Zeroed memory for a stream state of any kind.
#[derive(Clone)]
pub(crate) struct State(pub(crate) Vec<u64>);

impl State {
    pub(crate) fn new() -> Self {
        Self(vec![0; 262200 / 8])
    }

    pub(crate) fn handle(&mut self) -> Handle {
        self.0.as_mut_ptr().cast()
    }
}

impl Api {
    pub(crate) fn is_1_11(&self) -> bool {
        unsafe { (self.LZ4_versionNumber)() >= 11100 }
    }

    /// Levels up to 1 are the fast encoder, with one step of acceleration for each below.
    pub(crate) fn compress_into(&self, level: i32, src: &[u8], dst: &mut [u8]) -> usize {
        let (from, to, len, capacity) = (src.as_ptr(), dst.as_mut_ptr(), src.len() as i32, dst.len() as i32);
        let size = match level {
            ..=1 => unsafe { (self.LZ4_compress_fast)(from, to, len, capacity, 2 - level) },
            _ => unsafe { (self.LZ4_compress_HC)(from, to, len, capacity, level) },
        };
        size.try_into().unwrap()
    }

    pub(crate) fn compress(&self, level: i32, src: &[u8]) -> Vec<u8> {
        let mut block = vec![0; bound(src.len())];
        let len = self.compress_into(level, src, &mut block);
        assert!(len > 0);
        block.truncate(len);
        block
    }

    /// The next block of a stream, which is a fast one for levels up to 1.
    pub(crate) fn compress_next(&self, stream: Handle, level: i32, src: &[u8], capacity: usize) -> Option<Vec<u8>> {
        let mut block = super::guarded::Guarded::new(capacity, true);
        let (from, to, len) = (src.as_ptr(), block.as_mut_ptr(), src.len() as i32);
        let size = match level {
            ..=1 => unsafe { (self.LZ4_compress_fast_continue)(stream, from, to, len, capacity as i32, 2 - level) },
            _ => unsafe { (self.LZ4_compress_HC_continue)(stream, from, to, len, capacity as i32) },
        };
        (size > 0).then(|| block[..size as usize].to_vec())
    }

    pub(crate) fn reset(&self, stream: Handle, level: i32) {
        match level {
            ..=1 => unsafe { (self.LZ4_resetStream_fast)(stream) },
            _ => unsafe { (self.LZ4_resetStreamHC_fast)(stream, level) },
        }
    }

    pub(crate) fn load_dictionary(&self, stream: Handle, level: i32, dictionary: &[u8]) -> i32 {
        self.reset(stream, level);
        let load = if level <= 1 { self.LZ4_loadDict } else { self.LZ4_loadDictHC };
        unsafe { load(stream, dictionary.as_ptr(), dictionary.len() as i32) }
    }

    pub(crate) fn attach(&self, stream: Handle, level: i32, dictionary: Handle) {
        self.reset(stream, level);
        let attach = if level <= 1 { self.LZ4_attach_dictionary } else { self.LZ4_attach_HC_dictionary };
        unsafe { attach(stream, dictionary) }
    }

    pub(crate) fn decode(&self, block: &[u8], capacity: usize, history: &[u8]) -> Option<Vec<u8>> {
        let mut content = vec![0; capacity];
        let (from, to) = (block.as_ptr(), content.as_mut_ptr());
        let len = unsafe {
            (self.LZ4_decompress_safe_usingDict)(
                from,
                to,
                block.len() as i32,
                capacity as i32,
                history.as_ptr(),
                history.len() as i32,
            )
        };
        content.truncate(len.try_into().ok()?);
        Some(content)
    }

    pub(crate) fn error_name(&self, result: usize) -> String {
        text(unsafe { (self.LZ4F_getErrorName)(result) })
    }
}
