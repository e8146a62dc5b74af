#include "sim/world.h"

#include "core/known_values.h"
#include "core/parallel.h"
#include "evaluator/drawn_ground.h"

namespace shadowline {
namespace {

// Every rehearsal sees the same markings on the ground.
constexpr std::uint64_t kWorldTextureSeed = 1;
// Apart from the simulated rover's streams.
constexpr std::uint64_t kSurfaceStream = 4;

cv::Mat1f with_obstacles(const Grid& grid, const cv::Mat1f& heights, const std::vector<Faults::Obstacle>& obstacles) {
  cv::Mat1f filled = fill_smoothly(heights);
  for (const Faults::Obstacle& obstacle : obstacles) {
    parallel_for(filled.rows, [&](int y) {
      for (int x = 0; x < filled.cols; ++x) {
        if (distance_to_segment(grid.centre(x, y), obstacle.from, obstacle.to) < obstacle.width / 2) {
          filled(y, x) += static_cast<float>(obstacle.height);
        }
      }
    });
  }
  return filled;
}

}  // namespace

World::World(const Grid& grid, const cv::Mat1f& heights, const std::vector<Faults::Obstacle>& obstacles,
             cv::Mat1b vehicle, const LandscapeOptions& look)
    : grid_(grid), vehicle_(std::move(vehicle)) {
  const cv::Mat1f ground = with_obstacles(grid, heights, obstacles);
  landscape_.emplace(grid, ground, look, kWorldTextureSeed);
  cv::Mat1f solid = ground.clone();
  if (!vehicle_.empty()) cv::add(solid, kVehicleHeight, solid, vehicle_);
  heights_ = HeightIndex(grid, solid);
}

double World::height(const Vec2& place) const {
  const cv::Point cell = grid_.cell_at(place);
  const bool on_vehicle = !vehicle_.empty() && grid_.contains(cell) && vehicle_(cell) != 0;
  return landscape_->height(place) + (on_vehicle ? kVehicleHeight : 0);
}

cv::Mat1f drawn_surface(const CostMap& map, const Ground& mapped, const RoverShape& rover, const Rules& rules,
                        std::uint64_t seed) {
  Random random(seed, kSurfaceStream);
  const DrawnGround drawn(mapped, rover, rules, random);
  cv::Mat1f surface = map.surface.clone();
  parallel_for(surface.rows, [&](int y) {
    for (int x = 0; x < surface.cols; ++x) surface(y, x) += static_cast<float>(drawn.error(map.grid.centre(x, y)));
  });
  return surface;
}

}  // namespace shadowline
