//! A call of each function of lz4.h and lz4hc.h.

use super::Work;
use crate::reference;
use crate::support::api::bound;

/// Makes each call after `$before`, and checks that it has done its work.
macro_rules! each_succeeds {
    ($work:expr, $before:expr; $($name:ident $arguments:tt,)*) => {
        $($before; assert!(call!($work, $name $arguments) as i32 > 0, stringify!($name));)*
    };
}

impl Work<'_> {
    pub(super) fn block_functions(&mut self) {
        if self.level <= 1 {
            self.fast_encoder();
            self.decoder();
        } else {
            self.high_encoder();
        }
    }

    fn fast_encoder(&mut self) {
        let (src, len, room, step) =
            (self.content.as_ptr(), self.content.len(), bound(self.content.len()), 2 - self.level);
        let (dict, dict_len) = (self.dictionary.as_ptr(), self.dictionary.len());
        let (mut block, mut saved, mut taken) = (vec![0u8; room], vec![0u8; 1 << 16], 0);
        let (dst, taken) = (block.as_mut_ptr(), &raw mut taken);
        let (state, shared) = (call!(self, LZ4_createStream()), call!(self, LZ4_create(0)));
        each_succeeds! { self, unsafe { *taken = len as i32 };
            LZ4_versionNumber(),
            LZ4_compressBound(len),
            LZ4_sizeofState(),
            LZ4_sizeofStreamState(),
            LZ4_compress(src, dst, len),
            LZ4_compress_limitedOutput(src, dst, len, room),
            LZ4_compress_default(src, dst, len, room),
            LZ4_compress_fast(src, dst, len, room, step),
            LZ4_compress_destSize(src, dst, taken, len / 4),
            LZ4_compress_withState(state, src, dst, len),
            LZ4_compress_limitedOutput_withState(state, src, dst, len, room),
            LZ4_compress_fast_extState(state, src, dst, len, room, step),
            LZ4_compress_fast_extState_fastReset(state, src, dst, len, room, step),
            LZ4_compress_destSize_extState(state, src, dst, taken, len / 4, step),
            LZ4_loadDictSlow(shared, dict, dict_len),
        }
        for start in 0..3 {
            each_succeeds! { self, match start {
                    0 => call!(self, LZ4_resetStream_fast(state)),
                    1 => call!(self, LZ4_loadDict(state, dict, dict_len)),
                    _ => call!(self, LZ4_resetStream(state)) & call!(self, LZ4_attach_dictionary(state, shared)),
                };
                LZ4_compress_continue(state, src, dst, len),
                LZ4_compress_limitedOutput_continue(state, src, dst, len, room),
                LZ4_compress_forceExtDict(state, src, dst, len),
                LZ4_compress_fast_continue(state, src, dst, len, room, step),
            }
            call!(self, LZ4_saveDict(state, saved.as_mut_ptr(), saved.len()));
            each_succeeds! { self, {}; LZ4_compress_fast_continue(state, src, dst, len, room, step), }
        }
        call!(self, LZ4_versionString());
        call!(self, LZ4_slideInputBuffer(state));
        call!(self, LZ4_resetStreamState(state, 0));
        call!(self, LZ4_initStream(state, 16_416));
        call!(self, LZ4_freeStream(state));
        call!(self, LZ4_freeStream(shared));
    }

    fn high_encoder(&mut self) {
        let (src, len, room, level) =
            (self.content.as_ptr(), self.content.len(), bound(self.content.len()), self.level);
        let (dict, dict_len) = (self.dictionary.as_ptr(), self.dictionary.len());
        let (mut block, mut saved, mut taken) = (vec![0u8; room], vec![0u8; 1 << 16], 0);
        let (dst, taken) = (block.as_mut_ptr(), &raw mut taken);
        let (state, shared) = (call!(self, LZ4_createStreamHC()), call!(self, LZ4_createHC(0)));
        call!(self, LZ4_setCompressionLevel(shared, level));
        each_succeeds! { self, unsafe { *taken = len as i32 };
            LZ4_sizeofStateHC(),
            LZ4_sizeofStreamStateHC(),
            LZ4_compressHC(src, dst, len),
            LZ4_compressHC_limitedOutput(src, dst, len, room),
            LZ4_compressHC2(src, dst, len, level),
            LZ4_compressHC2_limitedOutput(src, dst, len, room, level),
            LZ4_compress_HC(src, dst, len, room, level),
            LZ4_compressHC_withStateHC(state, src, dst, len),
            LZ4_compressHC_limitedOutput_withStateHC(state, src, dst, len, room),
            LZ4_compressHC2_withStateHC(state, src, dst, len, level),
            LZ4_compressHC2_limitedOutput_withStateHC(state, src, dst, len, room, level),
            LZ4_compress_HC_extStateHC(state, src, dst, len, room, level),
            LZ4_compress_HC_extStateHC_fastReset(state, src, dst, len, room, level),
            LZ4_compress_HC_destSize(state, src, dst, taken, len / 4, level),
            LZ4_loadDictHC(shared, dict, dict_len),
        }
        for start in 0..3 {
            each_succeeds! { self, {
                    unsafe { *taken = len as i32 };
                    call!(self, LZ4_resetStreamHC_fast(state, level));
                    match start {
                        0 => call!(self, LZ4_favorDecompressionSpeed(state, 1)),
                        1 => call!(self, LZ4_loadDictHC(state, dict, dict_len)),
                        _ => call!(self, LZ4_attach_HC_dictionary(state, shared)),
                    }
                };
                LZ4_compressHC_continue(state, src, dst, len),
                LZ4_compressHC_limitedOutput_continue(state, src, dst, len, room),
                LZ4_compressHC2_continue(state, src, dst, len, level),
                LZ4_compressHC2_limitedOutput_continue(state, src, dst, len, room, level),
                LZ4_compress_HC_continue_destSize(state, src, dst, taken, len / 4),
                LZ4_compress_HC_continue(state, src, dst, len, room),
            }
            call!(self, LZ4_saveDictHC(state, saved.as_mut_ptr(), saved.len()));
            each_succeeds! { self, {}; LZ4_compress_HC_continue(state, src, dst, len, room), }
        }
        call!(self, LZ4_slideInputBufferHC(state));
        call!(self, LZ4_resetStreamStateHC(state, 0));
        call!(self, LZ4_resetStreamHC(state, level));
        call!(self, LZ4_initStreamHC(state, 262_200));
        call!(self, LZ4_freeStreamHC(state));
        call!(self, LZ4_freeHC(shared));
    }

    fn decoder(&mut self) {
        let (block, mut output) = (reference().compress(1, self.content), vec![0u8; (1 << 16) + self.content.len()]);
        let (src, len, dst, room) = (block.as_ptr(), block.len(), output[1 << 16..].as_mut_ptr(), self.content.len());
        let (dict, dict_len) = (self.dictionary.as_ptr(), self.dictionary.len());
        let stream = call!(self, LZ4_createStreamDecode());
        each_succeeds! { self, call!(self, LZ4_setStreamDecode(stream, dict, dict_len));
            LZ4_decoderRingBufferSize(room),
            LZ4_decompress_safe(src, dst, len, room),
            LZ4_decompress_safe_partial(src, dst, len, room / 2, room),
            LZ4_decompress_safe_usingDict(src, dst, len, room, dict, dict_len),
            LZ4_decompress_safe_partial_usingDict(src, dst, len, room / 2, room, dict, dict_len),
            LZ4_decompress_safe_forceExtDict(src, dst, len, room, dict, dict_len),
            LZ4_decompress_safe_partial_forceExtDict(src, dst, len, room / 2, room, dict, dict_len),
            LZ4_decompress_safe_withPrefix64k(src, dst, len, room),
            LZ4_decompress_safe_continue(stream, src, dst, len, room),
            LZ4_decompress_fast(src, dst, room),
            LZ4_decompress_fast_usingDict(src, dst, room, dict, dict_len),
            LZ4_decompress_fast_withPrefix64k(src, dst, room),
            LZ4_decompress_fast_continue(stream, src, dst, room),
            LZ4_uncompress(src, dst, room),
            LZ4_uncompress_unknownOutputSize(src, dst, len, room),
        }
        call!(self, LZ4_freeStreamDecode(stream));
    }
}
