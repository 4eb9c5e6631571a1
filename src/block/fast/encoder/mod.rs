//! A stream's table between blocks.
//!
//! What a call costs follows its input, and not the size of the table:
//!
//! - A new stream starts where the last one ended, and its entries are those from that `origin` on.
//!   The table is cleared only when the 16-bit positions would wrap.
//! - A short first block uses a part of the table, and the second enters it again as its history.
//! - An attached dictionary's table is read in place, until the stream is long enough to pay for a copy.
//!
//! None of this shows in the bytes.

mod message;

use core::mem::MaybeUninit;

use super::finder::{Finder, Table};
use super::key::KeyChoice;
use super::scan::DENSE_FROM;
use super::search::{Entries, Greedy, Search};
use super::table;
use crate::block::format::{LAST_MATCH_MARGIN, WINDOW};
use crate::block::writer::{Overflow, Writer};
use crate::raw::{Input, Output, Window, with_isa};
pub(crate) use message::Message;

const MIN_BITS: u32 = 9;
/// Marks a count of bits as ours. Some programs reset memory that was never initialised, and liblz4 lets them.
const SIGNATURE: u32 = 0x4C5A_3400;

/// How hard to try, and what to do when the output is full.
#[derive(Clone, Copy)]
pub(crate) struct Settings {
    /// The first step between positions that are tried. Values below 1 mean 1.
    pub(crate) acceleration: i32,
    pub(crate) overflow: Overflow,
}

/// How many of a dictionary's positions get into the table.
#[derive(Clone, Copy)]
pub(crate) enum Indexing {
    Thorough,
    Quick,
}

/// Where a stream stands. It is a byte and not an enum, since the memory is the caller's.
mod stage {
    /// The table has nothing of it.
    pub(super) const FRESH: u8 = 0;
    /// The same, but it has had a block: the next enters its history anew.
    pub(super) const UNENTERED: u8 = 1;
    /// A dictionary's table stands in for all before `origin`, and `recent` bytes have followed.
    pub(super) const ATTACHED: u8 = 2;
    /// The table has a dictionary, and `recent` bytes have followed: few enough for an attached one.
    pub(super) const LOADED: u8 = 3;
    pub(super) const RUNNING: u8 = 4;
}

/// The state of a stream of blocks. All zeros is a fresh one.
#[repr(C)]
pub(crate) struct Encoder<F: Finder> {
    entries: F::Entries,
    /// [`SIGNATURE`] plus the size of the table whose entries are initialised and below `position`.
    ordered_bits: u32,
    /// The low 16 bits of the next position.
    position: u16,
    /// Where the stream started, or 0 once no older entry is left.
    origin: u16,
    recent: u16,
    stage: u8,
    key: KeyChoice,
}

impl<F: Greedy> Encoder<F> {
    /// Makes a fresh encoder without touching its table.
    #[inline(always)]
    pub(crate) fn init(memory: &mut MaybeUninit<Self>) -> &mut Self {
        let entries = size_of::<F::Entries>();
        // SAFETY: the entries come first and may be uninitialised, and the rest is integers.
        unsafe {
            memory.as_mut_ptr().cast::<u8>().add(entries).write_bytes(0, size_of::<Self>() - entries);
            memory.assume_init_mut()
        }
    }

    /// Starts a new stream. If its first block has history, that is entered then, or read from an attached dictionary.
    #[inline(always)]
    pub(crate) fn reset(&mut self) {
        self.stage = stage::FRESH;
    }

    /// Starts a stream whose history is `dictionary`.
    pub(crate) fn load(&mut self, dictionary: Input, indexing: Indexing) {
        let dictionary = dictionary.last(F::DICTIONARY_SPAN);
        if dictionary.is_empty() {
            return self.reset();
        }
        // With more positions than the table has entries, most would only displace others.
        let stride = match indexing {
            Indexing::Thorough => 1,
            Indexing::Quick if dictionary.len() <= 3 << F::BITS => 3,
            Indexing::Quick => 5,
        };
        self.ordered_bits = 0;
        self.start(F::BITS, 0, KeyChoice::for_stream());
        self.enter(dictionary, stride);
        (self.stage, self.recent) = (stage::LOADED, 0);
    }

    /// As [`super::compress`], in this encoder's memory. Leaves it reset.
    pub(crate) fn compress_alone(&mut self, block: Input, output: &mut Output, settings: Settings) -> Option<usize> {
        self.reset();
        let window = settings.overflow.reachable(Window::without_history(block), output)?;
        // An acceleration enters fewer positions.
        let bits = Self::bits_for(window.block().len() >> settings.acceleration.clamp(1, 8).ilog2());
        self.start(bits, window.block().len(), KeyChoice::for_lone_block(block.len()));
        self.run(window, output, settings, bits, None)
    }

