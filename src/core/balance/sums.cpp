#include "core/balance/sums.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/balance/order.h"

namespace equipoise {
namespace {

constexpr double kNone = std::numeric_limits<double>::quiet_NaN();
constexpr int kMissingInteger = std::numeric_limits<int>::min();

using Items = std::vector<RowValue>;

struct ArmSums {
  double rows = 0;
  double total = 0;
  double squares = 0;
};

Items observed_values(const Variable& variable, const Stratum& stratum, const int* arm_codes) {
  Items items(stratum.size);
  Index count = 0;
  for (Index place = 0; place < stratum.size; ++place) {
    const int row = stratum.rows == nullptr ? static_cast<int>(place) : stratum.rows[place] - 1;
    const bool is_real = variable.reals != nullptr;
    if (is_real ? std::isnan(variable.reals[row]) : variable.integers[row] == kMissingInteger) continue;
    items[count++] = {is_real ? variable.reals[row] : variable.integers[row], row, arm_codes[row] - 1};
  }
  items.resize(count);
  return items;
}

// Calls visit(item, weight) for each item of positive weight.
template <class Visit>
void each_weighted(const Items& items, const double* weights, const Visit& visit) {
  for (const RowValue& item : items) {
    const double weight = weights == nullptr ? 1 : weights[item.row];
    if (weight > 0) visit(item, weight);
  }
}

void count_row(ArmSums& arm, double weight, const double* counts, int row) {
  arm.rows += counts == nullptr ? 1 : counts[row];
  arm.total += weight;
  arm.squares += weight * (counts == nullptr ? weight : weight / counts[row]);
}

void add_shares(const Items& items, const double* weights, const double* counts, Index levels,
                std::vector<ArmSums>& arms, VariableSums& out) {
  std::vector<double> totals(arms.size() * levels);
  each_weighted(items, weights, [&](const RowValue& item, double weight) {
    count_row(arms[item.arm], weight, counts, item.row);
    totals[item.arm * levels + static_cast<Index>(item.value) - 1] += weight;
  });
  for (std::size_t place = 0; place < totals.size(); ++place) {
    out.mean.push_back(totals[place] / arms[place / levels].total);
  }
}

void add_moments(const Items& items, const double* weights, const double* counts, std::vector<ArmSums>& arms,
                 VariableSums& out) {
  // Measuring from one of the arm's own values keeps the digits of a large offset, and a constant exactly so.
  std::vector<double> origin(arms.size()), shift(arms.size()), deviations(arms.size());
  each_weighted(items, weights, [&](const RowValue& item, double weight) {
    if (arms[item.arm].rows == 0) origin[item.arm] = item.value;
    count_row(arms[item.arm], weight, counts, item.row);
    shift[item.arm] += weight * (item.value - origin[item.arm]);
  });
  for (std::size_t arm = 0; arm < arms.size(); ++arm) shift[arm] /= arms[arm].total;
  each_weighted(items, weights, [&](const RowValue& item, double weight) {
    const double deviation = item.value - origin[item.arm] - shift[item.arm];
    deviations[item.arm] += weight * deviation * deviation;
  });
  for (std::size_t arm = 0; arm < arms.size(); ++arm) {
    out.mean.push_back(origin[arm] + shift[arm]);
    out.spread.push_back(deviations[arm] / arms[arm].total);
  }
}

void add_distances(const Items& sorted, const double* weights, const std::vector<ArmSums>& arms, VariableSums& out) {
  const std::size_t count = arms.size();
  std::vector<double> below(count), scale(count), largest(count * (count - 1) / 2);
  for (std::size_t arm = 0; arm < count; ++arm) scale[arm] = 1 / arms[arm].total;
  const auto each_pair = [count](const auto& visit) {
    for (std::size_t a = 0, pair = 0; a < count; ++a) {
      for (std::size_t b = a + 1; b < count; ++b) visit(a, b, pair++);
    }
  };
  double last = kNone;
  each_weighted(sorted, weights, [&](const RowValue& item, double weight) {
    if (item.value != last) {  // Only between distinct values are the distribution functions complete.
      each_pair(
          [&](auto a, auto b, auto pair) { largest[pair] = std::max(largest[pair], std::abs(below[a] - below[b])); });
    }
    last = item.value;
    below[item.arm] += weight * scale[item.arm];
  });
  each_pair([&](auto a, auto b, auto pair) {
    out.distance.push_back(arms[a].rows > 0 && arms[b].rows > 0 ? largest[pair] : kNone);
  });
}

// The mean of the quantile function over a window as wide as one effective row. With equal weights that is R's default
// quantile, and it depends on neither the weights' scale nor the order of ties. Probabilities 0 and 1 are the extremes.
class Quantile {
 public:
  Quantile(double probability, const ArmSums& arm)
      : probability_(probability),
        from_(probability * (arm.total - arm.squares / arm.total)),
        to_(from_ + arm.squares / arm.total) {}

  void add(double value, double below, double weight) {
    const double inside = std::min(below + weight, to_) - std::max(below, from_);
    if (probability_ == 1 || (probability_ == 0 && below == 0)) value_ = value;
    if (probability_ == 0 || probability_ == 1 || inside <= 0) return;
    value_ = covered_ == 0 ? value : value_ + (value - value_) * inside / (covered_ + inside);
    covered_ += inside;
  }
  double value() const { return value_; }

