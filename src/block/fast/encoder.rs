//! A stream from block to block.
//!
//! What a call costs follows its input, and not the size of the table:
//!
//! - A reset clears nothing.
//! - A short first block uses a part of the table, and the second enters it again as its history.
//! - A short first block after an attached dictionary reads that one's table in place.
//!
//! None of this shows in the bytes.

use core::mem::{MaybeUninit, replace};

use super::LONGEST_MESSAGE;
use super::search::{Level, Search};
use super::table::Table;
use crate::block::format::WINDOW;
use crate::block::writer::Overflow;
use crate::raw::{Input, Output, Window};

const MIN_BITS: u32 = 9;
/// The longest block for which reading through to a dictionary's entries is faster than copying them.
const LONGEST_UNDERLAID: usize = 4 << 10;
/// How much of a dictionary is entered. Only a block that reaches all of that reads through, and any message does.
const DICTIONARY_SPAN: usize = WINDOW - 1 - LONGEST_MESSAGE;

/// How hard to try, and what to do when the output is full.
#[derive(Clone, Copy)]
pub(crate) struct Settings {
    /// The first step between positions that are tried. Values below 1 mean 1.
    pub(crate) acceleration: i32,
    pub(crate) overflow: Overflow,
}

impl Settings {
    /// Whether the whole block is to be searched, and closely.
    #[inline(always)]
    pub(super) fn is_plain(self) -> bool {
        self.acceleration <= 1 && self.overflow == Overflow::Fail
    }

    /// How many of a lone block's positions its table is to allow for. An acceleration enters fewer, the more so in
    /// text. In a column one match follows another at any pace.
    #[inline(always)]
    pub(super) fn entries_for(self, block: Input) -> usize {
        let thinning = match self.acceleration {
            48.. if starts_as_text(block) => 16,
            _ => self.acceleration.clamp(1, 8),
        };
        block.len() >> thinning.ilog2()
    }

    /// As [`Self::is_plain`], or else with so much room that a long part of the block gets in, if not all of it.
    #[inline(always)]
    pub(super) fn is_nearly_plain(self, len: usize, room: usize) -> bool {
        self.acceleration <= 1 && (self.overflow == Overflow::Fail || room >= WINDOW.min(len / 8))
    }
}

#[inline(always)]
fn starts_as_text(block: Input) -> bool {
    let view = Window::without_history(block).view(0, 0);
    // SAFETY: only so long a block is read.
    let bytes = |at: usize| unsafe { view.load64::<false>(at) }.to_le_bytes();
    block.len() >= 16 && [bytes(0), bytes(8)].as_flattened().iter().all(|byte| (b'\t'..=b'~').contains(byte))
}

/// How many of a dictionary's positions get into the table.
#[derive(Clone, Copy)]
pub(crate) enum Indexing {
    Thorough,
    Quick,
}

/// How much of its stream the table has. It decides which matches are found, and no access to memory.
#[derive(Clone, Copy, PartialEq)]
#[repr(u8)]
pub(super) enum Stage {
    /// The stream has had nothing.
    Fresh = 0,
    /// It has had a block, which the next enters anew.
    Unentered,
    /// One short block, and not the attached dictionary before it.
    AfterAttached,
    /// A loaded dictionary and one short block.
    AfterLoaded,
    Loaded,
    Running,
}

/// The state of a stream of blocks. All zeros is a fresh one.
#[repr(C)]
pub(crate) struct Encoder<L: Level> {
    pub(super) table: Table<L>,
    /// Of the short block after a dictionary.
    pub(super) first_len: u16,
    pub(super) stage: Stage,
}

impl<L: Level> Encoder<L> {
    /// Makes a fresh encoder without touching its entries.
    #[inline(always)]
    pub(crate) fn init(memory: &mut MaybeUninit<Self>) -> &mut Self {
        let entries = size_of::<L::Entries>();
        // SAFETY: the entries come first and may be uninitialised, and zeros are valid for the rest.
        unsafe {
            memory.as_mut_ptr().cast::<u8>().add(entries).write_bytes(0, size_of::<Self>() - entries);
            memory.assume_init_mut()
        }
    }

    /// Starts a new stream. If its first block has history, that is entered then, or read from an attached dictionary.
    #[inline(always)]
    pub(crate) fn reset(&mut self) {
        self.stage = Stage::Fresh;
    }

    /// Starts a stream whose history is `dictionary`.
    pub(crate) fn load(&mut self, dictionary: Input, indexing: Indexing) {
        let dictionary = dictionary.last(DICTIONARY_SPAN);
        if dictionary.is_empty() {
            return self.reset();
        }
        self.table.clear(L::BITS);
        self.enter_history(Window::new(dictionary, Input::EMPTY, 0), L::Key::default(), indexing);
        self.stage = Stage::Loaded;
    }

    /// Compresses a block that has no history and no sequel, and leaves the encoder reset.
    #[inline(never)]
    pub(super) fn lone_block(&mut self, block: Input, output: &mut Output, settings: Settings) -> Option<usize> {
        self.reset();
        let window = settings.overflow.reachable(Window::without_history(block), output)?;
        let bits = Self::bits_for(settings.entries_for(window.block()));
        let (mut key, start) = (L::key_for_lone_block(block, settings, output.room()), output.len());
        loop {
            self.table.start(bits, key, window.block().len());
            let search = self.search(bits, window, None, output, settings);
            let consumed = Self::finish(search, output)?;
            if !(block.len() / 2..block.len()).contains(&consumed) || window.block().len() < block.len() {
                return Some(consumed);
            }
            // The key was for a short front. So much got in that with the whole block's key, all of it might.
            let whole = L::key_for_lone_block(block, settings, usize::MAX);
            if replace(&mut key, whole) == whole {
                return Some(consumed);
            }
            output.truncate(start);
        }
    }

