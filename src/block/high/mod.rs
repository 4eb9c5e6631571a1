//! Levels 2 to 12.

mod best;
mod chains;
mod context;
mod deep;
mod effort;
mod keys;
mod message;
mod padded;
mod parse;
mod row;
mod seam;
mod search;
mod sieve;
mod small;
mod styles;

use core::mem::{MaybeUninit, offset_of};

use super::fast::{self, Indexing, Level2};
use super::format::WINDOW;
use super::writer::{Overflow, Writer};
use crate::raw::{Input, Isa, KEY_READS, Output, View, Window, with_isa};
use chains::{BASE_GAP, BATCH, Chains, Lookup, Nearest, Progress, Tables, Underlay};
pub(crate) use effort::{DEFAULT_LEVEL, MAX_LEVEL, MIN_LEVEL};
use effort::{Effort, FIRST_EXHAUSTIVE_LEVEL};
use keys::Keys;
use parse::Nodes;
use row::{Row, SPAN};
use seam::Bridge;
use search::Search;
use small::Outcome;

/// An attached dictionary is out of reach after this much input, and the rows keep their base until then.
const UNDERLAY_LIFE: usize = 4 * WINDOW;
/// Past this position the numbering starts over, so that the largest block still fits in 32 bits.
const LAST_POSITION: usize = 1 << 30;
/// A search does not extend a match further backwards than this, unless its effort says so.
const MAX_BACKWARD: usize = 1024;
/// Offsets below this make a decoder repeat a pattern, which is slower than a copy.
const FAST_OFFSET: usize = 8;

#[derive(Clone, Copy)]
pub(crate) struct Settings {
    /// Values below 1 mean the default, and those above the range its top.
    pub(crate) level: i32,
    pub(crate) favor_decoding: bool,
    pub(crate) overflow: Overflow,
}

pub(crate) fn effective_level(level: i32) -> i32 {
    if level < 1 { DEFAULT_LEVEL } else { level.min(MAX_LEVEL) }
}

/// What the tables hold. It is a byte and not an enum, since the memory is the caller's.
mod layout {
    pub(super) const UNINITIALISED: u8 = 0;
    /// Level 2's encoder, in place of the rows.
    pub(super) const DOUBLE: u8 = 1;
    pub(super) const CHAINS: u8 = 2;
}

/// Where a stream stands, as a byte for the same reason.
mod stage {
    /// The tables have nothing of it.
    pub(super) const FRESH: u8 = 0;
    /// A dictionary has been loaded or attached, and no block has followed.
    pub(super) const AFTER_DICTIONARY: u8 = 1;
    pub(super) const RUNNING: u8 = 2;
}

/// The state of a stream of blocks. All zeros is a fresh one.
///
/// The tables are only an index of the history that comes with each block. Whatever is missing
/// from them is entered then, so a change of level, a cut block and a renumbering all just forget.
#[repr(C)]
pub(crate) struct Encoder {
    tables: Tables,
    nodes: Nodes,
    /// The position of the next block. Every entry is below it.
    position: u32,
    /// Where an attached dictionary's chains end, or 0.
    underlay_end: u32,
    progress: Progress,
    layout: u8,
    stage: u8,
}

impl Encoder {
    /// Makes a fresh encoder without touching its tables.
    pub(crate) fn init(memory: &mut MaybeUninit<Self>) -> &mut Self {
        let tables = offset_of!(Self, position);
        // SAFETY: the tables and the nodes come first and may be uninitialised, and the rest is integers.
        unsafe {
            memory.as_mut_ptr().cast::<u8>().add(tables).write_bytes(0, size_of::<Self>() - tables);
            memory.assume_init_mut()
        }
    }

    /// Starts a new stream. Chains are not cleared but left behind.
    pub(crate) fn reset(&mut self) {
        if self.layout == layout::DOUBLE {
            // SAFETY: just checked.
            unsafe { self.level_2() }.reset();
        }
        self.stage = stage::FRESH;
    }

