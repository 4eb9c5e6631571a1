// The body of Search::plain_avx2. Names in braces are its operands, and those in capitals the
// fields of the Frame at `frame`.
//
//   at, anchor, from   positions, which index `bytes`
//   limit              where the eager probes end; while skipping, the misses; after a hit, the match's end
//   key                the bytes at `at`; after a hit, the offset
//
// There is one variant for each Reach, and they differ in how an entry becomes a candidate:
//
//   OPENING    the entry is the position less a window, and `floor` is the oldest entry, unless none
//              is older: CLEAN
//   SETTLED    it is the low 16 bits of a position that is contiguous with the block
//   SPLIT      the same in a history of two parts, where `b` gets the origin of the part and `floor` is the seam
//   UNDERLAID  as OPENING from the seam on; for what is older, the table at `floor` has the entry
//
// With ROOMY, which is for a message, the output needs no check and nothing is counted.
//
// The labels: the 2s probe, 3 takes a short match, 4 measures a longer one, 5 extends a match backwards,
// 6 and 7 write any sequence, and 8 hands a candidate back. Nothing but the table has changed by then.

// Enters `at`, and jumps to `hit` if its candidate repeats it, or to `unsure` if that crosses the seam.
.macro probe hit, unsure
    mov     {key}, [{bytes} + {at}]
    mov     {a}, {key}
    imul    {a}, {factor}
    shrx    {a}, {a}, {shift}
    movzx   {from:e}, word ptr [{table} + 2 * {a}]
    mov     [{table} + 2 * {a}], {at:x}
  .if {OPENING}
    .if !{CLEAN}
    cmp     {from}, {floor}
    cmovl   {from}, {floor}
    .endif
    cmp     {key:e}, [{bytes} + {from} + {WINDOW}]
  .elseif {UNDERLAID}
    movzx   {a:e}, word ptr [{floor} + 2 * {a}]
    add     {a}, [{frame} + {UNDERLAY_ORIGIN}]
    add     {from}, {WINDOW}
    mov     {b}, {bytes}
    cmp     {from}, [{frame} + {SEAM}]
    cmovb   {from}, {a}
    cmovb   {b}, [{frame} + {EXTERNAL}]
    cmp     {key:e}, [{b} + {from}]
  .else
    sub     {from}, {at}
    or      {from}, -{WINDOW}
    .if {SPLIT}
    add     {from}, {at}
    cmp     {from}, [{frame} + {OLDEST}]
    cmovb   {from}, [{frame} + {OLDEST}]
    mov     {b}, {bytes}
    mov     {a}, {from}
    sub     {a}, {floor}
    cmovb   {b}, [{frame} + {EXTERNAL}]
    cmp     {a}, -3
    jae     \unsure
    cmp     {key:e}, [{b} + {from}]
    .else
    lea     {b}, [{bytes} + {at}]
    cmp     {key:e}, [{b} + {from}]
    .endif
  .endif
    je      \hit
.endm

// Applies an instruction to the candidate's bytes, from `place` on.
.macro with_candidate instruction, register, size, place
  .if {OPENING}
    \instruction \register, \size [{bytes} + {from} + {WINDOW} + \place]
  .else
    \instruction \register, \size [{from} + \place]
  .endif
.endm

// Compares the word after a hit's key, and leaves `from` as with_candidate needs it.
.macro first_word
  .if {OPENING}
    with_candidate mov, {a}, , 4
  .else
    mov     {a}, [{b} + {from} + 4]
    add     {from}, {b}
  .endif
    xor     {a}, [{bytes} + {at} + 4]
.endm

// Compares the byte before `at` with its counterpart.
.macro compare_before
  .if {SPLIT}
    lea     {a}, [{at} - 1]
    sub     {a}, {key}
    mov     {from}, {bytes}
    cmp     {a}, [{frame} + {SEAM}]
    cmovb   {from}, [{frame} + {EXTERNAL}]
    movzx   {a:e}, byte ptr [{from} + {a}]
  .else
    movzx   {a:e}, byte ptr [{from} + {at} - 1]
  .endif
    cmp     {a:l}, [{bytes} + {at} - 1]
