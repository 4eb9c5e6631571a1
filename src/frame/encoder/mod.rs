//! Writes a standard frame from input that comes in pieces.
//!
//! Two choices shape a frame, and each side of them has a file:
//!
//! - Its blocks are made one after another in `serial`, or by workers in `jobs`.
//! - A call with less room than its bound is refused in `bounded`, or does what it can in `any_room`.

mod annex;
mod any_room;
mod bounded;
mod jobs;
mod serial;

use core::mem::MaybeUninit;

use super::backlog::Backlog;
use super::descriptor::{Content, MAX_HEADER_LEN};
use super::engine::Engine;
use super::stream::Format;
use super::{Coding, Dictionary, Error, Level, Preferences};
use crate::block::fast;
use crate::raw::{Input, Output};
use crate::sys::{Allocator, Boxed};
use annex::Annex;

/// What a frame's blocks may refer to before its content.
#[derive(Clone, Copy)]
pub(crate) enum Primer<'a> {
    None,
    Bytes(Input<'a>),
    Prepared(&'a Dictionary),
}

/// Writes `content` as one frame. Level 1 takes no heap, unless there are jobs for workers.
pub(crate) fn compress(content: &[u8], output: &mut Output, preferences: Preferences) -> Result<(), Error> {
    if spans_jobs(&preferences, content) {
        // Workers leave too little stack for the encoder.
        return Encoder::boxed()?.whole_frame(content, output, preferences, Primer::None);
    }
    if preferences.level.is_high() {
        compress_high(content, output, preferences)
    } else {
        compress_on_stack(content, output, preferences)
    }
}

#[inline(never)]
fn compress_high(content: &[u8], output: &mut Output, preferences: Preferences) -> Result<(), Error> {
    Encoder::without_engine(Allocator::LIBC).whole_frame(content, output, preferences, Primer::None)
}

/// Apart, so that the high levels do not carry its table on their stack.
#[inline(never)]
fn compress_on_stack(content: &[u8], output: &mut Output, preferences: Preferences) -> Result<(), Error> {
    let mut table = MaybeUninit::uninit();
    let mut encoder = Encoder::without_engine(Allocator::LIBC);
    encoder.engine = Engine::Lent(fast::Encoder::init(&mut table));
    encoder.whole_frame(content, output, preferences, Primer::None)
}

/// A single job has the bytes of serial blocks, which need less setup.
fn spans_jobs(preferences: &Preferences, content: &[u8]) -> bool {
    preferences.has_jobs() && content.len() > Format::Standard(preferences.descriptor).job_len()
}

fn check_room(output: &Output, len: usize) -> Result<(), Error> {
    if output.room() >= len { Ok(()) } else { Err(Error::OutputTooSmall) }
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Closed,
    /// With the coding of the input that waits.
    Open(Coding),
    /// The whole frame is made, and the last call has filled its room.
    Ending,
}

pub(crate) struct Encoder<'a> {
    allocator: Allocator,
    /// Of the current frame, or else the last.
    preferences: Preferences,
    stage: Stage,
    /// Whether the annex's pipeline makes the blocks. The engine, the backlog and the content are then idle.
    has_jobs: bool,
    prepared: Option<&'a Dictionary>,
    /// Whether the annex has the frame's dictionary.
    owns_dictionary: bool,
    engine: Engine<'a>,
    backlog: Backlog<'a>,
    /// How much of the backlog's buffer is input that waits for a block to fill.
    pending: u32,
    content: Content,
    annex: Annex,
}

impl<'a> Encoder<'a> {
    /// Has the table of level 1 from the start, so that a frame which needs no buffer allocates nothing.
    pub(crate) fn new(allocator: Allocator) -> Result<Self, Error> {
        let mut encoder = Self::without_engine(allocator);
        encoder.engine.fit(allocator, Level::default())?;
        Ok(encoder)
    }

    #[inline(never)]
    fn boxed() -> Result<Boxed<Self>, Error> {
        Ok(Boxed::new(Allocator::LIBC, Self::without_engine(Allocator::LIBC))?)
    }

    fn without_engine(allocator: Allocator) -> Self {
        Self {
            allocator,
            preferences: Preferences::default(),
            stage: Stage::Closed,
            has_jobs: false,
            prepared: None,
            owns_dictionary: false,
            engine: Engine::Stateless,
            backlog: Backlog::EMPTY,
            pending: 0,
            content: Content::default(),
            annex: Annex::NONE,
        }
    }

