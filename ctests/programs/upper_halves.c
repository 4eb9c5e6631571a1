/* Preloaded, this stands before each function in exports.h, and stops the program if one returns with
 * the upper halves of the vector registers in use. It appends the names of those that ran to "called". */

#define _GNU_SOURCE
#include <cpuid.h>
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

enum { SKIPPED = 77 };

static int are_in_use(void) {
    unsigned components, high;
    __asm__ volatile("xgetbv" : "=a"(components), "=d"(high) : "c"(1) : "memory");
    return components >> 2 & 1;
}

static void clear(void) { __asm__ volatile("vzeroupper" ::: "memory"); }

static int cpu_shows_the_use(void) {
    unsigned a, b, c, d;
    __builtin_cpu_init();
    if (!__builtin_cpu_supports("avx2") || !__get_cpuid_count(0xD, 1, &a, &b, &c, &d) || !(a & 4)) return 0;
    __asm__ volatile("vpcmpeqb %%ymm0, %%ymm0, %%ymm0" ::: "xmm0");
    int is_shown = are_in_use();
    clear();
    return is_shown && !are_in_use();
}

__attribute__((constructor)) static void skip_on_other_cpus(void) {
    if (cpu_shows_the_use()) return;
    fputs("this CPU does not show whether the upper halves are in use\n", stderr);
    exit(SKIPPED);
}

/* Six registers and six words of the stack hold the arguments of any export. */
typedef struct { long words[6]; } stack;
#define PARAMETERS long a, long b, long c, long d, long e, long f, stack rest
typedef long function(PARAMETERS);

static function *find(const char *name) {
    FILE *called = fopen("called", "a");
    if (!called || fprintf(called, "%s\n", name) < 0 || fclose(called)) abort();
    return (function *)dlsym(RTLD_NEXT, name);
}

#define EXPORT(name) \
    long name(PARAMETERS) { \
        static function *real; \
        if (!real) real = find(#name); \
        clear(); \
        long result = real(a, b, c, d, e, f, rest); \
        if (are_in_use()) fputs(#name " left the upper halves in use\n", stderr), exit(1); \
        return result; \
    }
#include "exports.h"
