//! What lies in the stream states that callers allocate.

use core::ffi::c_int;
use core::mem::MaybeUninit;

use super::segment::Segment;
use crate::block::{Overflow, fast};
use crate::ffi::buffers;
use crate::raw::{Input, Output};

pub(super) const STREAM_SIZE: usize = 16416;

/// All zeros is a fresh state, and none points into itself.
#[repr(C)]
pub(super) struct LZ4_stream_t {
    pub(super) encoder: fast::Encoder,
    pub(super) history: Segment,
    /// Not 0 while the history is an attached dictionary and nothing else.
    pub(super) is_attached: u32,
}

#[repr(C)]
pub(super) struct LZ4_streamDecode_t {
    pub(super) external: Segment,
    pub(super) prefix: Segment,
}

const _: () = assert!(size_of::<LZ4_stream_t>() <= STREAM_SIZE && align_of::<LZ4_stream_t>() == align_of::<usize>());
const _: () = assert!(size_of::<LZ4_streamDecode_t>() <= 32);

pub(super) fn settings(acceleration: c_int, overflow: Overflow) -> fast::Settings {
    fast::Settings { acceleration, overflow }
}

impl LZ4_stream_t {
    /// Makes a fresh state of memory that may hold anything.
    ///
    /// # Safety
    /// If the pointer is aligned and not null, `STREAM_SIZE` bytes there are ours for `'a`.
    pub(super) unsafe fn init<'a>(memory: *mut Self) -> Option<&'a mut Self> {
        // SAFETY: the caller's promise, and every field is written.
        unsafe {
            let memory = buffers::state(memory.cast::<MaybeUninit<Self>>())?.as_mut_ptr();
            fast::Encoder::init(&mut *(&raw mut (*memory).encoder).cast());
            (&raw mut (*memory).history).write(Segment::EMPTY);
            (&raw mut (*memory).is_attached).write(0);
            Some(&mut *memory)
        }
    }

    pub(super) fn reset(&mut self) {
        self.encoder.reset();
        (self.history, self.is_attached) = (Segment::EMPTY, 0);
    }

    pub(super) fn load(&mut self, dictionary: Option<Input>, indexing: fast::Indexing) -> c_int {
        self.reset();
        if let Some(dictionary) = dictionary.filter(|dictionary| dictionary.len() >= 8) {
            self.encoder.load(dictionary, indexing);
            self.history = Segment::of(dictionary.last(crate::block::WINDOW));
        }
        self.history.len as c_int
    }

    /// The history is one segment: a block that does not follow it in memory replaces it afterwards,
    /// and so does any block after an attached dictionary.
    ///
    /// # Safety
    /// The history is still in place.
    pub(super) unsafe fn compress_next(
        &mut self,
        block: Input,
        output: &mut Output,
        acceleration: c_int,
    ) -> Option<usize> {
        let (external, prefix) = match self.history.is_followed_by(block.start()) && self.is_attached == 0 {
            true => (Segment::EMPTY, self.history),
            false => (self.history.surviving(block), Segment::of(block.first(0))),
        };
        (self.history, self.is_attached) = (prefix.extended(block.len()), 0);
        // SAFETY: the caller's promise.
        let window = unsafe { prefix.window(external, block) };
        self.encoder.compress(window, output, settings(acceleration, Overflow::Fail))
    }
}
