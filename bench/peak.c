/* One core's peak in single precision without fused multiply-adds, which strew does not use. */
typedef float Vector __attribute__((vector_size(BYTES)));

/* Returns the count of operations. */
double peak(long rounds, float factor, float* sink) {
    Vector sums[6], products[6];
    for (int i = 0; i < 6; ++i) sums[i] = products[i] = (Vector){0} + sink[i];
    for (long round = 0; round < rounds; ++round) {
#pragma GCC unroll 6
        for (int i = 0; i < 6; ++i) {
            sums[i] += factor;
            products[i] *= factor;
        }
    }
    for (int i = 0; i < 6; ++i) sink[i] = sums[i][0] + products[i][0];
    return 12.0 * rounds * BYTES / 4;
}