    pub(crate) fn allocator(&self) -> Allocator {
        self.allocator
    }

    /// What it holds of its allocator's, without itself.
    pub(crate) fn heap_size(&self) -> usize {
        self.engine.heap_size() + self.backlog.buffer.capacity() + self.annex.heap_size()
    }

    #[inline(never)]
    pub(crate) fn whole_frame(
        &mut self,
        content: &[u8],
        output: &mut Output,
        preferences: Preferences,
        primer: Primer<'a>,
    ) -> Result<(), Error> {
        let preferences = preferences.for_content(content.len());
        let descriptor = &preferences.descriptor;
        let least = match preferences.takes_any_room() {
            true => descriptor.header_len(),
            false => preferences.frame_bound(content.len()),
        };
        check_room(output, least)?;
        self.open(output, preferences, primer, spans_jobs(&preferences, content))?;
        match self.has_jobs {
            true => self.take_in_jobs(content, Coding::Compressed, output)?,
            false => self.write_in_place(content, Coding::Compressed, output)?,
        }
        check_room(output, descriptor.ending_len())?;
        self.content().write_ending(descriptor, output)
    }

    /// Starts a frame, in place of any that is open.
    pub(crate) fn begin(
        &mut self,
        output: &mut Output,
        preferences: Preferences,
        primer: Primer<'a>,
    ) -> Result<(), Error> {
        let least = if preferences.takes_any_room() { preferences.descriptor.header_len() } else { MAX_HEADER_LEN };
        check_room(output, least)?;
        self.stage = Stage::Closed;
        if !preferences.has_jobs() {
            // Allocating here leaves nothing to fail halfway through the frame.
            self.backlog.buffer.reserve(self.allocator, serial::buffer_len(&preferences))?;
        }
        self.open(output, preferences, primer, preferences.has_jobs())?;
        self.stage = Stage::Open(Coding::Compressed);
        Ok(())
    }

    fn open(
        &mut self,
        output: &mut Output,
        preferences: Preferences,
        primer: Primer<'a>,
        has_jobs: bool,
    ) -> Result<(), Error> {
        (self.preferences, self.stage, self.has_jobs) = (preferences, Stage::Closed, has_jobs);
        (self.prepared, self.owns_dictionary, self.pending) = (None, false, 0);
        self.annex.drop_output();
        let history = match primer {
            Primer::None => Input::EMPTY,
            Primer::Bytes(bytes) if preferences.descriptor.independent => {
                self.annex.get(self.allocator)?.dictionary.load_for(preferences.level, bytes)?;
                self.owns_dictionary = true;
                bytes
            }
            Primer::Bytes(bytes) => bytes,
            Primer::Prepared(dictionary) => self.prepared.insert(dictionary).bytes(),
        };
        if has_jobs { self.open_jobs(history) } else { self.open_serial(history) }?;
        preferences.descriptor.write(output);
        Ok(())
    }

    /// Takes all of `input`. `stable` is the same bytes, if their last 64 KiB stay in place for the next calls.
    pub(crate) fn update(
        &mut self,
        input: &[u8],
        stable: Option<Input<'a>>,
        coding: Coding,
        output: &mut Output,
    ) -> Result<(), Error> {
        let Stage::Open(earlier) = self.stage else { return Err(Error::NoFrameBegun) };
        match self.preferences.takes_any_room() {
            true => self.update_in_any_room(input, stable, [earlier, coding], output),
            false => self.update_within_bound(input, stable, [earlier, coding], output),
        }
    }

    pub(crate) fn flush(&mut self, output: &mut Output) -> Result<(), Error> {
        match self.preferences.takes_any_room() {
            true => self.flush_in_pieces(output),
            false => self.flush_within_bound(output),
        }
    }

    pub(crate) fn end(&mut self, output: &mut Output) -> Result<(), Error> {
        match self.preferences.takes_any_room() {
            true => self.end_in_pieces(output),
            false => self.end_within_bound(output),
        }
    }

    /// Whether the last call to [`Self::end`] has asked for another.
    pub(super) fn is_ending(&self) -> bool {
        self.stage == Stage::Ending
    }

    /// Of the blocks that have been made.
    fn content(&self) -> &Content {
        self.pipeline().map_or(&self.content, |pipeline| pipeline.content())
    }
}
