//! A `FILE` in memory, which can be made to fail, and lz4file.h's reader on it.

use std::cell::{Cell, RefCell};
use std::ffi::c_char;
use std::{ptr, slice};

use super::api::{Api, Extensions, Handle, NULL, checked, ok};
use super::guarded::Guarded;

type Read<T> = Option<unsafe extern "C" fn(*mut T, *mut u8, usize) -> isize>;
type Write<T> = unsafe extern "C" fn(*mut T, *const u8, usize) -> isize;
type Seek<T> = Option<unsafe extern "C" fn(*mut T, *mut i64, i32) -> i32>;

/// A `FILE` that calls the given functions.
pub(crate) unsafe fn open_custom<T>(state: *mut T, read: Read<T>, write: Write<T>, seek: Seek<T>) -> Handle {
    #[repr(C)]
    struct Functions([usize; 4]);
    unsafe extern "C" {
        fn fopencookie(state: Handle, mode: *const c_char, functions: Functions) -> Handle;
    }
    let functions = [read.map_or(0, |read| read as usize), write as usize, seek.map_or(0, |seek| seek as usize), 0];
    unsafe { fopencookie(state.cast(), c"r+".as_ptr(), Functions(functions)) }
}

pub(crate) struct Disk {
    pub(crate) bytes: RefCell<Vec<u8>>,
    /// Reads and writes fail from this byte on.
    pub(crate) limit: usize,
    pub(crate) is_pipe: bool,
    /// Where the next read starts.
    pub(crate) at: Cell<usize>,
    pub(crate) bytes_read: Cell<usize>,
}

unsafe extern "C" fn disk_read(disk: *mut Disk, to: *mut u8, len: usize) -> isize {
    let disk = unsafe { &*disk };
    let (bytes, at) = (disk.bytes.borrow(), disk.at.get());
    if at >= disk.limit {
        return -1;
    }
    let rest = bytes.get(at..bytes.len().min(disk.limit)).unwrap_or_default();
    let len = len.min(rest.len());
    unsafe { ptr::copy(rest.as_ptr(), to, len) };
    disk.at.set(at + len);
    disk.bytes_read.set(disk.bytes_read.get() + len);
    len as isize
}

unsafe extern "C" fn disk_write(disk: *mut Disk, from: *const u8, len: usize) -> isize {
    let (mut bytes, limit) = unsafe { ((*disk).bytes.borrow_mut(), (*disk).limit) };
    let len = len.min(limit - bytes.len());
    bytes.extend(unsafe { slice::from_raw_parts(from, len) });
    len as isize
}

unsafe extern "C" fn disk_seek(disk: *mut Disk, offset: *mut i64, origin: i32) -> i32 {
    let (disk, offset) = unsafe { (&*disk, &mut *offset) };
    *offset += if origin == libc::SEEK_CUR { disk.at.get() as i64 } else { 0 };
    disk.at.set(*offset as usize);
    0
}

impl Disk {
    pub(crate) fn new(bytes: &[u8]) -> Self {
        Self { bytes: bytes.to_vec().into(), limit: usize::MAX, is_pipe: false, at: 0.into(), bytes_read: 0.into() }
    }

    pub(crate) fn with_file<T>(&self, work: impl FnOnce(Handle) -> T) -> T {
        let seek: Seek<Self> = if self.is_pipe { None } else { Some(disk_seek) };
        let file = unsafe { open_custom(ptr::from_ref(self).cast_mut(), Some(disk_read), disk_write, seek) };
        let outcome = work(file);
        unsafe { libc::fclose(file.cast()) };
        outcome
    }

    /// Gives the error's number if the file does not open.
    pub(crate) fn with_reader<T>(
        &self,
        build: &(Api, Extensions),
        work: impl FnOnce(&FileReader) -> T,
    ) -> Result<T, usize> {
        self.with_file(|file| {
            let mut reader = FileReader { api: &build.0, extensions: &build.1, handle: NULL };
            checked(unsafe { (reader.api.LZ4F_readOpen)(&mut reader.handle, file) })?;
            let outcome = work(&reader);
            ok(unsafe { (reader.api.LZ4F_readClose)(reader.handle) });
            Ok(outcome)
        })
    }
}

pub(crate) struct FileReader<'a> {
    api: &'a Api,
    extensions: &'a Extensions,
    handle: Handle,
}

impl FileReader<'_> {
    pub(crate) fn read(&self, len: usize) -> Result<Vec<u8>, usize> {
        let mut room = Guarded::new(len, true);
        checked(unsafe { (self.api.LZ4F_read)(self.handle, room.as_mut_ptr(), len) }).map(|len| room[..len].to_vec())
    }

    pub(crate) fn seek_from(&self, origin: i32, offset: i64) -> Result<usize, usize> {
        checked(unsafe { (self.extensions.LZ4F_seek)(self.handle, offset, origin) })
    }

    pub(crate) fn seek(&self, position: usize) -> Result<usize, usize> {
        self.seek_from(libc::SEEK_SET, position as i64)
    }

    pub(crate) fn tell(&self) -> usize {
        unsafe { (self.extensions.LZ4F_tell)(self.handle) as usize }
    }
}
