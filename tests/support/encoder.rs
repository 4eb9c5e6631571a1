//! A frame compression context that gathers what it writes.

use super::api::{Api, Handle, NULL, Preferences, checked, ok};
use super::guarded::Guarded;

pub(crate) const COMPRESS: [u32; 4] = [0; 4];
pub(crate) const STORE: [u32; 4] = [0, 1, 0, 0];

/// Each call gives the size written, or the error's number.
pub(crate) struct Encoder<'a> {
    api: &'a Api,
    handle: Handle,
    prepared: Handle,
    pub(crate) preferences: Preferences,
    pub(crate) frame: Vec<u8>,
}

impl<'a> Encoder<'a> {
    pub(crate) fn new(api: &'a Api, preferences: Preferences) -> Self {
        let mut handle = NULL;
        ok(unsafe { (api.LZ4F_createCompressionContext)(&mut handle, 100) });
        Self { api, handle, prepared: NULL, preferences, frame: Vec::new() }
    }

    pub(crate) fn begun(api: &'a Api, preferences: Preferences) -> Self {
        let mut encoder = Self::new(api, preferences);
        encoder.begin(19, &[]).unwrap();
        encoder
    }

    pub(crate) fn bound(&self, len: usize) -> usize {
        ok(unsafe { (self.api.LZ4F_compressBound)(len, &self.preferences) })
    }

    fn call(&mut self, room: usize, call: impl FnOnce(&Self, *mut u8) -> usize) -> Result<usize, usize> {
        let mut output = Guarded::new(room, true);
        let len = checked(call(self, output.as_mut_ptr()))?;
        self.frame.extend(&output[..len]);
        Ok(len)
    }

    pub(crate) fn begin(&mut self, room: usize, dictionary: &[u8]) -> Result<usize, usize> {
        let (start, len) = (dictionary.as_ptr(), dictionary.len());
        self.call(room, |own, dst| unsafe {
            (own.api.LZ4F_compressBegin_usingDict)(own.handle, dst, room, start, len, &own.preferences)
        })
    }

    /// Only once for an encoder.
    pub(crate) fn begin_prepared(&mut self, dictionary: &[u8]) -> Result<usize, usize> {
        self.prepared = unsafe { (self.api.LZ4F_createCDict)(dictionary.as_ptr(), dictionary.len()) };
        self.call(19, |own, dst| unsafe {
            (own.api.LZ4F_compressBegin_usingCDict)(own.handle, dst, 19, own.prepared, &own.preferences)
        })
    }

    pub(crate) fn update(&mut self, room: usize, src: &[u8], options: [u32; 4]) -> Result<usize, usize> {
        self.call(room, |own, dst| unsafe {
            (own.api.LZ4F_compressUpdate)(own.handle, dst, room, src.as_ptr(), src.len(), &options)
        })
    }

    /// An update with the room of its bound.
    pub(crate) fn write(&mut self, src: &[u8], options: [u32; 4]) -> usize {
        self.update(self.bound(src.len()), src, options).unwrap()
    }

    pub(crate) fn flush(&mut self, room: usize) -> Result<usize, usize> {
        self.call(room, |own, dst| unsafe { (own.api.LZ4F_flush)(own.handle, dst, room, &COMPRESS) })
    }

    pub(crate) fn end(&mut self, room: usize) -> Result<usize, usize> {
        self.call(room, |own, dst| unsafe { (own.api.LZ4F_compressEnd)(own.handle, dst, room, &COMPRESS) })
    }

    /// Ends the frame in as many calls as that takes, and returns it.
    pub(crate) fn finish(&mut self) -> Vec<u8> {
        let room = self.bound(0) + 1;
        while self.end(room).unwrap() == room {}
        std::mem::take(&mut self.frame)
    }
}

impl Drop for Encoder<'_> {
    fn drop(&mut self) {
        unsafe { (self.api.LZ4F_freeCompressionContext)(self.handle) };
        unsafe { (self.api.LZ4F_freeCDict)(self.prepared) };
    }
}
