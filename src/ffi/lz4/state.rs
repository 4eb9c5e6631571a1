//! What lies in the stream states that callers allocate.

use core::ffi::c_int;
use core::mem::MaybeUninit;
use core::ptr;

use super::segment::Segment;
use crate::block::{Overflow, fast};
use crate::ffi::buffers;
use crate::raw::{Input, Output};

pub(super) const STREAM_SIZE: usize = 16416;

/// All zeros is a fresh state, and none points into itself.
#[repr(C)]
pub(super) struct LZ4_stream_t {
    pub(super) encoder: fast::Encoder,
    /// The fields of the history's segment. Until the next block, an attached stream takes its place.
    history_end: *const u8,
    history_len: u32,
    is_attached: u32,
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
            (&raw mut (*memory).history_end).write(ptr::null());
            (&raw mut (*memory).history_len).write(0);
            (&raw mut (*memory).is_attached).write(0);
            Some(&mut *memory)
        }
    }

    pub(super) fn reset(&mut self) {
        self.encoder.reset();
        self.set_history(Segment::EMPTY);
    }

    /// `None` while a dictionary is attached.
    pub(super) fn history(&self) -> Option<Segment> {
        (self.is_attached == 0).then_some(Segment { end: self.history_end, len: self.history_len })
    }

    pub(super) fn set_history(&mut self, history: Segment) {
        (self.history_end, self.history_len, self.is_attached) = (history.end, history.len, 0);
    }

    pub(super) fn attach(&mut self, dictionary: &Self) {
        self.encoder.reset();
        (self.history_end, self.is_attached) = (ptr::from_ref(dictionary).cast(), 1);
    }

    pub(super) fn load(&mut self, dictionary: Option<Input>, indexing: fast::Indexing) -> c_int {
        self.reset();
        if let Some(dictionary) = dictionary.filter(|dictionary| dictionary.len() >= 8) {
            self.encoder.load(dictionary, indexing);
            self.set_history(Segment::of(dictionary.last(crate::block::WINDOW)));
        }
        self.history_len as c_int
    }

    /// The history is one segment: a block that does not follow it in memory replaces it afterwards,
    /// and so does any block after an attached dictionary.
    ///
    /// # Safety
    /// The history and any attached stream are still in place.
    #[inline(always)]
    pub(super) unsafe fn compress_next(
        &mut self,
        block: Input,
        output: &mut Output,
        acceleration: c_int,
    ) -> Option<usize> {
        let start = Segment::of(block.first(0));
        let (external, prefix, dictionary) = match self.history() {
            Some(history) if history.is_followed_by(block.start()) => (Segment::EMPTY, history, None),
            Some(history) => (history.surviving(block), start, None),
            None => {
                // SAFETY: the caller's promise.
                let (history, dictionary) = unsafe { self.attached() };
                (history.surviving(block), start, Some(dictionary))
            }
        };
        self.set_history(prefix.extended(block.len()));
        // SAFETY: the caller's promise.
        let window = unsafe { prefix.window(external, block) };
        self.encoder.compress_next(window, output, settings(acceleration, Overflow::Fail), dictionary)
    }

    /// The same by one of the encoder's short cuts, if it has one. Returns the compressed size.
    ///
    /// # Safety
    /// As for [`Self::compress_next`].
    #[inline(always)]
    pub(super) unsafe fn compress_message(&mut self, message: fast::Message) -> Option<usize> {
        let block = message.block();
        // SAFETY: the caller's promise.
        let (len, history) = unsafe {
            match self.history() {
                Some(Segment { len: 0, .. }) => (self.encoder.first_message(message), Segment::of(block)),
                Some(prefix) if prefix.is_followed_by(block.start()) => (
                    self.encoder.next_message(prefix.window(Segment::EMPTY, block), message)?,
                    prefix.extended(block.len()),
                ),
                Some(_) => return None,
                None => {
                    let (history, dictionary) = self.attached();
                    (
                        self.encoder.attached_message(history.surviving(block).history(), dictionary, message)?,
                        Segment::of(block),
                    )
                }
            }
        };
        self.set_history(history);
        Some(len)
    }

    /// # Safety
    /// A stream is attached, and stays in place for `'a`.
    #[inline(always)]
    unsafe fn attached<'a>(&self) -> (Segment, &'a fast::Encoder) {
        // SAFETY: the caller's promise.
        let attached = unsafe { &*self.history_end.cast::<Self>() };
        (attached.history().unwrap_or(Segment::EMPTY), &attached.encoder)
    }
}
