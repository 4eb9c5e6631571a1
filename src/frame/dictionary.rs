//! A dictionary that is indexed once and then shared.

use crate::block::{WINDOW, fast, high};
use crate::raw::Input;
use crate::sys::{Allocator, Boxed, Buffer, OutOfMemory};

/// Nothing changes it after [`Self::new`], so any number of threads may use it.
pub(crate) struct Dictionary {
    allocator: Allocator,
    bytes: Buffer,
    pub(super) fast: Boxed<fast::Encoder>,
    pub(super) high: Boxed<high::Encoder>,
}

impl Dictionary {
    pub(crate) fn new(allocator: Allocator, bytes: Input) -> Result<Self, OutOfMemory> {
        let bytes = bytes.last(WINDOW);
        let mut dictionary = Self {
            allocator,
            bytes: Buffer::EMPTY,
            fast: Boxed::init(allocator, fast::Encoder::init)?,
            high: Boxed::init(allocator, high::Encoder::init)?,
        };
        dictionary.bytes.reserve(allocator, bytes.len())?;
        dictionary.bytes.append(|output| output.push(bytes));
        dictionary.fast.load(bytes, fast::Indexing::Thorough);
        dictionary.high.load(bytes, high::DEFAULT_LEVEL);
        Ok(dictionary)
    }

    pub(crate) fn allocator(&self) -> Allocator {
        self.allocator
    }

    pub(super) fn bytes(&self) -> Input<'_> {
        Input::from(&*self.bytes)
    }
}
