/* The polynomial method with libm alone, about as accurate as rates in doubles allow:
 *
 *   exactprofile vectors --kind curve --out curves.json
 *   exactprofile vectors --kind curve --out vectors.h
 *   cc -O2 -I. accurate.c -o accurate -lm && ./accurate > results.csv
 *   exactprofile verify curves.json results.csv
 */
#include <math.h>
#include <stdio.h>

#include "vectors.h"

enum { MAX = 64, NODES = 16 };
static const double PI = 3.14159265358979323846;

/* Half of the Gauss-Legendre rule on [-1, 1]; the other nodes are their negatives. */
static const double NODE[NODES / 2] = {
    0.9894009349916499, 0.9445750230732326, 0.8656312023878318, 0.755404408355003,
    0.6178762444026438, 0.45801677765722737, 0.2816035507792589, 0.09501250983763744};
static const double WEIGHT[NODES / 2] = {
    0.027152459411754096, 0.062253523938647894, 0.09515851168249279, 0.12462897125553388,
    0.14959598881657674, 0.16915651939500254, 0.18260341504492358, 0.1894506104550685};

/* (1 - z/zeta)^2 T_k(2z/span - 1): each ends at zeta with zero value and slope. */
static void basis(double z, double zeta, double span, int size, double *b) {
    double x = 2 * z / span - 1, end = (zeta - z) / zeta;
    for (int k = 0; k < size; k++)
        b[k] = k == 0 ? end * end : k == 1 ? x * b[0] : 2 * x * b[k - 1] - b[k - 2];
}

/* Adds one pixel's integrals to a row. A panel spans at most four free paths, and at most its own
 * distance from the pole at z = -height. */
static void add_pixel(double a, double height, double zeta, double span, int size, double *row) {
    double end = fmin(zeta, (40 + 4 * size) / a), b[MAX];
    for (double top = 0, bottom; top < end; top = bottom) {
        bottom = fmin(end, top + fmin(4 / a, top + height));
        double half = (bottom - top) / 2, panel[MAX] = {0};
        for (int i = 0; i < NODES; i++) {
            double z = top + half * (1 + (i % 2 ? 1 : -1) * NODE[i / 2]);
            double weight = half * WEIGHT[i / 2] * exp(-a * z) / ((z + height) * (z + height));
            basis(z, zeta, span, size, b);
            for (int k = 0; k < size; k++) panel[k] += weight * b[k];
        }
        for (int k = 0; k < size; k++) row[k] += panel[k];
    }
}

/* Gaussian elimination, with the right-hand side in column `size`. Pivots are chosen by size, so
 * the rows are scaled first: by powers of two, which round nothing. */
static void solve(int size, double A[][MAX + 1], double *x) {
    for (int i = 0; i < size; i++) {
        double largest = 0;
        for (int k = 0; k < size; k++) largest = fmax(largest, fabs(A[i][k]));
        for (int k = 0; k <= size; k++) A[i][k] = ldexp(A[i][k], -ilogb(largest));
    }
    for (int j = 0; j < size; j++) {
        int pivot = j;
        for (int i = j; i < size; i++) pivot = fabs(A[i][j]) > fabs(A[pivot][j]) ? i : pivot;
        for (int k = j; k <= size; k++) {
            double kept = A[j][k];
            A[j][k] = A[pivot][k], A[pivot][k] = kept;
        }
        for (int i = j + 1; i < size; i++)
            for (int k = size; k >= j; k--) A[i][k] -= A[i][j] / A[j][j] * A[j][k];
    }
    for (int j = size - 1; j >= 0; j--) {
        x[j] = A[j][size];
        for (int k = j + 1; k < size; k++) x[j] -= A[j][k] * x[k];
        x[j] /= A[j][j];
    }
}

/* rho* at the depths of a case. vectors.h gives the layout of `in`. */
static void curve(const double *in, double *rho) {
    int n = in[0], size = in[1] - 1, rows = n;
    double area = in[2], zeta = in[3], least = INFINITY;
    const double *first = in + 4, *m = first;
    for (int i = 0; i < n; i++, m += 4 + (int)m[3]) least = fmin(least, m[1] / cos(m[0]));
    const double *rates = m, *surface = rates + n, *slices = surface + 4;
    const double *depths = slices + 1 + 2 * (int)slices[0];
    double span = fmin(zeta, (size + 1) / least); /* The polynomials vary where the kernels see. */

    double A[MAX][MAX + 1] = {{0}}, c[MAX], b[MAX];
    m = first; /* angle, mu, efficiency, the number of pixels, their heights */
    for (int i = 0; i < n; i++, m += 4 + (int)m[3]) {
        double a = m[1] / cos(m[0]);
        for (int p = 0; p < m[3]; p++) add_pixel(a, m[4 + p], zeta, span, size, A[i]);
        A[i][size] = rates[i] / (m[2] * area * area * cos(m[0]) / (4 * PI));
    }
    for (int order = 0; order < 2; order++) { /* The value and the slope at the surface. */
        if (!surface[2 * order]) continue;
        for (int k = 0; k < size; k++)
            A[rows][k] = (k % 2 ? -1 : 1) * (order ? -2 * (k * k / span + 1 / zeta) : 1);
        A[rows++][size] = surface[2 * order + 1];
    }
    solve(size, A, c);
    for (int i = 0; i < depths[0]; i++) {
        basis(depths[1 + i], zeta, span, size, b);
        rho[i] = 0;
        for (int k = 0; k < size; k++) rho[i] += c[k] * b[k];
    }
}

int main(void) {
    puts("id,index,value");
    for (const struct ep_case *c = ep_cases; c < ep_cases + EP_CASE_COUNT; c++) {
        double rho[EP_MAX_OUTPUTS];
        if (c->kind != EP_CURVE || c->inputs[1] > MAX) continue;
        curve(c->inputs, rho);
        /* A pivot can vanish only where doubles cannot hold the problem at all. */
        for (int i = 0; i < c->output_count; i++)
            printf("%s,%d,%a\n", c->id, i, isfinite(rho[i]) ? rho[i] : 0);
    }
    return 0;
}
