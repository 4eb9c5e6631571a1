/* Threads that share nothing make the first calls, for a race detector to watch, and do so from a
 * constructor. It prints the CPU path that they got. */

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <lz4rs.h>

enum { THREADS = 3, SIZE = 3000 };

static void *round_trip(void *level) {
    char plain[SIZE], packed[2 * SIZE], decoded[SIZE];
    LZ4F_preferences_t preferences = LZ4F_INIT_PREFERENCES;
    LZ4F_dctx *context;
    for (int i = 0; i < SIZE; i++) plain[i] = (char)(i * i / 500);
    preferences.compressionLevel = *(const int *)level;
    preferences.frameInfo.contentChecksumFlag = LZ4F_contentChecksumEnabled;
    size_t size = LZ4F_compressFrame(packed, sizeof packed, plain, SIZE, &preferences), made = SIZE;
    if (LZ4F_isError(size) || LZ4F_createDecompressionContext(&context, LZ4F_VERSION)) abort();
    if (LZ4F_decompress(context, decoded, &made, packed, &size, NULL) || memcmp(plain, decoded, SIZE)) abort();
    LZ4F_freeDecompressionContext(context);
    return NULL;
}

/* The earliest that a program may ask for. */
__attribute__((constructor(101))) static void make_first_calls(void) {
    static int levels[THREADS] = {1, 2, 9};
    pthread_t threads[THREADS];
    const char *cpu_path;
    for (int i = 0; i < THREADS; i++)
        if (pthread_create(&threads[i], NULL, round_trip, &levels[i])) abort();
    for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
    LZ4RS_version(&cpu_path);
    puts(cpu_path);
}

int main(void) { return 0; }
