//! An encoder's input and history, addressed by position.

use core::hint::select_unpredictable;
use core::marker::PhantomData;

use super::word::{copy_exact, equal_front, load32, load64};
use super::{Input, Isa, align_loop, keep_rolled, rarely};

/// A block to compress, and the bytes that came before it in the stream.
#[derive(Clone, Copy)]
pub(crate) struct Window<'a> {
    external: Input<'a>,
    joined: Input<'a>,
    prefix_len: usize,
}

impl<'a> Window<'a> {
    /// In stream order: `external`, the first `prefix_len` bytes of `joined`, and then the block,
    /// which is the rest of `joined`.
    pub(crate) fn new(external: Input<'a>, joined: Input<'a>, prefix_len: usize) -> Self {
        assert!(prefix_len <= joined.len());
        Self { external, joined, prefix_len }
    }

    pub(crate) fn without_history(block: Input<'a>) -> Self {
        Self::new(Input::EMPTY, block, 0)
    }

    pub(crate) fn has_history(self) -> bool {
        self.history_len() > 0
    }

    pub(crate) fn history_len(self) -> usize {
        self.external.len() + self.prefix_len
    }

    /// Its two parts, in stream order.
    pub(crate) fn history(self) -> [Input<'a>; 2] {
        [self.external, self.joined.first(self.prefix_len)]
    }

    pub(crate) fn block(self) -> Input<'a> {
        self.joined.last(self.joined.len() - self.prefix_len)
    }

    /// Keeps at most `len` bytes of the block.
    pub(crate) fn cut_block(self, len: usize) -> Self {
        let joined = self.joined.first(self.prefix_len.saturating_add(len));
        Self { joined, ..self }
    }

    /// Numbers the bytes so that the block starts at `start`, keeping at most `history` bytes
    /// before it.
    #[inline(always)]
    pub(crate) fn view(self, start: usize, history: usize) -> View<'a> {
        let history = history.min(start);
        let block = self.block();
        let prefix_len = self.prefix_len.min(history);
        let external = self.external.last(history - prefix_len);
        let seam = start - prefix_len;
        View {
            joined: block.start().wrapping_sub(start),
            external: external.end().wrapping_sub(seam),
            oldest: seam - external.len(),
            seam,
            start,
            end: start + block.len(),
            bytes: PhantomData,
        }
    }
}

/// A [`Window`] with its bytes numbered: `oldest <= seam <= start <= end`.
///
/// Methods with a `SPLIT` parameter take an earlier position `from` and a position `at` in the
/// block. With `SPLIT`, `from` may be anywhere from `oldest` on; without, it is at least `seam`.
/// The results do not depend on where the seam is, and so neither do the compressed bytes.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    /// Where position 0 would be, seen from either part.
    joined: *const u8,
    external: *const u8,
    oldest: usize,
    seam: usize,
    start: usize,
    end: usize,
    bytes: PhantomData<&'a [u8]>,
}

