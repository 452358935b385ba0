#include "core/data/basis.h"

#include <algorithm>
#include <cmath>

#include "core/data/block.h"
#include "core/threads/passes.h"

namespace equipoise {
namespace {

// The median of a few rows. Unlike the mean it needs no pass, ignores outliers, and leaves rare indicators sparse.
double typical_value(const Column& column, Index rows) {
  constexpr Index kProbes = 15;
  double probes[kProbes];
  for (Index i = 0; i < kProbes; ++i) probes[i] = column[(2 * i + 1) * rows / (2 * kProbes)];
  std::nth_element(probes, probes + kProbes / 2, probes + kProbes);
  return probes[kProbes / 2];
}

std::vector<double> largest_magnitudes(const Design& design, const Basis& basis, const Context& context) {
  const auto visit = [&](Span chunk, double* largest) {
    Block block(design, basis, context.kernels);
    each_block(context.team, chunk, [&](Span span) {
      block.load({span});
      for (Index j = design.first_column(); j < design.width(); ++j) {
        largest[j] = std::max(largest[j], context.kernels.largest_magnitude(block.column(j), padded_rows(span.size)));
      }
    });
  };
  return fold_chunks(context.team, design.rows, design.width(), visit,
                     [](Index /*place*/, double a, double b) { return std::max(a, b); });
}

}  // namespace

void Basis::undo_sweeps(double* coefficients) const {
  for (auto sweep = sweeps.rbegin(); sweep != sweeps.rend(); ++sweep) {
    const double own = coefficients[sweep->column] *= sweep->scale;
    for (Index k = 0; k < sweep->column; ++k) coefficients[k] += own * sweep->coefficients[k];
  }
}

void Basis::undo_all(double* coefficients, bool intercept) const {
  undo_sweeps(coefficients);
  for (Index j = 0; j < static_cast<Index>(columns.size()); ++j) {
    coefficients[j] *= columns[j].scale;
    if (intercept) coefficients[0] -= coefficients[j] * columns[j].centre;
  }
}

Basis scale_columns(const Design& design, const Context& context) {
  Basis basis;
  basis.columns.resize(design.width());
  for (Index j = 1; design.intercept && j < design.width(); ++j) {
    const Column& column = design.columns[j - 1];
    if (column.level == 0) basis.columns[j].centre = typical_value(column, design.rows);
  }
  const std::vector<double> largest = largest_magnitudes(design, basis, context);
  for (Index j = design.first_column(); j < design.width(); ++j) {
    if (!std::isnormal(largest[j])) continue;
    Basis::Scaling& scaling = basis.columns[j];
    scaling.scale = 1 / largest[j];
    scaling.magnitude = 1 + std::abs(scaling.centre) * scaling.scale;
  }
  return basis;
}

}  // namespace equipoise