.endm

.macro count field
  .if !{ROOMY}
    inc     qword ptr [{frame} + \field]
  .endif
.endm

// Compares the 32 bytes at `position` with their counterparts.
.macro compare_32 position
    vmovdqu xmm0, [{from} + \position]
    vmovdqu xmm1, [{from} + \position + 16]
    vpcmpeqb xmm0, xmm0, [{bytes} + \position]
    vpcmpeqb xmm1, xmm1, [{bytes} + \position + 16]
.endm

.macro check_run
    mov     {b:e}, [{bytes} + {limit} - 3]
    cmp     {b:e}, [{bytes} + {at}]
    je      27f
.endm

.macro enter_before_end
    mov     {a}, [{bytes} + {limit} - 2]
    imul    {a}, {factor}
    shrx    {a}, {a}, {shift}
    lea     {b:e}, [{limit} - 2]
    mov     [{table} + 2 * {a}], {b:x}
.endm

// Leaves in `key` the whole offset, and in `from` what makes a position the address of its counterpart.
.macro relate
    with_candidate lea, {from}, , 0
    sub     {from}, {at}
  .if {OPENING}
    sub     {key}, {WINDOW}
  .endif
.endm

28: cmp     qword ptr [{frame} + {MISSES}], 0
    jne     21f
    jmp     20f

    .p2align 4
32: // Up to 14 literals before a short match that does not extend backwards.
.if {OPENING}
    cmp     {from}, {floor}
    je      33f
.elseif {SPLIT}
    mov     {b}, {at}
    sub     {b}, {key}
    cmp     {b}, [{frame} + {OLDEST}]
    je      35f
    cmp     {b}, [{frame} + {SEAM}]
    je      35f
.endif
    with_candidate movzx, {b:e}, "byte ptr", -1
    cmp     {b:l}, [{bytes} + {at} - 1]
    je      35f
33: mov     {b}, {at}
    sub     {b}, {anchor}
    cmp     {b}, 14
    ja      35f
    mov     qword ptr [{frame} + {MISSES}], 0
    mov     {from}, [{frame} + {CURSOR}]
    lea     {a:e}, [{a} + 8 * {b}]
    lea     {a:e}, [{a} + 8 * {b}]
    mov     [{from}], {a:l}
    vmovdqu xmm0, [{bytes} + {anchor}]
    vmovdqu [{from} + 1], xmm0
    add     {from}, {b}
    jmp     34f

23: mov     [{frame} + {MISSES}], {limit}
    .p2align 4
3:  // A hit. A match of up to 11 bytes, or in a message 18, needs few checks unless it is near the end of a buffer.
.if {OPENING} || {SPLIT}
    mov     {key}, {at}
    sub     {key}, {from}
.else
    mov     {key}, {from}
    neg     {key}
.endif
.if !{OPENING} && !{UNDERLAID}
    cmp     {key}, {WINDOW}
    je      26f
  .if {SPLIT}
    cmp     {a}, -11                        // Its first 12 bytes cross the seam.
    jae     8f
  .endif
.endif
.if {ROOMY} && !{SPLIT}
    lea     {a}, [{at} + 20]                // In a message, the end of a match is too hard to guess.
    cmp     {a}, [{frame} + {END}]
    ja      38f
    first_word
    with_candidate mov, {limit}, , 12
    xor     {limit}, [{bytes} + {at} + 12]
    tzcnt   {limit}, {limit}
    add     {limit:e}, 64
    tzcnt   {a}, {a}
    cmovc   {a:e}, {limit:e}
    shr     {a:e}, 3
    cmp     {a:e}, 15
    jae     4f
    jmp     37f
