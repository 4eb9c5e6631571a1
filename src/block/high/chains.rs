//! Hash chains over the last 64 KiB: every position links to the previous one with its hash.

use core::hint::select_unpredictable;
use core::mem::MaybeUninit;

use crate::block::format::{MAX_OFFSET, MIN_MATCH, WINDOW};
use crate::raw::{Isa, KEY_READS, KeyHash, View};

pub(super) const MAX_HEAD_BITS: u32 = 15;
/// Positions are entered this many at a time, ahead of the search.
const BATCH: usize = 256;

#[repr(C)]
pub(super) struct Tables {
    /// The latest position for each hash.
    pub(super) heads: [MaybeUninit<u32>; 1 << MAX_HEAD_BITS],
    /// For each position modulo the window, the distance to its predecessor, at most 65535.
    pub(super) links: [MaybeUninit<u16>; WINDOW],
}

/// Another encoder's tables, standing in for the positions before `end`. Reading through to them
/// gives the chains that loading its dictionary would have built.
#[derive(Clone, Copy)]
pub(super) struct Underlay<'a> {
    pub(super) tables: &'a Tables,
    pub(super) end: usize,
    /// From its positions to ours: a multiple of the window.
    pub(super) shift: u32,
}

/// [`Tables`] in use for one block.
///
/// `1 << bits` heads are initialised, here and in an underlay, and so are the links of the view's
/// positions before `entered`.
#[derive(Clone, Copy)]
pub(super) struct Chains<'a> {
    heads: *mut u32,
    links: *mut u16,
    hash: KeyHash<2>,
    underlay: Option<Underlay<'a>>,
    /// The underlay's links and end, in a form that needs no branch.
    old_links: *const u16,
    old_end: usize,
    entered: usize,
}

impl<'a> Chains<'a> {
    /// # Safety
    /// The type's invariant holds for every view that it is used with.
    pub(super) unsafe fn new(
        tables: &'a mut Tables,
        bits: u32,
        entered: usize,
        underlay: Option<Underlay<'a>>,
    ) -> Self {
        let links = tables.links.as_mut_ptr().cast();
        Self {
            heads: tables.heads.as_mut_ptr().cast(),
            links,
            hash: KeyHash::new(MIN_MATCH, bits),
            underlay,
            old_links: underlay.map_or(links, |underlay| underlay.tables.links.as_ptr().cast()),
            old_end: underlay.map_or(0, |underlay| underlay.end),
            entered,
        }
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

    /// The distance from `at` to the previous position with its hash.
    ///
    /// # Safety
    /// `at` is in the view and entered. Without `SPLIT`, it is not the underlay's.
    #[inline(always)]
    pub(super) unsafe fn link<const SPLIT: bool>(&self, at: usize) -> usize {
        debug_assert!(at < self.entered && (SPLIT || at >= self.old_end));
        let links = select_unpredictable(SPLIT && at < self.old_end, self.old_links, self.links);
        // SAFETY: the index is in the table, and an entered position's link is initialised.
        unsafe { *links.add(at % WINDOW) }.into()
    }

    /// The first position from `at` on whose link is not the greatest, or a later one from `until` on.
    ///
    /// # Safety
    /// `at` is in the block.
    #[inline(always)]
    pub(super) unsafe fn next_linked(&self, isa: impl Isa, mut at: usize, until: usize) -> usize {
        const UNLINKED: [u8; 32] = [0xFF; 32];
        let until = until.min(self.entered);
        // SAFETY: only the links of positions that were entered in this block are read.
        unsafe {
            while at + 16 <= self.entered && at % WINDOW + 16 <= WINDOW && at < until {
                let unlinked = isa.equal_front_32(self.links.add(at % WINDOW).cast(), UNLINKED.as_ptr()) / 2;
                at += unlinked;
                if unlinked < 16 {
                    return at;
                }
            }
            while at < until && self.link::<false>(at) == MAX_OFFSET {
                at += 1;
            }
        }
        at
    }

    /// Enters the positions up to and including `at`, whose key is in the view, and a batch more.
    #[inline(never)]
    pub(super) fn enter_through(&mut self, isa: impl Isa, view: &View, at: usize) {
        let key_end = view.end() + 1 - KEY_READS;
        assert!(at < key_end);
        let end = key_end.min(at + BATCH);
        self.entered = self.entered.max(view.oldest()).max(at.saturating_sub(MAX_OFFSET));
        isa.compile(
            #[inline(always)]
            || {
                while self.entered < end {
                    let first = self.entered;
                    let count = (end - first).min(BATCH).min(WINDOW - first % WINDOW);
                    // SAFETY: these positions have their keys in the view, and do not wrap the links.
                    unsafe { self.enter_batch(isa, view, first, count) };
                    self.entered += count;
                }
            },
        );
    }

    /// Three passes, since only the middle one cannot use vectors.
    #[inline(always)]
    unsafe fn enter_batch(&mut self, isa: impl Isa, view: &View, first: usize, count: usize) {
        let mut hashes = MaybeUninit::<[u16; BATCH]>::uninit();
        let mut previous = MaybeUninit::<[u32; BATCH]>::uninit();
        let (hashes, previous) = (hashes.as_mut_ptr().cast::<u16>(), previous.as_mut_ptr().cast::<u32>());
        let (heads, links) = (self.heads, self.links.wrapping_add(first % WINDOW));
        // SAFETY: `count <= BATCH` entries of each buffer are written before they are read, and a
        // hash indexes the initialised heads.
        unsafe {
            match view.unbroken::<true>(first, count - 1 + KEY_READS) {
                Some(keys) => self.hash.many(isa, keys, hashes, count),
                None => (0..count).for_each(|index| {
                    *hashes.add(index) = self.hash.one(view.load64::<true>(first + index).to_le_bytes().as_ptr());
                }),
            }
            for index in 0..count {
                *previous.add(index) = heads.add(usize::from(*hashes.add(index))).replace((first + index) as u32);
            }
            if let Some(underlay) = self.underlay {
                for index in 0..count {
                    let own = *previous.add(index);
                    let theirs =
                        underlay.tables.heads[usize::from(*hashes.add(index)) % (1 << MAX_HEAD_BITS)].assume_init();
                    *previous.add(index) =
                        select_unpredictable(own as usize >= underlay.end, own, theirs.wrapping_add(underlay.shift));
                }
            }
            for index in 0..count {
                let distance = (first as u32 + index as u32).wrapping_sub(*previous.add(index));
                // Never 0, whatever a head holds: the tables are then only hints.
                *links.add(index) = distance.wrapping_sub(1).min(MAX_OFFSET as u32 - 1) as u16 + 1;
            }
        }
    }
}
