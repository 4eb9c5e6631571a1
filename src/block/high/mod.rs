//! Levels 2 to 12.

mod best;
mod chains;
mod deep;
mod effort;
mod parse;
mod row;
mod search;
mod small;
mod styles;

use core::mem::MaybeUninit;

use super::fast::DoubleTable;
use super::format::WINDOW;
use super::writer::{Overflow, Writer};
use crate::raw::{Input, KEY_READS, Output, Window, with_isa};
use chains::{BASE_GAP, Chains, Nearest, Progress, Tables, Underlay};
use effort::Effort;
pub(crate) use effort::{DEFAULT_LEVEL, MAX_LEVEL, MIN_LEVEL};
use row::{Row, SPAN};
use search::Search;

/// The size of level 2's long table, unless a lone block needs less.
const DOUBLE_BITS: u32 = 15;
/// An attached dictionary is out of reach after this much input, and the rows keep their base until then.
const UNDERLAY_LIFE: usize = 4 * WINDOW;
/// Past this position the numbering starts over, so that the largest block still fits in 32 bits.
const LAST_POSITION: usize = 1 << 30;
/// A match is not extended further backwards than this.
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
    /// Level 2's two tables, in place of the links.
    pub(super) const DOUBLE: u8 = 1;
    pub(super) const CHAINS: u8 = 2;
}

/// The state of a stream of blocks. All zeros is a fresh one.
///
/// The tables are only an index of the history that comes with each block. Whatever is missing
/// from them is entered then, so a change of level, a cut block and a renumbering all just forget.
#[repr(C)]
pub(crate) struct Encoder {
    tables: Tables,
    /// The position of the next block. Every entry is below it.
    position: u32,
    /// Where an attached dictionary's chains end, or 0.
    underlay_end: u32,
    progress: Progress,
    layout: u8,
    /// 1 from a reset until the tables have history.
    is_fresh: u8,
}

impl Encoder {
    /// Makes a fresh encoder without touching its tables.
    pub(crate) fn init(memory: &mut MaybeUninit<Self>) -> &mut Self {
        let tables = size_of::<Tables>();
        // SAFETY: the tables come first and may be uninitialised, and the rest is integers.
        unsafe {
            memory.as_mut_ptr().cast::<u8>().add(tables).write_bytes(0, size_of::<Self>() - tables);
            memory.assume_init_mut()
        }
    }

    /// Starts a new stream. Chains are not cleared but left behind.
    pub(crate) fn reset(&mut self) {
        if self.layout != layout::CHAINS {
            (self.layout, self.underlay_end) = (layout::UNINITIALISED, 0);
        } else if self.is_fresh == 0 {
            self.forget(0);
            self.is_fresh = 1;
        }
    }

    /// Starts a stream whose history is `dictionary`, and indexes that for `level`.
    pub(crate) fn load(&mut self, dictionary: Input, level: i32) {
        self.reset();
        self.choose_layout(effective_level(level), DOUBLE_BITS);
        let view = Window::without_history(dictionary.last(WINDOW)).view(self.position as usize, 0);
        if self.layout == layout::DOUBLE {
            // SAFETY: choosing this layout has cleared the tables.
            unsafe { DoubleTable::new(&mut self.tables.links, DOUBLE_BITS) }.index(&view);
        } else if view.end() - view.start() >= KEY_READS {
            let mut nearest = Nearest::uninit();
            // SAFETY: choosing this layout has cleared the rows, and nothing is entered.
            let mut chains = unsafe { Chains::new(&mut self.tables, &mut nearest, self.progress, None) };
            with_isa!(|isa| chains.enter_through(isa, &view, view.end() - KEY_READS));
            self.progress = chains.progress();
        }
        (self.position, self.is_fresh) = (view.end() as u32, 0);
    }

    /// Starts a stream whose history is what `dictionary` has loaded, with the same results as
    /// loading that. Each later call passes the same `dictionary`.
    pub(crate) fn attach(&mut self, dictionary: &Self, level: i32) {
        self.reset();
        let wants_double = effective_level(level) <= MIN_LEVEL;
        let unentered = dictionary.position.wrapping_sub(dictionary.progress.entered);
        let can_underlay =
            dictionary.layout == layout::CHAINS && dictionary.underlay_end == 0 && (unentered as usize) < KEY_READS;
        if dictionary.layout == layout::DOUBLE && wants_double {
            for range in DoubleTable::used(DOUBLE_BITS) {
                self.tables.links[range.clone()].copy_from_slice(&dictionary.tables.links[range]);
            }
            (self.layout, self.position) = (layout::DOUBLE, dictionary.position);
        } else if can_underlay || (dictionary.layout != layout::UNINITIALISED && !wants_double) {
            self.choose_layout(MAX_LEVEL, DOUBLE_BITS);
            self.forget(dictionary.position as usize);
            // Otherwise the first block enters the dictionary, in the batches that loading it would have.
            if can_underlay {
                self.underlay_end = self.position - unentered;
                self.progress.entered = self.underlay_end;
            }
        } else {
            return;
        }
        self.is_fresh = 0;
    }

    /// Compresses a block that has no history, with tables no larger than it needs.
    pub(crate) fn compress_alone(&mut self, block: Input, output: &mut Output, settings: Settings) -> Option<usize> {
        let bits = (block.len().max(256).next_power_of_two().ilog2() + 2).min(DOUBLE_BITS);
        if bits == DOUBLE_BITS || effective_level(settings.level) > MIN_LEVEL {
            self.reset();
            return self.compress(Window::without_history(block), output, settings, None);
        }
        self.layout = layout::UNINITIALISED;
        let consumed = self.compress_with_bits(Window::without_history(block), output, settings, None, bits);
        self.layout = layout::UNINITIALISED;
        consumed
    }

