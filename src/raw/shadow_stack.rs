//! The ELF note that every return goes to where its call came from, which stable Rust keeps but does not state.

const NT_GNU_PROPERTY_TYPE_0: u32 = 5;
const X86_FEATURE_1_AND: u32 = 0xC000_0002;
const SHSTK: u32 = 2;

// The sizes of the owner's name and of the rest, the note's type, the name, and one property of 4 bytes with its padding.
core::arch::global_asm!(
    ".pushsection .note.gnu.property, \"a\", @note",
    ".balign 8",
    ".long 4, 16, {NT_GNU_PROPERTY_TYPE_0}",
    ".asciz \"GNU\"",
    ".long {X86_FEATURE_1_AND}, 4, {SHSTK}, 0",
    ".popsection",
    NT_GNU_PROPERTY_TYPE_0 = const NT_GNU_PROPERTY_TYPE_0,
    X86_FEATURE_1_AND = const X86_FEATURE_1_AND,
    SHSTK = const SHSTK,
);
