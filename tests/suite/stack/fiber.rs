//! Runs a library's functions on a painted stack, and sees how much of the paint is gone.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::mem::{self, ManuallyDrop};
use std::path::Path;

use libloading::Library;

use crate::support::guarded::Guarded;

const PAINT: u8 = 0xC3;

/// On these targets, any function of up to eight integers and pointers can be called as this.
type Function = unsafe extern "C" fn(usize, usize, usize, usize, usize, usize, usize, usize) -> usize;

thread_local! {
    static CALL: Cell<Option<*mut dyn FnMut()>> = const { Cell::new(None) };
}

pub(super) struct Fiber {
    library: ManuallyDrop<Library>,
    stack: Guarded,
    depths: BTreeMap<&'static str, usize>,
}

impl Fiber {
    pub(super) fn new(library: &Path) -> Self {
        let library = ManuallyDrop::new(unsafe { Library::new(library) }.unwrap());
        Self { library, stack: Guarded::new(128 << 10, false), depths: BTreeMap::new() }
    }

    pub(super) fn call(&mut self, name: &'static str, arguments: &[usize]) -> usize {
        let function = *unsafe { self.library.get::<Function>(name) }.unwrap();
        let [a, b, c, d, e, f, g, h] = std::array::from_fn(|index| arguments.get(index).copied().unwrap_or(0));
        self.run(name, || unsafe { function(a, b, c, d, e, f, g, h) })
    }

    /// `call` calls the function `name` and does nothing else. Its own few words count too.
    pub(super) fn run(&mut self, name: &'static str, mut call: impl FnMut() -> usize) -> usize {
        extern "C" fn start() {
            unsafe { (*CALL.get().unwrap())() }
        }
        let mut result = 0;
        self.stack.fill(PAINT);
        unsafe {
            let (mut fiber, mut caller): (libc::ucontext_t, libc::ucontext_t) = mem::zeroed();
            assert_eq!(libc::getcontext(&mut fiber), 0);
            (fiber.uc_stack.ss_sp, fiber.uc_stack.ss_size) = (self.stack.as_mut_ptr().cast(), self.stack.len());
            fiber.uc_link = &raw mut caller;
            libc::makecontext(&mut fiber, start, 0);
            let mut body = || result = call();
            CALL.set(Some(mem::transmute::<&mut dyn FnMut(), *mut dyn FnMut()>(&mut body)));
            assert_eq!(libc::swapcontext(&raw mut caller, &fiber), 0);
        }
        let untouched = self.stack.chunks(64).take_while(|chunk| *chunk == [PAINT; 64]).count() * 64;
        let deepest = self.depths.entry(name).or_default();
        *deepest = (self.stack.len() - untouched).max(*deepest);
        result
    }

    /// The most that each function has taken since this was last called.
    pub(super) fn take_depths(&mut self) -> BTreeMap<&'static str, usize> {
        mem::take(&mut self.depths)
    }
}
