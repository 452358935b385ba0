// Fitting a model in memory, and what follows from the fit.
#pragma once

#include "core/data/block.h"
#include "core/model/model.h"
#include "core/model/solver.h"

namespace equipoise {

struct Fit {
  const Model* model = nullptr;
  Basis basis;
  Solution solution;
  SmallMatrix matrix;  // Of all the design's rows, in that basis.

  Block block(const Kernels& kernels) const { return {model->design, basis, kernels, matrix.get()}; }
  // One column for each predictor, in the data's own units.
  Matrix coefficients() const;
  // How far each scaled column's coefficient was still moving, if the fit did not converge.
  Vector drift() const;
};

// A replicate needs accurate coefficients but no accurate information, which saves a pass.
enum class Precision { kFull, kEstimatesOnly };

// `start`, if not null, is a fit of the same model to rows that include these. The model must outlive the fit.
Fit fit_model(const Model& model, const double* multipliers, const Fit* start, Precision precision,
              const Context& context);

struct Fitted {
  Matrix means;            // A row for each row of the design, and the family's means() columns.
  Vector canonical_slope;  // Empty if the link is canonical.
};

Fitted predict(const Fit& fit, const Context& context);

}  // namespace equipoise
