#include "sim/mission/mission_site.h"

#include <algorithm>
#include <opencv2/imgproc.hpp>

#include "core/parallel.h"
#include "sim/painted_objects.h"
#include "sim/relief.h"

// The numbers here are chosen to exercise the rover, after the SpaceBot Cup's arena. They model no real place.
namespace shadowline {
namespace {

// A seed's streams of random numbers, apart from those of the rover's hardware.
constexpr std::uint64_t kSiteReliefStream = 11;
constexpr std::uint64_t kSiteHazardStream = 12;
constexpr std::uint64_t kSiteObjectStream = 13;
constexpr std::uint64_t kSitePriorStream = 14;

struct DrawnRange {
  double least = 0;
  double most = 0;

  double draw(Random& random) const { return random.uniform(least, most); }
};

// `distance` is from the site's middle, as a share of its radius.
Vec2 random_place_in_ring(double radius, const DrawnRange& distance, Random& random) {
  const Pose2 ray{.heading = random.uniform(-kPi, kPi)};
  return radius * distance.draw(random) * ray.forward();
}

// A bell, whose flanks are steepest at one width from its top.
void add_hill(const Grid& grid, double site_radius, Random& random, cv::Mat1f& heights) {
  constexpr DrawnRange kSlope{radians(10), radians(18)};
  // In the site's radii.
  constexpr DrawnRange kDistance{0.45, 0.85};
  constexpr DrawnRange kWidth{0.12, 0.18};
  const Vec2 top = random_place_in_ring(site_radius, kDistance, random);
  const double width = site_radius * kWidth.draw(random);
  // A bell's steepest gradient is its height over its width, times exp(-1/2).
  const double height = width * std::tan(kSlope.draw(random)) * std::exp(0.5);
  parallel_for(heights.rows, [&](int y) {
    for (int x = 0; x < heights.cols; ++x) {
      const double exponent = -(grid.centre(x, y) - top).squaredNorm() / (2 * square(width));
      heights(y, x) += static_cast<float>(height * std::exp(exponent));
    }
  });
}

// It has cells of twice the size of a panorama's landscape, which is still finer than the rover's map, and renders in
// half the time.
Grid site_grid(const MissionScene& site) {
  const Grid fine = relief_grid(site.scene.landscape);
  return part_of_grid(fine, cv::Rect({}, fine.size / 2 * 2), 2);
}

cv::Mat1f site_relief(const MissionScene& site, std::uint64_t seed) {
  const LandscapeOptions& options = site.scene.landscape;
  const Grid grid = site_grid(site);
  Random random(seed, kSiteReliefStream);
  cv::Mat1f heights;
  cv::resize(random_relief(options, random)(cv::Rect({}, grid.size * 2)), heights, grid.size, 0, 0, cv::INTER_AREA);
  for (int hill = 0; hill < site.hills; ++hill) add_hill(grid, options.radius, random, heights);
  return heights;
}

// A trench points at the middle of the site, so that it lies across any way round that.
void add_hazards(const MissionScene& site, std::uint64_t seed, Faults& faults) {
  // In metres.
  constexpr double kTrenchWidth = 0.7;
  constexpr double kTrenchDepth = 0.4;
  // In the site's radii. A trench's outer end is so many times as far out as its inner one.
  constexpr DrawnRange kTrenchDistance{0.3, 0.35};
  constexpr double kTrenchStretch = 2.5;
  constexpr DrawnRange kPatchDistance{0.3, 0.8};
  constexpr DrawnRange kPatchRadius{0.1, 0.2};
  constexpr DrawnRange kPatchSlip{0.25, 0.45};
  const double radius = site.scene.landscape.radius;
  Random random(seed, kSiteHazardStream);
  for (int trench = 0; trench < site.trenches; ++trench) {
    const Vec2 inner_end = random_place_in_ring(radius, kTrenchDistance, random);
    faults.obstacles.push_back({inner_end, kTrenchStretch * inner_end, kTrenchWidth, -kTrenchDepth});
  }
  for (int patch = 0; patch < site.loose_patches; ++patch) {
    const Vec2 centre = random_place_in_ring(radius, kPatchDistance, random);
    const double patch_radius = radius * kPatchRadius.draw(random);
    faults.loose_soil.push_back({centre, patch_radius, kPatchSlip.draw(random)});
  }
}

// The most that the ground within `reach` of a place departs from its plane, and that plane's slope.
std::pair<double, double> unevenness_and_slope(const Ground& ground, const Vec2& place, double reach) {
  constexpr int kSamplesEachWay = 20;
  std::vector<Vec2> offsets;
  for (int row = -kSamplesEachWay; row <= kSamplesEachWay; ++row) {
    for (int column = -kSamplesEachWay; column <= kSamplesEachWay; ++column) {
      if (std::hypot(row, column) <= kSamplesEachWay) offsets.emplace_back(reach * Vec2(column, row) / kSamplesEachWay);
    }
  }
  const Vec3 plane = fit_plane(offsets, [&](std::size_t index) { return ground.height(place + offsets[index]); });
  double unevenness = 0;
  for (const Vec2& offset : offsets) {
    unevenness = std::max(unevenness, std::abs(ground.height(place + offset) - plane.dot(offset.homogeneous())));
  }
  return {unevenness, std::atan(plane.head<2>().norm())};
}

// As the organisers of a contest would: on a patch with no stone for the fingers to strike, and not in a crater or
// against a boulder. Whether the rover can get there is not checked.
Pose2 random_object_place(const World& world, double site_radius, const ObjectModel& model,
                          const std::vector<SceneObject>& placed, Random& random) {
  constexpr int kMostTries = 5000;
  // In metres: the patch beside the object, and the ground around that.
  constexpr double kPatchRim = 0.06;
  constexpr double kPatchUnevenness = 0.012;
  constexpr double kSurroundings = 1.2;
  constexpr double kSurroundingUnevenness = 0.16;
  constexpr double kSteepestPatch = radians(10);
  // In metres from the rover's start, from the site's edge, and from each other.
  constexpr double kLeastDistance = 2.5;
  for (int attempt = 0; attempt < kMostTries; ++attempt) {
    Pose2 pose{.heading = random.uniform(-kPi, kPi)};
    for (double& coordinate : pose.position) coordinate = (site_radius - kLeastDistance) * random.uniform(-1, 1);
    const bool is_crowded = std::ranges::any_of(placed, [&](const SceneObject& other) {
      return other.at && (other.at->position - pose.position).norm() < kLeastDistance;
    });
    if (is_crowded || pose.position.norm() < kLeastDistance) continue;
    const auto [unevenness, slope] = unevenness_and_slope(world, pose.position, model.solid.radius() + kPatchRim);
    if (unevenness > kPatchUnevenness || slope > kSteepestPatch) continue;
    if (unevenness_and_slope(world, pose.position, kSurroundings).first < kSurroundingUnevenness) return pose;
  }
  throw InputError("the site has no free and even ground for {}; give it a place with `at`, or enlarge terrain.radius",
                   model.name);
}

}  // namespace

MissionSite random_mission_site(const MissionScene& site, const MissionFaults& faults, std::uint64_t seed) {
  const LandscapeOptions& options = site.scene.landscape;
  MissionSite made{.colours = site.scene.colours, .faults = faults};
  add_hazards(site, seed, made.faults.ground);
  made.world = std::make_shared<World>(site_grid(site), site_relief(site, seed), made.faults.ground.obstacles,
                                       cv::Mat1b(), options);
  Scene scene = site.scene;
  Random random(seed, kSiteObjectStream);
  for (; scene.decoys > 0 && !scene.objects.empty(); --scene.decoys) {
    scene.objects.push_back({random_decoy(site.scene, random)});
  }
  for (SceneObject& object : scene.objects) {
    if (!object.at) object.at = random_object_place(*made.world, options.radius, object.model, scene.objects, random);
  }
  made.objects = place_objects(scene, made.world->landscape(), {}, seed);
  for (const Term& name : faults.absent) {
    std::erase_if(made.objects, [&](const PlacedObject& object) { return object.model.name == name.word; });
  }
  return made;
}

void require_known_absentees(const MissionScene& site, const MissionFaults& faults) {
  for (const Term& name : faults.absent) {
    const auto is_named = [&](const SceneObject& object) { return object.model.name == name.word; };
    if (std::ranges::none_of(site.scene.objects, is_named)) {
      name.fail("the site has no object \"{}\" that could be absent", name.word);
    }
  }
}

CostField coarse_prior(const MissionScene& site, std::uint64_t seed) {
  // In metres.
  constexpr double kPriorCell = 0.5;
  constexpr double kPriorBlur = 1;
  constexpr double kPriorNoise = 0.03;
  // A metre on this slope costs twice as much as on the level.
  constexpr double kDoublingSlope = radians(15);
  const Grid fine = site_grid(site);
  cv::Mat1f relief;
  cv::blur(site_relief(site, seed), relief, cv::Size(1, 1) * cvRound(kPriorBlur / fine.cell_x));
  CostField prior{.grid = square_grid(kPriorCell, site.scene.landscape.radius)};
  Random random(seed, kSitePriorStream);
  cv::Mat1f heights = kPriorNoise * white_noise(prior.grid.size, random);
  for (int y = 0; y < heights.rows; ++y) {
    for (int x = 0; x < heights.cols; ++x) {
      const Vec2 at = fine.coordinates(prior.grid.centre(x, y));
      heights(y, x) += interpolate(relief, at.x(), at.y());
    }
  }
  // Sobel's weights add up to eight.
  const double scale = 1 / (8 * kPriorCell * std::tan(kDoublingSlope));
  cv::Mat1f east;
  cv::Mat1f south;
  cv::Sobel(heights, east, CV_32F, 1, 0, 3, scale);
  cv::Sobel(heights, south, CV_32F, 0, 1, 3, scale);
  prior.cost = 1 + east.mul(east) + south.mul(south);
  return prior;
}

}  // namespace shadowline
