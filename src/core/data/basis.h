#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "core/context.h"
#include "core/data/structure.h"

namespace equipoise {

// How a model's columns become the well-conditioned ones that it is fitted on. Both sets span the same space.
struct Basis {
  // First, each column is centred and scaled to lie within [-1, 1]. Indicators stay as they are.
  struct Scaling {
    double centre = 0;
    double scale = 1;
    double magnitude = 1;  // Of the numbers that the working column is computed from. It sets the rounding error.
    bool aliased = false;
    // The centred column, if it is long and all small whole numbers, as most covariates are. Passes are bound by
    // memory, and this is an eighth of it.
    std::shared_ptr<std::int8_t[]> bytes;
  };
  // Then, in order, a column that is nearly collinear with earlier ones becomes (column + X coefficients) * scale.
  struct Sweep {
    Index column;
    std::vector<double> coefficients;  // Of the earlier columns or, with a structure, of all.
    double scale;
  };

  std::vector<Scaling> columns;
  std::vector<Sweep> sweeps;
  std::shared_ptr<const Structure> structure;  // Null unless the matrix has many rare indicators.

  std::vector<bool> aliased() const;
  bool is_rare_indicator(Index column) const { return structure && structure->is_indicator[column]; }

  // These rewrite coefficients of the working columns in place: for the scaled columns, and for the data's own.
  void undo_sweeps(double* coefficients) const;
  void undo_all(double* coefficients, bool intercept) const;
};

Basis scale_columns(const ModelMatrix& matrix, const Context& context,
                    std::shared_ptr<const Structure> structure = nullptr);

}  // namespace equipoise
