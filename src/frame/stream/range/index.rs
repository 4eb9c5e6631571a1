//! The points of a stream from which decoding can start, found in one pass.

use super::file::{File, Source};
use super::walker::{Found, Walker};
use crate::frame::Error;
use crate::frame::marks::{Marks, Place};
use crate::frame::stream::Failure;
use crate::frame::stream::boundary::Kind;
use crate::raw::Output;
use crate::sys::{Allocator, OutOfMemory};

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
    marks: Marks,
}

impl<'a> Index<'a> {
    /// For the stream from `start` to the file offset `end`.
    pub(super) fn new(start: Place, end: u64, memory_limit: u64) -> Self {
        let marks = Marks::new(Allocator::LIBC, memory_limit, end - start.file);
        Self { start, end: None, walker: Walker::new(start, end), marks }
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
        let (point, window) = self.marks.before(offset).expect("the first block has a point");
        let at = self.walker.at;
        if at.file >= point.block.file && at.content - self.walker.decoded().len() as u64 <= offset {
            return Ok(());
        }
        self.walker.resume(file, point, window)
    }

    /// Remembers the block that the walker is before, if it is far enough beyond the last one.
    fn note(&mut self) -> Result<(), Failure> {
        let point = self.walker.point();
        if self.walker.is_linked() && point.block.content > point.frame.content {
            self.marks.note_linked(point, self.walker.decoded().into())
        } else if self.end.is_none() {
            self.marks.note(point)
        } else {
            Ok(())
        }
        .map_err(|OutOfMemory| Error::OutOfMemory.at(point.block.file))
    }
}
