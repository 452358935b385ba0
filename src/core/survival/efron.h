// Efron's rule has a risk set for each of d tied events, from which 0, 1/d, ..., (d - 1)/d of them have gone. A table
// of counts can tie millions. The terms are smooth in that fraction, with no pole before 1, so a run of them that is
// short beside its distance from 1 is summed to rounding error by Gauss's three-point rule for equally spaced points.
#pragma once

#include <cmath>

namespace equipoise {

// Calls visit(gone, parts) for each risk set. It counts for 1 / parts of the events.
template <class Visit>
void each_tied_part(double events, const Visit& visit) {
  constexpr double kRunsToPole = 64;
  double first = 0;
  while (first < events) {
    const double run = std::floor((events - first) / kRunsToPole);
    if (run <= 3) {
      visit(first / events, events);
      first += 1;
      continue;
    }
    const double middle = first + (run - 1) / 2, square = (3 * run * run - 7) / 20;
    const double outer = run * (run * run - 1) / (24 * square);
    visit((middle - std::sqrt(square)) / events, events / outer);
    visit(middle / events, events / (run - 2 * outer));
    visit((middle + std::sqrt(square)) / events, events / outer);
    first += run;
  }
}

}  // namespace equipoise
