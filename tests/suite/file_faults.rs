//! lz4file.h, on files whose reads and writes fail for a moment: signals, and a disk that fills.

#![cfg(all(target_os = "linux", target_env = "gnu"))]

use std::ffi::c_int;
use std::io::{self, Read, Write};
use std::os::fd::{IntoRawFd, OwnedFd};
use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use crate::support::api::{Api, Handle, NULL, Preferences, is_error, ok};
use crate::support::data::{Kind, sample};
use crate::support::disk::open_custom;
use crate::{each_build, reference, release};

/// A file on which one write fails with `errno`, at the byte `fault_at`.
struct Flaky {
    bytes: Vec<u8>,
    fault_at: Option<usize>,
    errno: c_int,
}

unsafe extern "C" fn flaky_write(file: *mut Flaky, from: *const u8, len: usize) -> isize {
    let file = unsafe { &mut *file };
    let fault_at = file.fault_at.take_if(|at| *at < file.bytes.len() + len);
    let len = fault_at.map_or(len, |at| at - file.bytes.len());
    file.bytes.extend(unsafe { std::slice::from_raw_parts(from, len) });
    if fault_at.is_some() {
        unsafe { *libc::__errno_location() = file.errno };
    }
    len as isize
}

/// Writes a frame, with `between` called after each piece. Returns whether it was reported as written.
fn write_frame(api: &Api, file: Handle, pieces: &[&[u8]], mut between: impl FnMut()) -> bool {
    let (mut writer, preferences) = (NULL, Preferences { auto_flush: 1, ..Preferences::default() });
    if is_error(unsafe { (api.LZ4F_writeOpen)(&mut writer, file, &preferences) }) {
        return false;
    }
    for piece in pieces {
        unsafe { (api.LZ4F_write)(writer, piece.as_ptr(), piece.len()) };
        between();
    }
    !is_error(unsafe { (api.LZ4F_writeClose)(writer) })
}

/// Runs `work` on a flaky file with a buffer of 128 bytes, or none. Returns what reached the file.
fn on_flaky_file(mode: c_int, fault_at: usize, errno: c_int, work: impl FnOnce(Handle) -> bool) -> Option<Vec<u8>> {
    let (mut flaky, mut buffer) = (Flaky { bytes: Vec::new(), fault_at: Some(fault_at), errno }, [0; 128]);
    unsafe {
        let file = open_custom(&mut flaky, None, flaky_write, None);
        assert_eq!(libc::setvbuf(file.cast(), buffer.as_mut_ptr(), mode, buffer.len()), 0);
        let is_written = work(file);
        libc::fclose(file.cast());
        is_written.then_some(flaky.bytes)
    }
}

#[test]
fn a_frame_that_is_reported_as_written_is_whole_wherever_a_write_fails() {
    // Noise is stored, so these end in a line break, as stdio sees them.
    let line = [&sample(Kind::Noise, 700)[..], b"\n"].concat();
    let pieces = [&line[690..], &line[..], &line[600..], b"end"];
    each_build(|api| {
        let write = |mode, fault_at, errno, flushes: bool| {
            on_flaky_file(mode, fault_at, errno, |file| {
                write_frame(api, file, &pieces, || _ = flushes && unsafe { libc::fflush(file.cast()) } == 0)
            })
        };
        let whole = write(libc::_IOFBF, usize::MAX, 0, false).unwrap();
        assert_eq!(reference().unframe(&whole, &[]), Ok(pieces.concat()));
        for mode in [libc::_IONBF, libc::_IOLBF, libc::_IOFBF] {
            for flushes in [false, true] {
                let resumed = (0..whole.len()).filter(|&at| {
                    assert_eq!(write(mode, at, libc::ENOSPC, flushes), None, "a lost write at {at}");
                    write(mode, at, libc::EINTR, flushes).inspect(|file| assert_eq!(*file, whole, "at {at}")).is_some()
                });
                // Unbuffered, only a write that stops after one byte could have lost it in a buffer.
                let least = match mode {
                    libc::_IONBF => whole.len() - (pieces.len() + 2),
                    libc::_IOFBF => whole.len() / 2,
                    _ => 0,
                };
                assert!(resumed.count() >= least, "too few interrupted writes go on in mode {mode}");
            }
        }
    });
}

#[test]
fn no_frame_is_written_to_a_line_buffered_full_device() {
    // Some of the checksums, which end the frames, end in a line break.
    for number in 0..2000 {
        let content = format!("frame {number}");
        let mut preferences = Preferences::default();
        preferences.info.content_checksum = 1;
        unsafe {
            let (file, mut writer) = (libc::fopen(c"/dev/full".as_ptr(), c"w".as_ptr()), NULL);
            assert_eq!(libc::setvbuf(file, null_mut(), libc::_IOLBF, 4096), 0);
            ok((release().LZ4F_writeOpen)(&mut writer, file.cast(), &preferences));
            ok((release().LZ4F_write)(writer, content.as_ptr(), content.len()));
            assert_eq!(release().error_name((release().LZ4F_writeClose)(writer)), "ERROR_io_write");
            libc::fclose(file);
        }
    }
}