    /// Compresses the next block of the stream, and returns how much of it the output holds. The next
    /// call's history ends there, or after the whole block if this call fails.
    ///
    /// `dictionary` has loaded what the stream's history starts with. From the first block on, each call
    /// passes it for as long as that is in the window. The result is that of loading it here.
    #[inline(always)]
    pub(crate) fn compress(
        &mut self,
        window: Window,
        output: &mut Output,
        settings: Settings,
        dictionary: Option<&Self>,
    ) -> Option<usize> {
        let Some(window) = settings.overflow.reachable(window, output) else {
            self.stage = stage::UNENTERED;
            return None;
        };
        let (len, mut bits, mut underlay) = (window.block().len(), F::BITS, None);
        if self.stage <= stage::UNENTERED && !window.has_history() {
            bits = Self::bits_for(len);
            self.start(bits, len, KeyChoice::for_stream());
            self.stage = Self::stage_after_first(bits);
        } else if self.stage != stage::RUNNING {
            underlay = self.resume(window, dictionary);
        }
        let consumed = self.run(window, output, settings, bits, underlay);
        if settings.overflow == Overflow::Cut
            && let Some(unused @ 1..) = consumed.map(|consumed| len - consumed)
        {
            self.take_back(unused);
        }
        consumed
    }

    /// A short block fills few entries, and clearing the others would be most of its time.
    #[inline(always)]
    fn bits_for(len: usize) -> u32 {
        (len.saturating_sub(1) | ((1 << (MIN_BITS - F::SPARE_BITS)) - 1)).ilog2().min(F::BITS - F::SPARE_BITS - 1)
            + F::SPARE_BITS
            + 1
    }

    #[inline(always)]
    fn stage_after_first(bits: u32) -> u8 {
        if bits == F::BITS { stage::RUNNING } else { stage::UNENTERED }
    }

    #[inline(always)]
    fn entries(&mut self) -> *mut u16 {
        (&raw mut self.entries).cast()
    }

    /// Whether a table of this size is ordered, and stays so for `len` more bytes.
    #[inline(always)]
    fn can_start(&self, bits: u32, len: usize) -> bool {
        self.ordered_bits.wrapping_sub(SIGNATURE + bits) <= F::BITS - bits && usize::from(self.position) + len < WINDOW
    }

    #[inline(always)]
    fn can_attach(&self) -> bool {
        self.can_start(F::BITS, 1 + F::UNDERLAY_LIFE)
    }

    /// Starts a stream that reads through to `dictionary`, where [`Self::can_attach`].
    #[inline(always)]
    fn attach(&mut self, dictionary: &Self) {
        // An empty entry must not look like our first.
        self.position += 1;
        (self.origin, self.key, self.stage) = (self.position, dictionary.key, stage::ATTACHED);
    }

    /// Whether this is a dictionary as [`super::reach::Underlaid`] needs it, if so much of it is history.
    #[inline(always)]
    fn is_in_order(&self, history_len: usize) -> bool {
        self.stage == stage::LOADED
            && self.recent == 0
            && (LAST_MATCH_MARGIN..=history_len).contains(&self.position.into())
    }

    #[inline(always)]
    fn clear(&mut self, bits: u32) {
        // SAFETY: the entries are ours.
        unsafe { table::clear::<F>(self.entries(), bits) };
        (self.ordered_bits, self.position) = (SIGNATURE + bits, 0);
    }

    /// Empties a table of this size, for a stream that starts with `len` bytes.
    #[inline(always)]
    fn start(&mut self, bits: u32, len: usize, key: KeyChoice) {
        if !self.can_start(bits, len) {
            self.clear(bits);
        }
        (self.origin, self.key) = (self.position, key);
    }

    /// Enters one position in `stride` of the stream's next bytes, for which a full table was started.
    fn enter(&mut self, bytes: Input, stride: usize) {
        let view = Window::without_history(bytes).view(WINDOW + usize::from(self.position), 0);
        let end = (view.end() + 1).saturating_sub(LAST_MATCH_MARGIN);
        // SAFETY: the table is initialised, and the keys are in the view.
        unsafe {
            let (table, finder) = (self.table(None), F::new(F::BITS, self.key));
            for at in (view.start()..end).step_by(stride) {
                finder.enter(&table, &view, at);
            }
        }
        self.advance(bytes.len());
    }

