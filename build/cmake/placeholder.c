/* CMake wants a source for each library. What it makes of this one is replaced by Cargo's result. */
typedef int lz4_placeholder;
