#include "core/weight/thresholds.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "core/weight/shaped.h"

namespace equipoise {
namespace {

// The values of the rows that count, in order.
struct Distribution {
  struct Point {
    double value;
    double multiplier;
  };

  template <class Value, class Include>
  Distribution(const Sample& sample, const Value& value, const Include& include) {
    for (Index i = 0; i < sample.rows; ++i) {
      const double multiplier = sample.multipliers[i];
      if (multiplier == 0 || !include(i)) continue;
      points.push_back({value(i), multiplier});
      total += multiplier;
      count += sample.sampling_weights != nullptr ? multiplier / sample.sampling_weights[i] : multiplier;
    }
    std::sort(points.begin(), points.end(), [](const Point& a, const Point& b) { return a.value < b.value; });
  }

  // The mean of the quantile function over a window one row wide. Without sampling weights this is R's type 7.
  double quantile(double probability) const {
    const double width = total / std::max(count, 1.0), from = probability * (total - width), to = from + width;
    double below = 0, sum = 0, covered = 0;
    for (const Point& point : points) {
      const double overlap = std::min(below + point.multiplier, to) - std::max(below, from);
      if (overlap > 0) {
        sum += overlap * point.value;
        covered += overlap;
      }
      below += point.multiplier;
    }
    return sum / covered;
  }

  std::vector<Point> points;
  double total = 0;
  double count = 0;
};

bool every_row(Index /*row*/) { return true; }

double optimal_alpha(const Sample& sample, const Matrix& scores) {
  const auto inverse_variance = [&](Index i) { return 1 / (scores(i, 0) * scores(i, 1)); };
  const Distribution g(sample, inverse_variance, every_row);
  double sum = 0, total = 0, limit = 0;
  for (const Distribution::Point& point : g.points) {
    sum += point.multiplier * point.value;
    total += point.multiplier;
    if (point.value <= 2 * sum / total) limit = 2 * sum / total;
  }
  // The smaller root of alpha (1 - alpha) = 1 / limit
  return limit >= g.points.back().value ? 0 : 1 / (limit * (0.5 + std::sqrt(0.25 - 1 / limit)));
}

class Trim : public Shaped<Flat> {
 public:
  using LeastScore = std::function<double(const Sample&, const Matrix& scores, int arm)>;
  Trim(LeastScore rule, bool refit) : rule_(std::move(rule)), refit_(refit) {}

  void learn(const Sample& sample, const Matrix& scores) override {
    for (int arm = 0; arm < sample.arms; ++arm) least_.push_back(rule_(sample, scores, arm));
  }
  std::vector<double> thresholds() const override { return least_; }
  bool refits() const override { return refit_; }

  Vector trim(const Sample& sample, const Matrix& scores) const override {
    const auto margin = [&](int arm) { return scores.col(arm).array() - least_[arm] * (1 - kTie); };
    Vector kept = margin(0).min(margin(1));
    for (int arm = 2; arm < sample.arms; ++arm) kept = kept.array().min(margin(arm));
    for (Index i = 0; i < sample.rows; ++i) kept[i] = sample.multipliers[i] * indicator(kept[i] >= 0);
    return kept;
  }

 private:
  LeastScore rule_;
  bool refit_;
  std::vector<double> least_;
};

// No tilting function gives these weights. Where an estimator needs one it gets ipw's, h = 1.
class Truncate : public Shaped<Flat> {
 public:
  using LargestWeight = std::function<double(const Sample&, const Matrix& scores)>;
  Truncate(double least, LargestWeight rule) : least_(least), rule_(std::move(rule)) {}

  void learn(const Sample& sample, const Matrix& scores) override {
    largest_.assign(sample.arms, rule_(sample, scores));
  }
  std::vector<double> thresholds() const override { return largest_; }

  void weigh(const Sample& sample, const Matrix& scores, Span rows, const Kernels& kernels,
             Weights& out) const override {
    Shaped::weigh(sample, scores, rows, kernels, out);
    for (Index i = rows.first; i < rows.end(); ++i) {
      const double free = 1 / scores(i, sample.arm(i)), limited = std::clamp(free, least_, largest_[0]);
      if (std::abs(free - limited) <= kTie * limited) continue;
      out.weight[i] = sample.multipliers[i] * limited;
      if (out.score.weight.size() > 0) out.score.weight.row(i).setZero();
    }
  }

 private:
  double least_;
  LargestWeight rule_;
  std::vector<double> largest_;
};

}  // namespace

std::unique_ptr<Tilt> trim_at(double alpha, bool refit) {
  return std::make_unique<Trim>([alpha](const Sample&, const Matrix&, int) { return alpha; }, refit);
}

std::unique_ptr<Tilt> trim_optimally(bool refit) {
  const auto rule = [alpha = 0.0](const Sample& sample, const Matrix& scores, int arm) mutable {
    return arm == 0 ? alpha = optimal_alpha(sample, scores) : alpha;
  };
  return std::make_unique<Trim>(rule, refit);
}

std::unique_ptr<Tilt> trim_at_quantile(double probability, bool refit) {
  const auto rule = [probability](const Sample& sample, const Matrix& scores, int arm) {
    const auto score = [&](Index i) { return scores(i, arm); };
    return Distribution(sample, score, [&](Index i) { return sample.arm(i) == arm; }).quantile(probability);
  };
  return std::make_unique<Trim>(rule, refit);
}

std::unique_ptr<Tilt> truncate_weights(double probability) {
  return std::make_unique<Truncate>(0, [probability](const Sample& sample, const Matrix& scores) {
    const auto weight = [&](Index i) { return 1 / scores(i, sample.arm(i)); };
    return Distribution(sample, weight, every_row).quantile(probability);
  });
}

std::unique_ptr<Tilt> truncate_scores(double alpha) {
  return std::make_unique<Truncate>(1 / (1 - alpha), [alpha](const Sample&, const Matrix&) { return 1 / alpha; });
}

}  // namespace equipoise
