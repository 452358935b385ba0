#include "core/survival/dropout.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <utility>

#include "core/threads/passes.h"

namespace equipoise {
namespace {

// Beyond this exp() is near overflow.
constexpr double kLargestExponent = 500;

// out += X diag(w) X'
void add_weighted_squares(const Matrix& columns, const Vector& weights, Matrix& out, ThreadPool& pool) {
  each_block(pool, {0, columns.cols()}, [&](Span span) {
    const Matrix part = columns.middleCols(span.first, span.size);
    const Matrix weighted = part * weights.segment(span.first, span.size).asDiagonal();
    out.noalias() += weighted * part.transpose();
  });
}

class DropoutModel : public NuisanceModel {
 public:
  explicit DropoutModel(DropoutData data) : data_(std::move(data)) {}

  std::unique_ptr<const FittedModel> fit(const FitRequest& request, const Context& context) const override {
    return std::make_unique<DropoutFit>(data_, request.sample, context.pool);
  }

 private:
  DropoutData data_;
};

}  // namespace

ArmDropout::ArmDropout(const DropoutData& data, const Sample& sample, int arm, ThreadPool& pool) : pool_(pool) {
  list_members(data, sample, arm);
  load_columns(data.matrix);
  const Vector start = Vector::Zero(columns_.rows());
  Sums sums = ArmDropout::at(start);
  if (drop_aliased_columns(sums.information)) sums = ArmDropout::at(start);
  // Separation is harmless: it sends the hazard of rows that are never lost to 0, and their factor to 1.
  Solution solution = maximise(*this, start, std::move(sums), {lost_.sum()}, pool);
  if (solution.convergence == Convergence::kFailed) throw Failure("dropout_model", arm);
  move_to(solution.coefficients);
  information_ = std::move(solution.information);
}

void ArmDropout::list_members(const DropoutData& data, const Sample& sample, int arm) {
  const Timeline& timeline = data.timeline;
  jumps_before_.assign(timeline.steps() + 1, 0);
  for (const int row : timeline.order()) {
    if (sample.arm(row) != arm || sample.multipliers[row] == 0) continue;
    const double offset = data.matrix.offset != nullptr ? data.matrix.offset[row] : 0;
    members_.push_back({row, 0, 0, data.lost[row] != 0, sample.multipliers[row], offset});
    if (members_.back().is_lost) jumps_before_[timeline.step(row) + 1] = 1;
  }
  std::partial_sum(jumps_before_.begin(), jumps_before_.end(), jumps_before_.begin());
  lost_ = Vector::Zero(jumps_before_.back());
  for (Member& member : members_) {
    member.from = jumps_before_[timeline.first_step(member.row)];
    member.to = jumps_before_[timeline.step(member.row) + 1];
    if (member.is_lost) lost_[member.to - 1] += member.multiplier;
  }
}

void ArmDropout::load_columns(const ModelMatrix& matrix) {
  columns_.resize(static_cast<Index>(matrix.columns.size()), size());
  for (Index j = 0; j < columns_.rows(); ++j) {
    auto values = columns_.row(j).array();
    for (Index i = 0; i < size(); ++i) values[i] = matrix.columns[j][members_[i].row];
    // Less the first value, a constant column is exactly zero.
    values -= double{values[0]};
    values -= values.mean();
    const double largest = values.abs().maxCoeff();
    if (largest > 0) values /= largest;
  }
}

bool ArmDropout::drop_aliased_columns(const Matrix& information) {
  constexpr double kAliased = 1e-11, kRoundingError = 1e-13;
  Matrix cleaned = information;
  for (Index j = 0; j < cleaned.cols(); ++j) {
    if (cleaned(j, j) <= kRoundingError * lost_.sum()) cleaned.col(j).setZero();
  }
  const Cholesky factor(cleaned, kAliased, pool_);
  bool has_dropped = false;
  for (Index j = 0; j < cleaned.cols(); ++j) {
    if (!factor.skipped(j)) continue;
    columns_.row(j).setZero();
    has_dropped = true;
  }
  return has_dropped;
}

double ArmDropout::move_to(const Vector& coefficients) {
  const Index jumps = lost_.size();
  hazards_.resize(size());
  at_risk_.setZero(jumps);
  means_.setZero(columns_.rows(), jumps);
  double log_likelihood = 0;
  for (Index i = 0; i < size(); ++i) {
    const Member& member = members_[i];
    const double predictor = columns_.col(i).dot(coefficients) + member.offset;
    hazards_[i] = std::exp(predictor);
    if (member.is_lost) log_likelihood += member.multiplier * predictor;
    if (member.from == member.to) continue;
    // The risk sets are summed from the end: a row joins them at its last jump, and is taken out before its first.
    for (const auto& [jump, sign] : {std::pair{member.to - 1, 1}, std::pair{member.from - 1, -1}}) {
      if (jump < 0) continue;
      at_risk_[jump] += sign * member.multiplier * hazards_[i];
      means_.col(jump) += sign * member.multiplier * hazards_[i] * columns_.col(i);
    }
  }
  for (Index jump = jumps - 1; jump > 0; --jump) {
    at_risk_[jump - 1] += at_risk_[jump];
    means_.col(jump - 1) += means_.col(jump);
  }
  cumulative_.setZero(jumps + 1);
  for (Index jump = 0; jump < jumps; ++jump) {
    means_.col(jump) /= at_risk_[jump];
    cumulative_[jump + 1] = cumulative_[jump] + lost_[jump] / at_risk_[jump];
    log_likelihood -= lost_[jump] * std::log(at_risk_[jump]);
  }
  return log_likelihood;
}

Sums ArmDropout::at(const Vector& coefficients) {
  const Index width = columns_.rows();
  Sums sums{move_to(coefficients), Vector::Zero(width), Matrix::Zero(width, width)};
  Vector expected(size());
  for (Index i = 0; i < size(); ++i) {
    const Member& member = members_[i];
    expected[i] = member.multiplier * hazards_[i] * (cumulative_[member.to] - cumulative_[member.from]);
    sums.gradient += (member.multiplier * indicator(member.is_lost) - expected[i]) * columns_.col(i);
  }
  add_weighted_squares(columns_, expected, sums.information, pool_);
  add_weighted_squares(means_, -lost_, sums.information, pool_);
  return sums;
}

void ArmDropout::write_hazards(Vector& by_row) const {
  for (Index i = 0; i < size(); ++i) by_row[members_[i].row] = hazards_[i];
}

// A multiplier moves each jump of H, which is the rows lost over the hazard at risk, and it moves the coefficients by
// the inverse information times the row's score residual. Both are sums over the row's martingale increments.
void ArmDropout::add_correction(const Vector& by_log_hazard, const Vector& by_baseline, double* influence) const {
  const Index jumps = lost_.size();
  Vector by_jump = Vector::Zero(jumps);
  for (Index step = 0; step < by_baseline.size(); ++step) {
    if (jumps_before_[step] > 0) by_jump[jumps_before_[step] - 1] += by_baseline[step];
  }
  for (Index jump = jumps - 1; jump > 0; --jump) by_jump[jump - 1] += by_jump[jump];

  Vector gradient = Vector::Zero(columns_.rows());
  for (Index i = 0; i < size(); ++i) gradient += by_log_hazard[members_[i].row] * columns_.col(i);
  for (Index jump = 0; jump < jumps; ++jump)
    gradient -= by_jump[jump] * lost_[jump] / at_risk_[jump] * means_.col(jump);
  const Vector solved = information_.solve(gradient);

  Vector increments(jumps), integral = Vector::Zero(jumps + 1);
  for (Index jump = 0; jump < jumps; ++jump) {
    increments[jump] = by_jump[jump] / at_risk_[jump] - solved.dot(means_.col(jump));
    integral[jump + 1] = integral[jump] + increments[jump] * lost_[jump] / at_risk_[jump];
  }
  for (Index i = 0; i < size(); ++i) {
    const auto [row, from, to, is_lost, multiplier, offset] = members_[i];
    const double own = solved.dot(columns_.col(i));
    const double expected = integral[to] - integral[from] + own * (cumulative_[to] - cumulative_[from]);
    influence[row] += multiplier * ((is_lost ? increments[to - 1] + own : 0) - hazards_[i] * expected);
  }
}

DropoutFit::DropoutFit(const DropoutData& data, const Sample& sample, ThreadPool& pool)
    : hazards_(Vector::Zero(sample.rows)), followed_(sample.rows, 1) {
  arms_.reserve(sample.arms);
  for (int which = 0; which < sample.arms; ++which) {
    arms_.emplace_back(data, sample, which, pool).write_hazards(hazards_);
  }
  for (Index row = 0; row < sample.rows; ++row) {
    const ArmDropout& own = arms_[sample.arm(row)];
    const double exponent = hazards_[row] * own.baseline(data.timeline.step(row));
    if (!(exponent < kLargestExponent)) throw Failure("dropout_model", sample.arm(row));
    largest_exponent_ = std::max(largest_exponent_, exponent);
    followed_(row, 0) = std::exp(hazards_[row] * own.baseline(data.timeline.first_step(row)) - exponent);
  }
}

SharedModel make_dropout_model(DropoutData data) { return std::make_shared<DropoutModel>(std::move(data)); }

}  // namespace equipoise
