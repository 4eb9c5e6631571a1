//! Writes a standard frame from input that comes in pieces.

use core::mem::MaybeUninit;

use super::backlog::Backlog;
use super::descriptor::{Content, MAX_HEADER_LEN, WORD};
use super::engine::{Engine, write_block};
use super::{Coding, Dictionary, Error, Level, Preferences};
use crate::block::{WINDOW, fast};
use crate::raw::{Input, Output, Window};
use crate::sys::Allocator;

/// What a frame's blocks may refer to before its content.
#[derive(Clone, Copy)]
pub(crate) enum Primer<'a> {
    None,
    /// Serves only the first of independent blocks, since it is indexed anew each time.
    Bytes(Input<'a>),
    Prepared(&'a Dictionary),
}

/// Writes `content` as one frame. Level 1 takes no heap.
pub(crate) fn compress(content: &[u8], output: &mut Output, preferences: Preferences) -> Result<(), Error> {
    if preferences.level.is_high() {
        return Encoder::without_engine(Allocator::LIBC).whole_frame(content, output, preferences, Primer::None);
    }
    compress_on_stack(content, output, preferences)
}

/// Apart, so that the high levels do not carry its table on their stack.
#[inline(never)]
fn compress_on_stack(content: &[u8], output: &mut Output, preferences: Preferences) -> Result<(), Error> {
    let mut table = MaybeUninit::uninit();
    let mut encoder = Encoder::without_engine(Allocator::LIBC);
    encoder.blocks.engine = Engine::Lent(fast::Encoder::init(&mut table));
    encoder.whole_frame(content, output, preferences, Primer::None)
}

pub(crate) struct Encoder<'a> {
    allocator: Allocator,
    blocks: Blocks<'a>,
    backlog: Backlog<'a>,
    /// How much of the backlog's buffer is input that waits for a block to fill.
    pending: u32,
    /// How that input is to be written, while a frame is open.
    coding: Option<Coding>,
}

/// Turns blocks of content into blocks of the frame.
struct Blocks<'a> {
    preferences: Preferences,
    engine: Engine<'a>,
    dictionary: Option<&'a Dictionary>,
    content: Content,
}

impl<'a> Encoder<'a> {
    /// Has the table of level 1 from the start, so that a frame which needs no buffer allocates nothing.
    pub(crate) fn new(allocator: Allocator) -> Result<Self, Error> {
        let mut encoder = Self::without_engine(allocator);
        encoder.blocks.engine.fit(allocator, Level::default())?;
        Ok(encoder)
    }

    fn without_engine(allocator: Allocator) -> Self {
        Self {
            allocator,
            blocks: Blocks {
                preferences: Preferences::default(),
                engine: Engine::Stateless,
                dictionary: None,
                content: Content::default(),
            },
            backlog: Backlog::EMPTY,
            pending: 0,
            coding: None,
        }
    }

    pub(crate) fn allocator(&self) -> Allocator {
        self.allocator
    }

    pub(crate) fn whole_frame(
        &mut self,
        content: &[u8],
        output: &mut Output,
        preferences: Preferences,
        primer: Primer<'a>,
    ) -> Result<(), Error> {
        let preferences = preferences.for_content(content.len());
        if output.room() < preferences.frame_bound(content.len()) {
            return Err(Error::OutputTooSmall);
        }
        self.open(output, preferences, primer)?;
        self.write_in_place(content, Coding::Compressed, output)?;
        self.end(output)
    }

    /// Starts a frame, in place of any that is open.
    pub(crate) fn begin(
        &mut self,
        output: &mut Output,
        preferences: Preferences,
        primer: Primer<'a>,
    ) -> Result<(), Error> {
        if output.room() < MAX_HEADER_LEN {
            return Err(Error::OutputTooSmall);
        }
        self.coding = None;
        // Allocating here leaves nothing to fail halfway through the frame.
        self.backlog.buffer.reserve(self.allocator, Self::buffer_len(&preferences))?;
        self.open(output, preferences, primer)
    }

    fn buffer_len(preferences: &Preferences) -> usize {
        let linked = !preferences.descriptor.independent;
        match preferences.auto_flush {
            true => WINDOW * usize::from(linked),
            false => Backlog::capacity_for(preferences.descriptor.block_size.bytes(), linked),
        }
    }