    /// Compresses the next block of the stream, and returns how much of it the output holds.
    /// The next call's history ends there, or after the whole block if this call fails.
    pub(crate) fn compress(
        &mut self,
        window: Window,
        output: &mut Output,
        settings: Settings,
        attached: Option<&Self>,
    ) -> Option<usize> {
        self.compress_with_bits(window, output, settings, attached, DOUBLE_BITS)
    }

    fn compress_with_bits(
        &mut self,
        window: Window,
        output: &mut Output,
        settings: Settings,
        attached: Option<&Self>,
        bits: u32,
    ) -> Option<usize> {
        let level = effective_level(settings.level);
        if level > MIN_LEVEL && !window.has_history() && window.block().len() <= small::MAX_LEN {
            // The chains stay empty. If another block follows, this one is entered as its history.
            self.reset();
            let block = settings.overflow.reachable(window, output)?.block();
            let effort = Effort::for_level(level, settings.favor_decoding).for_small_block();
            return small::compress(block, output, settings.overflow, effort, &mut self.tables.links);
        }
        self.choose_layout(level, bits);
        let underlay = self.underlay(attached);
        let (start, len) = (self.position as usize, window.block().len());
        let consumed = settings.overflow.reachable(window, output).and_then(|window| match self.layout {
            layout::DOUBLE => self.compress_double(window, output, settings.overflow, bits),
            _ => self.compress_chained(window, output, Settings { level, ..settings }, underlay),
        });
        self.is_fresh = 0;
        if self.layout == layout::DOUBLE {
            self.position = (WINDOW + (start + consumed.unwrap_or(len)) % WINDOW) as u32;
            return consumed;
        }
        self.position = (start + len.min(super::MAX_INPUT)) as u32;
        if consumed.is_some_and(|consumed| consumed < len) || self.position as usize > LAST_POSITION {
            self.forget(start + consumed.unwrap_or(len));
        }
        consumed
    }

    fn compress_double(&mut self, window: Window, output: &mut Output, overflow: Overflow, bits: u32) -> Option<usize> {
        let view = window.view(self.position as usize, WINDOW);
        // SAFETY: this layout has initialised tables, which are all 0 while the stream is fresh.
        unsafe { DoubleTable::new(&mut self.tables.links, bits).compress(view, output, overflow, self.is_fresh != 0) }
    }

    /// Not inlined, so that its parser is not on the stack under that of a small block.
    #[inline(never)]
    fn compress_chained(
        &mut self,
        window: Window,
        output: &mut Output,
        settings: Settings,
        underlay: Option<Underlay>,
    ) -> Option<usize> {
        let view = window.view(self.position as usize, WINDOW);
        let mut nearest = Nearest::uninit();
        // SAFETY: this layout has initialised tables, and so has the underlay's. Earlier blocks have
        // entered only their own positions.
        let chains = unsafe { Chains::new(&mut self.tables, &mut nearest, self.progress, underlay) };
        let mut search = Search::new(view, chains, Effort::for_level(settings.level, settings.favor_decoding));
        let consumed = Writer::write_block(&view, output, settings.overflow, |writer| {
            with_isa!(|isa| {
                // SAFETY: the writer is made for this view.
                unsafe { search.run(isa, writer) }
            })
        });
        self.progress = search.chains.progress();
        consumed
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
            shift: end_in_rows(self.underlay_end, self.progress)
                .wrapping_sub(end_in_rows(other.progress.entered, other.progress)),
        })
    }

    /// Makes the tables fit for `level`. Chains serve every level, so a stream that has them keeps them.
    fn choose_layout(&mut self, level: i32, bits: u32) {
        let has_history = self.is_fresh == 0;
        match (self.layout, level <= MIN_LEVEL) {
            (layout::CHAINS, false) | (layout::DOUBLE, true) => return,
            (layout::CHAINS, true) if has_history => return,
            (_, true) => {
                for range in DoubleTable::used(bits) {
                    self.tables.links[range].fill(MaybeUninit::new(0));
                }
                self.layout = layout::DOUBLE;
            }
            (_, false) => {
                self.tables.rows.fill(MaybeUninit::new(Row::EMPTY));
                self.tables.links.fill(MaybeUninit::new(0));
                self.layout = layout::CHAINS;
            }
        }
        self.is_fresh = 1;
        self.position = if self.layout == layout::CHAINS { BASE_GAP } else { WINDOW } as u32;
        (self.progress, self.underlay_end) = (Progress::NONE, 0);
    }

    /// Empties the chains by moving on to a position, congruent to `phase`, that is out of reach
    /// of all their entries even from the oldest history.
    fn forget(&mut self, phase: usize) {
        let mut position = (self.position as usize).next_multiple_of(WINDOW);
        let in_rows = position.wrapping_sub(self.progress.base());
        if position > LAST_POSITION || in_rows > SPAN - BASE_GAP - WINDOW - UNDERLAY_LIFE {
            self.tables.rows.fill(MaybeUninit::new(Row::EMPTY));
            (position, self.progress) = (0, Progress::NONE);
        }
        self.position = (position + BASE_GAP + phase % WINDOW) as u32;
        (self.progress.entered, self.underlay_end) = (0, 0);
    }
}
