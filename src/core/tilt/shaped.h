// Weights that follow from a tilting function alone: a row of arm j weighs h / e_j.
#pragma once

#include <array>
#include <vector>

#include "core/tilt/tilt.h"

namespace equipoise {

// Scores this close, relatively, are equal but for the fit's rounding. It matters where they sit on a kink or a
// threshold, as they do in models of a few categories.
inline constexpr double kTie = 1e-9;

// Writes one row from h and slope(k), its derivative in log(e_k / e_0).
template <class Row, class Slope>
void write_weight(const Sample& sample, Index row, const Row& e, double h, const Slope& slope, Weights& out) {
  const int own = sample.arm(row);
  const double multiplier = sample.multipliers[row];
  out.tilt[row] = multiplier * h;
  out.weight[row] = multiplier * (h / e[own]);
  if (out.weight_slope.size() == 0) return;
  for (int k = 1; k < static_cast<int>(e.size()); ++k) {
    out.tilt_slope(row, k - 1) = multiplier * slope(k);
    out.weight_slope(row, k - 1) = multiplier * ((slope(k) - h * (indicator(own == k) - e[k])) / e[own]);
  }
}

// A Shape is called as h = shape(e, g), and sets g[k] to e[k] times h's derivative in e[k]. The g start at zero, and
// adding the same multiple of e to them changes nothing. In this form no term overflows or cancels as e nears 0.
template <class Shape>
class Shaped : public Tilt {
 public:
  explicit Shaped(Shape shape = {}) : shape_(shape) {}

  void weigh(const Sample& sample, const Matrix& scores, Span rows, Weights& out) const override {
    if (sample.arms == 2) return weigh_rows(std::array<double, 2>{}, sample, scores, rows, out);
    weigh_rows(std::vector<double>(sample.arms), sample, scores, rows, out);
  }

 private:
  template <class Row>
  void weigh_rows(Row e, const Sample& sample, const Matrix& scores, Span rows, Weights& out) const {
    Row g = e;
    for (Index i = rows.first; i < rows.end(); ++i) {
      for (Index k = 0; k < static_cast<Index>(e.size()); ++k) {
        e[k] = scores(i, k);
        g[k] = 0;
      }
      const double h = shape_(e, g);
      double total = 0;
      for (const double value : g) total += value;
      const auto slope = [&](int k) { return g[k] - e[k] * total; };
      write_weight(sample, i, e, h, slope, out);
    }
  }

  Shape shape_;
};

// h = 1
struct Flat {
  template <class Row>
  double operator()(const Row& /*e*/, Row& /*g*/) const {
    return 1;
  }
};

}  // namespace equipoise
