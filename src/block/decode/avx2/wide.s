// The body of Lane::wide_avx2. Names in braces are its operands.
//
//   at        the sequence's token           to        where its literals go
//   skip      from the token to the offset,  match_to  where its match goes
//             less one                       step      skip, plus one for a match length byte
//
// `at` and `to` move only when a sequence is complete, so a jump to 9 hands that sequence back.
//
// LITERALS and MATCH are the widths of the shape. `history` is the floor, or with EXTERNAL the
// address of a Seam. With HASHES each sequence also takes STRIPES from `stripe` on into the lanes of XXH32 in
// xmm5, until that has caught up with the output. Otherwise `stripe` is not used.

// Moves `from` to the external history if it lies before the floor.
.macro locate spare
    mov     \spare, {from}
    sub     \spare, [{history} + {FLOOR}]
    cmp     \spare, [{history} + {REACH}]
    jl      9f
    cmp     \spare, -{MATCH}                // The copy would read past its end.
    ja      9f
    add     \spare, [{history} + {EXTERNAL_END}]
    cmovc   {from}, \spare
.endm

    movzx   {token:e}, byte ptr [{at}]
    .p2align 5

2:  // Literals.
.if {LITERALS} == 16
  .if {MATCH} > 18
    lea     {step:e}, [{token} + 1]         // A match field of 15 carries into the literal length.
    shr     {step:e}, 4
  .endif
    mov     {skip:e}, {token:e}
    shr     {skip:e}, 4
    cmp     {token:e}, 0xF0
    jae     5f
    vmovdqu xmm0, [{at} + 1]
    vmovdqu [{to}], xmm0
    lea     {match_to}, [{to} + {skip}]
.else
    movzx   {step:e}, byte ptr [{at} + 1]
    mov     {skip:e}, {token:e}
    shr     {skip:e}, 4
    add     {step:e}, 16
    cmp     {token:e}, 0xF0
    cmovae  {skip:e}, {step:e}
    mov     {from}, {at}
    sbb     {from}, -2                      // Past the token, and past a length byte if it has one.
    cmp     {skip:e}, 65
    ja      5f
    vmovdqu ymm0, [{from}]
    vmovdqu ymm1, [{from} + 32]
    vmovdqu [{to}], ymm0
    vmovdqu [{to} + 32], ymm1
    lea     {match_to}, [{to} + {skip}]
    cmp     {token:e}, 0xF0
    adc     {match_to}, -1
.endif

3:  // The match's fields. The next token is loaded first: everything waits for it.
    and     {token:e}, 15
    lea     {len:e}, [{token} + 4]
.if {MATCH} > 18
    movzx   {token:e}, byte ptr [{at} + {step} + 3]
    movzx   {offset:e}, word ptr [{at} + {skip} + 1]
    movzx   {from:e}, byte ptr [{at} + {skip} + 3]
    sub     {skip:e}, {step:e}              // All ones if the length byte counts.
    and     {skip:e}, {from:e}
    add     {len:e}, {skip:e}
.else
    movzx   {token:e}, byte ptr [{at} + {skip} + 3]
    movzx   {offset:e}, word ptr [{at} + {skip} + 1]
.endif
    mov     {from}, {match_to}
    sub     {from}, {offset}
.if {EXTERNAL}
  .if {MATCH} > 18
    locate  {skip}
  .else
    locate  {step}
  .endif
.else
    cmp     {from}, {history}               // Signed, in case the subtraction went below zero.
    jl      9f
.endif
    cmp     {len:e}, {MATCH}
    ja      6f
    cmp     {len:e}, {offset:e}             // A match that overlaps itself, or offset 0.
    ja      7f

    // The match.
.if {MATCH} == 18
    vmovdqu xmm0, [{from}]
    movzx   {offset:e}, word ptr [{from} + 16]
    vmovdqu [{match_to}], xmm0
    mov     [{match_to} + 16], {offset:x}
.elseif {MATCH} == 32
    vmovdqu ymm0, [{from}]
    vmovdqu [{match_to}], ymm0
.else
    vmovdqu ymm0, [{from}]
    vmovdqu ymm1, [{from} + 32]
    vmovdqu [{match_to}], ymm0
    vmovdqu [{match_to} + 32], ymm1
.endif

4:  // On to the next sequence.
.if {MATCH} > 18
    lea     {at}, [{at} + {step} + 3]
.else
    lea     {at}, [{at} + {skip} + 3]
.endif
    lea     {to}, [{match_to} + {len}]
