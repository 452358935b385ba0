#include "core/weight/history.h"

#include <algorithm>
#include <utility>

#include "core/model/regression.h"

namespace equipoise {
namespace {

// It is its own model: a logit that takes the rows at risk for the first arm.
class HistoryFactor : public WeightFactor, private NuisanceModel {
 public:
  HistoryFactor(ModelMatrix matrix, History history)
      : history_(history),
        rows_(matrix.rows),
        logit_(make_regression({std::move(matrix), make_family("logit"), Column(history.response)},
                               history.at_risk != nullptr ? 0 : -1)) {}

  const NuisanceModel& model() const override { return *this; }
  bool spans_rows() const override { return true; }

  void evaluate(const FittedModel& fit, const Sample& sample, Span rows, double* factor,
                Panel& log_slopes) const override {
    const Matrix& chances = fit.predictions();
    Index row = rows.first;
    while (!starts_person(row)) --row;
    for (double product = 1; row < rows.end(); ++row) {
      if (starts_person(row)) product = 1;
      // The model was not fitted to a row with no multiplier, and may give it no chance at all.
      if (is_at_risk(row) && sample.multipliers[row] > 0) product *= chances(row, category(row));
      if (row >= rows.first) factor[row - rows.first] = history_.is_numerator ? product : 1 / product;
    }
    std::fill_n(log_slopes[0], rows.size, 1.0);
  }

  void carry_back(const FittedModel& fit, double* derivatives) const override {
    const Matrix& chances = fit.predictions();
    const double sign = history_.is_numerator ? 1 : -1;
    double later = 0;
    for (Index row = rows_ - 1; row >= 0; --row) {
      later += derivatives[row];
      const double slope = category(row) == 1 ? chances(row, 0) : -chances(row, 1);
      derivatives[row] = is_at_risk(row) ? sign * slope * later : 0;
      if (starts_person(row)) later = 0;
    }
  }

 private:
  std::unique_ptr<const FittedModel> fit(const FitRequest& request, const Context& context) const override {
    FitRequest own = request;
    own.sample.arm_codes = history_.at_risk;
    return logit_->fit(own, context);
  }

  bool starts_person(Index row) const { return row == 0 || history_.persons[row] != history_.persons[row - 1]; }
  bool is_at_risk(Index row) const { return history_.at_risk == nullptr || history_.at_risk[row] == 1; }
  int category(Index row) const { return history_.is_staying ? 0 : history_.response[row]; }

  History history_;
  Index rows_;
  SharedModel logit_;
};

}  // namespace

std::shared_ptr<const WeightFactor> make_history_factor(ModelMatrix matrix, History history) {
  return std::make_shared<HistoryFactor>(std::move(matrix), history);
}

}  // namespace equipoise