    fn open(&mut self, output: &mut Output, preferences: Preferences, primer: Primer<'a>) -> Result<(), Error> {
        let (blocks, level, linked) = (&mut self.blocks, preferences.level, !preferences.descriptor.independent);
        (self.coding, self.pending) = (None, 0);
        blocks.engine.fit(self.allocator, level)?;
        (blocks.preferences, blocks.content, blocks.dictionary) = (preferences, Content::default(), None);
        self.backlog.restart(Self::buffer_len(&preferences));
        match primer {
            Primer::None if linked => blocks.engine.restart(level, Input::EMPTY),
            Primer::None => {}
            Primer::Bytes(bytes) => {
                blocks.engine.restart(level, bytes);
                self.backlog.borrow(bytes);
            }
            Primer::Prepared(dictionary) => {
                blocks.dictionary = Some(dictionary);
                if linked {
                    blocks.engine.attach(level, dictionary);
                    self.backlog.borrow(dictionary.bytes());
                }
            }
        }
        preferences.descriptor.write(output);
        self.coding = Some(Coding::Compressed);
        Ok(())
    }

    /// Takes all of `input`. `stable` is the same bytes, if they stay in place until the frame ends.
    pub(crate) fn update(
        &mut self,
        input: &[u8],
        stable: Option<Input<'a>>,
        coding: Coding,
        output: &mut Output,
    ) -> Result<(), Error> {
        let changes_coding = self.coding.ok_or(Error::NoFrameBegun)? != coding;
        if output.room() < self.blocks.preferences.bound_with_pending(input.len(), self.pending as usize)
            || (coding == Coding::Stored && output.room() < input.len())
        {
            return Err(Error::OutputTooSmall);
        }
        self.backlog.drop_if_overwritten(input.into());
        match changes_coding {
            true => self.take_after_change(input, stable, coding, output),
            false => self.take(input, stable, coding, output),
        }
    }

    /// Ends the pending block first, since a block is either stored or compressed.
    ///
    /// The bound on an update counts only full blocks. Where the short one takes the room that the
    /// others need, it is filled up with the new input instead, and stored.
    #[cold]
    fn take_after_change(
        &mut self,
        mut input: &[u8],
        stable: Option<Input<'a>>,
        coding: Coding,
        output: &mut Output,
    ) -> Result<(), Error> {
        self.check_room_to_flush(output)?;
        let flush_and_take = |encoder: &mut Self, input: &[u8], output: &mut Output| {
            encoder.flush(output)?;
            encoder.change_coding(coding);
            encoder.take(input, stable, coding, output)
        };
        self.or_rewind(output, |encoder, output| flush_and_take(encoder, input, output)).or_else(|_| {
            self.add_pending(&mut input);
            flush_and_take(self, input, output)
        })
    }

    fn change_coding(&mut self, coding: Coding) {
        let Preferences { descriptor, level, .. } = self.blocks.preferences;
        if coding == Coding::Compressed && !descriptor.independent {
            // The engine has not seen the stored blocks.
            self.blocks.engine.restart(level, self.backlog.history());
        }
        self.coding = Some(coding);
    }

    /// Takes back the blocks that `work` has written, if it runs out of room. The input that was
    /// pending is so again. It will be stored, since the engine cannot take back what it has seen.
    fn or_rewind(
        &mut self,
        output: &mut Output,
        work: impl FnOnce(&mut Self, &mut Output) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (written, pending, content) = (output.len(), self.pending, self.blocks.content.clone());
        work(self, output).inspect_err(|_| {
            output.truncate(written);
            (self.pending, self.blocks.content, self.coding) = (pending, content, Some(Coding::Stored));
        })
    }

    /// Writes the blocks that `input` completes, and keeps the rest.
    fn take(
        &mut self,
        mut input: &[u8],
        stable: Option<Input<'a>>,
        coding: Coding,
        output: &mut Output,
    ) -> Result<(), Error> {
        let Preferences { descriptor, auto_flush, .. } = self.blocks.preferences;
        let block_len = descriptor.block_size.bytes();
        if self.pending > 0 {
            self.add_pending(&mut input);
            if self.pending as usize == block_len {
                self.write_pending(coding, output)?;
            }
        }
        let (direct, mut rest) =
            input.split_at(if auto_flush { input.len() } else { input.len() - input.len() % block_len });
        if !direct.is_empty() {
            self.write_in_place(direct, coding, output)?;
            if !descriptor.independent {
                let stable = stable.map(|bytes| bytes.last(input.len()).first(direct.len()));
                self.backlog.remember(self.allocator, direct.into(), stable)?;
            }
        }
        if !rest.is_empty() {
            if descriptor.independent {
                self.backlog.buffer.clear();
            } else {
                self.backlog.make_room(self.allocator, block_len)?;
            }
            self.add_pending(&mut rest);
        }
        Ok(())
    }

