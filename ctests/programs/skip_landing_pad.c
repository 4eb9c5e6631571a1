/* Calls an aarch64 function past its first instruction, which is fatal where BTI is enforced. */

#include <stdint.h>

#include <lz4.h>

int main(void) {
    int (*volatile past_the_pad)(void) = (int (*)(void))((uintptr_t)LZ4_versionNumber + 4);
    return past_the_pad() != LZ4_VERSION_NUMBER;
}
