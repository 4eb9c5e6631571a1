//! Reads a file's seek table, and judges how far it can be believed.

use super::file::{File, MAX_RATIO, Source};
use crate::frame::Error;
use crate::frame::descriptor::SKIPPABLE_HEADER_LEN;
use crate::frame::error::other_format;
use crate::frame::marks::Place;
use crate::frame::stream::Failure;
use crate::frame::stream::boundary::Kind;
use crate::frame::stream::seek_table::{self, FOOTER_LEN, Footer};
use crate::sys::{Allocator, List};

pub(super) enum Table {
    Absent,
    /// It accounts for the whole file. These are the places between its frames, from the file's
    /// start to the table's. A frame without content goes with the next, or else the last, so
    /// that reads check it too.
    Whole(List<Place>),
    Doubtful(Doubt),
}

/// A file ends like a seek table, but not one that accounts for it. That is in order if the bytes
/// are really some frame's content, or if the table covers the file's last frames, as after a
/// concatenation. A pass over the file tells.
pub(super) struct Doubt {
    /// The failure if it is neither.
    fault: Failure,
    /// Where the table's first frame would start, and its frames' content.
    claim: Option<(u64, u64)>,
    /// How much content the pass has found before that frame.
    content_before: Option<u64>,
    ends_with_a_table: bool,
}

impl Doubt {
    pub(super) fn see(&mut self, kind: Kind, start: Place) {
        self.ends_with_a_table = kind == Kind::Skippable(seek_table::VARIANT);
        if self.claim.is_some_and(|(first_frame, _)| first_frame == start.file) {
            self.content_before = Some(start.content);
        }
    }

    /// Takes the outcome of the pass.
    pub(super) fn settle(&self, pass: Result<Place, Failure>) -> Result<Place, Failure> {
        match (pass, self.claim.zip(self.content_before)) {
            (Err(failure), _) if self.claim.is_none() && is_about_extent(failure.error) => Err(self.fault),
            (Ok(_), None) if self.ends_with_a_table => Err(self.fault),
            (Ok(end), Some(((_, content_len), before)))
                if self.ends_with_a_table && before + content_len != end.content =>
            {
                Err(Error::TableDecodedSize.at(self.fault.offset))
            }
            _ => pass,
        }
    }
}

/// Whether the error means that some frames do not start or end where they were expected to.
fn is_about_extent(error: Error) -> bool {
    match error {
        Error::UnknownMagic(magic) | Error::TrailingBytes(magic) => other_format(magic).is_none(),
        _ => matches!(error, Error::Cut | Error::TableCut),
    }
}

/// Restates a failure in the frames that the table puts at `start`.
pub(super) fn blame(failure: Failure, start: Place) -> Failure {
    match failure.error {
        Error::OutputLimit => Error::TableDecodedSize.at(start.file),
        error if is_about_extent(error) => Error::TableCompressedSize.at(start.file),
        _ => failure,
    }
}

impl Table {
    pub(super) fn read<'a>(file: &mut File<impl Source<'a>>) -> Result<Self, Failure> {
        let Some(footer_at) = file.len.checked_sub(FOOTER_LEN as u64) else {
            return Ok(Self::Absent);
        };
        let Some(footer) = Footer::ending(file.bytes(footer_at, FOOTER_LEN, 0)?) else {
            return Ok(Self::Absent);
        };
        let len = match footer.table_len() {
            Ok(len) if len <= file.len => len,
            other => return Ok(Self::doubtful(other.err().unwrap_or(Error::TableLength).at(footer_at), None)),
        };
        let start = file.len - len;
        if seek_table::header(len).as_ref().map(|header| &header[..])
            != Some(file.bytes(start, SKIPPABLE_HEADER_LEN, 0)?)
        {
            return Ok(Self::doubtful(Error::TableLength.at(footer_at), None));
        }
        let out_of_memory = Error::OutOfMemory.at(start);
        let bytes = file.bytes(start, isize::try_from(len).map_err(|_| out_of_memory)? as usize, 0)?;
        Self::from_entries(footer, bytes, start).map_err(|error| error.at(start))
    }

    fn from_entries(footer: Footer, bytes: &[u8], start: u64) -> Result<Self, Error> {
        let (mut places, mut end) = (List::EMPTY, Place::default());
        places.reserve(Allocator::LIBC, footer.entries as usize + 1)?;
        places.push(Allocator::LIBC, end)?;
        for entry in footer.entries(bytes) {
            let (compressed_len, decoded_len) = (u64::from(entry.compressed_len), u64::from(entry.decoded_len));
            if decoded_len > compressed_len * MAX_RATIO as u64 {
                return Ok(Self::doubtful(Error::TableDecodedSize.at(start), None));
            }
            end = Place { file: end.file + compressed_len, content: end.content + decoded_len };
            if decoded_len > 0 {
                places.push(Allocator::LIBC, end)?;
            }
        }
        if end.file != start || end.content == 0 {
            let claim = start.checked_sub(end.file).map(|first_frame| (first_frame, end.content));
            return Ok(Self::doubtful(Error::TableCompressedSize.at(start), claim));
        }
        let last = places.len() - 1;
        places[last] = end;
        Ok(Self::Whole(places))
    }

    fn doubtful(fault: Failure, claim: Option<(u64, u64)>) -> Self {
        Self::Doubtful(Doubt { fault, claim, content_before: None, ends_with_a_table: false })
    }
}
