// The inner loops. Each works on one block of rows, and exists for AVX-512, for AVX2 and for any processor.
#pragma once

#include <cstdint>

#include "core/types.h"

namespace equipoise {

inline constexpr Index kBlockRows = 256;
// The distance between a panel's columns. It is no power of two, or they would compete for the same cache sets.
inline constexpr Index kStride = kBlockRows + 8;

constexpr Index block_count(Index rows) { return (rows + kBlockRows - 1) / kBlockRows; }

// Kernels run over whole vectors and tiles. The padding holds zeros.
constexpr Index padded_rows(Index rows) { return (rows + 15) / 16 * 16; }
constexpr Index padded_width(Index columns) { return (columns + 3) / 4 * 4; }

// Sums over the rows of one arm.
struct ArmSums {
  double positive;  // The number of weights above zero.
  double total;
  double squares;
  double largest;
  double products;  // Of the weights and the values.
};

// A block's two-arm weights, from its tilts h and their slopes in the log odds. All four results are times the
// multiplier, and the slopes may be null if they are not wanted.
struct TwoArmWeights {
  const int* codes;
  const double *untreated, *treated, *multiplier, *h, *slope;
  double *weight, *tilt, *weight_slope, *tilt_slope;
};

struct Kernels {
  const char* name;

  // These read and write exactly `rows` values. The first three write (value - centre) * scale.
  void (*pack_reals)(const double* values, Index rows, double centre, double scale, double* out);
  void (*pack_integers)(const int* values, Index rows, double centre, double scale, double* out);
  void (*pack_bytes)(const std::int8_t* values, Index rows, double centre, double scale, double* out);
  void (*pack_indicator)(const int* codes, Index rows, int level, double* out);
  // Zeroes the values whose code is not `level`
  void (*keep_arm)(const int* codes, Index rows, int level, double* values);
  ArmSums (*sum_arm)(const int* codes, Index rows, int level, const double* weights, const double* values);
  // out = a b + c, where c may be `out` or null
  void (*multiply)(const double* a, const double* b, const double* c, Index rows, double* out);
  double (*dot)(const double* a, const double* b, Index rows);
  // Of positive values, to an absolute error of 1e-15
  void (*logarithm)(const double* values, Index rows, double* out);
  void (*weigh_two_arms)(const TwoArmWeights& block, Index rows);

  // The rest take padded rows, and panels X of padded width.
  double (*largest_magnitude)(const double* values, Index rows);
  // Writes values within [-127, 127] as bytes, and returns whether they were all whole numbers
  bool (*narrow)(const double* values, Index rows, std::int8_t* out);
  // out += X b, over the first `columns` columns
  void (*combine)(const double* panel, Index columns, Index rows, const double* coefficients, double* out);
  // out += X'v
  void (*project)(const double* panel, Index width, Index rows, const double* values, double* out);
  // The upper triangle of out += X' diag(w) X, where out is width by width
  void (*gram)(const double* panel, Index width, Index rows, const double* weights, double* out);
  // Both 1 - p and p of the logistic model, each to full relative precision
  void (*probabilities)(const double* predictor, Index rows, double* complement, double* probability);
  // Writes m (y - p) and m p (1 - p), and returns the log-likelihood
  double (*logistic)(const double* predictor, const double* response, const double* multiplier, Index rows,
                     double* residual, double* curvature);
};

const Kernels& portable_kernels();

// Null if the processor or the platform lacks these instructions.
const Kernels* avx2_kernels();
const Kernels* avx512_kernels();

}  // namespace equipoise
