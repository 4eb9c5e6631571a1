/* Writes columns of numbers, a few KiB of each in turn. They reach the loops that text and code do not. */

#include <stdint.h>
#include <stdio.h>

enum { KINDS = 6, TURNS = 30 };

static uint32_t noise(void) {
    static uint64_t state;
    state = state * 6364136223846793005u + 1;
    return (uint32_t)(state >> 40);
}

static void put(uint64_t value, int width) {
    for (int byte = 0; byte < width; byte++) putchar((int)(value >> 8 * byte & 255));
}

int main(void) {
    uint64_t rising = 1700000000000u, flag = 0;
    for (int turn = 0; turn < TURNS; turn++) {
        for (int rows = 700 + (int)(noise() % 1500); rows > 0; rows--) {
            switch (turn % KINDS) {
                case 0: put(++rising, 8); break;
                case 1: put(0x9E3779B97F4A7C15u * (noise() % 40 + 1), 8); break;
                case 2: put(rising += noise() % 8 == 0, 4); break;
                case 3: put(rising += noise() % 1000, 8); break;
                case 4: put(flag = noise() % 12 ? flag : noise(), 1); break;
                default: put(rising += noise() % 4 == 0, 6); break;
            }
        }
    }
    return fflush(stdout) != 0;
}
