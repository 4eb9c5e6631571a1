//! A call of each function of lz4rs.h.

use super::Work;
use crate::LIBRARIES;
use crate::reference;
use crate::support::api::{FrameInfo, Preferences, ReadOptions, is_error};

unsafe extern "C" fn read_at(file: *const u8, dst: *mut u8, len: usize, offset: u64) -> i32 {
    unsafe { dst.copy_from(file.add(offset as usize), len) };
    0
}

impl Work<'_> {
    pub(super) fn stream_functions(&mut self) {
        for independent in [0, 1] {
            let info = FrameInfo { independent, content_checksum: 1, block_checksums: 1, ..FrameInfo::default() };
            let preferences = Preferences { info, level: self.level, ..Preferences::default() };
            for workers in [1, 2] {
                self.stream_writer(&preferences, workers);
            }
            if self.level == 1 {
                self.readers(&preferences);
            }
        }
    }

    fn readers(&mut self, preferences: &Preferences) {
        let content = self.content.repeat(30);
        let stream = [reference().frame(&content, preferences), reference().legacy_frame(&[self.content])].concat();
        for workers in [1, 2] {
            self.stream_reader(&stream, workers);
        }
        self.range_reader(&stream);
        self.range_reader(
            &LIBRARIES.ours[0].1.write_seekable(&content, preferences, 1 << 18, 1, [1 << 20; 2]).unwrap(),
        );

        let (block, mut output) = (reference().compress(1, self.content), self.content.to_vec());
        succeeds!(self, LZ4RS_measureBlock(block.as_ptr(), block.len(), 0, 0));
        succeeds!(self, LZ4RS_decodeBlock(output.as_mut_ptr(), output.len(), block.as_ptr(), block.len(), 0, 0));
        call!(self, LZ4RS_version(0));
    }

    /// The file is read whole, and cut, for the message.
    fn range_reader(&mut self, file: &[u8]) {
        let (mut reader, mut size, mut output) = (0usize, 0u64, vec![0u8; 10 * self.content.len()]);
        for cut in [0, 1] {
            succeeds!(
                self,
                LZ4RS_createRangeReader(&raw mut reader, read_at as *const (), file.as_ptr(), file.len() - cut, 0)
            );
            let (opened, mut len) = (call!(self, LZ4RS_getContentSize(reader, &raw mut size)), output.len());
            let read = call!(self, LZ4RS_readRange(reader, output.as_mut_ptr(), &raw mut len, size / 2));
            assert!(cut > 0 || (opened, read, len) == (0, 0, output.len()));
            call!(self, LZ4RS_rangeError(reader, 0));
            call!(self, LZ4RS_freeRangeReader(reader));
        }
    }

    /// Several jobs of content at the quick levels, so that workers are started.
    fn stream_writer(&mut self, preferences: *const Preferences, workers: u32) {
        let content = self.content.repeat(if self.level <= 3 && workers > 1 { 30 } else { 1 });
        let (mut output, mut writer) = (vec![0u8; 2 * content.len() + 200], 0usize);
        let dst = output.as_mut_ptr();
        succeeds!(self, LZ4RS_writeSkippableFrame(dst, output.len(), content.as_ptr(), 20, 0));
        for format in 0..3 {
            match format {
                0 => succeeds!(self, LZ4RS_createWriter(&raw mut writer, preferences, workers)),
                1 => succeeds!(self, LZ4RS_createSeekableWriter(&raw mut writer, preferences, 1 << 18, workers)),
                _ => succeeds!(self, LZ4RS_createLegacyWriter(&raw mut writer, self.level, workers)),
            };
            let [mut made, mut taken, mut last] = [output.len(), content.len(), output.len()];
            succeeds!(self, LZ4RS_write(writer, dst, &raw mut made, content.as_ptr(), &raw mut taken));
            assert_eq!((call!(self, LZ4RS_writeEnd(writer, dst, &raw mut last)), taken), (0, content.len()));
            call!(self, LZ4RS_freeWriter(writer));
        }
    }

    /// The stream is read whole, and cut, for the message.
    fn stream_reader(&mut self, stream: &[u8], workers: u32) {
        let (options, mut reader) = (ReadOptions { workers, ..ReadOptions::default() }, 0usize);
        let mut output = vec![0u8; 32 * self.content.len()];
        for cut in [0, 1] {
            succeeds!(self, LZ4RS_createReader(&raw mut reader, &raw const options));
            let [mut made, mut taken, mut last] = [output.len(), stream.len() - cut, output.len()];
            succeeds!(self, LZ4RS_read(reader, output.as_mut_ptr(), &raw mut made, stream.as_ptr(), &raw mut taken));
            assert_eq!(is_error(call!(self, LZ4RS_readEnd(reader, output.as_mut_ptr(), &raw mut last))), cut > 0);
            call!(self, LZ4RS_readError(reader, 0));
            call!(self, LZ4RS_freeReader(reader));
        }
    }
}
