//! Level 1 and its accelerations: one candidate per position, and the first match wins.

#[cfg(avx2_path)]
mod avx2;
mod double;
mod finder;
mod key;
mod long;
mod scan;
mod single;

use core::mem::MaybeUninit;

use super::format::WINDOW;
use super::writer::Overflow;
use crate::raw::{Input, Output, Window, with_isa};
pub(super) use double::DoubleTable;
use key::KeyChoice;
use scan::Scan;
use single::SingleTable;

const TABLE_BITS: u32 = 13;
const MAX_ACCELERATION: usize = 65537;

type Table = [MaybeUninit<u16>; 1 << TABLE_BITS];

/// How hard to try, and what to do when the output is full.
#[derive(Clone, Copy)]
pub(crate) struct Settings {
    /// The first step between positions that are tried. Values below 1 mean 1.
    pub(crate) acceleration: i32,
    pub(crate) overflow: Overflow,
}

/// How far apart the positions of a dictionary are that get into the table.
#[derive(Clone, Copy)]
pub(crate) enum Indexing {
    Thorough = 1,
    Quick = 3,
}

/// Compresses a block that has no history and no sequel. Returns how much of it the output holds.
#[inline(never)]
pub(crate) fn compress(block: Input, output: &mut Output, settings: Settings) -> Option<usize> {
    let mut encoder = MaybeUninit::uninit();
    Encoder::init(&mut encoder).compress_alone(block, output, settings)
}

/// The state of a stream of blocks. All zeros is a fresh one.
#[repr(C)]
#[derive(Clone, Copy)]
pub(crate) struct Encoder {
    table: Table,
    /// The low 16 bits of the next position.
    position: u16,
    /// Whether the table is initialised. A reset only clears this.
    started: u8,
    key: KeyChoice,
}

impl Encoder {
    /// Makes a fresh encoder without touching its table.
    pub(crate) fn init(memory: &mut MaybeUninit<Self>) -> &mut Self {
        let encoder = memory.as_mut_ptr();
        // SAFETY: every field but the table, which may be uninitialised, is written.
        unsafe {
            (&raw mut (*encoder).position).write(0);
            (&raw mut (*encoder).started).write(0);
            (&raw mut (*encoder).key).write(KeyChoice::for_stream());
            &mut *encoder
        }
    }

    pub(crate) fn reset(&mut self) {
        self.started = 0;
    }

    /// Starts a stream whose history is what `dictionary` has loaded. Copying its table takes about
    /// as long as clearing ours, and then each position needs one lookup and not two.
    pub(crate) fn attach(&mut self, dictionary: &Self) {
        *self = *dictionary;
    }

    /// Starts a stream whose history is `dictionary`.
    pub(crate) fn load(&mut self, dictionary: Input, indexing: Indexing) {
        self.start(TABLE_BITS, KeyChoice::for_stream());
        let view = Window::without_history(dictionary.last(WINDOW)).view(WINDOW, 0);
        // SAFETY: `start` has initialised the table.
        let mut table = unsafe { SingleTable::new(&mut self.table, TABLE_BITS, self.key) };
        table.index(&view, view.end(), indexing as usize);
        self.position = view.end() as u16;
    }

    /// Compresses the next block of the stream, and returns how much of it the output holds.
    /// The stream moves past the whole block even if that fails.
    pub(crate) fn compress(&mut self, window: Window, output: &mut Output, settings: Settings) -> Option<usize> {
        let fresh = self.started == 0;
        if fresh {
            self.start(TABLE_BITS, KeyChoice::for_stream());
        }
        self.run(window, output, settings, TABLE_BITS, fresh)
    }

    /// As [`compress`], in this encoder's memory. Leaves it reset.
    pub(crate) fn compress_alone(&mut self, block: Input, output: &mut Output, settings: Settings) -> Option<usize> {
        // A small block fills few entries, and clearing the others would be most of its time.
        let bits = (block.len().max(64).next_power_of_two().ilog2() + 3).min(TABLE_BITS);
        self.start(bits, KeyChoice::for_lone_block(block.len()));
        let consumed = self.run(Window::without_history(block), output, settings, bits, true);
        self.reset();
        consumed
    }

    fn start(&mut self, bits: u32, key: KeyChoice) {
        self.table[..1 << bits].fill(MaybeUninit::new(0));
        (self.position, self.started, self.key) = (0, 1, key);
    }

    fn run(
        &mut self,
        window: Window,
        output: &mut Output,
        settings: Settings,
        bits: u32,
        fresh: bool,
    ) -> Option<usize> {
        let start = WINDOW + usize::from(self.position);
        self.position = self.position.wrapping_add(window.block().len() as u16);
        let scan = Scan {
            view: settings.overflow.reachable(window, output)?.view(start, WINDOW),
            overflow: settings.overflow,
            step: (settings.acceleration.max(1) as usize).min(MAX_ACCELERATION),
            fresh,
        };
        // SAFETY: both callers have started a table of this size.
        let mut table = unsafe { SingleTable::new(&mut self.table, bits, self.key) }.with_step(scan.step);
        // SAFETY: `fresh` is set only by a caller that has just cleared the table and the position.
        let consumed = with_isa!(|isa| unsafe { scan.run(isa, &mut table, output) });
        self.key = table.key();
        consumed
    }
}
