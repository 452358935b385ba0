#include "core/data/basis.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/data/block.h"
#include "core/threads/passes.h"

namespace equipoise {
namespace {

// Shorter columns stay in the cache as they are.
constexpr Index kFewestRowsToNarrow = 16384;
constexpr double kLargestByte = 127;

// The centre is the median of a few rows. Unlike the mean it needs no pass, ignores outliers, and leaves rare
// indicators sparse.
Basis::Scaling probe(const Column& column, const ModelMatrix& matrix) {
  constexpr Index kProbes = 15;
  double probes[kProbes];
  for (Index i = 0; i < kProbes; ++i) probes[i] = column[(2 * i + 1) * matrix.rows / (2 * kProbes)];
  std::nth_element(probes, probes + kProbes / 2, probes + kProbes);
  Basis::Scaling scaling;
  scaling.centre = matrix.intercept ? probes[kProbes / 2] : 0;
  const auto is_byte = [&](double x) { return x == std::floor(x) && std::abs(x - scaling.centre) <= kLargestByte; };
  if (matrix.rows >= kFewestRowsToNarrow && !column.is_sparse() && std::all_of(probes, probes + kProbes, is_byte)) {
    scaling.bytes.reset(new std::int8_t[padded_rows(matrix.rows)]);
  }
  return scaling;
}

// Fills the bytes. Returns each centred column's largest magnitude, and then 1 for each whose bytes are not exact.
std::vector<double> scan_columns(const ModelMatrix& matrix, const std::vector<Index>& scaled, const Basis& basis,
                                 const Context& context) {
  const Kernels& kernels = context.kernels;
  const auto count = static_cast<Index>(scaled.size());
  const auto visit = [&](Span chunk, double* largest) {
    double* inexact = largest + count;
    Panel values(1);
    each_block(context.pool, chunk, [&](Span span) {
      for (Index j = 0; j < count; ++j) {
        const Basis::Scaling& scaling = basis.columns[scaled[j]];
        pack_column(kernels, matrix.columns[scaled[j] - matrix.first_column()], {span}, values[0], scaling.centre);
        largest[j] = std::max(largest[j], kernels.largest_magnitude(values[0], padded_rows(span.size)));
        std::int8_t* bytes = scaling.bytes.get();
        if (bytes == nullptr || inexact[j] > 0) continue;
        if (largest[j] > kLargestByte || !kernels.narrow(values[0], padded_rows(span.size), bytes + span.first))
          inexact[j] = 1;
      }
    });
  };
  const auto larger = [](Index /*place*/, double a, double b) { return std::max(a, b); };
  return fold_chunks(context.pool, matrix.rows, 2 * count, visit, larger);
}

}  // namespace

std::vector<bool> Basis::aliased() const {
  std::vector<bool> flags(columns.size());
  std::transform(columns.begin(), columns.end(), flags.begin(), [](const Scaling& column) { return column.aliased; });
  return flags;
}

void Basis::undo_sweeps(double* coefficients) const {
  for (auto sweep = sweeps.rbegin(); sweep != sweeps.rend(); ++sweep) {
    const double own = coefficients[sweep->column] *= sweep->scale;
    for (std::size_t k = 0; k < sweep->coefficients.size(); ++k) coefficients[k] += own * sweep->coefficients[k];
  }
}

void Basis::undo_all(double* coefficients, bool intercept) const {
  undo_sweeps(coefficients);
  for (Index j = 0; j < static_cast<Index>(columns.size()); ++j) {
    coefficients[j] *= columns[j].scale;
    if (intercept) coefficients[0] -= coefficients[j] * columns[j].centre;
  }
}

Basis scale_columns(const ModelMatrix& matrix, const Context& context, std::shared_ptr<const Structure> structure) {
  Basis basis{std::vector<Basis::Scaling>(matrix.width()), {}, std::move(structure)};
  std::vector<Index> scaled;
  for (Index j = matrix.first_column(); j < matrix.width(); ++j) {
    const Column& column = matrix.columns[j - matrix.first_column()];
    if (column.level != 0 || basis.is_rare_indicator(j)) continue;
    basis.columns[j] = probe(column, matrix);
    scaled.push_back(j);
  }

  const std::vector<double> scanned = scan_columns(matrix, scaled, basis, context);
  for (std::size_t j = 0; j < scaled.size(); ++j) {
    Basis::Scaling& scaling = basis.columns[scaled[j]];
    if (scanned[scaled.size() + j] > 0) scaling.bytes.reset();
    if (!std::isnormal(scanned[j])) continue;
    scaling.scale = 1 / scanned[j];
    scaling.magnitude = 1 + std::abs(scaling.centre) * scaling.scale;
  }
  return basis;
}

}  // namespace equipoise