    /// Readies the table for a block of a young stream with history. Returns the dictionary to read through to.
    #[inline(always)]
    fn resume<'a>(&mut self, window: Window, dictionary: Option<&'a Self>) -> Option<&'a Self> {
        let len = window.block().len();
        let recent = if self.stage == stage::FRESH { 0 } else { usize::from(self.recent) };
        let dictionary = dictionary.filter(|other| other.stage >= stage::LOADED && window.history_len() > recent);
        let stays_young = len <= F::UNDERLAY_LIFE && recent + len <= F::UNDERLAY_LIFE;
        self.recent = recent.wrapping_add(len) as u16;
        match (self.stage, dictionary) {
            (stage::FRESH, Some(dictionary)) if stays_young => {
                if !self.can_attach() {
                    self.clear(F::BITS);
                }
                self.attach(dictionary);
                return Some(dictionary);
            }
            (stage::ATTACHED, Some(dictionary)) if stays_young => return Some(dictionary),
            (stage::LOADED, _) if window.history_len() > recent => {
                self.stage = if stays_young { stage::LOADED } else { stage::RUNNING };
            }
            (stage::FRESH | stage::ATTACHED, Some(dictionary)) => self.take_over(dictionary, recent),
            // A loaded dictionary that has left the window leaves no trace, as an attached one cannot.
            _ => self.restart(window),
        }
        None
    }

    /// Copies the entries of `dictionary` that the `recent` bytes since have not replaced.
    #[inline(never)]
    fn take_over(&mut self, dictionary: &Self, recent: usize) {
        if self.stage == stage::ATTACHED {
            // SAFETY: both stages have full tables.
            unsafe {
                table::merge::<F>(
                    self.entries(),
                    (&raw const dictionary.entries).cast(),
                    self.origin,
                    dictionary.position,
                )
            };
        } else {
            self.entries = dictionary.entries;
        }
        (self.position, self.key) = (dictionary.position.wrapping_add(recent as u16), dictionary.key);
        (self.ordered_bits, self.origin, self.stage) = (0, 0, stage::RUNNING);
    }

    /// Starts over with the history of `window`.
    #[inline(never)]
    fn restart(&mut self, window: Window) {
        self.start(F::BITS, window.history_len(), KeyChoice::for_stream());
        window.history().into_iter().for_each(|part| self.enter(part, 1));
        self.stage = stage::RUNNING;
    }

    #[inline(always)]
    fn table(&mut self, underlay: Option<&Self>) -> Table {
        Table {
            entries: self.entries(),
            origin: self.origin,
            underlay: underlay.map_or(core::ptr::null(), |other| (&raw const other.entries).cast()),
            underlay_origin: underlay
                .map_or(0, |other| WINDOW + usize::from(self.origin) - usize::from(other.position)),
        }
    }

    #[inline(always)]
    fn advance(&mut self, len: usize) {
        if usize::from(self.position) + len >= WINDOW {
            self.ordered_bits = 0;
        }
        self.position = self.position.wrapping_add(len as u16);
    }

    /// Rids a table of older streams' entries, before those could pass for this one's.
    #[inline(never)]
    fn drop_older_streams(&mut self, bits: u32) {
        // SAFETY: the stream has started this table.
        with_isa!(|isa| unsafe { table::renumber::<F>(isa, self.entries(), bits, self.origin, 0) });
        (self.position, self.origin) = (self.position.wrapping_sub(self.origin), 0);
    }

    /// Steps back over input that was cut off. Its entries stay, and name places a window earlier.
    #[inline(never)]
    fn take_back(&mut self, unused: usize) {
        if self.stage != stage::RUNNING {
            self.stage = stage::UNENTERED;
            return;
        }
        if self.origin > 0 {
            self.drop_older_streams(F::BITS);
        }
        (self.position, self.ordered_bits) = (self.position.wrapping_sub(unused as u16), 0);
    }

    /// The stream has started a table of this size.
    #[inline(always)]
    fn run(
        &mut self,
        window: Window,
        output: &mut Output,
        settings: Settings,
        bits: u32,
        underlay: Option<&Self>,
    ) -> Option<usize> {
        let len = window.block().len();
        if usize::from(self.position) + len >= WINDOW && self.origin > 0 {
            self.drop_older_streams(bits);
        }
        let (view, table) = (window.view(WINDOW + usize::from(self.position), WINDOW), self.table(underlay));
        let is_in_order = |dictionary: &Self| {
            view.seam() == WINDOW + usize::from(table.origin) && dictionary.is_in_order(view.seam() - view.oldest())
        };
        let entries = match underlay {
            Some(dictionary) if is_in_order(dictionary) => Entries::UnderlaidInOrder,
            Some(_) => Entries::Underlaid,
            None if self.ordered_bits != 0 => Entries::Ordered,
            None => Entries::Wrapped,
        };
        self.advance(len);
        let (finder, writer) = (F::new(bits, self.key), Writer::new(&view, output, settings.overflow));
        let mut search = Search::new(view, table, entries, finder, writer, settings.acceleration);
        // SAFETY: the search describes the table truly, and its writer is made for the view and the output.
        unsafe {
            let fits = if len < DENSE_FROM { search.short_block() } else { self.long_block(&mut search, bits) };
            fits.then(|| search.writer.commit(&search.view, output))
        }
    }

    /// # Safety
    /// As for [`Greedy::long_block`].
    #[inline(never)]
    unsafe fn long_block(&mut self, search: &mut Search<F>, bits: u32) -> bool {
        let is_young = matches!(self.stage, stage::ATTACHED | stage::LOADED);
        // SAFETY: the caller's promise is passed on.
        let outcome = with_isa!(|isa| unsafe { F::long_block(search, isa, bits, &mut self.key, is_young) });
        search.writer.end_block(&search.view, outcome)
    }
}
