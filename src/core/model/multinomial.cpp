// The multinomial logit, with the first category's predictor fixed at zero.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/model/family.h"

namespace equipoise {
namespace {

// Fills one row's probabilities, and returns the log of the sum of exp(predictor).
double softmax(const Panel& predictor, Index row, std::vector<double>& probability) {
  const auto categories = static_cast<Index>(probability.size());
  probability[0] = 0;
  for (Index k = 1; k < categories; ++k) probability[k] = predictor[k - 1][row];
  const Index likeliest = std::max_element(probability.begin(), probability.end()) - probability.begin();
  const double top = probability[likeliest];
  double others = 0;
  for (Index k = 0; k < categories; ++k) {
    if (k != likeliest) others += probability[k] = std::exp(std::max(probability[k] - top, -700.0));
  }
  probability[likeliest] = 1;
  const double scale = 1 / (1 + others);
  for (double& value : probability) value *= scale;
  return top + std::log1p(others);
}

class Multinomial : public Family {
 public:
  explicit Multinomial(Index categories) : categories_(categories) {}

  Index predictors() const override { return categories_ - 1; }
  Index means() const override { return categories_; }

  std::vector<double> intercepts(const std::vector<double>& shares) const override {
    const double first = 1 - std::accumulate(shares.begin(), shares.end(), 0.0);
    std::vector<double> values(shares.size());
    std::transform(shares.begin(), shares.end(), values.begin(),
                   [first](double share) { return std::log(share / first); });
    return values;
  }

  double evaluate(const Kernels& /*kernels*/, LikelihoodTerms& terms, Index rows) const override {
    std::vector<double> p(categories_);
    double sum = 0;
    for (Index i = 0; i < padded_rows(rows); ++i) {
      const double m = terms.multiplier()[i];
      const Index own = static_cast<Index>(terms.response()[i]) - 1;
      sum += m * ((own > 0 ? terms.predictor[own - 1][i] : 0) - softmax(terms.predictor, i, p));
      for (Index l = 1, pair = 0; l < categories_; ++l) {
        terms.residual[l - 1][i] = m * (static_cast<int>(own == l) - p[l]);
        for (Index k = 1; k <= l; ++k) terms.curvature[pair++][i] = m * p[l] * (static_cast<int>(k == l) - p[k]);
      }
    }
    return sum;
  }

  void predict(const Kernels& /*kernels*/, const Panel& predictor, Index rows, Panel& fitted) const override {
    std::vector<double> p(categories_);
    for (Index i = 0; i < rows; ++i) {
      softmax(predictor, i, p);
      for (Index k = 0; k < categories_; ++k) fitted[k][i] = p[k];
    }
  }

 private:
  Index categories_;
};

}  // namespace

std::shared_ptr<const Family> make_multinomial(Index categories) { return std::make_shared<Multinomial>(categories); }

}  // namespace equipoise
