//! Frames and whole streams, through the C interface.

use std::ptr;

use xxhash_rust::xxh32::xxh32;

use super::api::{Api, Extensions, Handle, NULL, Preferences, ReadOptions, checked, is_error, ok, text};
use super::model;

/// A frame decompression context.
pub(crate) struct Decoder<'a>(&'a Api, pub(crate) Handle);

/// The result of a call, how much input it took, and how much output it gave.
pub(crate) type Progress = (usize, usize, usize);

impl<'a> Decoder<'a> {
    pub(crate) fn new(api: &'a Api) -> Self {
        let mut handle = NULL;
        ok(unsafe { (api.LZ4F_createDecompressionContext)(&mut handle, 100) });
        Self(api, handle)
    }

    pub(crate) fn step(&mut self, src: &[u8], dst: &mut [u8], dictionary: &[u8], options: [u32; 4]) -> Progress {
        let (mut taken, mut made) = (src.len(), dst.len());
        let result = unsafe {
            (self.0.LZ4F_decompress_usingDict)(
                self.1,
                dst.as_mut_ptr(),
                &mut made,
                src.as_ptr(),
                &mut taken,
                dictionary.as_ptr(),
                dictionary.len(),
                &options,
            )
        };
        (result, taken, made)
    }

    /// Decodes one frame from the front of `input`. The error is its name, or "cut".
    pub(crate) fn frame(&mut self, input: &mut &[u8], dictionary: &[u8]) -> Result<Vec<u8>, String> {
        let (mut content, mut piece) = (Vec::new(), vec![0; 100_000]);
        loop {
            let (result, taken, made) = self.step(input, &mut piece, dictionary, [0; 4]);
            *input = &input[taken..];
            content.extend(&piece[..made]);
            match result {
                0 => return Ok(content),
                _ if is_error(result) => return Err(self.0.error_name(result)),
                _ if taken + made == 0 => return Err("cut".into()),
                _ => {}
            }
        }
    }
}

impl Drop for Decoder<'_> {
    fn drop(&mut self) {
        ok(unsafe { (self.0.LZ4F_freeDecompressionContext)(self.1) });
    }
}

impl Api {
    pub(crate) fn frame(&self, content: &[u8], preferences: &Preferences) -> Vec<u8> {
        let bound = ok(unsafe { (self.LZ4F_compressFrameBound)(content.len(), preferences) });
        self.frame_within(bound, content, preferences).unwrap()
    }

    pub(crate) fn frame_within(
        &self,
        room: usize,
        content: &[u8],
        preferences: &Preferences,
    ) -> Result<Vec<u8>, usize> {
        let mut frame = vec![0; room];
        let result = unsafe {
            (self.LZ4F_compressFrame)(frame.as_mut_ptr(), room, content.as_ptr(), content.len(), preferences)
        };
        frame.truncate(checked(result)?);
        Ok(frame)
    }

    /// Decodes what must be exactly one frame.
    pub(crate) fn unframe(&self, mut frame: &[u8], dictionary: &[u8]) -> Result<Vec<u8>, String> {
        Decoder::new(self).frame(&mut frame, dictionary).inspect(|_| assert!(frame.is_empty()))
    }

    pub(crate) fn legacy_frame(&self, blocks: &[&[u8]]) -> Vec<u8> {
        let mut frame = 0x184C_2102u32.to_le_bytes().to_vec();
        for block in blocks {
            let block = self.compress(1, block);
            frame.extend((block.len() as u32).to_le_bytes().into_iter().chain(block));
        }
        frame
    }
}

/// A header with the given descriptor bytes, and the checksum that they need.
pub(crate) fn header(descriptor: &[u8]) -> Vec<u8> {
    [&[0x04, 0x22, 0x4D, 0x18], descriptor, &[(xxh32(descriptor, 0) >> 8) as u8]].concat()
}

/// The offset of each block of a whole frame, and whether it is stored.
pub(crate) fn blocks(frame: &[u8]) -> Vec<(usize, bool)> {
    let flags = usize::from(frame[4]);
    let (mut blocks, mut at) = (Vec::new(), 7 + (flags & 8) + 4 * (flags & 1));
    while let size @ 1.. = u32::from_le_bytes(frame[at..][..4].try_into().unwrap()) as usize {
        blocks.push((at, size >> 31 == 1));
        at += 4 + (size & 0x7FFF_FFFF) + (flags & 0x10) / 4;
    }
    blocks
}

