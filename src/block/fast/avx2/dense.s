// The body of Search::run_table. Names in braces are its operands.
//
//   at, anchor, end   positions, which index `bytes` and `hashes`
//   here              the address of `at`
//   from              from `here` to the candidate; in the opening, the table's entry
//   frame             a Frame, with the names in capitals as its fields
//
// The variants:
//
//   OPENING        a stream's first window, where an entry is the position less a window
//   SPLIT          a history in two parts
//   neither        a whole window of history that is contiguous with the block
//   ENTERS_SECOND  the position after a match's start is entered too, as with keys of 5 bytes or more
//
// The labels: 2 and 3 probe, 4 takes a short match, 5 measures a longer one, 6 writes a sequence with
// length bytes, 7 ends the chunk, and 8 hands a hit back. Nothing but the table has changed by then.

// Takes off the `b` literals as many as the match extends backwards, up to 7.
.macro extend_backwards there, at
    mov     {a}, [\there - 8]
    xor     {a}, [\at - 8]
    or      {a}, 1
    lzcnt   {a}, {a}
    shr     {a:e}, 3
    sub     {b:e}, {a:e}
    mov     {a:e}, 0
    cmovb   {b:e}, {a:e}
.endm

// Gives `here` and `from` in the opening the meaning that they have later.
.macro leave_opening
  .if {OPENING}
    lea     {here}, [{bytes} + {at}]
    sub     {from}, {at}
    add     {from}, {WINDOW}
  .endif
.endm

// Turns the entry in `from` into a position, and leaves in `here` the origin of the part with its key.
.macro locate
    sub     {from}, {at}
    or      {from}, -{WINDOW}
    mov     {b}, {at}
    sub     {b}, [{frame} + {SEAM}]
    mov     {here}, {bytes}
    add     {b}, {from}
    cmovs   {here}, [{frame} + {EXTERNAL}]
    add     {from}, {at}
    cmp     {b}, -3
    cmovae  {here}, [{frame} + {BRIDGE}]
.endm

.macro offset_into register
  .if {SPLIT}
    mov     \register, [{frame} + {OFFSET}]
  .else
    neg     \register
  .endif
.endm

.macro enter_before_end
    movzx   {a:e}, word ptr [{hashes} + 2 * {end} - 4]
    sub     {end}, 2
    mov     [{table} + 2 * {a}], {end:x}
.endm

    cmp     {at}, [{frame} + {GROUPS_END}]
    jae     7f
    .p2align 5

2:  movzx   {a:e}, word ptr [{hashes} + 2 * {at}]
    movzx   {from:e}, word ptr [{table} + 2 * {a}]
3:  // A group of positions. The next entry is loaded before the branch, and so outlasts a wrong guess.
  .rept 4
    mov     [{table} + 2 * {a}], {at:x}
    .if {OPENING}
    mov     {b:e}, [{bytes} + {from} + {WINDOW}]
    .elseif {SPLIT}
    locate
    mov     {b:e}, [{here} + {from}]
    .else
    lea     {here}, [{bytes} + {at}]
    sub     {from}, {at}
    or      {from}, -{WINDOW}
    mov     {b:e}, [{here} + {from}]
    .endif
    movzx   {a:e}, word ptr [{hashes} + 2 * {at} + 2]
    movzx   {end:e}, word ptr [{table} + 2 * {a}]
    cmp     {b:e}, [{bytes} + {at}]
    je      4f
    inc     {at}
    mov     {from:e}, {end:e}
  .endr
    cmp     {at}, [{frame} + {GROUPS_END}]
    jb      3b
    jmp     7f

    .p2align 4
4:  // A hit. The end of the match comes first, since the next search waits for it.
.if {OPENING}
    mov     {a}, [{bytes} + {from} + {WINDOW} + 4]
    xor     {a}, [{bytes} + {at} + 4]
    cmp     {from}, [{frame} + {FIRST_ROOMY}]
    jb      81f
.elseif {SPLIT}
    mov     {a}, {at}
    sub     {a}, {from}
    mov     [{frame} + {OFFSET}], {a}
    cmp     {a}, {WINDOW} - 8
    ja      8f
    lea     {b}, [{from} - 8]               // All that is compared must be on one side of the seam.
    sub     {b}, [{frame} + {SEAM}]
    cmp     {b}, -8 - 256
    jae     8f
    mov     {a}, [{here} + {from} + 4]
    xor     {a}, [{bytes} + {at} + 4]
    add     {from}, {here}
    lea     {here}, [{bytes} + {at}]
    sub     {from}, {here}
.else
    mov     {a}, [{here} + {from} + 4]
    xor     {a}, [{here} + 4]
    cmp     {from}, 8 - {WINDOW}            // Too far for an offset, or to read 8 bytes before it.
    jl      8f
.endif
    tzcnt   {a}, {a}
    jc      5f
    shr     {a:e}, 3
    lea     {end}, [{at} + {a} + 4]

    // A match of up to 11 bytes.
    mov     {b}, {at}
    sub     {b}, {anchor}
    jz      42f
    cmp     {b}, 14
    ja      61f
