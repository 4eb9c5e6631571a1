//! Hash chains over the last 64 KiB.
//!
//! Following a link takes as long as a miss in the first-level cache. So a position links not to
//! the previous one with its hash but to the third before it, and a search follows three chains
//! side by side. It starts from the row of three that the hash had when the position was entered.

mod enter;

use core::hint::{black_box, select_unpredictable};
use core::mem::MaybeUninit;

use super::parse::MAX_SEARCHES;
use super::row::{Row, WAYS};
use crate::block::format::WINDOW;
use crate::raw::{KEY_READS, KeyHash, View, keep_rolled};

/// As many as leave room for the parser in a state of liblz4's size.
pub(super) const ROWS: usize = 13824;
/// Positions are entered ahead of the search, up to a multiple of this.
pub(super) const BATCH: usize = MAX_SEARCHES;
/// How many later positions of a row are passed in the search for an earlier one.
const MAX_LATER: usize = 8;
/// How far the base lies before a position at least: out of reach even of its oldest history.
pub(super) const BASE_GAP: usize = 2 * WINDOW;

#[repr(C)]
pub(super) struct Tables {
    pub(super) rows: [MaybeUninit<Row>; ROWS],
    /// For each position modulo the window, the distance to its third predecessor, at most 65535.
    pub(super) links: [MaybeUninit<u16>; WINDOW],
}

/// For each position of the latest batch, the distances to the predecessors that its link passes over.
pub(super) type Nearest = MaybeUninit<[[u16; BATCH]; WAYS - 1]>;

/// How far a stream's tables have got.
#[repr(C, packed(2))]
#[derive(Clone, Copy)]
pub(super) struct Progress {
    /// The first position that is not in the chains yet. 0 after a reset.
    pub(super) entered: u32,
    base_in_windows: u16,
}

impl Progress {
    pub(super) const NONE: Self = Self { entered: 0, base_in_windows: 0 };

    /// The position that the rows count from.
    pub(super) fn base(self) -> usize {
        usize::from(self.base_in_windows) * WINDOW
    }
}

/// Another encoder's tables, standing in for the positions before `end`. Reading through to them
/// gives the chains that loading its dictionary would have built.
#[derive(Clone, Copy)]
pub(super) struct Underlay<'a> {
    pub(super) tables: &'a Tables,
    pub(super) end: usize,
    /// From the positions in its rows to those in ours.
    pub(super) shift: i32,
    /// From our positions to its own.
    pub(super) lag: usize,
}

/// [`Tables`] in use for one block.
///
/// They are initialised, and so are those of an underlay.
#[derive(Clone, Copy)]
pub(super) struct Chains<'a> {
    rows: *mut Row,
    links: *mut u16,
    nearest: *mut u16,
    underlay: Option<Underlay<'a>>,
    /// The underlay's links and end, in a form that needs no branch.
    old_links: *const u16,
    old_end: usize,
    old_lag: usize,
    base: usize,
    entered: usize,
}

/// Three candidates of a position in a row, from the nearest on. Those that it lacks are too old.
#[derive(Clone, Copy)]
pub(super) struct Three(pub(super) [usize; WAYS]);

impl Three {
    #[inline(always)]
    pub(super) fn last(self) -> usize {
        self.0[WAYS - 1]
    }

    /// That is the last, but memory safety does not rest on the order in the tables.
    #[inline(always)]
    pub(super) fn oldest(self) -> usize {
        let [a, b, c] = self.0;
        a.min(b).min(c)
    }

    /// For a rare loop, which the compiler would otherwise unroll.
    #[inline(always)]
    pub(super) fn one_by_one(self) -> impl Iterator<Item = usize> {
        black_box(self.0.into_iter())
    }

    /// `floor` stands in for each that is older.
    #[inline(always)]
    pub(super) fn at_least(self, floor: usize) -> Self {
        let [a, b, c] = self.0;
        Self([a.max(floor), b.max(floor), c.max(floor)])
    }
}

/// A dictionary's tables, which are only read. They are initialised.
#[derive(Clone, Copy)]
pub(super) struct Lookup<'a> {
    pub(super) tables: &'a Tables,
    pub(super) base: usize,
}

impl Lookup<'_> {
    /// The latest three positions in the row of a key. Those that it lacks are too old.
    ///
    /// # Safety
    /// [`crate::raw::KEY_READS`] bytes are readable at `key`.
    #[inline(always)]
    pub(super) unsafe fn first_three(self, key: *const u8) -> Three {
        // SAFETY: the caller's promise, and a row's number is in the table.
        let row = unsafe { self.tables.rows.get_unchecked(row_of(key)).assume_init() };
        Three([0, 1, 2].map(|way| self.base + row.position(way) as usize))
    }

    /// The candidates are at least a window past position 0.
    #[inline(always)]
    pub(super) fn next_three(self, Three(candidates): Three) -> Three {
        // SAFETY: the tables are initialised.
        Three(candidates.map(|at| at - usize::from(unsafe { self.tables.links[at % WINDOW].assume_init() })))
    }
}

/// Visits candidates one by one.
pub(super) struct Walk(pub(super) Three);

impl Walk {
    #[inline(always)]
    pub(super) fn peek(&self) -> usize {
        self.0.0[0]
    }

    /// # Safety
    /// As for [`Chains::follow`] of the nearest candidate.
    #[inline(always)]
    pub(super) unsafe fn step<const SPLIT: bool>(&mut self, chains: &Chains) {
        let Three([a, b, c]) = self.0;
        // SAFETY: the caller's promise is passed on.
        self.0 = Three([b, c, unsafe { chains.follow::<SPLIT>(a) }]);
    }