impl View<'_> {
    /// The first position of the history.
    pub(crate) fn oldest(&self) -> usize {
        self.oldest
    }

    /// The first position that is contiguous in memory with the block.
    pub(crate) fn seam(&self) -> usize {
        self.seam
    }

    pub(crate) fn start(&self) -> usize {
        self.start
    }

    pub(crate) fn end(&self) -> usize {
        self.end
    }

    #[inline(always)]
    pub(crate) fn block(&self) -> Input<'_> {
        // SAFETY: these are the bytes of the window's block.
        unsafe { Input::from_raw(self.joined.wrapping_add(self.start), self.end - self.start) }
    }

    /// The address of `len` bytes at `at`, which is not before the seam.
    #[inline(always)]
    pub(crate) fn bytes(&self, at: usize, len: usize) -> *const u8 {
        debug_assert!(self.seam <= at && at + len <= self.end);
        self.joined.wrapping_add(at)
    }

    /// Where position 0 would be, seen from the part that has `at`.
    #[inline(always)]
    pub(crate) fn origin_of(&self, at: usize) -> *const u8 {
        if at < self.seam { self.external } else { self.joined }
    }

    /// The address of `len` bytes at `from`, unless they cross the seam.
    #[inline(always)]
    pub(crate) fn unbroken<const SPLIT: bool>(&self, from: usize, len: usize) -> Option<*const u8> {
        if !SPLIT {
            return Some(self.bytes(from, len));
        }
        debug_assert!(self.oldest <= from && from + len <= self.end);
        if self.seam.wrapping_sub(from + 1) < len - 1 {
            rarely();
            return None;
        }
        Some(select_unpredictable(from < self.seam, self.external, self.joined).wrapping_add(from))
    }

    /// `len` bytes, up to 8, from either side of the seam.
    #[inline(always)]
    unsafe fn gather(&self, from: usize, len: usize) -> u64 {
        /// It takes no view, since one that a call can see is not kept in registers by the hot loop.
        #[cold]
        #[inline(never)]
        unsafe fn bytes(external: *const u8, joined: *const u8, seam: usize, from: usize, len: usize) -> u64 {
            (from..from + len).rev().fold(0, |word, at| {
                // SAFETY: the caller vouches for the positions.
                word << 8 | u64::from(unsafe { *if at < seam { external } else { joined }.wrapping_add(at) })
            })
        }
        // SAFETY: the caller's promise is passed on.
        unsafe { bytes(self.external, self.joined, self.seam, from, len) }
    }

    /// # Safety
    /// The byte is in the view.
    #[inline(always)]
    pub(crate) unsafe fn load8<const SPLIT: bool>(&self, from: usize) -> u8 {
        debug_assert!((if SPLIT { self.oldest } else { self.seam }..self.end).contains(&from));
        // SAFETY: the caller vouches for the position.
        unsafe { *select_unpredictable(SPLIT && from < self.seam, self.external, self.joined).wrapping_add(from) }
    }

    /// # Safety
    /// The 4 bytes are in the view.
    #[inline(always)]
    pub(crate) unsafe fn load32<const SPLIT: bool>(&self, from: usize) -> u32 {
        // SAFETY: the caller vouches for the positions.
        unsafe {
            match self.unbroken::<SPLIT>(from, 4) {
                Some(bytes) => load32(bytes),
                None => self.gather(from, 4) as u32,
            }
        }
    }

    /// # Safety
    /// The 8 bytes are in the view.
    #[inline(always)]
    pub(crate) unsafe fn load64<const SPLIT: bool>(&self, from: usize) -> u64 {
        // SAFETY: the caller vouches for the positions.
        unsafe {
            match self.unbroken::<SPLIT>(from, 8) {
                Some(bytes) => load64(bytes),
                None => self.gather(from, 8),
            }
        }
    }

    /// Where the bytes from `at` on first differ from those from `from` on, or the end of the view.
    ///
    /// # Safety
    /// `from < at` are in the view, or `at` is its end.
    #[inline(always)]
    pub(crate) unsafe fn long_match_end<const SPLIT: bool>(
        &self,
        isa: impl Isa,
        mut from: usize,
        mut at: usize,
    ) -> usize {
        // SAFETY: each comparison is limited to the end of both its parts.
        unsafe {
            if SPLIT && from < self.seam {
                let limit = (self.seam - from).min(self.end - at);
                let len = equal_len(isa, self.external.wrapping_add(from), self.bytes(at, limit), limit);
                (from, at) = (from + len, at + len);
                if from < self.seam {
                    return at;
                }
            }
            let limit = self.end - at;
            if (1..32).contains(&limit) && from + limit >= self.seam + 32 {
                // The last 32 bytes at once, less those before `at`.
                let (there, here) = (self.bytes(from + limit - 32, 32), self.bytes(self.end - 32, 32));
                return at + isa.equal_from(there, here, 32 - limit);
            }
            at + equal_len(isa, self.bytes(from, limit), self.bytes(at, limit), limit)
        }
    }

    /// How many bytes before `at`, and how many from it on, equal those at `from`. The first count
    /// stops at `limit`, which is at least 32.
    ///
    /// # Safety
    /// `from < at` are in the view, and `at` is in the block. Without `SPLIT`, nothing is before
    /// the seam, 32 bytes precede `from`, and 32 follow `at`.
    #[inline(always)]
    pub(crate) unsafe fn equal_around<const SPLIT: bool>(
        &self,
        isa: impl Isa,
        from: usize,
        at: usize,
        limit: usize,
    ) -> (usize, usize) {
        // SAFETY: the caller's promise is passed on, and the long comparisons check for the ends.
        unsafe {
            let (before, after) = self.equal_around_32::<SPLIT>(isa, from, at);
            if before | after < 32 {
                return (before, after);
            }
            rarely();
            self.equal_far_around::<SPLIT>(isa, from, at, (before, after), limit)
        }
    }

    /// Completes the counts that are unknown, in a function that all its callers share.
    ///
    /// # Safety
    /// As for [`Self::long_equal_before`].
    #[inline(always)]
    pub(crate) unsafe fn equal_far_around<const SPLIT: bool>(
        self,
        isa: impl Isa,
        from: usize,
        at: usize,
        (before, after): (usize, usize),
        limit: usize,
    ) -> (usize, usize) {
        isa.compile(
            #[inline(always)]
            // SAFETY: the caller's promise is passed on.
            move || unsafe {
                (
                    if before == 32 { self.long_equal_before::<SPLIT>(isa, from, at, limit) } else { before },
                    if after == 32 { self.long_match_end::<SPLIT>(isa, from, at) - at } else { after },
                )
            },
        )
    }

    /// [`Self::long_equal_before`] in that function.
    ///
    /// # Safety
    /// `from < at` are in the view.
    #[inline(always)]
    pub(crate) unsafe fn equal_far_before(self, isa: impl Isa, from: usize, at: usize, limit: usize) -> usize {
        // SAFETY: the caller's promise is passed on.
        unsafe { self.equal_far_around::<true>(isa, from, at, (32, 0), limit) }.0
    }

    /// [`Self::equal_around`] without a loop. A count of 32 is unknown.
    ///
    /// # Safety
    /// As for [`Self::equal_around`].
    #[inline(always)]
    pub(crate) unsafe fn equal_around_32<const SPLIT: bool>(
        &self,
        isa: impl Isa,
        from: usize,
        at: usize,
    ) -> (usize, usize) {
        // Near the end, the forward comparison starts sooner.
        let skipped = if SPLIT { (at + 32).saturating_sub(self.end) } else { 0 };
        let is_roomy = !SPLIT || (from >= self.oldest + 32 && at >= self.seam + 32);
        if is_roomy && let Some(there) = self.unbroken::<SPLIT>(from - 32, 64 - skipped) {
            // SAFETY: both have 32 bytes before them, and all but `skipped` of 32 after.
            unsafe {
                let (there, here) = (there.add(32), self.bytes(at - 32, 64 - skipped).add(32));
                return (
                    isa.equal_back_32(there, here),
                    isa.equal_from(there.sub(skipped), here.sub(skipped), skipped),
                );
            }
        }
        rarely();
        (32, 32)
    }

    /// How many bytes before `at`, up to `limit`, equal those before `from`.
    ///
    /// # Safety
    /// `from < at` are in the view. Without `SPLIT`, nothing is before the seam.
    #[inline(always)]
    pub(crate) unsafe fn long_equal_before<const SPLIT: bool>(
        &self,
        isa: impl Isa,
        from: usize,
        at: usize,
        limit: usize,
    ) -> usize {
        let limit = limit.min(from - self.oldest);
        let mut done = 0;
        // SAFETY: nothing before `oldest` is read.
        unsafe {
            while done < limit {
                let (from, at) = (from - done, at - done);
                if from >= self.oldest + 32
                    && let Some(there) = self.unbroken::<SPLIT>(from - 32, 32)
                    && let Some(here) = self.unbroken::<SPLIT>(at - 32, 32)
                {
                    let len = isa.equal_back_32(there.add(32), here.add(32));
                    done += len;
                    if len < 32 {
                        break;
                    }
                } else if self.load8::<true>(from - 1) == self.load8::<true>(at - 1) {
                    done += 1;
                } else {
                    break;
                }
            }
        }
        done.min(limit)
    }

    /// The 16 bytes on either side of the seam, with zeros for those that the view lacks.
    #[inline(never)]
    pub(crate) fn around_seam(&self) -> [u8; 32] {
        let (before, after) = ((self.seam - self.oldest).min(16), (self.end - self.seam).min(16));
        let mut bytes = [0; 32];
        // SAFETY: so many bytes are on each side.
        unsafe {
            copy_exact(self.external.wrapping_add(self.seam - before), bytes.as_mut_ptr().add(16 - before), before);
            copy_exact(self.bytes(self.seam, after), bytes.as_mut_ptr().add(16), after);
        }
        bytes
    }

    /// The same view up to `end`, which is in it.
    #[inline(always)]
    pub(crate) fn ending_at(self, end: usize) -> Self {
        Self { end: end.min(self.end), ..self }
    }

    /// The same view without the history that is not contiguous with the block.
    pub(crate) fn without_external(self) -> Self {
        Self { oldest: self.seam, ..self }
    }
}

/// How many of `limit` bytes are equal before the first that differs.
#[inline(always)]
unsafe fn equal_len(isa: impl Isa, a: *const u8, b: *const u8, limit: usize) -> usize {
    let mut done = 0;
    // SAFETY: the caller vouches for `limit` bytes, and each step checks that it fits in them.
    unsafe {
        // Most end here, before the setup of a loop.
        if limit >= 32 {
            done = isa.equal_front_32(a, b);
            if done < 32 {
                return done;
            }
        }
        if isa.is_vector() {
            align_loop();
        }
        while done + 32 <= limit {
            if !isa.all_equal_32(a.add(done), b.add(done)) {
                return done + isa.equal_front_32(a.add(done), b.add(done));
            }
            done += 32;
        }
        rarely();
        if limit >= 8 {
            // The last word overlaps those before it.
            loop {
                done = done.min(limit - 8);
                let difference = load64(a.add(done)) ^ load64(b.add(done));
                if difference != 0 {
                    return done + equal_front(difference);
                }
                if done == limit - 8 {
                    return limit;
                }
                done += 8;
            }
        }
        while done < limit && *a.add(done) == *b.add(done) {
            done += 1;
            keep_rolled();
        }
    }
    done
}