.if {HASHES}
  .rept {STRIPES}
    vpmulld xmm4, xmm6, [{stripe}]
    vpaddd  xmm4, xmm4, xmm5
    vpslld  xmm5, xmm4, 13
    vpsrld  xmm4, xmm4, 32 - 13
    vpor    xmm4, xmm4, xmm5
    vpmulld xmm5, xmm4, xmm7
    add     {stripe}, 16
  .endr
    lea     {from}, [{stripe} + {LAG}]
    cmp     {from}, {to}
    ja      9f
.endif
    cmp     {at}, {last_at}
    ja      9f
    cmp     {to}, {last_to}
    jbe     2b
    jmp     9f

5:  // Literals that are longer than the loop copies. The first 64 go without a second branch.
.if {LITERALS} == 16
    movzx   {skip:e}, byte ptr [{at} + 1]
    add     {skip:e}, 16
.endif
    cmp     {skip:e}, 16 + 255
    je      9f
    lea     {from}, [{at} + {skip} + 50 - {INPUT_MARGIN}]
    cmp     {from}, {last_at}
    ja      9f
    lea     {match_to}, [{to} + {skip} - 1]
    lea     {from}, [{match_to} + 49 - {OUTPUT_MARGIN}]
    cmp     {from}, {last_to}
    ja      9f
    vmovdqu ymm0, [{at} + 2]
    vmovdqu ymm1, [{at} + 34]
    vmovdqu [{to}], ymm0
    vmovdqu [{to} + 32], ymm1
    mov     {step:e}, 65
    cmp     {step:e}, {skip:e}
    jae     53f
    mov     {from:e}, {to:e}                // Back to where the stores are aligned.
    and     {from:e}, 31
    sub     {step:e}, {from:e}
52: vmovdqu ymm0, [{at} + {step} + 1]
    vmovdqu [{to} + {step} - 1], ymm0
    add     {step:e}, 32
    cmp     {step:e}, {skip:e}
    jb      52b
53:
.if {MATCH} > 18
    mov     {step:e}, {skip:e}
    cmp     {token:e}, 0xFF
    sbb     {step:e}, -1
.endif
    jmp     3b

6:  // A match that is longer than the loop copies.
.if {MATCH} == 18
    add     {len:e}, {token:e}              // What was loaded as the next token is its length byte.
    movzx   {token:e}, byte ptr [{at} + {skip} + 4]
    inc     {skip:e}
.endif
    cmp     {len:e}, {offset:e}
    ja      7f
    cmp     {len:e}, 19 + 255
    je      9f
.if {EXTERNAL}
    mov     {offset}, [{history} + {EXTERNAL_END}]
    sub     {offset}, {from}
    cmp     {offset}, 19 + 255 + 64
    jb      9f
.endif
    lea     {offset}, [{match_to} + {len} + 64 - {OUTPUT_MARGIN}]
    cmp     {offset}, {last_to}
    ja      9f
    vmovdqu ymm0, [{from}]
    vmovdqu ymm1, [{from} + 32]
    vmovdqu [{match_to}], ymm0
    vmovdqu [{match_to} + 32], ymm1
    mov     {offset:e}, 64
    cmp     {offset:e}, {len:e}
    jae     4b
62: vmovdqu ymm0, [{from} + {offset}]
    vmovdqu ymm1, [{from} + {offset} + 32]
    vmovdqu [{match_to} + {offset}], ymm0
    vmovdqu [{match_to} + {offset} + 32], ymm1
    add     {offset:e}, 64
    cmp     {offset:e}, {len:e}
    jb      62b
    jmp     4b

7:  // A match that overlaps itself. One shuffle makes 32 bytes of a period from 1 to 15.
    dec     {offset:e}
    cmp     {offset:e}, 15
    jae     9f
    cmp     {len:e}, 19 + 255
    je      9f
    lea     {from}, [{match_to} + {len} + 31 - {OUTPUT_MARGIN}]
    cmp     {from}, {last_to}
    ja      9f
    mov     {from}, {match_to}              // Such a match lies in the output.
    sub     {from}, {offset}
    vbroadcasti128 ymm0, [{from} - 1]
    shl     {offset:e}, 5
    lea     {from}, [rip + {SHUFFLES} + 32]
    vpshufb ymm0, ymm0, [{from} + {offset}]
    vmovdqu [{match_to}], ymm0
    cmp     {len:e}, 32
    jbe     4b
    movzx   {from:e}, byte ptr [{from} + {offset} + 31]
    xor     {from:e}, 31                    // So many bytes are whole periods.
    mov     {offset:e}, {from:e}
72: vmovdqu [{match_to} + {offset}], ymm0
    add     {offset:e}, {from:e}
    cmp     {offset:e}, {len:e}
    jb      72b
    jmp     4b

9:
.purgem locate
