// The body of `run`. Names in braces are its operands.
//
//   at      the sequence's token                        to        where its literals go
//   fields  its offset, and then the next token         match_to  where its match goes
//   token   and then the match's length less 4          a         the literals' length, and then the offset
//
// `at` and `to` move only when a sequence is complete, so a jump to 9 hands that sequence back.
// `history` is the floor, or with EXTERNAL the address of a Seam.

// Adds the length bytes at `fields` to `len`, and steps over them.
.macro extend len
71: movzx   {b:e}, byte ptr [{fields}]
    inc     {fields}
    add     \len, {b}
    cmp     {b:e}, 255
    jne     72f
    lea     {b}, [{last_fields} + 2]
    cmp     {fields}, {b}
    jbe     71b
    jmp     9f
72:
.endm

// Copies from `from` to `target` in pieces of 16 bytes, of which the last starts at `a`.
.macro copy_pieces target
    mov     {b:e}, 16
    cmp     {b}, {a}
    jae     74f
73: vmovdqu xmm0, [{from} + {b} - 16]
    vmovdqu [\target + {b} - 16], xmm0
    vmovdqu xmm0, [{from} + {b}]
    vmovdqu [\target + {b}], xmm0
    add     {b}, 32
    cmp     {b}, {a}
    jb      73b
74: sub     {b}, 16
    cmp     {b}, {a}
    cmova   {b}, {a}
    vmovdqu xmm0, [{from} + {b}]
    vmovdqu [\target + {b}], xmm0
    vmovdqu xmm0, [{from} + {a}]
    vmovdqu [\target + {a}], xmm0
.endm

// Leaves in `from` the source of the match, and checks that and the room.
.macro locate
    lea     {b}, [{match_to} + {token} + 4 - {MATCH_SLACK}]
    cmp     {b}, {last_match}
    ja      9f
    mov     {from}, {match_to}
    sub     {from}, {a}
  .if {EXTERNAL}
    mov     {b}, {from}
    sub     {b}, [{history} + {FLOOR}]
    cmp     {b}, [{history} + {REACH}]
    jl      9f
    lea     {from}, [{b} + {token} + 7]     // The copy would read past the end of the external part.
    not     {from}
    and     {from}, {b}
    js      9f
    mov     {from}, {match_to}
    sub     {from}, {a}
    add     {b}, [{history} + {EXTERNAL_END}]
    cmovc   {from}, {b}
  .else
    cmp     {from}, {history}               // Signed, in case the subtraction went below zero.
    jl      9f
  .endif
.endm

    .p2align 5
2:  // Literals.
    movzx   {token:e}, byte ptr [{at}]
    mov     {a:e}, {token:e}
    shr     {a:e}, 4
    cmp     {token:e}, 0xF0
    jae     5f
    lea     {fields}, [{at} + {a} + 1]
    lea     {match_to}, [{to} + {a}]
    cmp     {fields}, {last_fields}
    ja      9f
    cmp     {match_to}, {last_match}
    ja      9f
    and     {a:e}, 8
    mov     {b}, [{at} + 1]
    mov     {from}, [{at} + {a} + 1]
    mov     [{to}], {b}
    mov     [{to} + {a}], {from}

3:  // The match.
    movzx   {a:e}, word ptr [{fields}]
    add     {fields}, 2
    and     {token:e}, 15
    cmp     {token:e}, 15
    je      6f
    locate
    lea     {b:e}, [{token} + 4]
    cmp     {b:e}, {a:e}
    ja      61f
    mov     {a:e}, {token:e}
    and     {a:e}, 8
    vmovq   xmm0, qword ptr [{from}]
    vmovq   xmm1, qword ptr [{from} + {a}]
    vmovq   xmm2, qword ptr [{from} + {token}]
31: vmovq   qword ptr [{match_to}], xmm0
    vmovq   qword ptr [{match_to} + {a}], xmm1
    vmovq   qword ptr [{match_to} + {token}], xmm2
4:  mov     {at}, {fields}
    lea     {to}, [{match_to} + {token} + 4]
    jmp     2b

5:  // Literals with length bytes.
    lea     {fields}, [{at} + 1]
    extend  {a}
    mov     {from}, {fields}
    add     {fields}, {a}
    lea     {match_to}, [{to} + {a}]
    cmp     {fields}, {last_fields}
    ja      9f
    cmp     {match_to}, {last_match}
    ja      9f
    sub     {a}, 8
    copy_pieces {to}
    jmp     3b

6:  // A match with length bytes.
    extend  {token}
    locate
61: cmp     {a:e}, 16
    jb      8f
    lea     {a}, [{token} + 4 - 16]
    copy_pieces {match_to}
    jmp     4b

8:  // A match that repeats a period below 16. A shuffle makes its bytes at any place.
    test    {a:e}, {a:e}
    jz      9f
    mov     {b:e}, {a:e}
    and     {b:e}, 8
    vmovq   xmm2, qword ptr [{from}]
    vmovhps xmm2, xmm2, qword ptr [{from} + {b}]
    shl     {a:e}, 5
    lea     {from}, [rip + {SHUFFLES}]
    add     {from}, {a}
    vpshufb xmm0, xmm2, [{from}]
    cmp     {token}, 16
    jb      82f
    movzx   {a:e}, byte ptr [{from} + 16]   // 16 bytes are whole periods and this many more.
    sub     {a}, 16
81: vmovdqu [{match_to}], xmm0
    sub     {match_to}, {a}
    add     {token}, {a}
    cmp     {token}, 16
    jae     81b
82: mov     {a:e}, {token:e}
    and     {a:e}, 8
    vpshufb xmm1, xmm2, [{from} + {a}]
    vpshufb xmm2, xmm2, [{from} + {token}]
    jmp     31b

9:
.purgem extend
.purgem copy_pieces
.purgem locate
