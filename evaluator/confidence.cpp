#include "evaluator/confidence.h"

#include <algorithm>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <cmath>
#include <numeric>

#include "core/error.h"

namespace shadowline {
namespace {

// A two-sided interval of 95% leaves 2.5% above it.
constexpr double kUpperProbability = 0.975;

double normal_95() { return boost::math::quantile(boost::math::normal(), kUpperProbability); }

double student_95(double freedom) { return boost::math::quantile(boost::math::students_t(freedom), kUpperProbability); }

}  // namespace

double sample_mean(const std::vector<double>& values) {
  ensure(!values.empty(), "a sample is not empty");
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

Estimate estimate_mean(const std::vector<double>& values) {
  const double mean = sample_mean(values);
  double squares = 0;
  for (const double value : values) squares += square(value - mean);
  const auto count = static_cast<double>(values.size());
  const double freedom = std::max(count - 1, 1.0);
  const double half_width = student_95(freedom) * std::sqrt(squares / freedom / count);
  return {.mean = mean, .low = mean - half_width, .high = mean + half_width};
}

// With w = z² / n, the bounds are (p + w / 2 ± sqrt(w p (1 - p) + w² / 4)) / (1 + w).
Estimate estimate_probability(const std::vector<double>& outcomes) {
  const double share = sample_mean(outcomes);
  const double weight = square(normal_95()) / static_cast<double>(outcomes.size());
  const double centre = (share + weight / 2) / (1 + weight);
  const double half_width = std::sqrt(weight * share * (1 - share) + square(weight) / 4) / (1 + weight);
  return {.mean = share, .low = std::max(centre - half_width, 0.0), .high = std::min(centre + half_width, 1.0)};
}

}  // namespace shadowline