    /// Starts a stream whose history is `dictionary`, and indexes that for `level`.
    pub(crate) fn load(&mut self, dictionary: Input, level: i32) {
        self.reset();
        self.choose_layout(effective_level(level));
        let view = Window::without_history(dictionary.last(WINDOW)).view(self.position as usize, 0);
        if self.layout == layout::DOUBLE {
            // SAFETY: just checked.
            unsafe { self.level_2() }.load(dictionary, Indexing::Thorough);
        } else {
            self.enter(view);
        }
        (self.position, self.stage) = (view.end() as u32, stage::AFTER_DICTIONARY);
    }

    /// Starts a stream whose history is what `dictionary` has loaded, with the same results as
    /// loading that. Each later call passes the same `dictionary`.
    pub(crate) fn attach(&mut self, dictionary: &Self, level: i32) {
        self.reset();
        let wants_double = effective_level(level) <= MIN_LEVEL;
        let unentered = dictionary.position.wrapping_sub(dictionary.progress.entered);
        let can_underlay = dictionary.layout == layout::CHAINS
            && dictionary.stage == stage::AFTER_DICTIONARY
            && dictionary.underlay_end == 0
            && (unentered as usize) < KEY_READS;
        if dictionary.layout == layout::DOUBLE && wants_double {
            self.choose_layout(MIN_LEVEL);
        } else if can_underlay {
            if self.layout != layout::CHAINS {
                self.choose_layout(MAX_LEVEL);
            }
            // Older entries are told from this stream's by the underlay's end, so no gap is needed.
            self.move_on(
                (self.position as usize + KEY_READS).next_multiple_of(BATCH) + dictionary.position as usize % BATCH,
            );
            self.underlay_end = self.position - unentered;
            self.progress.entered = self.underlay_end;
        } else if dictionary.layout != layout::UNINITIALISED && !wants_double {
            // The first block enters the dictionary, in the batches that loading it would have.
            self.choose_layout(MAX_LEVEL);
            self.forget(dictionary.position as usize);
        } else {
            return;
        }
        self.stage = stage::AFTER_DICTIONARY;
    }

    /// Compresses a block that has no history, with tables no larger than it needs.
    pub(crate) fn compress_alone(&mut self, block: Input, output: &mut Output, settings: Settings) -> Option<usize> {
        self.reset();
        self.compress(Window::without_history(block), output, settings, None)
    }

    /// Compresses the next block of the stream, and returns how much of it the output holds.
    /// The next call's history ends there, or after the whole block if this call fails.
    #[inline(always)]
    pub(crate) fn compress(
        &mut self,
        window: Window,
        output: &mut Output,
        settings: Settings,
        attached: Option<&Self>,
    ) -> Option<usize> {
        let level = effective_level(settings.level);
        let settings = Settings { level, ..settings };
        // A long block opens as a small one, since that may be all that the output takes. Not where
        // entering the opening twice would show in the time, or its lack of contexts in the size.
        let len = window.block().len();
        let opens_small = len <= small::MAX_LEN || (len > WINDOW && level < FIRST_EXHAUSTIVE_LEVEL);
        match level > MIN_LEVEL && !window.has_history() && opens_small {
            true => self.compress_opening(window.block(), output, settings),
            false => self.compress_sequel(window, 0, output, settings, attached),
        }
    }

    /// Compresses a block without history as a small one, as far as that goes.
    #[inline(never)]
    fn compress_opening(&mut self, block: Input, output: &mut Output, settings: Settings) -> Option<usize> {
        // The chains stay empty. What follows enters these bytes as its history.
        self.reset();
        let reachable = settings.overflow.reachable(Window::without_history(block), output)?.block();
        let effort = Effort::for_level(settings.level, settings.favor_decoding).for_small_block();
        let (output_start, links) = (output.len(), &mut self.tables.links);
        let (written, unmatched) =
            match small::compress(reachable, output, settings.overflow, effort, links, &mut self.nodes) {
                Outcome::Ended(consumed) => return consumed,
                Outcome::Opened { written, unmatched } => (written, unmatched),
            };
        let consumed =
            self.compress_sequel(Window::new(Input::EMPTY, block, written), unmatched, output, settings, None);
        if consumed.is_none() {
            output.truncate(output_start);
        }
        Some(written + consumed?)
    }