fn open(end: impl Into<OwnedFd>, mode: &std::ffi::CStr) -> Handle {
    unsafe { libc::fdopen(end.into().into_raw_fd(), mode.as_ptr()) }.cast()
}

/// Runs `work` on this thread, and `peer` on another. The peer's pauses send signals to this one,
/// without SA_RESTART.
fn under_signals<T>(peer: impl FnOnce(&dyn Fn()) + Send, work: impl FnOnce() -> T) -> T {
    extern "C" fn ignore(_: c_int) {}
    let action = libc::sigaction { sa_sigaction: ignore as *const () as usize, ..unsafe { std::mem::zeroed() } };
    assert_eq!(unsafe { libc::sigaction(libc::SIGUSR1, &action, null_mut()) }, 0);
    let (worker, is_done) = (unsafe { libc::pthread_self() }, AtomicBool::new(false));
    let pause = || {
        for _ in (0..10).take_while(|_| !is_done.load(Ordering::Relaxed)) {
            thread::sleep(Duration::from_millis(2));
            unsafe { libc::pthread_kill(worker, libc::SIGUSR1) };
        }
    };
    thread::scope(|scope| {
        scope.spawn(|| peer(&pause));
        let outcome = work();
        is_done.store(true, Ordering::Relaxed);
        outcome
    })
}

#[test]
fn signals_do_not_stop_a_reader_on_a_pipe() {
    let content = sample(Kind::Words, 200_000);
    let frame = reference().frame(&content, &Preferences::default());
    let (from, mut to) = io::pipe().unwrap();
    let feed = move |pause: &dyn Fn()| {
        for piece in [&frame[..3], &frame[3..1000], &frame[1000..]] {
            pause();
            _ = to.write_all(piece);
        }
    };
    let (len, decoded, is_flagged) = under_signals(feed, || unsafe {
        let (file, mut reader, mut decoded) = (open(from, c"r"), NULL, vec![0; content.len() + 1]);
        (release().LZ4F_readOpen)(&mut reader, file);
        let len = (release().LZ4F_read)(reader, decoded.as_mut_ptr(), decoded.len());
        let is_flagged = libc::ferror(file.cast()) != 0;
        (release().LZ4F_readClose)(reader);
        libc::fclose(file.cast());
        (len, decoded, is_flagged)
    });
    assert!(decoded[..ok(len)] == content && !is_flagged);
}

#[test]
fn signals_do_not_stop_a_writer_on_an_unbuffered_pipe() {
    let (content, mut frame) = (sample(Kind::Noise, 300_000), Vec::new());
    let (mut from, to) = io::pipe().unwrap();
    let drain = |pause: &dyn Fn()| {
        while (&mut from).take(100_000).read_to_end(&mut frame).unwrap() > 0 {
            pause();
        }
    };
    let is_written = under_signals(drain, || unsafe {
        let file = open(to, c"w");
        libc::setvbuf(file.cast(), null_mut(), libc::_IONBF, 0);
        let is_written = write_frame(release(), file, &[&content], || {});
        libc::fclose(file.cast()) == 0 && is_written
    });
    assert!(is_written && reference().unframe(&frame, &[]) == Ok(content));
}

#[test]
fn a_reader_on_a_non_blocking_pipe_goes_on_when_more_has_come() {
    let content = sample(Kind::Words, 20_000);
    let frame = reference().frame(&content, &Preferences::default());
    let (from, mut to) = io::pipe().unwrap();
    let (api, file, mut reader, mut decoded) = (release(), open(from, c"r"), NULL, vec![0; 2 * content.len() + 1]);
    unsafe {
        assert_eq!(libc::fcntl(libc::fileno(file.cast()), libc::F_SETFL, libc::O_NONBLOCK), 0);
        to.write_all(&frame[..100]).unwrap();
        ok((api.LZ4F_readOpen)(&mut reader, file));
        let mut read = |at: usize| (api.LZ4F_read)(reader, decoded[at..].as_mut_ptr(), decoded.len() - at);
        // Once inside a frame, and once between two, where it must not look like the end.
        for (at, rest) in [(0, &frame[100..]), (content.len(), &frame[..])] {
            let (result, error) = (read(at), io::Error::last_os_error());
            assert_eq!((&*api.error_name(result), error.kind()), ("ERROR_io_read", io::ErrorKind::WouldBlock));
            to.write_all(rest).unwrap();
            assert_eq!(read(at), content.len());
        }
        drop(to);
        assert_eq!(read(2 * content.len()), 0);
        (api.LZ4F_readClose)(reader);
        libc::fclose(file.cast());
    }
    assert!(decoded[..2 * content.len()] == content.repeat(2));
}