.endif
38: first_word
    jz      4f
    tzcnt   {a}, {a}
    shr     {a:e}, 3
37: lea     {limit}, [{at} + 4]
    add     {limit}, {a}
    cmp     {limit}, [{frame} + {SAFE_END}]
    jae     35f
    check_run
    cmp     {at}, {anchor}
    jne     32b
    mov     {from}, [{frame} + {CURSOR}]
    mov     [{from}], {a:l}
34: mov     [{from} + 1], {key:x}
    add     {from}, 3
    mov     [{frame} + {CURSOR}], {from}
    count   {MATCHES}
    enter_before_end
    mov     {at}, {limit}
    mov     {anchor}, {limit}
    probe   3b, 82f
    inc     {at}

20: // Every position, for a while after a match.
    mov     {limit}, [{frame} + {EAGER}]
    add     {limit}, {anchor}
    cmp     {limit}, [{frame} + {UNTIL}]
    cmova   {limit}, [{frame} + {UNTIL}]
    cmp     {at}, {limit}
    jae     2f
    .p2align 4
24: probe   3b, 82f
    inc     {at}
    cmp     {at}, {limit}
    jae     2f
    probe   3b, 82f
    inc     {at}
    cmp     {at}, {limit}
    jb      24b

2:  // Positions further and further apart.
    cmp     {at}, [{frame} + {UNTIL}]
    jae     91f
    mov     {limit}, [{frame} + {FIRST_MISSES}]
    jmp     22f
21: mov     {limit}, [{frame} + {MISSES}]
    cmp     {at}, [{frame} + {UNTIL}]
    jae     91f
    .p2align 4
22: probe   23b, 81f
25: rorx    {a}, {limit}, {SKIP_SHIFT}
    inc     {limit}
    add     {at:e}, {a:e}
    cmp     {at}, [{frame} + {UNTIL}]
    jb      22b
    mov     [{frame} + {MISSES}], {limit}
    jmp     91f

26: // The candidate is a byte too far, which is a miss.
    mov     {limit}, [{frame} + {MISSES}]
    test    {limit}, {limit}
    jnz     25b
    inc     {at}
    jmp     20b

35: relate
31: cmp     {limit}, [{frame} + {END}]
    je      36f
    check_run
36: // Any other match must fit with its length bytes, what its copies overshoot, and the end of a block.
.if !{ROOMY}
    mov     {a}, {limit}
    sub     {a}, {anchor}
    shr     {a}, 7
    add     {a}, [{frame} + {CURSOR}]
    lea     {a}, [{a} + {at} + {OUTPUT_MARGIN}]
    sub     {a}, {anchor}
    cmp     {a}, [{frame} + {OUTPUT_END}]
    ja      8f
.endif
    cmp     {at}, {anchor}
    je      6f
.if {OPENING} || {SPLIT}
    mov     {a}, {at}
    sub     {a}, {key}
    cmp     {a}, [{frame} + {OLDEST}]
    je      6f
.endif
    compare_before
    je      5f

6:  // The match is certain. Enter a position near its end, or else keep the last literals free.
    lea     {a}, [{limit} + {LAST_MATCH_MARGIN} - 1]
    cmp     {a}, [{frame} + {END}]
    ja      65f
    enter_before_end
61: mov     {from}, [{frame} + {CURSOR}]
    lea     {b}, [{limit} - 4]
    sub     {b}, {at}                       // The match's length field,
    sub     {at}, {anchor}                  // and that of the literals.
    mov     {a:e}, 15
    cmp     {b}, {a}
    cmovb   {a:e}, {b:e}
    cmp     {at}, 8
    ja      7f
    lea     {a:e}, [{a} + 8 * {at}]
    lea     {a:e}, [{a} + 8 * {at}]
    mov     [{from}], {a:l}
    mov     {a}, [{bytes} + {anchor}]
    mov     [{from} + 1], {a}
