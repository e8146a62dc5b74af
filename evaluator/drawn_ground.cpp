#include "evaluator/drawn_ground.h"

#include <cmath>
#include <numbers>

#include "core/error.h"

namespace shadowline {
namespace {

// The sigma of unseen ground goes with the rover's size, so the width of its bumps must too, or they would be cliffs to
// a large rover. They are as wide as a wheel is high.
constexpr double kUnseenBumpInWheelRadii = 2;

}  // namespace

DrawnGround::DrawnGround(const Ground& ground, const RoverShape& rover, const Rules& rules, Random& random)
    : ground_(ground),
      sigma_factor_(rules.terrain_sigma),
      nodes_per_metre_(1 / rules.correlation_length),
      nodes_per_unseen_metre_(1 / (kUnseenBumpInWheelRadii * rover.wheel_radius)),
      seed_(random.next()) {
  ensure(rules.correlation_length > 0, "the terrain's correlation length is positive");
}

double DrawnGround::error(const Vec2& place) const {
  const double sigma = sigma_factor_ * ground_.sigma(place);
  if (!(sigma > 0)) return 0;
  return sigma * noise(place * (ground_.unseen(place) ? nodes_per_unseen_metre_ : nodes_per_metre_));
}

// The sigma changes slowly, so that at the middle stands for the area's.
double DrawnGround::highest(const Box2& area) const {
  // The noise is above this at about one place in a million.
  constexpr double kHighestNoise = 4;
  const double sigma = sigma_factor_ * ground_.sigma(area.center());
  return ground_.highest(area) + (sigma > 0 ? kHighestNoise * sigma : 0);
}

// Nearly normal. The four 16-bit parts of a hash are uniform numbers, whose sum has a mean of 2 and a variance of 1/3.
double DrawnGround::noise_at_node(std::int64_t column, std::int64_t row) const {
  // Large odd numbers, from SplitMix64 and xxHash, so that no two nearby nodes share a key.
  constexpr std::uint64_t kColumnStride = 0x9e3779b97f4a7c15ULL;
  constexpr std::uint64_t kRowStride = 0xc2b2ae3d27d4eb4fULL;
  constexpr std::uint64_t kPart = 0xFFFF;
  const std::uint64_t bits = Random::mix(seed_ + static_cast<std::uint64_t>(column) * kColumnStride +
                                         static_cast<std::uint64_t>(row) * kRowStride);
  const std::uint64_t sum = (bits & kPart) + (bits >> 16U & kPart) + (bits >> 32U & kPart) + (bits >> 48U);
  return (static_cast<double>(sum) / static_cast<double>(kPart) - 2) * std::numbers::sqrt3;
}

// Blends the four nodes around a place with smoothstep weights, 3 t² - 2 t³, so that the slope has no jumps.
double DrawnGround::noise(const Vec2& place_in_nodes) const {
  const Eigen::Array2d corner = place_in_nodes.array().floor();
  const Eigen::Array2d t = place_in_nodes.array() - corner;
  const Eigen::Array2d far = t * t * (3 - 2 * t);
  const Eigen::Array2d near = 1 - far;
  const auto column = static_cast<std::int64_t>(corner.x());
  const auto row = static_cast<std::int64_t>(corner.y());
  const double near_row = near.x() * noise_at_node(column, row) + far.x() * noise_at_node(column + 1, row);
  const double far_row = near.x() * noise_at_node(column, row + 1) + far.x() * noise_at_node(column + 1, row + 1);
  // A blend of independent numbers varies less than they do: by the sum of the squared weights.
  const double variance = (near.square() + far.square()).prod();
  return (near.y() * near_row + far.y() * far_row) / std::sqrt(variance);
}

}  // namespace shadowline
