//! Reads any range of a stream's content from a file that can be read at any offset.
//!
//! A seek table cuts the file into spans, each of one frame with content. A span is decoded whole,
//! which checks it against the table before any of it is given out. One that is too large for that
//! is checked by a pass that indexes it, as is a whole file without a table.

mod file;
mod index;
mod table;
mod walker;

use super::{Client, Failure, Reader};
use crate::frame::Error;
use crate::frame::marks::Place;
use crate::raw::Output;
use crate::sys::{Buffer, List};
use file::File;
pub(crate) use file::Source;
use index::{Index, Linked};
use table::{Doubt, Table};

/// Whatever the limit, frames of the usual sizes are held whole. One block can take more.
const MIN_SPAN_MEMORY: u64 = 4 << 20;

enum State {
    Closed,
    /// The pass over a file without a usable table has begun.
    Indexing(Option<Doubt>),
    /// With the size of the content.
    Indexed(u64),
    /// With the places between the spans.
    Tabled(List<Place>),
}

pub(crate) struct RangeReader<'a, S> {
    file: File<S>,
    memory_limit: u64,
    state: State,
    /// Of the whole file, or of the last large span.
    index: Option<Index<'a>>,
    /// The last span that was decoded whole, and its offset in the content.
    span: Buffer,
    span_offset: u64,
}

impl<'a, S: Source<'a>> RangeReader<'a, S> {
    pub(crate) fn new(source: S, file_len: u64, memory_limit: u64, uses_table: bool) -> Self {
        Self {
            file: File::new(source, file_len),
            memory_limit,
            state: if uses_table { State::Closed } else { State::Indexing(None) },
            index: None,
            span: Buffer::EMPTY,
            span_offset: 0,
        }
    }

    /// Opens the file, unless it is open.
    #[inline(never)]
    pub(crate) fn content_len(&mut self) -> Result<u64, Failure> {
        loop {
            self.state = match &mut self.state {
                State::Indexed(len) => return Ok(*len),
                State::Tabled(places) => return Ok(places[places.len() - 1].content),
                State::Closed => {
                    let table = Table::read(&mut self.file);
                    self.file.forget();
                    match table? {
                        Table::Absent => State::Indexing(None),
                        Table::Doubtful(doubt) => State::Indexing(Some(doubt)),
                        Table::Whole(places) => State::Tabled(places),
                    }
                }
                State::Indexing(doubt) => {
                    let mut see = |kind, start| doubt.iter_mut().for_each(|doubt| doubt.see(kind, start));
                    let new = || Index::new(Place::default(), self.file.len, self.memory_limit);
                    let pass = self.index.get_or_insert_with(new).complete(&mut self.file, Linked::Decoded, &mut see);
                    self.file.forget();
                    State::Indexed(doubt.as_ref().map_or(pass, |doubt| doubt.settle(pass))?.content)
                }
            };
        }
    }

    /// Appends the content from `offset` on, until it ends or the output is full. After a failure,
    /// the output has what came before it.
    pub(crate) fn read(&mut self, mut offset: u64, output: &mut Output) -> Result<(), Failure> {
        let content_len = self.content_len()?;
        while offset < content_len && output.room() > 0 {
            let before = output.len();
            let room_to = |end: u64| (end - offset).try_into().unwrap_or(usize::MAX);
            let outcome = if let State::Tabled(places) = &self.state {
                let next = places.partition_point(|place| place.content <= offset);
                let (start, end) = (places[next - 1], places[next]);
                output
                    .with_room(room_to(end.content), |output| self.read_span(start, end, offset, output))
                    .map_err(|failure| table::blame(failure, start))
            } else {
                let index = self.index.as_mut().expect("opening has made it");
                output.with_room(room_to(content_len), |output| index.read(&mut self.file, offset, output))
            };
            outcome.inspect_err(|_| self.file.forget())?;
            offset += (output.len() - before) as u64;
        }
        Ok(())
    }

    /// Fills `output` from the span that the table puts between `start` and `end`.
    fn read_span(&mut self, start: Place, end: Place, offset: u64, output: &mut Output) -> Result<(), Failure> {
        let (compressed_len, len) = (end.file - start.file, end.content - start.content);
        if compressed_len + len > self.memory_limit.clamp(MIN_SPAN_MEMORY, isize::MAX as u64) {
            return self.read_large_span(start, end, offset, output);
        }
        if self.span.is_empty() || self.span_offset != start.content {
            self.index = None;
            let client = self.file.source.client();
            let bytes = self.file.bytes(start.file, compressed_len as usize, 0)?;
            let decode = |output: &mut Output| decode_span(Reader::new(client, 1, len), bytes, start, len, output);
            if output.room() as u64 == len {
                return decode(output);
            }
            self.span.clear();
            self.span.grow(len as usize).map_err(|_| Error::OutOfMemory.at(start.file))?;
            self.span.append(decode)?;
            self.span_offset = start.content;
        }
        output.push_some(&self.span[(offset - start.content) as usize..]);
        Ok(())
    }

    fn read_large_span(&mut self, start: Place, end: Place, offset: u64, output: &mut Output) -> Result<(), Failure> {
        self.index.take_if(|index| index.start != start);
        let index = self.index.get_or_insert_with(|| {
            self.span = Buffer::EMPTY;
            self.file.forget();
            Index::new(start, end.file, self.memory_limit)
        });
        if index.complete(&mut self.file, Linked::Measured, &mut |_, _| ())? != end {
            return Err(Error::TableDecodedSize.at(start.file));
        }
        index.read(&mut self.file, offset, output)
    }
}

/// Appends what `bytes` decode to if that is `len` bytes, and otherwise nothing.
fn decode_span<'a>(
    mut reader: Reader<'a, impl Client<'a>>,
    mut bytes: &[u8],
    start: Place,
    len: u64,
    output: &mut Output,
) -> Result<(), Failure> {
    let before = output.len();
    let outcome = reader.read(&mut bytes, output).and_then(|()| reader.finish(output));
    if outcome == Ok(true) && (output.len() - before) as u64 == len {
        return Ok(());
    }
    output.truncate(before);
    Err(reader
        .failure()
        .map_or(Error::TableDecodedSize.at(start.file), |failure| failure.error.at(start.file + failure.offset)))
}