 private:
  double probability_;
  double from_;
  double to_;
  double covered_ = 0;
  double value_ = kNone;
};

void add_quantiles(const Items& sorted, const double* weights, const std::vector<ArmSums>& arms,
                   const std::vector<double>& probabilities, VariableSums& out) {
  std::vector<std::vector<Quantile>> quantiles(arms.size());
  for (std::size_t arm = 0; arm < arms.size(); ++arm) {
    for (const double probability : probabilities) quantiles[arm].emplace_back(probability, arms[arm]);
  }
  std::vector<double> below(arms.size());
  each_weighted(sorted, weights, [&](const RowValue& item, double weight) {
    for (Quantile& quantile : quantiles[item.arm]) quantile.add(item.value, below[item.arm], weight);
    below[item.arm] += weight;
  });
  for (const std::vector<Quantile>& of_arm : quantiles) {
    for (const Quantile& quantile : of_arm) out.quantiles.push_back(quantile.value());
  }
}

void add_sizes(const std::vector<ArmSums>& arms, VariableSums& out) {
  for (const ArmSums& arm : arms) {
    out.rows.push_back(arm.rows);
    out.total.push_back(arm.total);
    out.squares.push_back(arm.squares);
  }
}

VariableSums sum_variable(const Variable& variable, const Stratum& stratum, const SumsRequest& request,
                          ThreadPool& pool) {
  Items items = observed_values(variable, stratum, request.arm_codes);
  const bool has_quantiles = !request.probabilities.empty();
  if (variable.levels == 0 && (request.distances || has_quantiles)) sort_by_value(items);
  VariableSums out;
  for (const double* weights : request.weights) {
    pool.check();
    std::vector<ArmSums> arms(request.arms);
    if (variable.levels > 0) {
      add_shares(items, weights, request.counts, variable.levels, arms, out);
    } else {
      add_moments(items, weights, request.counts, arms, out);
      if (request.distances) add_distances(items, weights, arms, out);
      if (has_quantiles) add_quantiles(items, weights, arms, request.probabilities, out);
    }
    add_sizes(arms, out);
  }
  return out;
}

// A stratum, as all sparse variables share it. Each arm's zeros then count as one row, with all of their weight.
class SparseStratum {
 public:
  SparseStratum(const Stratum& stratum, const SumsRequest& request)
      : request_(request), arms_(request.weights.size(), std::vector<ArmSums>(request.arms)) {
    const Items rows = observed_values({nullptr, request.arm_codes}, stratum, request.arm_codes);
    for (const RowValue& item : rows) {
      has_row_.resize(std::max<std::size_t>(has_row_.size(), item.row + 1));
      has_row_[item.row] = true;
    }
    for (std::size_t which = 0; which < arms_.size(); ++which) {
      each_weighted(rows, request.weights[which], [&](const RowValue& item, double weight) {
        count_row(arms_[which][item.arm], weight, request.counts, item.row);
      });
    }
  }

  VariableSums sum(const SparseValues& sparse) const {
    Items items;
    for (int arm = 0; arm < request_.arms; ++arm) items.push_back({0, kZeros, arm});
    for (Index place = 0; place < sparse.count && sparse.row(place) < static_cast<Index>(has_row_.size()); ++place) {
      const auto row = static_cast<int>(sparse.row(place));
      if (has_row_[row]) items.push_back({sparse.values[place], row, request_.arm_codes[row] - 1});
    }
    sort_by_value(items);
    Items numbered = items;
    for (std::size_t place = 0; place < items.size(); ++place) numbered[place].row = static_cast<int>(place);

    VariableSums out;
    for (std::size_t which = 0; which < arms_.size(); ++which) {
      const std::vector<double> weights = weigh(items, request_.weights[which], arms_[which]);
      std::vector<ArmSums> merged(request_.arms);
      add_moments(numbered, weights.data(), nullptr, merged, out);
      if (request_.distances) add_distances(numbered, weights.data(), arms_[which], out);
      add_quantiles(numbered, weights.data(), arms_[which], request_.probabilities, out);
      add_sizes(arms_[which], out);
    }
    return out;
  }

 private:
  static constexpr int kZeros = -1;

  // A weight for each item. The zeros have what the others leave of their arm's.
  std::vector<double> weigh(const Items& items, const double* by_row, std::vector<ArmSums> left) const {
    std::vector<double> weights(items.size());
    for (std::size_t place = 0; place < items.size(); ++place) {
      const RowValue& item = items[place];
      if (item.row != kZeros) weights[place] = by_row == nullptr ? 1 : by_row[item.row];
      if (!(weights[place] > 0)) continue;
      left[item.arm].rows -= request_.counts == nullptr ? 1 : request_.counts[item.row];
      left[item.arm].total -= weights[place];
    }
    for (std::size_t place = 0; place < items.size(); ++place) {
      const ArmSums& zeros = left[items[place].arm];
      if (items[place].row == kZeros && zeros.rows > 0) weights[place] = zeros.total;
    }
    return weights;
  }

  const SumsRequest& request_;
  std::vector<bool> has_row_;
  std::vector<std::vector<ArmSums>> arms_;  // For each weight.
};

}  // namespace

std::vector<VariableSums> sum_variables(const std::vector<Variable>& variables, const SumsRequest& request,
                                        ThreadPool& pool) {
  const auto strata = static_cast<Index>(request.strata.size());
  std::vector<VariableSums> sums(variables.size() * strata);
  std::vector<SparseStratum> shared;
  if (std::any_of(variables.begin(), variables.end(), [](const Variable& variable) { return variable.is_sparse(); })) {
    for (const Stratum& stratum : request.strata) shared.emplace_back(stratum, request);
  }
  pool.run(static_cast<Index>(sums.size()), [&](Index task) {
    const Variable& variable = variables[task / strata];
    sums[task] = variable.is_sparse() ? shared[task % strata].sum(variable.sparse)
                                      : sum_variable(variable, request.strata[task % strata], request, pool);
  });
  return sums;
}

}  // namespace equipoise