.if {OPENING}
    extend_backwards {bytes}+{from}+{WINDOW}, {bytes}+{at}
.else
    extend_backwards {here}+{from}, {here}
.endif
    vmovdqu xmm0, [{bytes} + {anchor}]
    vmovdqu [{cursor} + 1], xmm0
42: imul    {a:e}, {b:e}, 15                // The token is 16 * literals + (end - anchor - literals - 4).
    lea     {a:e}, [{a} + {end} - 4]
    sub     {a:e}, {anchor:e}
    mov     [{cursor}], {a:l}
.if {OPENING}
    mov     {a:e}, {at:e}
    sub     {a:e}, {from:e}
    mov     [{cursor} + {b} + 1], {a:x}
.else
    offset_into {from}
    mov     [{cursor} + {b} + 1], {from:x}
.endif
    lea     {cursor}, [{cursor} + {b} + 3]

43: // The sequence is written. Enter positions that it covers, and search on from its end.
.if {ENTERS_SECOND}
    movzx   {a:e}, word ptr [{hashes} + 2 * {at} + 2]
    inc     {at}
    mov     [{table} + 2 * {a}], {at:x}
.endif
    inc     qword ptr [{frame} + {MATCHES}]
    mov     {at}, {end}
    mov     {anchor}, {end}
    cmp     {end}, [{frame} + {GROUPS_END}]
    jae     44f
    enter_before_end
    jmp     2b
44: cmp     {end}, [{frame} + {LAST_ENTERED_END}]
    ja      7f
    enter_before_end
    jmp     7f

5:  // A longer match, 32 bytes at a time, for as long as one length byte will do.
    leave_opening
    lea     {end}, [{at} + 12]
    lea     {b}, [{here} + 12]
52: cmp     {end}, [{frame} + {LAST_LONG_COMPARE}]
    ja      8f
    vmovdqu ymm0, [{b} + {from}]
    vpcmpeqb ymm0, ymm0, [{b}]
    vpmovmskb {a:e}, ymm0
    inc     {a:e}
    jnz     53f
    add     {end}, 32
    add     {b}, 32
    lea     {a}, [{here} + 235]
    cmp     {b}, {a}
    jb      52b
    jmp     8f
53: tzcnt   {a:e}, {a:e}
    add     {end}, {a}
    mov     {b}, {at}
    sub     {b}, {anchor}
.if {OPENING}
    jmp     6f
.endif

61: leave_opening
6:  // A sequence whose lengths may each take a byte more, without a branch on them.
    cmp     {b}, 32
    ja      63f
    mov     {a}, [{frame} + {LAST_LONG_COMPARE}]             // The literals' copy reads 32 bytes.
    cmp     {anchor}, {a}
    ja      8f
    vmovdqu ymm0, [{bytes} + {anchor}]
    extend_backwards {here}+{from}, {here}
    add     {anchor}, {b}                   // The start of the match.
    lea     {a:e}, [{b} - 15]
    mov     [{cursor} + 1], {a:l}
    mov     {a:e}, 15
    mov     {here}, {cursor}
    cmp     {b:e}, {a:e}
    cmovb   {a:e}, {b:e}
    sbb     {cursor}, -2
    vmovdqu [{cursor}], ymm0
    add     {cursor}, {b}
64: shl     {a:e}, 4
    offset_into {from}
    mov     [{cursor}], {from:x}
    lea     {b}, [{end} - 19]
    sub     {b}, {anchor}                   // The match's length byte, or negative.
    mov     [{cursor} + 2], {b:l}
    mov     {from}, {b}
    sar     {from}, 63
    and     {b:e}, {from:e}
    lea     {a:e}, [{a} + {b} + 15]
    mov     [{here}], {a:l}
    lea     {cursor}, [{cursor} + {from} + 3]
    jmp     43b

63: // More than 32 literals, so at least 26 after extending backwards.
    cmp     {b}, 15 + 254
    ja      8f
    vmovdqu ymm0, [{here} - 32]             // The last 32 first, so that the others may stop short.
    vmovdqu [{cursor} + {b} + 2 - 32], ymm0
    extend_backwards {here}+{from}, {here}
    lea     {here}, [{bytes} + {anchor}]
    xor     {a:e}, {a:e}
    sub     {b:e}, 25
65: vmovdqu ymm0, [{here} + {a}]
    vmovdqu [{cursor} + {a} + 2], ymm0
    add     {a:e}, 32
    cmp     {a:e}, {b:e}
    jb      65b
    lea     {a:e}, [{b} + 25 - 15]
    mov     [{cursor} + 1], {a:l}
    lea     {anchor}, [{anchor} + {b} + 25]
    mov     {here}, {cursor}
    lea     {cursor}, [{cursor} + {b} + 25 + 2]
    mov     {a:e}, 15
    jmp     64b

7:  mov     {from}, -1
    jmp     9f
81: leave_opening
8:  offset_into {from}
    neg     {from}
    add     {from}, {at}
9:
.purgem extend_backwards
.purgem leave_opening
.purgem locate
.purgem offset_into
.purgem enter_before_end