    /// Having stepped past `from`, passes the `count` positions before it, which have its key too.
    ///
    /// # Safety
    /// As for [`Chains::follow`] of those positions.
    #[inline(always)]
    pub(super) unsafe fn pass_run<const SPLIT: bool>(&mut self, chains: &Chains, from: usize, count: usize) {
        let first = from - count;
        // SAFETY: the caller's promise is passed on.
        unsafe {
            match count {
                0 => {}
                1 => self.0 = Three([self.0.0[1], self.0.0[2], chains.follow::<SPLIT>(first)]),
                _ => self.0 = chains.next_three::<SPLIT>(Three([first + 2, first + 1, first])),
            }
        }
    }
}

impl<'a> Chains<'a> {
    /// # Safety
    /// The tables are initialised, and no position of the block is entered yet.
    pub(super) unsafe fn new(
        tables: &'a mut Tables,
        nearest: &'a mut Nearest,
        progress: Progress,
        underlay: Option<Underlay<'a>>,
    ) -> Self {
        let links = tables.links.as_mut_ptr().cast();
        Self {
            rows: tables.rows.as_mut_ptr().cast(),
            links,
            nearest: nearest.as_mut_ptr().cast(),
            underlay,
            old_links: underlay.map_or(links, |underlay| underlay.tables.links.as_ptr().cast()),
            old_end: underlay.map_or(0, |underlay| underlay.end),
            old_lag: underlay.map_or(0, |underlay| underlay.lag),
            base: progress.base(),
            entered: progress.entered as usize,
        }
    }

    pub(super) fn progress(&self) -> Progress {
        Progress { entered: self.entered as u32, base_in_windows: (self.base / WINDOW) as u16 }
    }

    /// The first position that has no link yet.
    #[inline(always)]
    pub(super) fn entered(&self) -> usize {
        self.entered
    }

    /// 0 if there is none.
    pub(super) fn underlay_end(&self) -> usize {
        self.old_end
    }

    /// For when no match can reach its positions any more.
    pub(super) fn drop_underlay(&mut self) {
        (self.underlay, self.old_end) = (None, 0);
    }

    /// Empties the chains, so that the window is entered again.
    pub(super) fn start_over(&mut self) {
        // SAFETY: the table has so many rows.
        unsafe { self.rows.write_bytes(0, ROWS) };
        self.entered = 0;
        self.drop_underlay();
    }

    /// The first candidates of `at`. Where it has fewer, the rest are 65535 bytes before it.
    ///
    /// # Safety
    /// `at` is in the latest batch.
    #[inline(always)]
    pub(super) unsafe fn first_three(&self, at: usize) -> Three {
        debug_assert!(at < self.entered && at / BATCH == (self.entered - 1) / BATCH);
        // SAFETY: entering the batch has written these.
        unsafe {
            let nearest = |way: usize| at - usize::from(*self.nearest.add(way * BATCH + at % BATCH));
            Three([nearest(0), nearest(1), self.follow::<false>(at)])
        }
    }

    /// The same for the position `lead` bytes before `current`. If that is of an earlier batch, they are
    /// found from its row, unless many later positions have that too.
    ///
    /// # Safety
    /// `current` is in the latest batch. The position is in the block, and was entered less than a window ago.
    #[inline(never)]
    pub(super) unsafe fn three_before(&self, view: &View, current: usize, lead: usize) -> Three {
        let at = current - lead;
        // SAFETY: the position has a key, and those that are followed lie between it and the latest entered.
        unsafe {
            if lead <= current % BATCH {
                return self.first_three(at);
            }
            let row = *self.rows.add(row_of(view.bytes(at, KEY_READS)));
            let mut walk = Walk(Three([0, 1, 2].map(|way| self.base + row.position(way) as usize)));
            for _ in 0..MAX_LATER {
                if walk.0.0.iter().all(|&from| from < at) {
                    return walk.0;
                }
                if !(at..self.entered).contains(&walk.peek()) {
                    break;
                }
                walk.step::<false>(self);
                keep_rolled();
            }
        }
        Three([0; WAYS])
    }

    /// # Safety
    /// As for [`Self::follow`] of each.
    #[inline(always)]
    pub(super) unsafe fn next_three<const SPLIT: bool>(&self, Three([a, b, c]): Three) -> Three {
        // SAFETY: the caller's promise is passed on.
        unsafe { Three([self.follow::<SPLIT>(a), self.follow::<SPLIT>(b), self.follow::<SPLIT>(c)]) }
    }

    /// The third predecessor of `at`, or the position 65535 bytes before it.
    ///
    /// # Safety
    /// `at` is in the view and entered. Without `SPLIT`, it is not the underlay's.
    #[inline(always)]
    unsafe fn follow<const SPLIT: bool>(&self, at: usize) -> usize {
        debug_assert!(at < self.entered && (SPLIT || at >= self.old_end));
        let is_old = SPLIT && at < self.old_end;
        let links = select_unpredictable(is_old, self.old_links, self.links);
        let index = select_unpredictable(is_old, at.wrapping_add(self.old_lag), at) % WINDOW;
        // SAFETY: the index is in the table, and an entered position's link is initialised.
        at - usize::from(unsafe { *links.add(index) })
    }
}

#[inline(always)]
fn row_number(hash: u16) -> u16 {
    ((u32::from(hash) * ROWS as u32) >> 16) as u16
}

/// # Safety
/// [`crate::raw::KEY_READS`] bytes are readable at `key`.
#[inline(always)]
unsafe fn row_of(key: *const u8) -> usize {
    // SAFETY: the caller's promise.
    row_number(unsafe { KeyHash::new(16).one(key) } as u16).into()
}
