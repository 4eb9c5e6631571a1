//! The places of a stream from which decoding can start again, noted as it goes by.

use crate::block::WINDOW;
use crate::raw::Input;
use crate::sys::{Allocator, Buffer, List, OutOfMemory};

/// A block gets a point once this much content, or this much of the file, has passed without one.
/// So the points stay a small fraction of both.
const POINT_SPACING: Place = Place { file: 64 << 10, content: 4 << 10 };
/// Saving a window for less content would show in the time of a pass.
pub(super) const MIN_WINDOW_SPACING: u64 = 1 << 20;
/// A window with its part of the list, and what the allocator adds.
const WINDOW_COST: u64 = WINDOW as u64 + 256;

/// An offset in the file, and how much content comes before it.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Place {
    pub(super) file: u64,
    pub(super) content: u64,
}

/// The start of a block, and of its frame.
#[derive(Clone, Copy, Default)]
pub(super) struct Point {
    pub(super) block: Place,
    pub(super) frame: Place,
}

pub(super) struct Marks {
    allocator: Allocator,
    /// Blocks that need no earlier content.
    points: List<Point>,
    /// Linked blocks, each with the content before it.
    windows: List<(Point, Buffer)>,
    most_windows: u64,
    window_spacing: u64,
}

impl Marks {
    pub(super) fn new(allocator: Allocator, memory_limit: u64, file_len: u64) -> Self {
        let mut marks =
            Self { allocator, points: List::EMPTY, windows: List::EMPTY, most_windows: 0, window_spacing: 0 };
        marks.plan_windows(memory_limit, file_len);
        marks
    }

    /// Spaces the windows to come so that those of `file_len` bytes are likely to fit. The limit does not shrink.
    pub(super) fn plan_windows(&mut self, memory_limit: u64, file_len: u64) {
        self.most_windows = memory_limit / WINDOW_COST;
        self.window_spacing = MIN_WINDOW_SPACING.max(file_len / self.most_windows.max(1));
    }

    /// The last point up to `offset` in the content, and the window that it needs.
    #[inline(never)]
    pub(super) fn before(&self, offset: u64) -> Option<(Point, &[u8])> {
        let point = self.points[..self.points.partition_point(|point| point.block.content <= offset)].last();
        match self.windows[..self.windows_up_to(offset)].last() {
            Some((linked, window)) if point.is_none_or(|point| linked.block.file > point.block.file) => {
                Some((*linked, window))
            }
            _ => Some((*point?, &[])),
        }
    }

    #[inline(never)]
    fn windows_up_to(&self, offset: u64) -> usize {
        self.windows.partition_point(|(point, _)| point.block.content <= offset)
    }

    /// Remembers a block that needs no history, if it is far enough beyond the last one.
    #[inline(never)]
    pub(super) fn note(&mut self, point: Point) -> Result<(), OutOfMemory> {
        let is_due = |last: &Point| {
            point.block.content.saturating_sub(last.block.content) >= POINT_SPACING.content
                || point.block.file.saturating_sub(last.block.file) >= POINT_SPACING.file
        };
        if self.points.last().is_none_or(is_due) { self.points.push(self.allocator, point) } else { Ok(()) }
    }

    /// The same for a linked block after `history`.
    #[inline(never)]
    pub(super) fn note_linked(&mut self, point: Point, history: Input) -> Result<(), OutOfMemory> {
        let index = self.windows_up_to(point.block.content);
        let last = self.windows[..index].last().map_or(0, |(last, _)| last.block.content).max(point.frame.content);
        if point.block.content - last < self.window_spacing || history.len() < WINDOW {
            return Ok(());
        }
        if self.windows.len() as u64 == self.most_windows {
            self.space_windows_wider();
            return Ok(());
        }
        let mut window = Buffer::EMPTY;
        window.enlarge(self.allocator, WINDOW)?;
        window.append(|window| window.push(history.last(WINDOW)));
        self.windows.insert(self.allocator, index, (point, window))
    }

    fn space_windows_wider(&mut self) {
        let kept = self.windows.len() / 2;
        (0..kept).for_each(|index| self.windows.swap(index, 2 * index + 1));
        self.windows.truncate(kept);
        self.window_spacing = self.window_spacing.saturating_mul(2);
    }
}
