#include "core/study/designs.h"

#include <cmath>
#include <utility>

namespace equipoise {
namespace {

// The Cholesky factor of the covariance of X1 and X2, given X3
struct Spread {
  explicit Spread(double x3)
      : first(std::sqrt(2 - x3)), shared(0.25 * (1 + x3) / first), own(std::sqrt(2 - x3 - shared * shared)) {}
  double first, shared, own;
};

// X1 ... X6
Units omission_units(const Matrix& normals) {
  constexpr double kSixtiethPercentile = 0.2533471031357997;
  const Spread spreads[] = {Spread(0), Spread(1)};
  Units units{Matrix(normals.rows(), 6), {}, Vector(normals.rows()), {}};
  for (Index i = 0; i < normals.rows(); ++i) {
    const double x4 = indicator(normals(i, 3) > 0);
    const double x3 = indicator(normals(i, 2) < (2 * x4 - 1) * kSixtiethPercentile);
    const Spread& spread = spreads[static_cast<int>(x3)];
    const double x1 = x4 - x3 + 0.5 * x3 * x4 + spread.first * normals(i, 0);
    const double x2 = x3 - x4 + x3 * x4 + spread.shared * normals(i, 0) + spread.own * normals(i, 1);
    units.covariates.row(i) << x1, x2, x3, x4, x1 * x1, x2 * x4;
    units.baseline[i] = 0.5 + x1 + 0.6 * x2 + 2.2 * x3 + 1.2 * x4 + 0.1 * x1 * x1 + x2 * x4;
  }
  return units;
}

double square(double value) { return value * value; }

// X1 ... X5, then M1 (mild, major), M2, M3 and M4 (mild, major)
Units transformation_units(const Matrix& normals) {
  constexpr double kCovariance = 0.2;
  const double own = std::sqrt(1 - square(kCovariance));
  Units units{Matrix(normals.rows(), 11), {}, Vector(normals.rows()), {}};
  for (Index i = 0; i < normals.rows(); ++i) {
    const double x1 = 2 + normals(i, 0), x2 = 4 + kCovariance * normals(i, 0) + own * normals(i, 1);
    const double x3 = 2 + normals(i, 2), x4 = 4 + kCovariance * normals(i, 2) + own * normals(i, 3);
    // The paper prints X5 = X1^2, but its figures come from X2^2.
    units.covariates.row(i) << x1, x2, x3, x4, square(x2), std::exp(0.1 * x1), std::exp(0.33 * x1), x2 * (1 + x1) + 10,
        square(0.04 * x3 + 0.6), square(x4 + 20), square(0.1 * x2 + x4 + 20);
    units.baseline[i] = 9 + 0.1 * x1 - 0.05 * (x2 - x3 + x4);
  }
  return units;
}

}  // namespace

Units make_units(const Scenario& scenario, const Matrix& normals) {
  Units units = scenario.kind == Scenario::Kind::kOmission ? omission_units(normals) : transformation_units(normals);
  units.score = Vector::Constant(normals.rows(), scenario.score[0]);
  for (Index j = 1; j < scenario.score.size(); ++j) units.score += scenario.score[j] * units.covariates.col(j - 1);
  units.effect.resize(normals.rows());
  for (Index i = 0; i < normals.rows(); ++i) {
    const double e = units.score[i] = 1 / (1 + std::exp(-units.score[i]));
    units.effect[i] = scenario.effect[0] + e * (scenario.effect[1] + e * scenario.effect[2]);
  }
  return units;
}

Units draw_units(const Scenario& scenario, Index rows, Random& random) {
  Matrix normals(rows, kNormalsPerRow);
  random.fill_normal(normals.data(), normals.size());
  return make_units(scenario, normals);
}

Draw observe(Units units, Random& random) {
  const Index rows = units.score.size();
  Draw draw{std::move(units.covariates), std::vector<int>(rows), std::move(units.baseline), {}};
  for (Index i = 0; i < rows; ++i) {
    const bool treated = random.uniform() < units.score[i];
    draw.arm_codes[i] = static_cast<int>(treated) + 1;
    draw.outcome[i] += indicator(treated) * units.effect[i] + random.normal();
  }
  return draw;
}

}  // namespace equipoise