    /// As [`Self::compress`], with the stream's tables. The search leaves out the first `unmatched` bytes.
    #[inline(never)]
    fn compress_sequel(
        &mut self,
        window: Window,
        unmatched: usize,
        output: &mut Output,
        settings: Settings,
        attached: Option<&Self>,
    ) -> Option<usize> {
        self.choose_layout(settings.level);
        let follows_dictionary = core::mem::replace(&mut self.stage, stage::RUNNING) == stage::AFTER_DICTIONARY;
        if self.layout == layout::DOUBLE {
            return self.compress_at_level_2(window, output, settings.overflow, attached);
        }
        let underlay = self.underlay(attached);
        let (start, len) = (self.position as usize, window.block().len());
        let mut has_contexts = false;
        let consumed = settings.overflow.reachable(window, output).and_then(|window| {
            // An attached dictionary whose chains are no underlay is entered as history, and then counts as loaded.
            let is_one_piece = window.history().iter().any(|part| part.is_empty());
            if follows_dictionary
                && window.block().len() <= message::MAX_LEN
                && is_one_piece
                && window.history_len() >= KEY_READS
            {
                return self.compress_message(window, output, settings, attached.filter(|_| underlay.is_some()));
            }
            self.compress_chained(window, unmatched, output, settings, underlay, &mut has_contexts)
        });
        let end = start + consumed.unwrap_or(len).min(super::MAX_INPUT);
        self.position = self.progress.entered.max(end as u32);
        if has_contexts || end < start + len || end > LAST_POSITION {
            self.forget(end);
        }
        consumed
    }

    /// # Safety
    /// The layout is level 2's.
    #[inline(always)]
    unsafe fn level_2(&mut self) -> &mut Level2 {
        // SAFETY: choosing that layout has initialised it.
        unsafe { self.level_2_memory().assume_init_mut() }
    }

    #[inline(always)]
    fn level_2_memory(&mut self) -> &mut MaybeUninit<Level2> {
        const { assert!(size_of::<Level2>() <= offset_of!(Tables, links) && align_of::<Level2>() <= align_of::<Self>()) };
        // SAFETY: it fits in the rows, which come first and may hold anything.
        unsafe { &mut *(&raw mut self.tables).cast() }
    }

    /// The layout is level 2's.
    #[inline(never)]
    fn compress_at_level_2(
        &mut self,
        window: Window,
        output: &mut Output,
        overflow: Overflow,
        attached: Option<&Self>,
    ) -> Option<usize> {
        // SAFETY: both layouts are level 2's.
        unsafe {
            let attached = attached.filter(|other| other.layout == layout::DOUBLE);
            let dictionary = attached.map(|other| &*(&raw const other.tables).cast());
            self.level_2().compress(window, output, fast::Settings { acceleration: 1, overflow }, dictionary)
        }
    }

    /// Sets `has_contexts` if the chains are of no use after it.
    ///
    /// Not inlined, so that its parser is not on the stack under that of a small block.
    #[inline(never)]
    fn compress_chained(
        &mut self,
        window: Window,
        unmatched: usize,
        output: &mut Output,
        settings: Settings,
        underlay: Option<Underlay>,
        has_contexts: &mut bool,
    ) -> Option<usize> {
        let view = window.view(self.position as usize, WINDOW);
        let (mut nearest, effort) = (Nearest::uninit(), Effort::for_level(settings.level, settings.favor_decoding));
        let effort = effort.for_sequel(window.block().len());
        // SAFETY: this layout has initialised tables, and so has the underlay's. Earlier blocks have
        // entered only their own positions.
        let chains = unsafe { Chains::new(&mut self.tables, &mut nearest, self.progress, underlay) };
        let bridge = Bridge::new(&view);
        let mut keys = Keys::new(&view);
        let mut search = Search::new(view, &bridge, chains, effort, unmatched);
        let consumed = Writer::write_block(&view, output, settings.overflow, |writer| {
            // SAFETY: the writer is made for this view.
            with_isa!(|isa| unsafe { search.run(isa, &mut keys, &mut self.nodes, writer) })
        });
        self.progress = search.chains.progress();
        *has_contexts = keys.have_changed;
        consumed
    }

