//! Range readers over files in memory, and seekable files.

use std::cell::Cell;
use std::ptr;

use super::api::{Extensions, Handle, NULL, Preferences, RangeOptions, ReadOptions, is_error, ok, text};
use super::frames::{pump, skippable_frame};

/// An offset in the file, and a message.
pub(crate) type Fault = (u64, String);

#[derive(Default)]
pub(crate) struct File<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) reads: Cell<usize>,
    pub(crate) bytes_read: Cell<usize>,
    /// Unless 0, one read in this many fails, after scribbling on its buffer.
    pub(crate) failing: Cell<usize>,
}

unsafe extern "C" fn read_at(file: Handle, dst: *mut u8, len: usize, offset: u64) -> i32 {
    let file = unsafe { &*file.cast::<File>() };
    let bytes = &file.bytes[offset as usize..][..len];
    assert!(len > 0);
    file.reads.set(file.reads.get() + 1);
    if file.reads.get().checked_rem(file.failing.get()) == Some(0) {
        unsafe { dst.write_bytes(0xEE, len) };
        return -1;
    }
    file.bytes_read.set(file.bytes_read.get() + len);
    unsafe { dst.copy_from(bytes.as_ptr(), len) };
    0
}

pub(crate) struct RangeReader<'a> {
    api: &'a Extensions,
    handle: Handle,
    pub(crate) file: Box<File<'a>>,
    /// What the latest call returned.
    pub(crate) result: Cell<usize>,
}

impl<'a> RangeReader<'a> {
    pub(crate) fn new(api: &'a Extensions, bytes: &'a [u8], options: RangeOptions) -> Self {
        let (mut handle, file) = (NULL, Box::new(File { bytes, ..File::default() }));
        let address = ptr::from_ref(&*file).cast_mut().cast();
        ok(unsafe { (api.LZ4RS_createRangeReader)(&mut handle, Some(read_at), address, bytes.len() as u64, &options) });
        Self { api, handle, file, result: Cell::new(0) }
    }

    fn verdict(&self, result: usize) -> Result<(), Fault> {
        let mut offset = 0;
        let message = unsafe { (self.api.LZ4RS_rangeError)(self.handle, &mut offset) };
        self.result.set(result);
        assert!(if message.is_null() { result == 0 } else { is_error(result) });
        if message.is_null() { Ok(()) } else { Err((offset, text(message))) }
    }

    pub(crate) fn size(&self) -> Result<usize, Fault> {
        let mut size = 1;
        let verdict = self.verdict(unsafe { (self.api.LZ4RS_getContentSize)(self.handle, &mut size) });
        assert!(verdict.is_ok() || size == 0);
        verdict.map(|()| size as usize)
    }

    /// What came before a fault, and the fault.
    pub(crate) fn read_into<'b>(&self, offset: u64, room: &'b mut [u8]) -> (&'b [u8], Result<(), Fault>) {
        let mut len = room.len();
        let result = unsafe { (self.api.LZ4RS_readRange)(self.handle, room.as_mut_ptr(), &mut len, offset) };
        (&room[..len], self.verdict(result))
    }

    pub(crate) fn read(&self, offset: usize, len: usize) -> Result<Vec<u8>, Fault> {
        let mut room = vec![0; len];
        let (bytes, verdict) = self.read_into(offset as u64, &mut room);
        verdict.map(|()| bytes.to_vec())
    }

    /// The whole content, in order.
    pub(crate) fn read_all(&self, piece_len: usize) -> Result<Vec<u8>, Fault> {
        let pieces = (0..self.size()?).step_by(piece_len).map(|offset| self.read(offset, piece_len));
        Ok(pieces.collect::<Result<Vec<_>, _>>()?.concat())
    }
}

impl Drop for RangeReader<'_> {
    fn drop(&mut self) {
        unsafe { (self.api.LZ4RS_freeRangeReader)(self.handle) };
    }
}

/// A table with these compressed and decoded sizes.
pub(crate) fn seek_table(entries: &[[usize; 2]], with_checksums: bool) -> Vec<u8> {
    let mut payload = Vec::new();
    for sizes in entries {
        payload.extend(sizes.iter().flat_map(|&size| (size as u32).to_le_bytes()));
        payload.extend(if with_checksums { &b"sum?"[..] } else { b"" });
    }
    payload.extend((entries.len() as u32).to_le_bytes());
    payload.extend([u8::from(with_checksums) << 7, 0xB1, 0xEA, 0x92, 0x8F]);
    skippable_frame(0xE, &payload)
}

impl Extensions {
    pub(crate) fn write_seekable(
        &self,
        content: &[u8],
        preferences: &Preferences,
        frame_len: usize,
        workers: u32,
        pieces: [usize; 2],
    ) -> Result<Vec<u8>, usize> {
        let mut writer = NULL;
        let result = unsafe { (self.LZ4RS_createSeekableWriter)(&mut writer, preferences, frame_len, workers) };
        if result != 0 {
            return Err(result);
        }
        let (file, result) = pump(writer, self.LZ4RS_write, self.LZ4RS_writeEnd, content, pieces);
        unsafe { (self.LZ4RS_freeWriter)(writer) };
        if result == 0 { Ok(file) } else { Err(result) }
    }

    /// Reading any bytes by ranges, in order, agrees with reading them as a stream. A seek table can
    /// only add a fault of its own.
    pub(crate) fn check_ranges_against_stream(&self, bytes: &[u8], options: RangeOptions, piece_len: usize) {
        let plain = ReadOptions { dictionary: options.dictionary, opaque: options.opaque, ..ReadOptions::default() };
        let plain = self.read(bytes, plain, [usize::MAX, 4000]);
        let uses_table = options.ignore_table == 0 && bytes.ends_with(&[0xB1, 0xEA, 0x92, 0x8F]);
        match (RangeReader::new(self, bytes, options).read_all(piece_len), plain.fault) {
            (Ok(content), None) => assert!(content == plain.content, "wrong bytes"),
            (Ok(_), Some(fault)) => assert!(uses_table, "{fault:?} is overlooked"),
            (Err(fault), None) => assert!(uses_table && fault.1.contains("seek table"), "{fault:?} is made up"),
            (Err(_), Some(_)) => {}
        }
    }
}
