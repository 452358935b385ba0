// One Newton pass of the core, beside the runtime's memory bandwidth and its peak of arithmetic.
// bench/kernel.R builds it. Everything runs on two threads, and takes the best of several tries.
#include <immintrin.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <vector>

#include "core/model/likelihood.h"
#include "core/resample/random.h"

namespace {

using namespace equipoise;

template <class Work>
double best_seconds(int tries, const Work& work) {
  double best = 1e300;
  for (int i = 0; i < tries; ++i) {
    const auto start = std::chrono::steady_clock::now();
    work();
    best = std::min(best, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return best;
}

// Twelve independent chains hide the latency of two fused multiply-adds a cycle.
#define DEFINE_PEAK(name, instructions, Lanes)                                                              \
  __attribute__((target(instructions))) void name(Index rounds) {                                           \
    Lanes sums[12] = {};                                                                                    \
    for (Index round = 0; round < rounds; ++round) {                                                        \
      _Pragma("GCC unroll 12") for (Lanes & sum : sums) asm volatile("vfmadd231pd %1, %1, %0" : "+v"(sum) : \
                                                                     "v"(Lanes{}));                         \
    }                                                                                                       \
  }
DEFINE_PEAK(peak_of_four, "avx2,fma", __m256d)
DEFINE_PEAK(peak_of_eight, "avx512f", __m512d)

__attribute__((target("avx2,fma"))) void read_all(const double* values, Index size) {
  for (Index i = 0; i + 8 <= size; i += 8) {
    asm volatile("" : : "x"(_mm256_loadu_pd(values + i)), "x"(_mm256_loadu_pd(values + i + 4)));
  }
}

void report_pass(const char* name, Index rows, Index numeric, Index binary, double peak, double bandwidth,
                 const Context& context) {
  Random random(1, 1);
  std::vector<std::vector<double>> columns(numeric + binary + 1, std::vector<double>(rows));
  for (Index j = 0; j <= numeric + binary; ++j) {
    for (double& value : columns[j]) value = j < numeric ? random.below(1000000) / 1e6 : random.below(2);
  }
  Glm model{{rows, {}}, make_family("logit"), columns.back().data()};
  for (Index j = 0; j < numeric + binary; ++j) model.matrix.columns.emplace_back(columns[j].data());
  const std::vector<double> multipliers(rows, 1.0);
  const Basis basis = scale_columns(model.matrix, context);
  Likelihood source(model, basis, multipliers.data(), context);
  const Vector coefficients = Vector::Constant(model.matrix.width(), 0.05);
  const double seconds = best_seconds(rows > 1000000 ? 5 : 30, [&] { source.at(coefficients); });

  // The predictor, the gradient and half of the information. The exponential and the padding are not counted.
  const auto width = static_cast<double>(model.matrix.width()), n = static_cast<double>(rows);
  const double flops = n * (4 * width + width * (width + 2)) / seconds;
  const double bytes = n * static_cast<double>(8 * (numeric + 2) + binary) / seconds;
  std::printf("| %s | %.3g ms | %.0f | %.0f%% | %.0f | %.0f%% |\n", name, 1e3 * seconds, flops / 1e9,
              100 * flops / peak, bytes / 1e9, 100 * bytes / bandwidth);
}

}  // namespace

int main() {
  if (avx2_kernels() == nullptr) return std::puts("This needs AVX2 and FMA."), 1;
  ThreadPool pool(2);
  constexpr Index kRounds = 20000000, kValues = Index{1} << 26;
  const std::vector<double> values(2 * kValues, 1.0);
  const auto read_half = [&](Index half) { read_all(&values[half * kValues], kValues); };
  const double bandwidth = 16.0 * kValues / best_seconds(10, [&] { pool.run(2, read_half); });
  std::printf("Reading 1 GB: %.0f GB/s.\n", bandwidth / 1e9);

  for (const Kernels* kernels : {avx512_kernels(), avx2_kernels()}) {
    if (kernels == nullptr) continue;
    const bool is_wide = kernels == avx512_kernels();
    const auto compute = [&](Index /*half*/) { (is_wide ? peak_of_eight : peak_of_four)(kRounds); };
    const double peak = 2.0 * kRounds * 12 * (is_wide ? 16 : 8) / best_seconds(10, [&] { pool.run(2, compute); });
    std::printf("\nPeak of %s: %.0f GFLOP/s.\n\n", kernels->name, peak / 1e9);
    std::puts("| One Newton pass | Time | GFLOP/s | Of peak | GB/s | Of bandwidth |\n|---|--:|--:|--:|--:|--:|");
    const Context context{pool, *kernels};
    report_pass("Base case", 157988, 4, 11, peak, bandwidth, context);
    report_pass("100 times its rows", 15798800, 4, 11, peak, bandwidth, context);
    report_pass("100,000 rows, 199 numeric columns", 100000, 199, 0, peak, bandwidth, context);
  }
}
