//! A range reader with its C callbacks and its latest failure.

use core::ffi::{c_int, c_void};

use super::message::Message;
use super::options::{LZ4RS_rangeOptions_t, LZ4RS_readOptions_t};
use super::reader::Callbacks;
use crate::frame::Error;
use crate::frame::stream::{Client, Failure, RangeReader, Source};
use crate::raw::Output;

type ReadAt = unsafe extern "C" fn(*mut c_void, *mut c_void, usize, u64) -> c_int;

const DEFAULT_MEMORY_LIMIT: u64 = 16 << 20;

pub(super) struct LZ4RS_rangeReader {
    reader: RangeReader<'static, File>,
    pub(super) failure: Option<Failure>,
    pub(super) message: Message,
}

/// Functions that are as the header describes them.
pub(super) struct File {
    read_at: ReadAt,
    handle: *mut c_void,
    callbacks: Callbacks,
}

impl LZ4RS_rangeReader {
    /// # Safety
    /// The functions are as the header describes them.
    pub(super) unsafe fn new(
        read_at: ReadAt,
        handle: *mut c_void,
        len: u64,
        options: LZ4RS_rangeOptions_t,
    ) -> Result<Self, Error> {
        let LZ4RS_rangeOptions_t { memoryLimit, findDictionary, opaqueState, ignoreSeekTable, reserved } = options;
        if reserved != [0; 3] || len > i64::MAX as u64 {
            return Err(Error::Parameter);
        }
        // SAFETY: the caller's promise.
        let callbacks =
            unsafe { Callbacks::new(LZ4RS_readOptions_t { findDictionary, opaqueState, ..Default::default() }) };
        let memory_limit = if memoryLimit == 0 { DEFAULT_MEMORY_LIMIT } else { memoryLimit };
        let reader = RangeReader::new(File { read_at, handle, callbacks }, len, memory_limit, ignoreSeekTable == 0);
        Ok(Self { reader, failure: None, message: Message::EMPTY })
    }

    /// Runs `work`, and keeps its failure or that it had none.
    pub(super) fn attempt<T>(
        &mut self,
        work: impl FnOnce(&mut RangeReader<'static, File>) -> Result<T, Failure>,
    ) -> Result<T, Error> {
        let outcome = work(&mut self.reader);
        if core::mem::replace(&mut self.failure, outcome.as_ref().err().copied()).is_some() {
            self.message = Message::EMPTY;
        }
        outcome.map_err(|failure| failure.error)
    }
}

impl Source<'static> for File {
    fn read_at(&mut self, offset: u64, len: usize, output: &mut Output) -> Option<()> {
        assert!(len <= output.room());
        // SAFETY: the function is as the header describes it, and so has written all the bytes if it succeeds.
        unsafe { ((self.read_at)(self.handle, output.cursor().cast(), len, offset) == 0).then(|| output.advance(len)) }
    }

    fn client(&self) -> impl Client<'static> + use<> {
        self.callbacks
    }
}
