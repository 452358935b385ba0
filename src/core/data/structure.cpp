#include "core/data/structure.h"

#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>

#include "core/data/block.h"
#include "core/threads/passes.h"

namespace equipoise {
namespace {

// Below these the dense kernels are as fast.
constexpr Index kFewestIndicators = 48;
constexpr Index kFewestValues = Index{1} << 16;
constexpr Index kRowsForEachOne = 10;

// The runs of columns that indicate the levels of one factor, in the levels' order.
std::vector<Span> find_factors(const std::vector<Column>& columns) {
  std::vector<Span> factors;
  for (Index j = 0; j < static_cast<Index>(columns.size()); ++j) {
    if (columns[j].level == 0) continue;
    const bool continues = !factors.empty() && factors.back().end() == j &&
                           columns[j].integers == columns[j - 1].integers && columns[j].level > columns[j - 1].level;
    if (!continues) factors.push_back({j, 0});
    ++factors.back().size;
  }
  return factors;
}

std::vector<int> columns_of_codes(const ModelMatrix& matrix, Span factor) {
  const Column& last = matrix.columns[factor.end() - 1];
  std::vector<int> columns(std::max(last.level, *std::max_element(last.integers, last.integers + matrix.rows)) + 1, -1);
  for (Index j = factor.first; j < factor.end(); ++j) {
    columns[matrix.columns[j].level] = static_cast<int>(matrix.first_column() + j);
  }
  return columns;
}

// A few rows rule out most columns without a pass.
bool seems_rare(const Column& column, Index rows) {
  constexpr Index kProbes = 16;
  double ones = 0;
  for (Index i = 0; i < kProbes; ++i) {
    const double value = column[(2 * i + 1) * rows / (2 * kProbes)];
    if (value != 0 && value != 1) return false;
    ones += value;
  }
  return 2 * ones < kProbes;
}

// The rows in which a column is 1, unless there are many, or it has other values than 0 and 1.
std::optional<std::vector<int>> find_ones(const SparseValues& sparse, Index rows) {
  const bool all_ones = std::all_of(sparse.values, sparse.values + sparse.count, [](double x) { return x == 1; });
  if (!all_ones || sparse.count * kRowsForEachOne > rows) return {};
  std::vector<int> ones(sparse.count);
  std::transform(sparse.rows, sparse.rows + sparse.count, ones.begin(), [](int row) { return row - 1; });
  return ones;
}

std::optional<std::vector<int>> find_ones(const Column& column, Index rows, const Context& context) {
  if (column.is_sparse()) return find_ones(column.sparse, rows);
  std::vector<int> ones;
  Panel values(1);
  for (Index first = 0; first < rows; first += kBlockRows) {
    const Span span{first, std::min(kBlockRows, rows - first)};
    const double* value = values[0];
    pack_column(context.kernels, column, {span}, values[0]);
    int places[kBlockRows];
    Index count = 0;
    for (int i = 0; i < span.size; ++i) {
      places[count] = i;
      count += static_cast<Index>(value[i] != 0);
    }
    for (Index which = 0; which < count; ++which) {
      if (value[places[which]] != 1) return {};
      ones.push_back(static_cast<int>(first) + places[which]);
    }
    if (static_cast<Index>(ones.size()) * kRowsForEachOne > rows) return {};
  }
  return ones;
}

void index_rows(Structure& structure, Index rows) {
  std::vector<Index>& starts = structure.row_starts;
  starts.assign(rows + 2, 0);
  for (const Structure::Sparse& indicator : structure.sparse) {
    for (const int row : indicator.rows) ++starts[row + 2];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  structure.row_columns.resize(starts.back());
  for (const Structure::Sparse& indicator : structure.sparse) {
    for (const int row : indicator.rows) structure.row_columns[starts[row + 1]++] = static_cast<int>(indicator.column);
  }
}

class StructureFinder {
 public:
  explicit StructureFinder(const ModelMatrix& matrix) : matrix_(matrix), ones_(matrix.width()) {
    structure_.is_indicator.resize(matrix.width());
    structure_.has_intercept = matrix.intercept;
  }

  void add_factors(bool may_absorb) {
    const std::vector<Span> factors = find_factors(matrix_.columns);
    const auto largest =
        std::max_element(factors.begin(), factors.end(), [](Span a, Span b) { return a.size < b.size; });
    for (auto factor = factors.begin(); factor != factors.end(); ++factor) {
      if (may_absorb && factor == largest && factor->size >= kFewestIndicators) {
        absorb(*factor);
      } else if (factor->size >= kRowsForEachOne) {
        list_levels(*factor);
      }
    }
  }

  void add_rare_columns(const Context& context) {
    std::vector<Index> candidates;
    for (Index j = matrix_.first_column(); j < matrix_.width(); ++j) {
      if (column(j).level == 0 && seems_rare(column(j), matrix_.rows)) candidates.push_back(j);
    }
    if (count_indicators() + static_cast<Index>(candidates.size()) < kFewestIndicators) return;
    context.pool.run(static_cast<Index>(candidates.size()), [&](Index which) {
      ones_[candidates[which]] = find_ones(column(candidates[which]), matrix_.rows, context);
    });
  }

  std::shared_ptr<const Structure> finish() {
    if (count_indicators() < kFewestIndicators) return nullptr;
    for (Index j = 0; j < matrix_.width(); ++j) {
      if (ones_[j]) structure_.sparse.push_back({j, std::move(*ones_[j])});
      if (ones_[j]) structure_.is_indicator[j] = true;
      if (!structure_.is_indicator[j]) structure_.dense.push_back(j);
    }
    if (!structure_.sparse.empty()) index_rows(structure_, matrix_.rows);
    return std::make_shared<Structure>(std::move(structure_));
  }

 private:
  const Column& column(Index j) const { return matrix_.columns[j - matrix_.first_column()]; }

  Index count_indicators() const {
    return structure_.absorbed.size + std::count_if(ones_.begin(), ones_.end(), [](auto& ones) { return !!ones; });
  }

  void absorb(Span factor) {
    structure_.absorbed = {matrix_.first_column() + factor.first, factor.size};
    structure_.codes = matrix_.columns[factor.first].integers;
    structure_.column_of_code = columns_of_codes(matrix_, factor);
    std::fill_n(structure_.is_indicator.begin() + structure_.absorbed.first, factor.size, true);
  }

  void list_levels(Span factor) {
    const std::vector<int> columns = columns_of_codes(matrix_, factor);
    const int* codes = matrix_.columns[factor.first].integers;
    for (Index j = factor.first; j < factor.end(); ++j) ones_[matrix_.first_column() + j].emplace();
    for (int row = 0; row < matrix_.rows; ++row) {
      if (columns[codes[row]] >= 0) ones_[columns[codes[row]]]->push_back(row);
    }
  }

  const ModelMatrix& matrix_;
  Structure structure_;
  std::vector<std::optional<std::vector<int>>> ones_;
};

}  // namespace

std::shared_ptr<const Structure> find_structure(const ModelMatrix& matrix, bool may_absorb, const Context& context) {
  if (matrix.width() < kFewestIndicators || matrix.rows * matrix.width() < kFewestValues) return nullptr;
  StructureFinder finder(matrix);
  finder.add_factors(may_absorb);
  finder.add_rare_columns(context);
  return finder.finish();
}

}  // namespace equipoise
