#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <vector>

namespace shadowline {

// A normal distribution's standard deviation over the median of its absolute values.
constexpr double kSigmasPerMedian = 1.4826;

// The value that `fraction` of the values lie below; zero if there are none.
template <typename T>
T quantile(std::vector<T> values, double fraction) {
  if (values.empty()) return T{};
  const auto place = values.begin() + std::lround(fraction * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), place, values.end());
  return *place;
}

template <typename T>
T median(std::vector<T> values) {
  return quantile(std::move(values), 0.5);
}

// The next of 1, 2 or 5 times a power of ten.
inline double round_up_nicely(double value) {
  // A value that rounding has left just above a step still gets that step.
  constexpr double kSlack = 0.999;
  const double decade = std::pow(10, std::floor(std::log10(value)));
  for (const double factor : {1, 2, 5}) {
    if (factor * decade >= value * kSlack) return factor * decade;
  }
  return 10 * decade;
}

// SplitMix64 (Steele, Lea and Flood 2014), with its published constants. The standard library's distributions differ
// between platforms, and seeded results must not.
class Random {
 public:
  explicit Random(std::uint64_t seed, std::uint64_t stream = 0) : state_(mix(mix(seed) + stream)) {}

  static constexpr std::uint64_t mix(std::uint64_t bits) {
    bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9ULL;
    bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebULL;
    return bits ^ (bits >> 31U);
  }
  std::uint64_t next() {
    state_ += 0x9e3779b97f4a7c15ULL;
    return mix(state_);
  }
  std::size_t index(std::size_t count) { return next() % count; }
  double uniform(double low = 0, double high = 1) {
    // The top 53 bits fill a double's mantissa.
    return low + (high - low) * static_cast<double>(next() >> 11U) * 0x1p-53;
  }
  double normal(double sigma = 1) {
    // The Box-Muller transform.
    const double radius = std::sqrt(-2 * std::log(1 - uniform()));
    return sigma * radius * std::cos(uniform(0, 2 * std::numbers::pi));
  }

 private:
  std::uint64_t state_;
};

}  // namespace shadowline
