#include "evaluator/confidence.h"

#include <gtest/gtest.h>

#include <utility>

namespace shadowline {
namespace {

// The two-sided 95% points of Student's t, from Abramowitz and Stegun, table 26.10.
TEST(Confidence, IntervalOfAMeanMatchesStudentsTable) {
  for (const auto& [freedom, t] : {std::pair(1, 12.706), std::pair(2, 4.303), std::pair(5, 2.571), std::pair(10, 2.228),
                                   std::pair(30, 2.042), std::pair(120, 1.980)}) {
    // One value of n among n - 1 zeros has a mean of 1, and a standard error of 1.
    std::vector<double> values(freedom, 0.0);
    values.push_back(freedom + 1);
    const Estimate estimate = estimate_mean(values);
    EXPECT_NEAR(estimate.low, 1 - t, 5e-4) << freedom;
    EXPECT_NEAR(estimate.high, 1 + t, 5e-4) << freedom;
  }
}

// Two of the examples in Newcombe 1998, "Two-sided confidence intervals for the single proportion".
TEST(Confidence, IntervalOfAProbabilityMatchesPublishedWilsonIntervals) {
  std::vector<double> outcomes(81, 1.0);
  outcomes.resize(263, 0.0);
  EXPECT_NEAR(estimate_probability(outcomes).low, 0.2553, 1e-4);
  EXPECT_NEAR(estimate_probability(outcomes).high, 0.3662, 1e-4);
  const Estimate never = estimate_probability(std::vector<double>(20, 0.0));
  EXPECT_NEAR(never.low, 0, 1e-12);
  EXPECT_NEAR(never.high, 0.1611, 1e-4);
}

}  // namespace
}  // namespace shadowline
