//! lz4file.h, on streams in memory that can be made to fail.

use std::ptr::null;

use crate::support::api::{Api, FrameInfo, Handle, NULL, Preferences, is_error, ok};
use crate::support::data::{Kind, sample};
use crate::support::disk::Disk;
use crate::support::frames::skippable_frame;
use crate::{each_build, reference};

fn with_file<T>(bytes: &[u8], limit: usize, work: impl FnOnce(Handle) -> T) -> (T, Vec<u8>) {
    let disk = Disk { limit, is_pipe: true, ..Disk::new(bytes) };
    (disk.with_file(work), disk.bytes.take())
}

/// The content, and the name of the error that ended it.
fn read(api: &Api, bytes: &[u8], limit: usize) -> (Vec<u8>, Option<String>) {
    let work = |file| unsafe {
        let (mut reader, mut content, mut piece) = (NULL, Vec::new(), [0; 7000]);
        let mut result = (api.LZ4F_readOpen)(&mut reader, file);
        while !is_error(result) {
            content.extend(&piece[..result]);
            result = (api.LZ4F_read)(reader, piece.as_mut_ptr(), piece.len());
            if result == 0 {
                break;
            }
        }
        if !reader.is_null() {
            assert_eq!((api.LZ4F_read)(reader, piece.as_mut_ptr(), 1), result, "the verdict changes");
            ok((api.LZ4F_readClose)(reader));
        }
        (content, is_error(result).then(|| api.error_name(result)))
    };
    with_file(bytes, limit, work).0
}

/// What closing returns, unless opening fails, and the file.
fn write(api: &Api, content: &[u8], limit: usize) -> (usize, Vec<u8>) {
    with_file(&[], limit, |file| unsafe {
        let mut writer = NULL;
        let opened = (api.LZ4F_writeOpen)(&mut writer, file, null());
        if is_error(opened) {
            return opened;
        }
        for piece in content.chunks(90_000) {
            let result = (api.LZ4F_write)(writer, piece.as_ptr(), piece.len());
            assert!(result == piece.len() || is_error(result));
        }
        (api.LZ4F_writeClose)(writer)
    })
}

#[test]
fn files_go_both_ways_with_the_reference() {
    let content = sample(Kind::Words, 300_000);
    each_build(|api| {
        for (writer, reader) in [(api, reference()), (reference(), api)] {
            let (result, file) = write(writer, &content, usize::MAX);
            assert!(!is_error(result) && read(reader, &file, usize::MAX) == (content.clone(), None));
        }
        let frame = api.frame(&content, &Preferences::default());
        let several = [&skippable_frame(3, b"x")[..], &frame, &skippable_frame(0, b""), &frame].concat();
        assert!(read(api, &several, usize::MAX) == (content.repeat(2), None));
    });
}

#[test]
fn a_valid_file_under_19_bytes_is_read() {
    for content in [&b""[..], b"abc"] {
        let file = reference().frame(content, &Preferences::default());
        assert_eq!(read(reference(), &file, usize::MAX).1.unwrap(), "ERROR_io_read");
        each_build(|api| assert_eq!(read(api, &file, usize::MAX), (content.to_vec(), None)));
    }
}

#[test]
fn a_cut_or_unreadable_file_gives_the_data_so_far_and_then_an_error() {
    let content = sample(Kind::Words, 140_000);
    let file = reference().frame(
        &content,
        &Preferences { info: FrameInfo { content_checksum: 1, ..FrameInfo::default() }, ..Preferences::default() },
    );
    each_build(|api| {
        for len in (0..30).chain((30..file.len()).step_by(4999)).chain(file.len() - 9..file.len()) {
            for (front, error) in [read(api, &file[..len], usize::MAX), read(api, &file, len)] {
                assert_eq!(error.unwrap(), "ERROR_io_read", "at {len}");
                assert!(content.starts_with(&front) && (len < file.len() - 8 || front == content));
            }
        }
        assert!(read(api, &file, file.len()) == (content.clone(), Some("ERROR_io_read".into())));
    });
}

#[test]
fn a_full_disk_is_never_a_success() {
    each_build(|api| {
        for content in [sample(Kind::Words, 100), sample(Kind::Words, 200_000)] {
            let len = write(api, &content, usize::MAX).1.len();
            for limit in [0, 6, len / 2, len - 1] {
                assert_eq!(api.error_name(write(api, &content, limit).0), "ERROR_io_write");
            }
        }
    });
}
