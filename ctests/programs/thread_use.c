/* Which threads the workers start. It is linked with the archive and with --wrap=pthread_create,
 * needs two CPUs, and takes some compressible content as its input. */

#define _GNU_SOURCE

#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <lz4rs.h>

#define CHECK(condition) ((condition) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, #condition), exit(1)))

enum { SIZE = 16 << 20, THREAD_LOCALS = 10 << 20 };
static char plain[SIZE], packed[2 * SIZE], decoded[SIZE];
static int threads;

/* glibc takes these out of each thread's stack. They are more than its usual default. */
__thread char thread_locals[THREAD_LOCALS];

int __real_pthread_create(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);

int __wrap_pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*start)(void *), void *argument) {
    size_t stack_size;
    CHECK(attributes && !pthread_attr_getstacksize(attributes, &stack_size));
#ifdef __GLIBC__
    CHECK(stack_size >= THREAD_LOCALS + (1 << 20));
#endif
    CHECK(!__real_pthread_create(thread, attributes, start, argument));
    threads++;
    return 0;
}

/* Returns how many threads start. */
static int write_in_pieces(size_t size) {
    LZ4RS_writer *writer;
    size_t made;
    threads = 0;
    CHECK(LZ4RS_createWriter(&writer, NULL, 64) == 0);
    for (size_t at = 0, taken; at < size; at += taken) {
        taken = 1 << 16, made = sizeof packed;
        CHECK(LZ4RS_write(writer, packed, &made, plain + at, &taken) == 0);
    }
    made = sizeof packed;
    CHECK(LZ4RS_writeEnd(writer, packed, &made) == 0);
    LZ4RS_freeWriter(writer);
    return threads;
}

/* The same for a frame with nbWorkers, in one call or in pieces. */
static int write_frame(size_t size, unsigned workers, int in_pieces) {
    LZ4F_preferences_t preferences = {.nbWorkers = workers};
    LZ4F_cctx *context;
    threads = 0;
    if (!in_pieces) {
        CHECK(!LZ4F_isError(LZ4F_compressFrame(packed, sizeof packed, plain, size, &preferences)));
        return threads;
    }
    CHECK(LZ4F_createCompressionContext(&context, LZ4F_VERSION) == 0);
    CHECK(!LZ4F_isError(LZ4F_compressBegin(context, packed, sizeof packed, &preferences)));
    for (size_t at = 0; at < size; at += 1 << 16)
        CHECK(!LZ4F_isError(LZ4F_compressUpdate(context, packed, sizeof packed, plain + at, 1 << 16, NULL)));
    CHECK(LZ4F_compressEnd(context, packed, sizeof packed, NULL) < sizeof packed);
    LZ4F_freeCompressionContext(context);
    return threads;
}

/* Decodes independent blocks of 1,000 bytes, and returns how many threads start. */
static int read_short_blocks(size_t size) {
    LZ4F_preferences_t preferences = LZ4F_INIT_PREFERENCES;
    LZ4RS_readOptions_t options = {.workers = 64};
    LZ4RS_reader *reader;
    LZ4F_cctx *context;
    preferences.frameInfo.blockMode = LZ4F_blockIndependent, preferences.autoFlush = 1;
    CHECK(LZ4F_createCompressionContext(&context, LZ4F_VERSION) == 0);
    size_t taken = LZ4F_compressBegin(context, packed, sizeof packed, &preferences), made = SIZE;
    for (size_t at = 0; at < size; at += 1000)
        taken += LZ4F_compressUpdate(context, packed + taken, sizeof packed - taken, plain + at, 1000, NULL);
    LZ4F_freeCompressionContext(context);

    threads = 0;
    CHECK(LZ4RS_createReader(&reader, &options) == 0);
    CHECK(LZ4RS_read(reader, decoded, &made, packed, &taken) == 0 && made == size && !memcmp(decoded, plain, size));
    LZ4RS_freeReader(reader);
    return threads;
}

static void run_on(const cpu_set_t *allowed, int count) {
    cpu_set_t chosen;
    CPU_ZERO(&chosen);
    for (int cpu = 0; cpu < CPU_SETSIZE && CPU_COUNT(&chosen) < count; cpu++)
        if (CPU_ISSET(cpu, allowed)) CPU_SET(cpu, &chosen);
    CHECK(CPU_COUNT(&chosen) == count && !sched_setaffinity(0, sizeof chosen, &chosen));
}

int main(void) {
    cpu_set_t allowed;
    CHECK(fread(plain, 1, SIZE, stdin) == SIZE && !sched_getaffinity(0, sizeof allowed, &allowed));

    run_on(&allowed, 1);
    CHECK(write_in_pieces(SIZE) == 0 && read_short_blocks(16000000) == 0 && write_frame(SIZE, 64, 0) == 0);

    run_on(&allowed, 2);
    CHECK(write_in_pieces(1 << 18) == 0 && read_short_blocks(500000) == 0);
    CHECK(write_in_pieces(SIZE) == 2);
    CHECK(write_frame(1 << 20, 64, 0) == 0 && write_frame(SIZE, 1, 0) == 0 && write_frame(SIZE, 1, 1) == 0);
    CHECK(write_frame(SIZE, 64, 0) == 1 && write_frame(SIZE, 64, 1) == 4);
    int started = read_short_blocks(16000000);
    CHECK(started >= 1 && started <= 4);

    memset(plain, 0, SIZE);
    CHECK(write_in_pieces(SIZE) == 0);
    return thread_locals[0];
}
