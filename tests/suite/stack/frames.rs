//! A call of each function of lz4frame.h and lz4file.h.

use super::Work;
use crate::support::api::{CustomMem, FrameInfo, NULL, Preferences, ok};
use crate::{LIBRARIES, reference, release};

const MALLOC: CustomMem = CustomMem { alloc: None, calloc: None, free: None, opaque: NULL };

impl Work<'_> {
    pub(super) fn frame_functions(&mut self) {
        for independent in [0, 1] {
            let info = FrameInfo { independent, content_checksum: 1, block_checksums: 1, ..FrameInfo::default() };
            let preferences = Preferences { info, level: self.level, ..Preferences::default() };
            let frame = reference().frame(self.content, &Preferences { level: 1, ..preferences });
            self.frame_encoder(&preferences);
            self.frame_decoder(&frame);
            self.files(&preferences);
            if self.content.len() > 1 << 16 && self.level <= 3 {
                let long = Work { fiber: self.fiber, content: &self.content.repeat(30), ..*self };
                long.with_workers(&Preferences { workers: 2, ..preferences });
            }
        }
        self.lookups();
    }

    fn with_workers(mut self, preferences: &Preferences) {
        self.frame_encoder(preferences);
        self.files(preferences);
    }

    fn lookups(&mut self) {
        let error = call!(self, LZ4F_getBlockSize(1));
        call!(self, LZ4F_isError(error));
        call!(self, LZ4F_getErrorName(error));
        call!(self, LZ4F_getErrorCode(error));
        call!(self, LZ4F_getVersion());
        call!(self, LZ4F_getMaxNbWorkers());
        call!(self, LZ4F_compressionLevel_max());
    }

    fn frame_encoder(&mut self, preferences: *const Preferences) {
        let (src, len) = (self.content.as_ptr(), self.content.len());
        let (dict, dict_len) = (self.dictionary.as_ptr(), self.dictionary.len());
        let room = succeeds!(self, LZ4F_compressBound(len, preferences))
            + succeeds!(self, LZ4F_compressFrameBound(len, preferences));
        let (mut frame, mut context) = (vec![0u8; room], 0usize);
        let dst = frame.as_mut_ptr();
        succeeds!(self, LZ4F_compressFrame(dst, room, src, len, preferences));
        succeeds!(self, LZ4F_createCompressionContext(&raw mut context, 100));
        let prepared = call!(self, LZ4F_createCDict(dict, dict_len));
        for dictionary in [0, prepared] {
            succeeds!(self, LZ4F_compressFrame_usingCDict(context, dst, room, src, len, dictionary, preferences));
        }
        for start in 0..3 {
            match start {
                0 => succeeds!(self, LZ4F_compressBegin(context, dst, room, preferences)),
                1 => succeeds!(self, LZ4F_compressBegin_usingDict(context, dst, room, dict, dict_len, preferences)),
                _ => succeeds!(self, LZ4F_compressBegin_usingCDict(context, dst, room, prepared, preferences)),
            };
            succeeds!(self, LZ4F_compressUpdate(context, dst, room, src, len, 0));
            succeeds!(self, LZ4F_uncompressedUpdate(context, dst, room, src, 20, 0));
            succeeds!(self, LZ4F_compressUpdate(context, dst, room, src, len, 0));
            succeeds!(self, LZ4F_flush(context, dst, room, 0));
            succeeds!(self, LZ4F_compressUpdate(context, dst, room, src, len.min(4000), 0));
            succeeds!(self, LZ4F_compressEnd(context, dst, room, 0));
        }
        // The deepest calls are those that have to stage their output.
        if unsafe { (*preferences).workers } > 0 {
            call!(self, LZ4F_compressFrame(dst, 100, src, len, preferences));
            succeeds!(self, LZ4F_compressBegin(context, dst, room, preferences));
            for step in ["LZ4F_flush", "LZ4F_compressEnd"] {
                succeeds!(self, LZ4F_compressUpdate(context, dst, 0, src, len, 0));
                assert_eq!(self.fiber.call(step, &[context, dst as usize, 1, 0]), 1);
            }
        }
        call!(self, LZ4F_cctx_size(context));
        let api = release();
        let other_context = self.fiber.run("LZ4F_createCompressionContext_advanced", || unsafe {
            (api.LZ4F_createCompressionContext_advanced)(MALLOC, 100) as usize
        });
        let other_prepared = self.fiber.run("LZ4F_createCDict_advanced", || unsafe {
            (api.LZ4F_createCDict_advanced)(MALLOC, dict, dict_len) as usize
        });
        for (context, prepared) in [(context, prepared), (other_context, other_prepared)] {
            assert!(context != 0 && prepared != 0);
            call!(self, LZ4F_freeCompressionContext(context));
            call!(self, LZ4F_freeCDict(prepared));
        }
    }

    fn frame_decoder(&mut self, frame: &[u8]) {
        let (dict, dict_len, api) = (self.dictionary.as_ptr(), self.dictionary.len(), release());
        let (mut output, mut context, mut info) = (vec![0u8; self.content.len()], 0usize, FrameInfo::default());
        succeeds!(self, LZ4F_createDecompressionContext(&raw mut context, 100));
        let mut taken = succeeds!(self, LZ4F_headerSize(frame.as_ptr(), frame.len()));
        succeeds!(self, LZ4F_getFrameInfo(context, &raw mut info, frame.as_ptr(), &raw mut taken));
        for (piece_len, has_dictionary) in [(usize::MAX, false), (usize::MAX, true), (9000, false), (9000, true)] {
            call!(self, LZ4F_resetDecompressionContext(context));
            let (mut rest, mut hint) = (frame, 1);
            while hint != 0 {
                let [mut made, mut taken] = [output.len(), rest.len()].map(|len| len.min(piece_len));
                let (dst, dst_size, src, src_size) =
                    (output.as_mut_ptr(), &raw mut made, rest.as_ptr(), &raw mut taken);
                hint = match has_dictionary {
                    false => succeeds!(self, LZ4F_decompress(context, dst, dst_size, src, src_size, 0)),
                    true => succeeds!(
                        self,
                        LZ4F_decompress_usingDict(context, dst, dst_size, src, src_size, dict, dict_len, 0)
                    ),
                };
                rest = &rest[taken..];
            }
        }
        succeeds!(self, LZ4F_resumeFrame(context, &raw const info, 0, dict, dict_len));
        call!(self, LZ4F_dctx_size(context));
        let other = self.fiber.run("LZ4F_createDecompressionContext_advanced", || unsafe {
            (api.LZ4F_createDecompressionContext_advanced)(MALLOC, 100) as usize
        });
        for context in [context, other] {
            succeeds!(self, LZ4F_freeDecompressionContext(context));
        }
    }

    fn files(&mut self, preferences: *const Preferences) {
        let (file, len) = (unsafe { libc::tmpfile() }, self.content.len());
        let (mut handle, mut output) = (0usize, vec![0u8; len]);
        succeeds!(self, LZ4F_writeOpen(&raw mut handle, file, preferences));
        succeeds!(self, LZ4F_write(handle, self.content.as_ptr(), len));
        succeeds!(self, LZ4F_writeClose(handle));
        unsafe { libc::rewind(file) };
        succeeds!(self, LZ4F_readOpen(&raw mut handle, file));
        assert_eq!(call!(self, LZ4F_read(handle, output.as_mut_ptr(), len)), len);
        for position in [len - 1, len / 2, 0] {
            succeeds!(self, LZ4F_seek(handle, position, libc::SEEK_SET));
        }
        call!(self, LZ4F_tell(handle));
        succeeds!(self, LZ4F_readClose(handle));

        let (extensions, slot) = (&LIBRARIES.ours[0].1, (&raw mut handle).cast());
        unsafe { libc::rewind(file) };
        ok(self.fiber.run("LZ4F_readOpen_advanced", || unsafe {
            (extensions.LZ4F_readOpen_advanced)(slot, file.cast(), MALLOC)
        }));
        succeeds!(self, LZ4F_readClose(handle));
        ok(self.fiber.run("LZ4F_writeOpen_advanced", || unsafe {
            (extensions.LZ4F_writeOpen_advanced)(slot, file.cast(), preferences, MALLOC)
        }));
        succeeds!(self, LZ4F_writeClose(handle));
        unsafe { libc::fclose(file) };
    }
}
