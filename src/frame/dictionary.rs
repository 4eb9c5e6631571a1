//! A dictionary that is indexed once and then shared.

use super::Level;
use crate::block::{WINDOW, fast, high};
use crate::raw::Input;
use crate::sys::{Allocator, Boxed, Buffer, OutOfMemory};

/// Frames only read it, so any number of threads may use it.
pub(crate) struct Dictionary {
    allocator: Allocator,
    bytes: Buffer,
    pub(super) fast: Option<Boxed<fast::Encoder>>,
    pub(super) high: Option<Boxed<high::Encoder>>,
}

impl Dictionary {
    pub(super) fn empty(allocator: Allocator) -> Self {
        Self { allocator, bytes: Buffer::EMPTY, fast: None, high: None }
    }

    /// For many frames, at any level.
    pub(crate) fn new(allocator: Allocator, bytes: Input) -> Result<Self, OutOfMemory> {
        let mut dictionary = Self::empty(allocator);
        dictionary.load(bytes, Some(fast::Indexing::Thorough), Some(high::DEFAULT_LEVEL))?;
        Ok(dictionary)
    }

    /// Becomes the dictionary of one frame, in the memory of the last.
    pub(super) fn load_for(&mut self, level: Level, bytes: Input) -> Result<(), OutOfMemory> {
        match level.is_high() {
            true => self.load(bytes, None, Some(level.number)),
            false => self.load(bytes, Some(fast::Indexing::Quick), None),
        }
    }

    #[inline(never)]
    fn load(&mut self, bytes: Input, fast: Option<fast::Indexing>, high: Option<i32>) -> Result<(), OutOfMemory> {
        let bytes = bytes.last(WINDOW);
        if let Some(indexing) = fast {
            Boxed::get_or_init(&mut self.fast, self.allocator, fast::Encoder::init)?.load(bytes, indexing);
        }
        if let Some(level) = high {
            Boxed::get_or_init(&mut self.high, self.allocator, high::Encoder::init)?.load(bytes, level);
        }
        self.bytes.clear();
        self.bytes.reserve(self.allocator, bytes.len())?;
        self.bytes.append(|output| output.push(bytes));
        Ok(())
    }

    pub(crate) fn allocator(&self) -> Allocator {
        self.allocator
    }

    pub(super) fn heap_size(&self) -> usize {
        self.bytes.capacity()
            + self.fast.as_deref().map_or(0, size_of_val)
            + self.high.as_deref().map_or(0, size_of_val)
    }

    pub(super) fn bytes(&self) -> Input<'_> {
        Input::from(&*self.bytes)
    }
}
