#pragma once

#include <vector>

#include "core/types/evaluation.h"

// Estimates from a sample of runs, with 95% confidence intervals. No sample may be empty.
namespace shadowline {

double sample_mean(const std::vector<double>& values);

// Student's interval: mean ± t s / sqrt(n). A single value gives an interval without width.
Estimate estimate_mean(const std::vector<double>& values);

// The probability of an event, from outcomes of 1 where it happened and 0 where not. The interval is Wilson's (1927),
// which does not claim certainty when nothing happened.
Estimate estimate_probability(const std::vector<double>& outcomes);

}  // namespace shadowline
