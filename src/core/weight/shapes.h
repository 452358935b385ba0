// The tilting functions, for any number of arms. See Shaped for the meaning of g.
#pragma once

#include <algorithm>
#include <cmath>

#include "core/weight/shaped.h"

namespace equipoise {

// h = e_focal
struct Focal {
  template <class Row>
  double operator()(const Row& e, Row& g) const {
    return g[arm] = e[arm];
  }
  int arm;
};

// h = 1 / sum(1 / e), which is e (1 - e) for two arms
struct Overlap {
  template <class Row>
  double operator()(const Row& e, Row& g) const {
    if (e.size() == 2) return g[0] = g[1] = e[0] * e[1];
    double sum = 0;
    for (std::size_t k = 0; k < e.size(); ++k) sum += g[k] = 1 / e[k];
    const double h = 1 / sum;
    for (double& value : g) value = value * h * h;
    return h;
  }
};

// h = min(e). At a tie the derivative is the mean of the sides', which for two arms is zero.
struct Matching {
  template <class Row>
  double operator()(const Row& e, Row& g) const {
    double h = 1, ties = 0;
    for (const double score : e) h = std::min(h, score);
    for (std::size_t k = 0; k < e.size(); ++k) ties += g[k] = indicator(e[k] <= h * (1 + kTie));
    for (double& value : g) value *= ties == 1 ? h : h / ties;
    return h;
  }
};

// h = -sum(e log e)
struct Entropy : StartsFromLogs {
  template <class Row>
  double operator()(const Row& e, Row& g) const {
    double h = 0;
    for (std::size_t k = 0; k < e.size(); ++k) h += g[k] = -e[k] * (e[k] < 0.999 ? g[k] : log_near_one(e, k));
    return h;
  }

  // The other scores still hold the digits that this one has lost.
  template <class Row>
  static double log_near_one(const Row& e, std::size_t which) {
    double others = 0;
    for (std::size_t k = 0; k < e.size(); ++k) others += k == which ? 0 : e[k];
    return std::log1p(-others);
  }
};

// h = (e (1 - e))^(nu - 1), for two arms
struct Beta {
  template <class Row>
  double operator()(const Row& e, Row& g) const {
    const double h = std::pow(e[0] * e[1], nu - 1);
    g[0] = g[1] = (nu - 1) * h;
    return h;
  }
  double nu;
};

// h = min(1, K min(e))
struct Trapezoid {
  template <class Row>
  double operator()(const Row& e, Row& g) const {
    const double h = steepness * Matching()(e, g);
    const double share_of_slope = h < 1 - kTie ? 1 : h > 1 + kTie ? 0 : 0.5;
    for (double& value : g) value *= steepness * share_of_slope;
    return std::min(h, 1.0);
  }
  double steepness;
};

}  // namespace equipoise
