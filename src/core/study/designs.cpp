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
People omission_people(const Matrix& normals) {
  constexpr double kSixtiethPercentile = 0.2533471031357997;
  const Spread spreads[] = {Spread(0), Spread(1)};
  People people{Matrix(normals.rows(), 6), {}, Vector(normals.rows()), {}};
  for (Index i = 0; i < normals.rows(); ++i) {
    const double x4 = indicator(normals(i, 3) > 0);
    const double x3 = indicator(normals(i, 2) < (2 * x4 - 1) * kSixtiethPercentile);
    const Spread& spread = spreads[static_cast<int>(x3)];
    const double x1 = x4 - x3 + 0.5 * x3 * x4 + spread.first * normals(i, 0);
    const double x2 = x3 - x4 + x3 * x4 + spread.shared * normals(i, 0) + spread.own * normals(i, 1);
    people.covariates.row(i) << x1, x2, x3, x4, x1 * x1, x2 * x4;
    people.baseline[i] = 0.5 + x1 + 0.6 * x2 + 2.2 * x3 + 1.2 * x4 + 0.1 * x1 * x1 + x2 * x4;
  }
  return people;
}

double square(double value) { return value * value; }

// X1 ... X5, then M1 (mild, major), M2, M3 and M4 (mild, major)
People transformation_people(const Matrix& normals) {
  constexpr double kCovariance = 0.2;
  const double own = std::sqrt(1 - square(kCovariance));
  People people{Matrix(normals.rows(), 11), {}, Vector(normals.rows()), {}};
  for (Index i = 0; i < normals.rows(); ++i) {
    const double x1 = 2 + normals(i, 0), x2 = 4 + kCovariance * normals(i, 0) + own * normals(i, 1);
    const double x3 = 2 + normals(i, 2), x4 = 4 + kCovariance * normals(i, 2) + own * normals(i, 3);
    // The paper prints X5 = X1^2, but its figures come from X2^2.
    people.covariates.row(i) << x1, x2, x3, x4, square(x2), std::exp(0.1 * x1), std::exp(0.33 * x1), x2 * (1 + x1) + 10,
        square(0.04 * x3 + 0.6), square(x4 + 20), square(0.1 * x2 + x4 + 20);
    people.baseline[i] = 9 + 0.1 * x1 - 0.05 * (x2 - x3 + x4);
  }
  return people;
}

}  // namespace

People make_people(const Scenario& scenario, const Matrix& normals) {
  People people =
      scenario.kind == Scenario::Kind::kOmission ? omission_people(normals) : transformation_people(normals);
  people.score = Vector::Constant(normals.rows(), scenario.score[0]);
  for (Index j = 1; j < scenario.score.size(); ++j) people.score += scenario.score[j] * people.covariates.col(j - 1);
  people.effect.resize(normals.rows());
  for (Index i = 0; i < normals.rows(); ++i) {
    const double e = people.score[i] = 1 / (1 + std::exp(-people.score[i]));
    people.effect[i] = scenario.effect[0] + e * (scenario.effect[1] + e * scenario.effect[2]);
  }
  return people;
}

People draw_people(const Scenario& scenario, Index rows, Random& random) {
  Matrix normals(rows, kNormalsPerRow);
  random.fill_normal(normals.data(), normals.size());
  return make_people(scenario, normals);
}

Draw observe(People people, Random& random) {
  const Index rows = people.score.size();
  Draw draw{std::move(people.covariates), std::vector<int>(rows), std::move(people.baseline)};
  for (Index i = 0; i < rows; ++i) {
    const bool treated = random.uniform() < people.score[i];
    draw.arm_codes[i] = static_cast<int>(treated) + 1;
    draw.outcome[i] += indicator(treated) * people.effect[i] + random.normal();
  }
  return draw;
}

}  // namespace equipoise
