//! What few frames need. It is allocated then, so that a context for short messages stays small.

use crate::frame::Dictionary;
use crate::frame::staged::Staged;
use crate::frame::stream::Pipeline;
use crate::sys::{Allocator, OutOfMemory, Thin};

pub(super) struct Annex(Option<Thin<Rooms>>);

pub(super) struct Rooms {
    /// A copy of a raw dictionary, indexed once for all independent blocks.
    pub(super) dictionary: Dictionary,
    pub(super) pipeline: Pipeline,
    pub(super) staged: Staged,
}

impl Annex {
    pub(super) const NONE: Self = Self(None);

    #[inline(never)]
    pub(super) fn get(&mut self, allocator: Allocator) -> Result<&mut Rooms, OutOfMemory> {
        match &mut self.0 {
            Some(rooms) => Ok(rooms),
            none => {
                let (dictionary, pipeline) = (Dictionary::empty(allocator), Pipeline::new(allocator));
                Ok(none.insert(Thin::new(allocator, Rooms { dictionary, pipeline, staged: Staged::EMPTY })?))
            }
        }
    }

    pub(super) fn existing(&self) -> Option<&Rooms> {
        self.0.as_deref()
    }

    pub(super) fn staged(&mut self) -> Option<&mut Staged> {
        self.0.as_deref_mut().map(|rooms| &mut rooms.staged)
    }

    pub(super) fn drop_output(&mut self) {
        self.staged().map(Staged::clear);
    }

    pub(super) fn heap_size(&self) -> usize {
        self.existing().map_or(0, |Rooms { dictionary, pipeline, staged }| {
            Thin::<Rooms>::SIZE + dictionary.heap_size() + pipeline.heap_size() + staged.heap_size()
        })
    }
}
