// Fitting a model in memory, and what follows from the fit.
#pragma once

#include "core/data/block.h"
#include "core/model/glm.h"
#include "core/model/solver.h"

namespace equipoise {

struct GlmFit {
  const Glm* model = nullptr;
  Basis basis;
  Solution solution;
  SmallMatrix cached;  // Of all the matrix's rows, in that basis.

  WorkingColumns columns() const { return {model->matrix, basis, cached.get()}; }
  // One column for each predictor, in the data's own units.
  Matrix coefficients() const;
  // How far each scaled column's coefficient was still moving, if the fit did not converge.
  Vector drift() const;
};

// `start`, if not null, is a fit of the same model to rows that include these. The model must outlive the fit.
GlmFit fit_glm(const Glm& model, const double* multipliers, const GlmFit* start, Precision precision,
               const Context& context);

struct Fitted {
  Matrix means;            // A row for each row of the matrix, and the family's means() columns.
  Vector canonical_slope;  // Empty if the link is canonical.
};

Fitted predict(const GlmFit& fit, const Context& context);

}  // namespace equipoise