62: mov     qword ptr [{frame} + {MISSES}], 0
    lea     {from}, [{from} + {at} + 1]
    mov     [{from}], {key:x}
    sub     {b}, 15
    mov     [{from} + 2], {b:l}             // The length byte is stepped over only if it counts.
    sbb     {from}, -3
    cmp     {b}, 255
    jge     66f
63: mov     [{frame} + {CURSOR}], {from}
    count   {MATCHES}
    mov     {at}, {limit}
    mov     {anchor}, {limit}
    jmp     20b

65: mov     {a}, [{frame} + {END}]
    sub     {a}, {LAST_LITERALS}
    cmp     {limit}, {a}
    cmova   {limit}, {a}
    jmp     61b

66: mov     byte ptr [{from} - 1], 255
    sub     {b}, 255
    mov     [{from}], {b:l}
    inc     {from}
    cmp     {b}, 255
    jae     66b
    jmp     63b

4:  // A match of 12 bytes or more: 32 at a time, up to `b`: the end of
    // the block, or of the candidate's part of the history.
    relate
    mov     {b}, [{frame} + {END}]
.if {SPLIT}
    mov     {a}, [{frame} + {SEAM}]
    add     {a}, {key}
    cmp     {a}, {at}
    cmovbe  {a}, {b}
    cmp     {a}, {b}
    cmovb   {b}, {a}
.endif
    lea     {limit}, [{at} + 12]
46: sub     {b}, 32
    cmp     {limit}, {b}
    ja      42f
41: compare_32 {limit}
    vpand   xmm2, xmm0, xmm1
    vpmovmskb {a:e}, xmm2
    inc     {a:x}
    jnz     45f
    add     {limit}, 32
    cmp     {limit}, {b}
    jbe     41b
42:
.if !{SPLIT}
    mov     {a}, {b}                        // The last 32 bytes at once, less those that are compared already.
    sub     {a}, {key}
    cmp     {a}, [{frame} + {OLDEST}]
    jl      49f
    compare_32 {b}
    neg     {b}
    add     {b}, {limit}
    vpmovmskb {a:e}, xmm1
    vpmovmskb {from:e}, xmm0
    shl     {a:e}, 16
    or      {a:e}, {from:e}
    shrx    {a}, {a}, {b}
    inc     {a}
    tzcnt   {a}, {a}
    add     {limit}, {a}
    mov     {from}, {bytes}
    sub     {from}, {key}
    jmp     31b
.endif
49: add     {b}, 32 - 8
43: cmp     {limit}, {b}
    cmova   {limit}, {b}
    mov     {a}, [{from} + {limit}]
    xor     {a}, [{bytes} + {limit}]
    jnz     44f
    cmp     {limit}, {b}
    lea     {limit}, [{limit} + 8]
    jb      43b
.if {SPLIT}
    mov     {b}, [{frame} + {END}]          // It may go on after the seam.
    lea     {a}, [{limit} + 8]
    cmp     {a}, {b}
    ja      48f
    mov     {from}, {bytes}
    sub     {from}, {key}
    jmp     46b
48: mov     {b}, {bytes}
    sub     {b}, {key}
47: cmp     {limit}, [{frame} + {END}]
    je      31b
    movzx   {a:e}, byte ptr [{b} + {limit}]
    cmp     {a:l}, [{bytes} + {limit}]
    jne     31b
    inc     {limit}
    jmp     47b
.else
    jmp     31b
.endif
44: tzcnt   {a}, {a}
    shr     {a:e}, 3
    add     {limit}, {a}
    jmp     31b
45: vpmovmskb {a:e}, xmm1
    vpmovmskb {b:e}, xmm0
    shl     {a:e}, 16
    lea     {a:e}, [{a} + {b} + 1]
    tzcnt   {a:e}, {a:e}
    add     {limit}, {a}
    jmp     31b

