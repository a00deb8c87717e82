/* The baseline: periodic forces by a plain loop in double, each pair once. */
#include <math.h>

void scalar_forces(const double* x, int n, int d, double p, double* forces) {
    double step[64];
    for (int i = 0; i < n; ++i) {
        for (int j = 0; j < i; ++j) {
            double square = 0;
            for (int k = 0; k < d; ++k) {
                step[k] = x[i * d + k] - x[j * d + k];
                step[k] -= (step[k] > 0.5) - (step[k] < -0.5);
                square += step[k] * step[k];
            }
            const double weight = p * pow(square, -p / 2 - 1);
            for (int k = 0; k < d; ++k) {
                forces[i * d + k] += weight * step[k];
                forces[j * d + k] -= weight * step[k];
            }
        }
    }
}
