//! A Rust program, with the standard library, that links the installed archive.

use std::ffi::{CStr, c_char, c_int};

unsafe extern "C" {
    fn LZ4RS_version(cpu_path: *mut *const c_char) -> *const c_char;
    fn LZ4_compress_default(src: *const u8, dst: *mut u8, size: c_int, capacity: c_int) -> c_int;
    fn LZ4_decompress_safe(src: *const u8, dst: *mut u8, size: c_int, capacity: c_int) -> c_int;
}

fn main() {
    let (plain, mut block, mut decoded) = ([7; 1000], [0; 100], [0; 1000]);
    // SAFETY: the sizes are those of the buffers, and the version is a static string.
    unsafe {
        println!("{:?}", CStr::from_ptr(LZ4RS_version(std::ptr::null_mut())));
        let size = LZ4_compress_default(plain.as_ptr(), block.as_mut_ptr(), 1000, 100);
        assert_eq!(LZ4_decompress_safe(block.as_ptr(), decoded.as_mut_ptr(), size, 1000), 1000);
    }
    assert_eq!(decoded, plain);
}
