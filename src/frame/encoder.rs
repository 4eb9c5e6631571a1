//! Writes a standard frame from input that comes in pieces.

use core::mem::MaybeUninit;

use super::backlog::Backlog;
use super::descriptor::{Content, MAX_HEADER_LEN, WORD};
use super::engine::{Engine, write_block};
use super::{Coding, Dictionary, Error, Preferences};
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
        return Encoder::new(Allocator::LIBC).whole_frame(content, output, preferences, Primer::None);
    }
    compress_on_stack(content, output, preferences)
}

/// Apart, so that the high levels do not carry its table on their stack.
#[inline(never)]
fn compress_on_stack(content: &[u8], output: &mut Output, preferences: Preferences) -> Result<(), Error> {
    let mut table = MaybeUninit::uninit();
    let mut encoder = Encoder::new(Allocator::LIBC);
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
    pub(crate) fn new(allocator: Allocator) -> Self {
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
        self.write_in_place(content, Coding::Compressed, output);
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
        blocks.engine.fit(self.allocator, level, linked || !matches!(primer, Primer::None))?;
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
        mut input: &[u8],
        stable: Option<Input<'a>>,
        coding: Coding,
        output: &mut Output,
    ) -> Result<(), Error> {
        let Preferences { descriptor, auto_flush, .. } = self.blocks.preferences;
        let block_len = descriptor.block_size.bytes();
        let changes_coding = self.coding.ok_or(Error::NoFrameBegun)? != coding;
        if output.room() < self.blocks.preferences.bound_with_pending(input.len(), self.pending as usize)
            || (coding == Coding::Stored && output.room() < input.len())
        {
            return Err(Error::OutputTooSmall);
        }
        self.backlog.drop_if_overwritten(input.into());
        if changes_coding {
            self.change_coding(coding, input.len(), output)?;
        }
        if self.pending > 0 {
            self.add_pending(&mut input);
            if self.pending as usize == block_len {
                self.write_pending(coding, output);
            }
        }
        let (direct, mut rest) =
            input.split_at(if auto_flush { input.len() } else { input.len() - input.len() % block_len });
        if !direct.is_empty() {
            self.write_in_place(direct, coding, output);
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

    /// Ends the pending block, since a block is either stored or compressed.
    fn change_coding(&mut self, coding: Coding, next_len: usize, output: &mut Output) -> Result<(), Error> {
        let Preferences { descriptor, level, auto_flush } = self.blocks.preferences;
        let written_next = if auto_flush { next_len } else { next_len - next_len % descriptor.block_size.bytes() };
        let old = self.coding.unwrap_or(coding);
        self.close_on_error(|encoder| {
            encoder.flush_as(old, output)?;
            if output.room() < descriptor.blocks_bound(written_next) { Err(Error::OutputTooSmall) } else { Ok(()) }
        })?;
        if coding == Coding::Compressed && !descriptor.independent {
            // The engine has not seen the stored blocks.
            self.blocks.engine.restart(level, self.backlog.history());
        }
        self.coding = Some(coding);
        Ok(())
    }

    /// For steps after which output has been made that the caller will not learn of.
    fn close_on_error(&mut self, work: impl FnOnce(&mut Self) -> Result<(), Error>) -> Result<(), Error> {
        let pending = self.pending;
        work(self).inspect_err(|_| {
            if self.pending != pending {
                self.coding = None;
            }
        })
    }

    pub(crate) fn flush(&mut self, output: &mut Output) -> Result<(), Error> {
        self.coding.map_or(Ok(()), |coding| self.flush_as(coding, output))
    }

    fn flush_as(&mut self, coding: Coding, output: &mut Output) -> Result<(), Error> {
        if self.pending > 0 {
            if output.room() < self.pending as usize + 2 * WORD {
                return Err(Error::OutputTooSmall);
            }
            self.write_pending(coding, output);
        }
        Ok(())
    }

    pub(crate) fn end(&mut self, output: &mut Output) -> Result<(), Error> {
        let (coding, descriptor) = (self.coding.ok_or(Error::NoFrameBegun)?, self.blocks.preferences.descriptor);
        self.close_on_error(|encoder| {
            encoder.flush_as(coding, output)?;
            if output.room() < descriptor.ending_len() { Err(Error::OutputTooSmall) } else { Ok(()) }
        })?;
        (self.coding, self.blocks.dictionary) = (None, None);
        self.blocks.content.write_ending(&descriptor, output)
    }

    fn add_pending(&mut self, input: &mut &[u8]) {
        let history_len = self.backlog.buffer.len() - self.pending as usize;
        self.backlog.buffer.fill_to(history_len + self.blocks.preferences.descriptor.block_size.bytes(), input);
        self.pending = (self.backlog.buffer.len() - history_len) as u32;
    }

    fn write_pending(&mut self, coding: Coding, output: &mut Output) {
        let joined = &*self.backlog.buffer;
        let prefix_len = joined.len() - core::mem::take(&mut self.pending) as usize;
        self.blocks.write(self.backlog.borrowed(), joined, prefix_len, coding, output);
    }

    /// Writes all of `input` as blocks, without copying it.
    fn write_in_place(&mut self, input: &[u8], coding: Coding, output: &mut Output) {
        let block_len = self.blocks.preferences.descriptor.block_size.bytes();
        let history = if self.blocks.preferences.descriptor.independent {
            self.backlog.borrowed()
        } else {
            self.backlog.history()
        };
        for start in (0..input.len()).step_by(block_len) {
            self.blocks.write(history, &input[..input.len().min(start + block_len)], start, coding, output);
        }
    }
}

impl Blocks<'_> {
    /// Writes `joined[prefix_len..]`, which follows `external` and the prefix in the stream.
    fn write(&mut self, external: Input, joined: &[u8], prefix_len: usize, coding: Coding, output: &mut Output) {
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
        });
        self.content.add(block, descriptor.content_checksum);
    }
}
