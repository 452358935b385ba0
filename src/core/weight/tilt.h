// The first factor of a weight, which comes from the score. It is one definition: what it learns from the sample, which
// rows it keeps, and w with its gradient.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "core/chain/weight-factor.h"

namespace equipoise {

// One use of a weight on one sample. `scores` has a column for each arm.
class Tilt {
 public:
  virtual ~Tilt() = default;

  // Sees the first fit's scores, before anything else is called. Influence values hold fixed what it learns.
  virtual void learn(const Sample& /*sample*/, const Matrix& /*scores*/) {}
  // For the reader: each arm's least score or, under truncation, its largest weight. Empty if there are none.
  virtual std::vector<double> thresholds() const { return {}; }

  // The multipliers of the rows that it keeps, with zeros for the others. Empty if it never trims.
  virtual Vector trim(const Sample& /*sample*/, const Matrix& /*scores*/) const { return {}; }
  // Whether the models are fitted again on the kept rows.
  virtual bool refits() const { return false; }

  // Sees all the scores that it is about to weigh, on the caller's thread.
  virtual void prepare(const Matrix& /*scores*/) {}
  // Fills one block of rows of `out`. Runs on several threads at once.
  virtual void weigh(const Sample& sample, const Matrix& scores, Span rows, const Kernels& kernels,
                     Weights& out) const = 0;
  virtual int focal() const { return -1; }
};

using TiltFactory = std::function<std::unique_ptr<Tilt>()>;

// A built-in weight, as R/tilt-definitions.R describes it.
struct TiltSpec {
  std::string name;
  double parameter = 0;
  bool refit = false;
};

std::unique_ptr<Tilt> make_tilt(const TiltSpec& spec);

// From all rows' scores, gives h in the first column and its derivatives in log(e_k / e_0) in the others.
using TiltFunction = std::function<Matrix(const Matrix& scores)>;

std::unique_ptr<Tilt> make_custom_tilt(TiltFunction function);

}  // namespace equipoise