    pub(crate) fn flush(&mut self, output: &mut Output) -> Result<(), Error> {
        match self.coding {
            Some(coding) if self.pending > 0 => {
                self.check_room_to_flush(output)?;
                self.write_pending(coding, output)
            }
            _ => Ok(()),
        }
    }

    /// Asks for as much as liblz4 does, with or without block checksums.
    fn check_room_to_flush(&self, output: &Output) -> Result<(), Error> {
        let is_enough = self.pending == 0 || output.room() >= self.pending as usize + 2 * WORD;
        if is_enough { Ok(()) } else { Err(Error::OutputTooSmall) }
    }

    pub(crate) fn end(&mut self, output: &mut Output) -> Result<(), Error> {
        self.coding.ok_or(Error::NoFrameBegun)?;
        self.check_room_to_flush(output)?;
        let descriptor = self.blocks.preferences.descriptor;
        let check_room_to_end = |output: &Output| {
            if output.room() >= descriptor.ending_len() { Ok(()) } else { Err(Error::OutputTooSmall) }
        };
        if self.pending > 0 {
            self.or_rewind(output, |encoder, output| encoder.flush(output).and_then(|()| check_room_to_end(output)))?;
        }
        check_room_to_end(output)?;
        (self.coding, self.blocks.dictionary) = (None, None);
        self.blocks.content.write_ending(&descriptor, output)
    }

    fn add_pending(&mut self, input: &mut &[u8]) {
        let history_len = self.backlog.buffer.len() - self.pending as usize;
        self.backlog.buffer.fill_to(history_len + self.blocks.preferences.descriptor.block_size.bytes(), input);
        self.pending = (self.backlog.buffer.len() - history_len) as u32;
    }

    fn write_pending(&mut self, coding: Coding, output: &mut Output) -> Result<(), Error> {
        let joined = &*self.backlog.buffer;
        let prefix_len = joined.len() - core::mem::take(&mut self.pending) as usize;
        self.blocks.write(self.backlog.borrowed(), joined, prefix_len, coding, output)
    }

    /// Writes all of `input` as blocks, without copying it.
    fn write_in_place(&mut self, input: &[u8], coding: Coding, output: &mut Output) -> Result<(), Error> {
        let block_len = self.blocks.preferences.descriptor.block_size.bytes();
        let history = if self.blocks.preferences.descriptor.independent {
            self.backlog.borrowed()
        } else {
            self.backlog.history()
        };
        for start in (0..input.len()).step_by(block_len) {
            self.blocks.write(history, &input[..input.len().min(start + block_len)], start, coding, output)?;
        }
        Ok(())
    }
}

impl Blocks<'_> {
    /// Writes `joined[prefix_len..]`, which follows `external` and the prefix in the stream.
    fn write(
        &mut self,
        external: Input,
        joined: &[u8],
        prefix_len: usize,
        coding: Coding,
        output: &mut Output,
    ) -> Result<(), Error> {
        let Preferences { descriptor, level, .. } = self.preferences;
        let (engine, block, is_first) = (&mut self.engine, &joined[prefix_len..], self.content.len == 0);
        let after = |history| Window::new(history, block.into(), 0);
        write_block(&descriptor, block, output, |output| match self.dictionary {
            _ if coding == Coding::Stored => None,
            dictionary if !descriptor.independent => {
                engine.compress(level, Window::new(external, joined.into(), prefix_len), dictionary, output)
            }
            Some(dictionary) => {
                engine.attach(level, dictionary);
                engine.compress(level, after(dictionary.bytes()), Some(dictionary), output)
            }
            None if is_first && !external.is_empty() => engine.compress(level, after(external), None, output),
            None => engine.compress_alone(level, block, output),
        })
        .ok_or(Error::OutputTooSmall)?;
        self.content.add(block, descriptor.content_checksum);
        Ok(())
    }
}
