/* Linked into a program of the reference's, this proves that ours is the library that it runs on. */

#include <stdio.h>

const char *LZ4RS_version(const char **cpuPath);

__attribute__((constructor)) static void announce(void) {
    printf("running on liblz4-rs %s\n", LZ4RS_version(NULL));
}
