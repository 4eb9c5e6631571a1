//! Blocks that the workers of a [`Pipeline`] make, some megabytes behind the input.

use super::Encoder;
use super::annex::Extras;
use crate::frame::recipe::Recipe;
use crate::frame::staged::Staged;
use crate::frame::stream::{Format, Gathering, Pipeline};
use crate::frame::{Coding, Error, Preferences};
use crate::raw::{Input, Output};

/// How many strides of input are gathered for each worker.
const STRIDES_PER_WORKER: usize = 2;

impl Preferences {
    /// The input that keeps so many workers busy at once.
    pub(in crate::frame) fn batch_len(&self, workers: usize) -> usize {
        workers * STRIDES_PER_WORKER * self.stride()
    }
}

impl Encoder<'_> {
    /// The current frame's, if it has jobs.
    pub(super) fn pipeline(&self) -> Option<&Pipeline> {
        self.annex.existing().filter(|_| self.has_jobs).map(|extras| &extras.pipeline)
    }

    #[inline(never)]
    pub(super) fn open_jobs(&mut self, history: Input) -> Result<(), Error> {
        let Preferences { descriptor, level, workers, .. } = self.preferences;
        let gathering = Gathering { share_len: self.preferences.batch_len(1), jobs_before: 0 };
        let pipeline = &mut self.annex.get(self.allocator)?.pipeline;
        pipeline.start(Format::Standard(descriptor), level, workers.into(), gathering, history)
    }

    /// Takes all of `input`. Output may wait, up to a batch and one stride. Room for the bound on
    /// the update is room for all that it adds to this, and so it then stays below that.
    #[inline(never)]
    pub(super) fn take_in_jobs(&mut self, mut input: &[u8], coding: Coding, output: &mut Output) -> Result<(), Error> {
        let preferences @ Preferences { descriptor, auto_flush, workers, .. } = self.preferences;
        let most_held = descriptor.blocks_bound(preferences.batch_len(workers.into()) + preferences.stride());
        let (pipeline, staged, recipe) = self.parts(coding)?;
        staged.deliver(output);
        while !input.is_empty() {
            pipeline.step(&recipe, &mut input, auto_flush, staged, output)?;
            if staged.len() + descriptor.blocks_bound(pipeline.gathered_len()) > most_held {
                return Err(Error::OutputTooSmall);
            }
        }
        if auto_flush {
            pipeline.close(&recipe, staged, output)?;
            if staged.len() > 0 {
                return Err(Error::OutputTooSmall);
            }
        }
        Ok(())
    }

    /// Makes blocks of all the input that waits, and fills the output.
    #[inline(never)]
    pub(super) fn close_jobs(&mut self, coding: Coding, output: &mut Output) -> Result<(), Error> {
        let (pipeline, staged, recipe) = self.parts(coding)?;
        pipeline.close(&recipe, staged, output)
    }

    fn parts(&mut self, coding: Coding) -> Result<(&mut Pipeline, &mut Staged, Recipe<'_>), Error> {
        let Extras { dictionary, pipeline, staged } = self.annex.get(self.allocator)?;
        let dictionary = if self.owns_dictionary { Some(&*dictionary) } else { self.prepared };
        Ok((pipeline, staged, Recipe { level: self.preferences.level, coding, dictionary }))
    }
}
