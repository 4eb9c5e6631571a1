//! Hash chains over the last 64 KiB.
//!
//! Following a link takes as long as a miss in the first-level cache. So a position links not to
//! the previous one with its hash but to the third before it, and a search follows three chains
//! side by side. It starts from the row of three that the hash had when the position was entered.

use core::hint::select_unpredictable;
use core::mem::MaybeUninit;

use super::parse::MAX_SEARCHES;
use super::row::{Row, SPAN, WAYS};
use crate::block::format::{MAX_OFFSET, MIN_MATCH, WINDOW};
use crate::raw::{Isa, KEY_READS, KeyHash, View};

/// As many as leave room for the parser in a state of liblz4's size.
const ROWS: usize = 13824;
/// Positions are entered ahead of the search, up to a multiple of this.
pub(super) const BATCH: usize = MAX_SEARCHES;
/// They are entered this many at a time, with buffers on the stack.
const PIECE: usize = BATCH / 2;
/// As many hashes as one wide comparison takes.
pub(super) const GROUP: usize = 16;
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
    /// [`KEY_READS`] bytes are readable at `key`.
    #[inline(always)]
    pub(super) unsafe fn first_three(self, key: *const u8) -> Three {
        // SAFETY: the caller's promise, and a row's number is in the table.
        let row = unsafe {
            self.tables
                .rows
                .get_unchecked(row_number(KeyHash::<false>::new(MIN_MATCH, 16).one(key) as u16) as usize)
                .assume_init()
        };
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

    /// Ours, unless that has nothing since the underlay's end.
    #[inline(always)]
    unsafe fn row(&self, number: usize) -> Row {
        // SAFETY: the caller vouches for the number, and the rows are initialised.
        unsafe {
            let own = *self.rows.add(number);
            let Some(underlay) = self.underlay else { return own };
            let theirs = underlay.tables.rows.get_unchecked(number).assume_init().rebased(underlay.shift);
            select_unpredictable(own.position(0) >= underlay.end.wrapping_sub(self.base) as u32, own, theirs)
        }
    }

    /// Whether the position `distance` before `at` is in the same batch.
    #[inline(always)]
    pub(super) fn is_in_batch_before(&self, at: usize, distance: usize) -> bool {
        distance <= at % BATCH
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

    /// Enters the positions up to `at`, whose key is in the view, and the rest of its batch.
    #[inline(never)]
    pub(super) fn enter_through(&mut self, isa: impl Isa, view: &View, at: usize) {
        let key_end = view.end() + 1 - KEY_READS;
        assert!(at < key_end);
        let end = key_end.min((at + 1).next_multiple_of(BATCH));
        if end.wrapping_sub(self.base) > SPAN {
            debug_assert!(self.underlay.is_none());
            // SAFETY: the table has so many rows.
            unsafe { self.rows.write_bytes(0, ROWS) };
            (self.base, self.entered) = (at - at % WINDOW - BASE_GAP, 0);
        }
        self.entered = self.entered.max(view.oldest()).max(at.saturating_sub(MAX_OFFSET));
        isa.compile(
            #[inline(always)]
            || {
                while self.entered < end {
                    let first = self.entered;
                    let count = (end - first).min(PIECE - first % PIECE);
                    // SAFETY: these positions have their keys in the view, and are of one batch.
                    unsafe { self.enter_piece(isa, view, first, count) };
                    self.entered += count;
                }
            },
        );
    }

    /// Three passes, since only the middle one cannot use vectors.
    #[inline(always)]
    unsafe fn enter_piece(&mut self, isa: impl Isa, view: &View, first: usize, count: usize) {
        let mut hashes = MaybeUninit::<[u16; PIECE]>::uninit();
        let mut found = MaybeUninit::<[[u32; PIECE]; 2]>::uninit();
        let (hashes, found) = (hashes.as_mut_ptr().cast::<u16>(), found.as_mut_ptr().cast::<u32>());
        let (hash, rows, start) = (KeyHash::<false>::new(MIN_MATCH, 16), self.rows, (first - self.base) as u32);
        // SAFETY: `count <= PIECE` entries of each buffer are written before they are read, and a
        // hash indexes the initialised rows.
        unsafe {
            match view.unbroken::<true>(first, count - 1 + KEY_READS) {
                Some(keys) => hash.many(isa, keys, hashes, count),
                None => (0..count).for_each(|index| {
                    *hashes.add(index) = hash.one(view.load64::<true>(first + index).to_le_bytes().as_ptr()) as u16;
                }),
            }
            (0..count).for_each(|index| *hashes.add(index) = row_number(*hashes.add(index)));
            if self.underlay.is_some() {
                (0..count).map(|index| usize::from(*hashes.add(index))).for_each(|row| *rows.add(row) = self.row(row));
            }
            push_all(isa, rows, hashes, start, count, |index, row| {
                [*found.add(index), *found.add(PIECE + index)] = row.halves()
            });
            let (nearest, links) = (self.nearest.add(first % BATCH), self.links.add(first % WINDOW));
            for index in 0..count {
                [*nearest.add(index), *nearest.add(BATCH + index), *links.add(index)] =
                    Row::distances([*found.add(index), *found.add(PIECE + index)], start + index as u32);
            }
        }
    }
}

#[inline(always)]
fn row_number(hash: u16) -> u16 {
    ((u32::from(hash) * ROWS as u32) >> 16) as u16
}

/// Whether a group of hashes is that of a run. Entered one by one, each would wait for the store of the last.
///
/// # Safety
/// The group is initialised.
#[inline(always)]
pub(super) unsafe fn all_equal(isa: impl Isa, hashes: *const u16) -> bool {
    // SAFETY: the caller's promise.
    unsafe { isa.equal_front_32(hashes.cast(), [*hashes; GROUP].as_ptr().cast()) == 32 }
}

/// Pushes `count` positions from `start` on into the rows of their hashes. `found` gets the number of
/// each and the row as it was.
#[inline(always)]
unsafe fn push_all(
    isa: impl Isa,
    rows: *mut Row,
    hashes: *const u16,
    start: u32,
    count: usize,
    found: impl Fn(usize, Row),
) {
    let pushed = |row: Row, index: usize| {
        found(index, row);
        row.pushed(start + index as u32)
    };
    // SAFETY: the caller vouches for `count` hashes and for their rows.
    unsafe {
        let row_of = |index: usize| rows.add(usize::from(*hashes.add(index)));
        let push = |index: usize| {
            let row = row_of(index);
            *row = pushed(*row, index);
        };
        let mut done = 0;
        while done + GROUP <= count {
            if all_equal(isa, hashes.add(done)) {
                let row = row_of(done);
                *row = (0..GROUP).fold(*row, |row, index| pushed(row, done + index));
            } else {
                (0..GROUP).for_each(|index| push(done + index));
            }
            done += GROUP;
        }
        (done..count).for_each(push);
    }
}
