/* Steps through the library one x86-64 instruction at a time, and counts what a CPU with control-flow
 * enforcement would stop: returns that do not match their calls, and indirect branches into the
 * library that miss a landing pad. */

#define _GNU_SOURCE
#include <link.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <ucontext.h>
#include <x86intrin.h>

#include <lz4hc.h>
#include <lz4rs.h>

enum { TRAP_FLAG = 0x100, NOTRACK = 0x3E };
enum branch { OTHER, CALL = 1, INDIRECT = 2, RETURN = 4 };

static uintptr_t code_start, code_end, shadow_stack[256];
static const unsigned char *previous;
static int depth, returns, stray_returns, landings, missed_landings;

static int branch_at(const unsigned char *code) {
    int tracked = INDIRECT;
    for (; *code == NOTRACK || *code == 0x66 || *code == 0x67 || (*code & 0xFE) == 0xF2 || (*code & 0xF0) == 0x40; code++)
        if (*code == NOTRACK) tracked = OTHER;
    if (*code == 0xE8) return CALL;
    if (*code == 0xC2 || *code == 0xC3) return RETURN;
    if (*code != 0xFF) return OTHER;
    int operation = code[1] >> 3 & 7;
    return operation == 2 ? CALL | tracked : operation == 4 ? tracked : OTHER;
}

static void after_step(int signal, siginfo_t *info, void *context) {
    const greg_t *registers = ((ucontext_t *)context)->uc_mcontext.gregs;
    uintptr_t at = (uintptr_t)registers[REG_RIP];
    int branch = previous ? branch_at(previous) : OTHER;
    (void)signal, (void)info;
    previous = (const unsigned char *)at;
    if (branch & CALL) shadow_stack[depth++] = *(const uintptr_t *)registers[REG_RSP];
    if (branch & RETURN) returns++, stray_returns += depth == 0 || shadow_stack[--depth] != at;
    if (branch & INDIRECT && code_start <= at && at < code_end)
        landings++, missed_landings += memcmp(previous, "\xF3\x0F\x1E\xFA", 4) != 0;
}

static int find_code(struct dl_phdr_info *object, size_t size, void *unused) {
    (void)size, (void)unused;
    for (int i = 0; i < object->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &object->dlpi_phdr[i];
        if (segment->p_type == PT_LOAD && segment->p_flags & PF_X && strstr(object->dlpi_name, "liblz4"))
            code_start = object->dlpi_addr + segment->p_vaddr, code_end = code_start + segment->p_memsz;
    }
    return 0;
}

static char plain[2000], packed[4000], decoded[sizeof plain];

__attribute__((noinline)) static int round_trip(int level) {
    LZ4F_preferences_t preferences = LZ4F_INIT_PREFERENCES;
    LZ4RS_reader *reader;
    preferences.compressionLevel = level;
    preferences.frameInfo.contentChecksumFlag = LZ4F_contentChecksumEnabled;
    size_t size = LZ4F_compressFrame(packed, sizeof packed, plain, sizeof plain, &preferences), made = sizeof decoded;
    if (LZ4F_isError(size) || LZ4RS_createReader(&reader, NULL)) return 0;
    LZ4RS_read(reader, decoded, &made, packed, &size);
    LZ4RS_freeReader(reader);
    return made == sizeof plain && !memcmp(plain, decoded, made);
}

int main(void) {
    struct sigaction action = {.sa_sigaction = after_step, .sa_flags = SA_SIGINFO};
    if (fread(plain, sizeof plain, 1, stdin) != 1 || sigaction(SIGTRAP, &action, NULL)) return 1;
    dl_iterate_phdr(find_code, NULL);

    __writeeflags(__readeflags() | TRAP_FLAG);
    /* The first instruction after that goes unseen. */
    __asm__ volatile("nop" ::: "memory");
    int works = round_trip(1) && round_trip(2) && round_trip(3) && round_trip(9);
    __writeeflags(__readeflags() & ~(unsigned long long)TRAP_FLAG);

    printf("%d of %d returns strayed\n%d of %d landings missed\n", stray_returns, returns, missed_landings, landings);
    return !works || !returns || !landings;
}
