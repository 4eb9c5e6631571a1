//! The points of a stream from which decoding can start, found in one pass.

use super::file::{File, Place, Source};
use super::walker::{Found, Point, Walker};
use crate::block::WINDOW;
use crate::frame::Error;
use crate::frame::stream::Failure;
use crate::frame::stream::boundary::Kind;
use crate::raw::Output;
use crate::sys::{Buffer, List, OutOfMemory};

/// A block gets a point once this much content, or this much of the file, has passed without one.
/// So the index stays a small fraction of both.
const POINT_SPACING: Place = Place { file: 64 << 10, content: 4 << 10 };
/// Saving a window for less content would show in the time of the pass.
const MIN_WINDOW_SPACING: u64 = 1 << 20;
/// A window with its part of the list, and what the allocator adds.
const WINDOW_COST: u64 = WINDOW as u64 + 256;
const PASS_READ_LEN: usize = 128 << 10;
const RANGE_READ_LEN: usize = 4 << 10;

/// What the pass does with linked blocks. It only measures the others.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Linked {
    Decoded,
    /// Their windows are then saved as reads come by.
    Measured,
}

pub(super) struct Index<'a> {
    pub(super) start: Place,
    /// Known once the pass is complete.
    end: Option<Place>,
    walker: Walker<'a>,
    /// Blocks that need no earlier content.
    points: List<Point>,
    /// Linked blocks, each with the content before it.
    windows: List<(Point, Buffer)>,
    most_windows: u64,
    window_spacing: u64,
}

impl<'a> Index<'a> {
    /// For the stream from `start` to the file offset `end`.
    pub(super) fn new(start: Place, end: u64, memory_limit: u64) -> Self {
        let most_windows = memory_limit / WINDOW_COST;
        Self {
            start,
            end: None,
            walker: Walker::new(start, end),
            points: List::EMPTY,
            windows: List::EMPTY,
            most_windows,
            window_spacing: MIN_WINDOW_SPACING.max((end - start.file) / most_windows.max(1)),
        }
    }

    /// Makes the pass, or goes on with one that has failed, and shows `see` each frame. Returns the stream's end.
    pub(super) fn complete(
        &mut self,
        file: &mut File<impl Source<'a>>,
        linked: Linked,
        see: &mut dyn FnMut(Kind, Place),
    ) -> Result<Place, Failure> {
        self.walker.read_len = PASS_READ_LEN;
        loop {
            if let Some(end) = self.end {
                return Ok(end);
            }
            match self.walker.step(file)? {
                Found::Block(block) => {
                    self.note()?;
                    match self.walker.is_linked() && linked == Linked::Decoded {
                        true => self.walker.decode(file, block)?,
                        false => self.walker.measure(file, block)?,
                    }
                }
                Found::Frame(kind, start) => see(kind, start),
                Found::Nothing => {}
                Found::End => self.end = Some(self.walker.at),
            }
        }
    }

    /// Fills `output` with the content from `offset` on, which the stream has.
    pub(super) fn read(
        &mut self,
        file: &mut File<impl Source<'a>>,
        mut offset: u64,
        output: &mut Output,
    ) -> Result<(), Failure> {
        self.walker.read_len = RANGE_READ_LEN;
        self.seek(file, offset)?;
        loop {
            // A frame's last block is held back if the checksum after it fails.
            self.walker.check_ending(file)?;
            let (decoded, ahead) = (self.walker.decoded(), self.walker.at.content.saturating_sub(offset));
            offset += output.push_some(&decoded[decoded.len() - ahead as usize..]) as u64;
            if output.room() == 0 {
                return Ok(());
            }
            match self.walker.step(file)? {
                Found::Block(block) => {
                    self.note()?;
                    self.walker.decode(file, block)?;
                }
                Found::Frame(..) | Found::Nothing => {}
                // The file has changed since the pass.
                Found::End => return Err(Error::Cut.at(self.walker.at.file)),
            }
        }
    }

    /// Goes to the last point before `offset`, unless the walker is nearer.
    fn seek(&mut self, file: &mut File<impl Source<'a>>, offset: u64) -> Result<(), Failure> {
        let point = self.points[self.points.partition_point(|point| point.block.content <= offset) - 1];
        let windows = &self.windows[..self.windows.partition_point(|(point, _)| point.block.content <= offset)];
        let (point, window) = match windows.last() {
            Some((linked, window)) if linked.block.file > point.block.file => (*linked, &**window),
            _ => (point, &[][..]),
        };
        let at = self.walker.at;
        if at.file >= point.block.file && at.content - self.walker.decoded().len() as u64 <= offset {
            return Ok(());
        }
        self.walker.resume(file, point, window)
    }

    /// Remembers the block that the walker is before, if it is far enough beyond the last one.
    fn note(&mut self) -> Result<(), Failure> {
        let point = self.walker.point();
        let is_due = |last: &Point| {
            point.block.content.saturating_sub(last.block.content) >= POINT_SPACING.content
                || point.block.file.saturating_sub(last.block.file) >= POINT_SPACING.file
        };
        if self.walker.is_linked() && point.block.content > point.frame.content {
            self.save_window(point)
        } else if self.end.is_none() && self.points.last().is_none_or(is_due) {
            self.points.push(point)
        } else {
            Ok(())
        }
        .map_err(|OutOfMemory| Error::OutOfMemory.at(point.block.file))
    }

    fn save_window(&mut self, point: Point) -> Result<(), OutOfMemory> {
        let last = self.windows.last().map_or(0, |(last, _)| last.block.content).max(point.frame.content);
        let is_due = point.block.content.saturating_sub(last) >= self.window_spacing;
        let Some(content) = self.walker.decoded().last_chunk::<WINDOW>().filter(|_| is_due) else {
            return Ok(());
        };
        if self.windows.len() as u64 == self.most_windows {
            self.space_windows_wider();
            return Ok(());
        }
        let mut window = Buffer::EMPTY;
        window.grow(WINDOW)?;
        window.append(|window| window.push(content));
        self.windows.push((point, window))
    }

    fn space_windows_wider(&mut self) {
        let kept = self.windows.len() / 2;
        (0..kept).for_each(|index| self.windows.swap(index, 2 * index + 1));
        self.windows.truncate(kept);
        self.window_spacing = self.window_spacing.saturating_mul(2);
    }
}
