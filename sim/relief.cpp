#include "sim/relief.h"

#include <algorithm>
#include <array>
#include <opencv2/imgproc.hpp>

#include "core/call.h"

// The numbers here are chosen to look like a landing site and to exercise the pipeline. They model no real place.
namespace shadowline {
namespace {

// √3: uniform values within this have a variance of 1.
constexpr double kUnitUniformBound = 1.732;
// In metres: under half of the smallest rock. A large site gets larger cells, which bounds its memory.
constexpr double kFinestReliefCell = 0.0125;
constexpr double kMostCellsPerRadius = 1000;
constexpr double kGridInRadii = 1.25;
// The relief is weighted by 5 − 4.05 × distance / radius: whole up to about the radius, and gone just inside the grid.
constexpr double kFadeAtCentre = 5;
constexpr double kFadePerRadius = 4.05;

// In cells. With a falloff below a half, finer undulations are also less steep.
constexpr int kLongestUndulation = 256;
constexpr double kUndulationFalloff = 0.42;

struct DrawRange {
  double low = 0;
  double high = 0;

  double draw(Random& random) const { return random.uniform(low, high); }
};

constexpr DrawRange kAnyDirection{.low = 0, .high = 2 * kPi};
// As shares of the site's radius, so that craters stay clear of the lander and mostly within the site.
constexpr DrawRange kCraterRadius{.low = 0.05, .high = 0.13};
constexpr DrawRange kCraterDistance{.low = 0.45, .high = 0.85};
// As a share of the crater's radius.
constexpr DrawRange kCraterDepth{.low = 0.2, .high = 0.35};
// As a share of its depth.
constexpr double kCraterRimHeight = 0.2;

// The share of rocks wider than d is (d / kSmallestRock)^−kRockSizeExponent, with d in metres.
constexpr double kSmallestRock = 0.03;
constexpr double kRockSizeExponent = 1.7;
// As a share of the rock's radius.
constexpr DrawRange kRockHeight{.low = 0.7, .high = 1.3};
constexpr int kRockFacets = 5;
// How high the facets' planes pass over the rock's centre, as a share of its height: they cut its flanks, not its top.
constexpr double kFacetApex = 1.2;
// How far cells are visited around a rock, in its radii: a little beyond its edge.
constexpr double kRockReachInRadii = 1.2;
// No rock lies within this many metres of the lander, plus this many of its own radii.
constexpr double kLanderRoom = 1;
constexpr double kLanderRoomInRockRadii = 5;

// Calls `shape(offset from centre, height)` for each cell within `reach` of `centre` along both axes.
template <typename Shape>
void reshape_around(const Grid& grid, cv::Mat1f& heights, const Vec2& centre, double reach, const Shape& shape) {
  const cv::Rect around(grid.cell_at(centre + Vec2(-reach, reach)), grid.cell_at(centre + Vec2(reach, -reach)));
  const cv::Rect area = around & cv::Rect({}, grid.size);
  for (int y = area.y; y < area.br().y; ++y) {
    for (int x = area.x; x < area.br().x; ++x) shape(grid.centre(x, y) - centre, heights(y, x));
  }
}

Vec2 random_direction(Random& random) {
  const double angle = kAnyDirection.draw(random);
  return {std::cos(angle), std::sin(angle)};
}

cv::Mat1f rolling_ground(const Grid& grid, double relief, Random& random) {
  const cv::Mat1f noise = fractal_noise(grid.size, kLongestUndulation, kUndulationFalloff, random);
  cv::Scalar mean;
  cv::Scalar deviation;
  cv::meanStdDev(noise, mean, deviation);
  return (noise - noise(grid.cell_at(Vec2::Zero()))) * (relief / deviation[0]);
}

// The height in depths at `r` radii from the centre: a parabolic bowl, and ejecta that thin out by two radii.
double crater_profile(double r) {
  if (r < 1) return (1 + kCraterRimHeight) * r * r - 1;
  return kCraterRimHeight * std::pow(std::max(2 - r, 0.0), 4);
}

void add_crater(const Grid& grid, cv::Mat1f& heights, double site_radius, Random& random) {
  const double radius = kCraterRadius.draw(random) * site_radius;
  const double depth = kCraterDepth.draw(random) * radius;
  const double distance = kCraterDistance.draw(random) * site_radius;
  const Vec2 centre = distance * random_direction(random);
  reshape_around(grid, heights, centre, 2 * radius, [&](const Vec2& offset, float& height) {
    height += static_cast<float>(depth * crater_profile(offset.norm() / radius));
  });
}

void fade_to_plain(const Grid& grid, cv::Mat1f& heights, double site_radius) {
  reshape_around(grid, heights, Vec2::Zero(), 2 * site_radius, [&](const Vec2& place, float& height) {
    const double weight =
        std::clamp(kFadeAtCentre - kFadePerRadius * place.lpNorm<Eigen::Infinity>() / site_radius, 0.0, 1.0);
    const double smoothstep = weight * weight * (3 - 2 * weight);
    height *= static_cast<float>(smoothstep);
  });
}

// A dome cut by a few planes.
struct DomedRock {
  Vec2 centre = Vec2::Zero();
  double radius = 0;
  double height = 0;
  // The unit direction in which each plane falls.
  std::array<Vec2, kRockFacets> facets;
};

DomedRock random_rock(const LandscapeOptions& options, Random& random) {
  DomedRock rock;
  for (double& coordinate : rock.centre) coordinate = random.uniform(-options.radius, options.radius);
  const double width = kSmallestRock * std::pow(1 - random.uniform(), -1 / kRockSizeExponent);
  rock.radius = std::min(width, options.largest_rock) / 2;
  rock.height = rock.radius * kRockHeight.draw(random);
  for (Vec2& facet : rock.facets) facet = random_direction(random);
  return rock;
}

// `base` is the height of the ground that it stands on.
void add_rock(const Grid& grid, cv::Mat1f& heights, const DomedRock& rock, double base) {
  reshape_around(grid, heights, rock.centre, kRockReachInRadii * rock.radius, [&](const Vec2& offset, float& height) {
    const double dome_squared = 1 - offset.squaredNorm() / square(rock.radius);
    if (dome_squared <= 0) return;
    double rise = std::sqrt(dome_squared);
    for (const Vec2& facet : rock.facets) rise = std::min(rise, kFacetApex - facet.dot(offset) / rock.radius);
    height = std::max(height, static_cast<float>(base + rock.height * rise));
  });
}

void add_rocks(const Grid& grid, cv::Mat1f& heights, const LandscapeOptions& options, Random& random) {
  // Rocks stand on the ground, and not on each other.
  const cv::Mat1f ground = heights.clone();
  const int count = cvRound(options.rock_density * square(2 * options.radius));
  for (int i = 0; i < count; ++i) {
    stop_if_cancelled();
    const DomedRock rock = random_rock(options, random);
    if (rock.centre.norm() < kLanderRoom + kLanderRoomInRockRadii * rock.radius) continue;
    add_rock(grid, heights, rock, ground(grid.cell_at(rock.centre)));
  }
}

}  // namespace

cv::Mat1f white_noise(cv::Size size, Random& random) {
  cv::Mat1f noise(size);
  for (float& value : noise) value = static_cast<float>(random.uniform(-kUnitUniformBound, kUnitUniformBound));
  return noise;
}

cv::Mat1f fractal_noise(cv::Size size, int longest, double falloff, Random& random) {
  // The spare cells make up for the rounding down, so that the doubled image covers `size`.
  const cv::Size spare(3, 3);
  cv::Mat1f sum = white_noise(size / longest + spare, random);
  double strength = 1;
  for (int period = longest / 2; period >= 1; period /= 2) {
    cv::pyrUp(sum, sum);
    strength *= falloff;
    sum += strength * white_noise(sum.size(), random);
  }
  return sum(cv::Rect({}, size)).clone();
}

Grid relief_grid(const LandscapeOptions& options) {
  return square_grid(std::max(kFinestReliefCell, options.radius / kMostCellsPerRadius), kGridInRadii * options.radius);
}

cv::Mat1f random_relief(const LandscapeOptions& options, Random& random) {
  const Grid grid = relief_grid(options);
  cv::Mat1f heights = rolling_ground(grid, options.relief, random);
  for (int crater = 0; crater < options.craters; ++crater) add_crater(grid, heights, options.radius, random);
  fade_to_plain(grid, heights, options.radius);
  add_rocks(grid, heights, options, random);
  return heights;
}

}  // namespace shadowline