    /// The window's history is what `underlay` has loaded, or else this encoder, and in one piece of at least a key.
    #[inline(never)]
    fn compress_message(
        &mut self,
        window: Window,
        output: &mut Output,
        settings: Settings,
        underlay: Option<&Self>,
    ) -> Option<usize> {
        if underlay.is_none() {
            self.enter(window.cut_block(0).view(self.position as usize, WINDOW));
        }
        let (tables, progress, position) = match underlay {
            Some(other) => (&other.tables, other.progress, other.position),
            None => (&self.tables, self.progress, self.position),
        };
        let (view, dictionary) = (window.view(position as usize, WINDOW), Lookup { tables, base: progress.base() });
        let effort = Effort::for_level(settings.level, settings.favor_decoding)
            .for_small_block()
            .for_sequel(window.block().len());
        Writer::write_block(&view, output, settings.overflow, |writer| {
            with_isa!(|isa| isa.compile(
                #[inline(always)]
                // SAFETY: the block is short, the chains end a key before it, and the writer is made for this view.
                || unsafe { message::search(isa, view, dictionary, effort, &mut self.nodes, writer) }
            ))
        })
    }

    /// Enters what is missing of `view` in the chains, which have no underlay.
    #[inline(never)]
    fn enter(&mut self, view: View) {
        if view.end() >= KEY_READS + view.oldest().max(self.progress.entered as usize) {
            let mut nearest = Nearest::uninit();
            // SAFETY: this layout has initialised tables.
            let mut chains = unsafe { Chains::new(&mut self.tables, &mut nearest, self.progress, None) };
            with_isa!(|isa| chains.enter_through(isa, &view, view.end() - KEY_READS, None));
            self.progress = chains.progress();
        }
    }

    /// The attached dictionary's chains, for as long as a match can reach them. If they are gone
    /// too soon, ours start over.
    fn underlay<'a>(&mut self, attached: Option<&'a Self>) -> Option<Underlay<'a>> {
        let end = self.underlay_end as usize;
        if end == 0 || self.position as usize >= end + 2 * WINDOW {
            self.underlay_end = 0;
            return None;
        }
        let usable = attached.filter(|other| other.layout == layout::CHAINS);
        if usable.is_none() {
            self.forget(self.position as usize);
        }
        // The two ends are the same place in the stream.
        let end_in_rows = |end: u32, progress: Progress| end.wrapping_sub(progress.base() as u32) as i32;
        usable.map(|other| Underlay {
            tables: &other.tables,
            end,
            lag: (other.progress.entered as usize).wrapping_sub(end),
            shift: end_in_rows(self.underlay_end, self.progress)
                .wrapping_sub(end_in_rows(other.progress.entered, other.progress)),
        })
    }

    /// Makes the tables fit for `level`. Chains serve every level, so a stream that has them keeps them.
    fn choose_layout(&mut self, level: i32) {
        let has_history = self.stage != stage::FRESH;
        match (self.layout, level <= MIN_LEVEL) {
            (layout::DOUBLE, true) => return,
            (layout::CHAINS, _) if has_history => return,
            (layout::CHAINS, false) => return self.forget(0),
            (_, true) => {
                Level2::init(self.level_2_memory());
                self.layout = layout::DOUBLE;
            }
            (_, false) => {
                self.tables.rows.fill(MaybeUninit::new(Row::EMPTY));
                self.layout = layout::CHAINS;
            }
        }
        self.stage = stage::FRESH;
        self.position = BASE_GAP as u32;
        (self.progress, self.underlay_end) = (Progress::NONE, 0);
    }

    /// Empties the chains by moving on to a position, congruent to `phase`, that is out of reach
    /// of all their entries even from the oldest history.
    fn forget(&mut self, phase: usize) {
        self.move_on((self.position as usize).next_multiple_of(BATCH) + BASE_GAP + phase % BATCH);
        (self.progress.entered, self.underlay_end) = (0, 0);
    }

    /// Goes to `position`, or with empty rows to one of the same phase, if they could not last for an underlay's life.
    fn move_on(&mut self, mut position: usize) {
        if position > LAST_POSITION || position.wrapping_sub(self.progress.base()) > SPAN - UNDERLAY_LIFE {
            self.tables.rows.fill(MaybeUninit::new(Row::EMPTY));
            (position, self.progress) = (BASE_GAP + position % BATCH, Progress::NONE);
        }
        self.position = position as u32;
    }
}
