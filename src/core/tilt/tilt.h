// A weight is one definition: what it learns from the sample, which rows it keeps, and w with its gradient.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "core/algebra.h"
#include "core/data/design.h"
#include "core/kernels/kernels.h"

namespace equipoise {

// Every row's weight w and tilt h, each times the row's multiplier.
struct Weights {
  Vector weight;
  Vector tilt;
  // Their derivatives in log(e_k / e_0), for k from 1. Empty unless a variance needs them.
  Matrix weight_slope;
  Matrix tilt_slope;
  // The share of each arm in the sample, if the weights have been multiplied by it.
  std::vector<double> arm_shares;
  // The arm that is itself the target population, or -1.
  int focal = -1;
};

// One use of a weight on one sample. `scores` has a column for each arm.
class Tilt {
 public:
  virtual ~Tilt() = default;

  // Sees the first fit's scores, before anything else is called.
  virtual void learn(const Sample& /*sample*/, const Matrix& /*scores*/) {}
  // For the reader: each arm's least score or, under truncation, its largest weight. Empty if there are none.
  virtual std::vector<double> thresholds() const { return {}; }

  // The multipliers of the rows that it keeps, with zeros for the others. Empty if it never trims.
  virtual Vector trim(const Sample& /*sample*/, const Matrix& /*scores*/) const { return {}; }
  // Whether the models are fitted again on the kept rows.
  virtual bool refits() const { return false; }

  // Fills one block of rows of `out`. Runs on several threads at once.
  virtual void weigh(const Sample& sample, const Matrix& scores, Span rows, const Kernels& kernels,
                     Weights& out) const = 0;
  virtual std::vector<double> arm_shares() const { return {}; }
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
