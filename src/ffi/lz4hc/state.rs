//! What lies in the high-compression state that callers allocate.

use core::ffi::c_int;
use core::mem::{MaybeUninit, offset_of};
use core::ptr;

use crate::block::{Overflow, WINDOW, high};
use crate::ffi::buffers;
use crate::ffi::lz4::segment::Segment;
use crate::raw::{Input, Output};

pub(super) const STREAM_SIZE: usize = 262200;

/// All zeros is a fresh state, and none points into itself.
///
/// The history is the run of input that the last block ended, and the run before that. The two
/// segments are split into fields around `dirty`, which programs read where liblz4 has it.
#[repr(C)]
pub(super) struct LZ4_streamHC_t {
    encoder: high::Encoder,
    prefix_end: *const u8,
    external_end: *const u8,
    padding: [u32; size_of::<usize>() / 4 - 1],
    level: i16,
    pub(super) favor_decoding: u8,
    /// 1 after a call has failed.
    dirty: u8,
    attached: *const Self,
    prefix_len: u32,
    external_len: u32,
}

const _: () =
    assert!(size_of::<LZ4_streamHC_t>() <= STREAM_SIZE && align_of::<LZ4_streamHC_t>() == align_of::<usize>());
const _: () = assert!(offset_of!(LZ4_streamHC_t, dirty) == 262159 + 3 * size_of::<usize>());

impl LZ4_streamHC_t {
    /// Makes a fresh state of memory that may hold anything.
    ///
    /// # Safety
    /// If the pointer is aligned and not null, `STREAM_SIZE` bytes there are ours for `'a`.
    pub(super) unsafe fn init<'a>(memory: *mut Self) -> Option<&'a mut Self> {
        const REST: usize = offset_of!(LZ4_streamHC_t, prefix_end);
        // SAFETY: the caller's promise. The encoder comes first, and zero suits all other fields.
        unsafe {
            let memory = buffers::state(memory.cast::<MaybeUninit<Self>>())?.as_mut_ptr();
            high::Encoder::init(&mut *memory.cast());
            memory.cast::<u8>().add(REST).write_bytes(0, size_of::<Self>() - REST);
            (*memory).set_level(high::DEFAULT_LEVEL);
            Some(&mut *memory)
        }
    }

    /// As [`Self::init`]. liblz4 lets a dictionary be loaded into memory that was never initialised,
    /// and takes the level that it finds there.
    ///
    /// # Safety
    /// As for [`Self::init`].
    pub(super) unsafe fn init_keeping_level<'a>(memory: *mut Self) -> Option<&'a mut Self> {
        // SAFETY: the caller's promise, and any value will do for a level.
        unsafe {
            buffers::state(memory.cast::<MaybeUninit<Self>>())?;
            let level = buffers::leftover(&raw const (*memory).level);
            let stream = Self::init(memory)?;
            stream.set_level(level.into());
            Some(stream)
        }
    }

    pub(super) fn set_level(&mut self, level: c_int) {
        self.level = high::effective_level(level) as i16;
    }

    pub(super) fn prefix(&self) -> Segment {
        Segment { end: self.prefix_end, len: self.prefix_len }
    }

    pub(super) fn set_prefix(&mut self, prefix: Segment) {
        (self.prefix_end, self.prefix_len) = (prefix.end, prefix.len);
    }

    pub(super) fn set_external(&mut self, external: Segment) {
        (self.external_end, self.external_len) = (external.end, external.len);
    }

    fn drop_history(&mut self) {
        self.set_prefix(Segment::EMPTY);
        self.set_external(Segment::EMPTY);
        // After a failure, liblz4 starts afresh in its settings too.
        if self.dirty != 0 {
            self.favor_decoding = 0;
        }
        (self.attached, self.dirty) = (ptr::null(), 0);
    }

    pub(super) fn reset(&mut self) {
        self.encoder.reset();
        self.drop_history();
    }

    pub(super) fn load(&mut self, dictionary: Input) -> c_int {
        self.drop_history();
        self.encoder.load(dictionary, self.level.into());
        self.set_prefix(Segment::of(dictionary.last(WINDOW)));
        self.prefix_len as c_int
    }

    pub(super) fn attach(&mut self, dictionary: Option<&Self>) {
        match dictionary {
            Some(dictionary) => {
                self.drop_history();

                self.set_external(dictionary.prefix());
                self.attached = dictionary;
            }
            None if !self.attached.is_null() => self.reset(),
            None => {}
        }
    }

    fn settings(&self, overflow: Overflow) -> high::Settings {
        high::Settings { level: self.level.into(), favor_decoding: self.favor_decoding != 0, overflow }
    }

    pub(super) fn compress_alone(
        &mut self,
        block: Input,
        output: &mut Output,
        level: c_int,
        overflow: Overflow,
    ) -> Option<usize> {
        self.drop_history();
        self.set_level(level);
        let consumed = self.encoder.compress_alone(block, output, self.settings(overflow));
        self.dirty = consumed.is_none().into();
        consumed
    }

    /// # Safety
    /// The history and any attached stream are still in place.
    pub(super) unsafe fn compress_next(
        &mut self,
        block: Input,
        output: &mut Output,
        overflow: Overflow,
    ) -> Option<usize> {
        let (mut external, mut prefix) = (Segment { end: self.external_end, len: self.external_len }, self.prefix());
        if prefix.end.is_null() {
            // Attaching waits for the first block, since the level may still be set in between.
            // SAFETY: the caller's promise.
            if let Some(dictionary) = unsafe { self.attached.as_ref() } {
                self.encoder.attach(&dictionary.encoder, self.level.into());
            }
            prefix = Segment::of(block.first(0));
        } else if !prefix.is_followed_by(block.start()) {
            (external, prefix, self.attached) = (prefix, Segment::of(block.first(0)), ptr::null());
        }
        external = external.surviving(block);
        // SAFETY: the caller's promise.
        let (window, attached) = unsafe { (prefix.window(external, block), self.attached.as_ref()) };
        let consumed =
            self.encoder.compress(window, output, self.settings(overflow), attached.map(|stream| &stream.encoder));
        self.set_external(external);
        self.set_prefix(prefix.extended(consumed.unwrap_or(block.len())));
        if self.prefix_len as usize >= WINDOW {
            self.attached = ptr::null();
        }
        self.dirty |= u8::from(consumed.is_none());
        consumed
    }
}