pub(crate) fn skippable_frame(variant: u32, payload: &[u8]) -> Vec<u8> {
    [&(0x184D_2A50 + variant).to_le_bytes(), &(payload.len() as u32).to_le_bytes(), payload].concat()
}

/// Whether a block of the frames is one on which the two libraries differ by design.
pub(crate) fn has_disputed_block(api: &Api, mut stream: &[u8]) -> bool {
    let word = |stream: &mut &[u8]| Some(u32::from_le_bytes(stream.split_off(..4)?.try_into().unwrap()) as usize);
    let mut search = || loop {
        let header_len = unsafe { (api.LZ4F_headerSize)(stream.as_ptr(), stream.len()) };
        let header = stream.split_off(..header_len)?;
        if header[0] != 4 {
            stream.split_off(..word(&mut &header[4..])?)?;
            continue;
        }
        while let size @ 1.. = word(&mut stream)? {
            let block = stream.split_off(..size & 0x7FFF_FFFF)?;
            if size >> 31 == 0
                && (model::has_offset_zero(block) || (model::parse(block).1 && !model::keeps_end_rules(block)))
            {
                return Some(());
            }
            stream.split_off(..usize::from(header[4] & 0x10) / 4)?;
        }
        stream.split_off(..usize::from(header[4] & 4))?;
    };
    search().is_some()
}

/// What a stream reader made of its input: the content, and the fault's offset and message.
#[derive(Debug, PartialEq)]
pub(crate) struct Reading {
    pub(crate) content: Vec<u8>,
    pub(crate) fault: Option<(u64, String)>,
}

type Transfer = unsafe extern "C" fn(Handle, *mut u8, *mut usize, *const u8, *mut usize) -> usize;
type Finish = unsafe extern "C" fn(Handle, *mut u8, *mut usize) -> usize;

/// Pumps `input` through a reader or a writer, in pieces of at most `[input, output]` bytes.
/// Returns the output and the last result.
pub(super) fn pump(
    handle: Handle,
    transfer: Transfer,
    finish: Finish,
    mut input: &[u8],
    [most_in, most_out]: [usize; 2],
) -> (Vec<u8>, usize) {
    let (mut output, mut piece) = (Vec::new(), super::guarded::Guarded::new(most_out, true));
    loop {
        let (mut taken, mut made, is_end) = (input.len().min(most_in), most_out, input.is_empty());
        let result = match is_end {
            false => unsafe { transfer(handle, piece.as_mut_ptr(), &mut made, input.as_ptr(), &mut taken) },
            true => unsafe { finish(handle, piece.as_mut_ptr(), &mut made) },
        };
        output.extend(&piece[..made]);
        input = &input[taken..];
        if is_error(result) || (is_end && result == 0) {
            return (output, result);
        }
        assert!(taken + made > 0, "a call made no progress");
    }
}

impl Extensions {
    pub(crate) fn read(&self, stream: &[u8], options: ReadOptions, pieces: [usize; 2]) -> Reading {
        let (mut reader, mut offset) = (NULL, 0);
        ok(unsafe { (self.LZ4RS_createReader)(&mut reader, &options) });
        let (content, result) = pump(reader, self.LZ4RS_read, self.LZ4RS_readEnd, stream, pieces);
        let message = unsafe { (self.LZ4RS_readError)(reader, &mut offset) };
        assert_eq!(is_error(result), !message.is_null());
        let fault = (!message.is_null()).then(|| (offset, text(message)));
        unsafe { (self.LZ4RS_freeReader)(reader) };
        Reading { content, fault }
    }

    /// Writes a legacy frame if `legacy`, of whose preferences only the level counts.
    pub(crate) fn write(
        &self,
        content: &[u8],
        preferences: &Preferences,
        legacy: bool,
        workers: u32,
        pieces: [usize; 2],
    ) -> Result<Vec<u8>, usize> {
        let mut writer = ptr::null_mut();
        ok(match legacy {
            true => unsafe { (self.LZ4RS_createLegacyWriter)(&mut writer, preferences.level, workers) },
            false => unsafe { (self.LZ4RS_createWriter)(&mut writer, preferences, workers) },
        });
        let (frame, result) = pump(writer, self.LZ4RS_write, self.LZ4RS_writeEnd, content, pieces);
        unsafe { (self.LZ4RS_freeWriter)(writer) };
        if result == 0 { Ok(frame) } else { Err(result) }
    }
}