5:  // The match extends backwards, as far as `b` at most.
    mov     {b}, [{frame} + {OLDEST}]
    add     {b}, {key}
    lea     {a}, [{at} - {MAX_BACKWARD}]
    cmp     {b}, {a}
    cmovb   {b}, {a}
    cmp     {b}, {anchor}
    cmovb   {b}, {anchor}
51: dec     {at}
    cmp     {at}, {b}
    je      6b
    compare_before
    je      51b
    jmp     6b

7:  // More than 8 literals.
    add     {anchor}, {bytes}
    cmp     {at}, 15
    jae     71f
    lea     {a:e}, [{a} + 8 * {at}]
    lea     {a:e}, [{a} + 8 * {at}]
    mov     [{from}], {a:l}
    vmovdqu xmm0, [{anchor}]
    vmovdqu [{from} + 1], xmm0
    jmp     62b
71: add     {a:e}, 0xF0
    mov     [{from}], {a:l}
    lea     {a}, [{at} - 15]
72: inc     {from}
    mov     [{from}], {a:l}
    sub     {a}, 255
    jb      73f
    mov     byte ptr [{from}], 255
    jmp     72b
73: vmovdqu xmm0, [{anchor}]                // Strictly from front to back: in place, the two ranges may overlap.
    vmovdqu [{from} + 1], xmm0
    add     {anchor}, {at}
    add     {from}, {at}
    cmp     {at}, 24
    jbe     76f
    mov     {a:e}, 16
    sub     {a}, {at}
    cmp     {a}, -24
    jge     75f
74: vmovdqu xmm0, [{anchor} + {a}]
    vmovdqu xmm1, [{anchor} + {a} + 16]
    vmovdqu [{from} + {a} + 1], xmm0
    vmovdqu [{from} + {a} + 17], xmm1
    add     {a}, 32
    cmp     {a}, -24
    jl      74b
75: vmovdqu xmm0, [{anchor} - 24]
    vmovdqu [{from} - 23], xmm0
76: vmovdqu xmm0, [{anchor} - 8]
    vmovdqu [{from} - 7], xmm0
    sub     {from}, {at}
    cmp     {at}, {MEAGRE_LITERALS}
    jb      62b
    cmp     {b}, {MEAGRE_MATCH} - 4
    jne     62b

    // A meagre match: go on skipping.
    lea     {from}, [{from} + {at} + 3]
    mov     [{from} - 2], {key:x}
    mov     [{frame} + {CURSOR}], {from}
    count   {MATCHES}
    lea     {at}, [{limit} + 1]
    mov     {anchor}, {limit}
    imul    {a}, [{frame} + {MISSES}], 3
    shr     {a}, 2
    cmp     {a}, [{frame} + {FIRST_MISSES}]
    cmovb   {a}, [{frame} + {FIRST_MISSES}]
    mov     [{frame} + {MISSES}], {a}
    jmp     21b

27: // The match ends inside a run. After a literal, one with offset 1 covers all of that.
    count   {CUT_RUNS}
    inc     {at}
    mov     {b}, [{frame} + {END}]
    lea     {a}, [{at} + {LAST_MATCH_MARGIN}]
    cmp     {a}, {b}
    ja      28b
    mov     {a:e}, [{bytes} + {at}]
    cmp     {a:e}, [{bytes} + {at} - 1]
    jne     28b
    mov     {key:e}, 1
    lea     {from}, [{bytes} - 1]
    lea     {limit}, [{at} + 4]
    jmp     46b

81: mov     [{frame} + {MISSES}], {limit}
82: mov     {key}, {at}
    sub     {key}, {from}
    jmp     8f
91: xor     {key:e}, {key:e}
8:
.purgem probe
.purgem compare_before
.purgem count
.purgem compare_32
.purgem check_run
.purgem with_candidate
.purgem enter_before_end
.purgem first_word
.purgem relate
