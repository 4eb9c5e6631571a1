//! What few frames need. It is allocated then, so that a context for short messages stays small.

use crate::frame::Dictionary;
use crate::frame::staged::Staged;
use crate::frame::stream::Pipeline;
use crate::sys::{Allocator, OutOfMemory, Thin};

pub(super) struct Annex(Option<Thin<Extras>>);

pub(super) struct Extras {
    /// A copy of a raw dictionary, indexed once for all independent blocks.
    pub(super) dictionary: Dictionary,
    pub(super) pipeline: Pipeline,
    pub(super) staged: Staged,
}

impl Annex {
    pub(super) const NONE: Self = Self(None);

    #[inline(never)]
    pub(super) fn get(&mut self, allocator: Allocator) -> Result<&mut Extras, OutOfMemory> {
        match &mut self.0 {
            Some(extras) => Ok(extras),
            none => {
                let (dictionary, pipeline) = (Dictionary::empty(allocator), Pipeline::new(allocator));
                Ok(none.insert(Thin::new(allocator, Extras { dictionary, pipeline, staged: Staged::EMPTY })?))
            }
        }
    }

    pub(super) fn existing(&self) -> Option<&Extras> {
        self.0.as_deref()
    }

    pub(super) fn staged(&mut self) -> Option<&mut Staged> {
        self.0.as_deref_mut().map(|extras| &mut extras.staged)
    }

    pub(super) fn drop_output(&mut self) {
        self.staged().map(Staged::clear);
    }

    pub(super) fn heap_size(&self) -> usize {
        self.existing().map_or(0, |Extras { dictionary, pipeline, staged }| {
            Thin::<Extras>::SIZE + dictionary.heap_size() + pipeline.heap_size() + staged.heap_size()
        })
    }
}