    /// Compresses the next block of the stream, and returns how much of it the output holds. The next
    /// call's history ends there, or after the whole block if this call fails.
    ///
    /// `dictionary` has loaded what the stream's history starts with. From the first block on, each call
    /// passes it for as long as that is in the window. The result is that of loading it here.
    #[inline(always)]
    pub(in crate::block) fn compress(
        &mut self,
        window: Window,
        output: &mut Output,
        settings: Settings,
        dictionary: Option<&Self>,
    ) -> Option<usize> {
        let Some(window) = settings.overflow.reachable(window, output) else {
            self.stage = Stage::Unentered;
            return None;
        };
        let (len, mut bits, mut underlay) = (window.block().len(), L::BITS, None);
        match self.stage {
            Stage::Running => {}
            _ if window.has_history() => underlay = self.resume(window, dictionary),
            _ => bits = self.start(len),
        }
        let key = L::key_for_next_block(self.table.key, window, settings);
        if key != self.table.key {
            self.enter_history(window, key, Indexing::Quick);
            (self.stage, underlay) = (Stage::Running, None);
        }
        let mut search = self.search(bits, window, underlay, output, settings);
        if window.has_history() {
            search.pass_first();
        }
        let consumed = Self::finish(search, output);
        match consumed.map_or(0, |consumed| len - consumed) {
            0 => {}
            unused if self.stage == Stage::Running => self.table.take_back(unused),
            _ => self.stage = Stage::Unentered,
        }
        consumed
    }

    /// A short block fills few entries, and clearing the others would be most of its time.
    #[inline(always)]
    pub(super) fn bits_for(len: usize) -> u32 {
        (len.saturating_sub(1) | ((1 << (MIN_BITS - L::SPARE_BITS)) - 1)).ilog2().min(L::BITS - L::SPARE_BITS - 1)
            + L::SPARE_BITS
            + 1
    }

    /// Readies the table for a first block without history, and returns its size.
    #[inline(always)]
    fn start(&mut self, len: usize) -> u32 {
        let bits = Self::bits_for(len);
        self.table.start(bits, L::Key::default(), len);
        self.stage = if bits == L::BITS { Stage::Running } else { Stage::Unentered };
        bits
    }

    #[inline(always)]
    fn has_all_of_its_stream(&self) -> bool {
        matches!(self.stage, Stage::Loaded | Stage::AfterLoaded | Stage::Running)
    }

    /// Readies the table for a block of a young stream with history. Returns the table to read through to.
    #[inline(always)]
    fn resume<'a>(&mut self, window: Window, dictionary: Option<&'a Self>) -> Option<&'a Table<L>> {
        let len = window.block().len();
        let dictionary = dictionary.filter(|other| other.has_all_of_its_stream()).map(|other| &other.table);
        let after_loaded = if len <= LONGEST_UNDERLAID { Stage::AfterLoaded } else { Stage::Running };
        // Only a second block asks this, and only a first one's length is asked for.
        let has_dictionary = window.history_len() > replace(&mut self.first_len, len as u16).into();
        self.stage = match (self.stage, dictionary) {
            (Stage::Fresh, Some(dictionary)) if len <= LONGEST_UNDERLAID && dictionary.can_underlie(window) => {
                self.table.start_over_underlay(dictionary.key, len);
                self.stage = Stage::AfterAttached;
                return Some(dictionary);
            }
            (Stage::Fresh, Some(dictionary)) => {
                self.table = *dictionary;
                after_loaded
            }
            (Stage::Loaded, _) => after_loaded,
            (Stage::AfterAttached, Some(dictionary)) if has_dictionary => {
                self.table.merge(dictionary);
                Stage::Running
            }
            (Stage::AfterLoaded, _) if has_dictionary => Stage::Running,
            // A loaded dictionary that has left the window leaves no trace, as an attached one cannot.
            _ => {
                self.enter_history(window, L::Key::default(), Indexing::Thorough);
                Stage::Running
            }
        };
        None
    }

    /// Starts the table over with what is in reach of the history, which a frame does not cut.
    #[inline(never)]
    fn enter_history(&mut self, window: Window, key: L::Key, indexing: Indexing) {
        let [external, prefix] = window.history();
        let (prefix, len) = (prefix.last(WINDOW), window.history_len().min(WINDOW));
        // With more positions than the table has entries, most would only displace others.
        let step = match indexing {
            Indexing::Thorough => 1,
            Indexing::Quick if len <= 3 << L::BITS => 3,
            Indexing::Quick => 5,
        };
        self.table.start(L::BITS, key, len);
        for part in [external.last(len - prefix.len()), prefix] {
            self.table.enter(part, step);
        }
    }

    #[inline(always)]
    fn search<'a>(
        &mut self,
        bits: u32,
        window: Window<'a>,
        underlay: Option<&Table<L>>,
        output: &mut Output,
        settings: Settings,
    ) -> Search<'a, L> {
        let level = L::new(bits, self.table.key, settings.acceleration);
        self.table.search(level, window, underlay, (output, settings.overflow))
    }

    /// The search was begun for this output.
    #[inline(always)]
    fn finish(mut search: Search<L>, output: &mut Output) -> Option<usize> {
        let outcome = L::block(&mut search);
        // SAFETY: the writer was made for these.
        search.writer.end_block(&search.view, outcome).then(|| unsafe { search.writer.commit(&search.view, output) })
    }
}
