// Weights that follow from a tilting function alone: a row of arm j weighs h / e_j.
#pragma once

#include <array>
#include <numeric>
#include <type_traits>
#include <vector>

#include "core/data/panel.h"
#include "core/weight/tilt.h"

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
  if (out.score.weight.size() == 0) return;
  for (int k = 1; k < static_cast<int>(e.size()); ++k) {
    out.score.tilt(row, k - 1) = multiplier * slope(k);
    out.score.weight(row, k - 1) = multiplier * ((slope(k) - h * (indicator(own == k) - e[k])) / e[own]);
  }
}

// A Shape is called as h = shape(e, g), and sets g[k] to e[k] times h's derivative in e[k]. Adding the same multiple of
// e to the g changes nothing. In this form no term overflows or cancels as e nears 0.
// The g start at zero or, for a shape that derives from this, at log(e[k]), which a kernel computes faster than it
// could.
struct StartsFromLogs {};

template <class Shape>
class Shaped : public Tilt {
 public:
  explicit Shaped(Shape shape = {}) : shape_(shape) {}

  void weigh(const Sample& sample, const Matrix& scores, Span rows, const Kernels& kernels,
             Weights& out) const override {
    Panel logs(kNeedsLogs ? sample.arms : 0);
    for (int k = 0; kNeedsLogs && k < sample.arms; ++k) kernels.logarithm(&scores(rows.first, k), rows.size, logs[k]);
    if (sample.arms == 2) return weigh_two_arms(sample, scores, rows, logs, kernels, out);
    std::vector<double> e(sample.arms), g(sample.arms);
    for (Index i = 0; i < rows.size; ++i) {
      for (int k = 0; k < sample.arms; ++k) {
        e[k] = scores(rows.first + i, k);
        g[k] = kNeedsLogs ? logs[k][i] : 0;
      }
      const double h = shape_(e, g), total = std::accumulate(g.begin(), g.end(), 0.0);
      const auto slope = [&](int k) { return g[k] - e[k] * total; };
      write_weight(sample, rows.first + i, e, h, slope, out);
    }
  }

 private:
  static constexpr bool kNeedsLogs = std::is_base_of_v<StartsFromLogs, Shape>;

  void weigh_two_arms(const Sample& sample, const Matrix& scores, Span rows, const Panel& logs, const Kernels& kernels,
                      Weights& out) const {
    const Index first = rows.first;
    const double *untreated = &scores(first, 0), *treated = &scores(first, 1), *log0 = logs[0], *log1 = logs[1];
    double h[kBlockRows], slope[kBlockRows];
    for (Index i = 0; i < rows.size; ++i) {
      const std::array<double, 2> e{untreated[i], treated[i]};
      std::array<double, 2> g{kNeedsLogs ? log0[i] : 0, kNeedsLogs ? log1[i] : 0};
      h[i] = shape_(e, g);
      slope[i] = g[1] * e[0] - g[0] * e[1];
    }
    const auto if_wanted = [first](Matrix& slopes) { return slopes.size() > 0 ? &slopes(first, 0) : nullptr; };
    kernels.weigh_two_arms(
        {sample.arm_codes + first, untreated, treated, sample.multipliers + first, h, slope, &out.weight[first],
         &out.tilt[first], if_wanted(out.score.weight), if_wanted(out.score.tilt)},
        rows.size);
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
