#include "robot/arm/ground_envelope.h"

#include <opencv2/imgproc.hpp>

#include "core/error.h"

namespace shadowline {
namespace {

constexpr double kFineCellsPerClearance = 2;
// In clearances. A flat tool on rough ground reaches this far into the map's heights, beside their own sigma.
constexpr double kTouchingSlack = 0.3;

// The heights at which a ball of `radius` rests on these, at its centre.
cv::Mat1f grown_by_ball(const cv::Mat1f& heights, double cell, double radius) {
  const int reach = cvCeil(radius / cell);
  cv::Mat1f padded;
  cv::copyMakeBorder(heights, padded, reach, reach, reach, reach, cv::BORDER_REPLICATE);
  cv::Mat1f grown = heights.clone();
  for (int down = -reach; down <= reach; ++down) {
    for (int across = -reach; across <= reach; ++across) {
      // A point may lie anywhere in its cell, so up to half a cell nearer.
      const Vec2 gap = cell * (Vec2(across, down).cwiseAbs().array() - 0.5).max(0);
      if (gap.norm() >= radius) continue;
      const cv::Mat1f shifted = padded(cv::Rect({reach + across, reach + down}, heights.size()));
      grown = cv::max(grown, shifted + std::sqrt(square(radius) - gap.squaredNorm()));
    }
  }
  return grown;
}

}  // namespace

GroundEnvelope::GroundEnvelope(const ArmTerrain& terrain, const Vec2& centre, double radius, double clearance,
                               const PlacedObject* lifted)
    : clearance_(clearance), frame_{terrain.dem.grid} {
  const Grid& whole = terrain.dem.grid;
  const Vec2 reach = radius + Vec2(whole.cell_x, whole.cell_y).array();
  const cv::Rect cells = whole.cells_in({centre - reach, centre + reach});
  if (cells.empty()) throw NoAnswer("the arm is off the map");
  grid_ = part_of_grid(whole, cells);
  read_cells(terrain, cells);
  if (lifted != nullptr) take_out(*lifted);

  fine_grid_ = square_grid(clearance / kFineCellsPerClearance, radius, centre);
  clear_above_ = grown_by_ball(on_fine_grid(highest_), fine_grid_.cell_x, clearance);
  // On a steep face, the height at a point may be far below that at the middle of its cell.
  cv::erode(on_fine_grid(lowest_), touching_above_, cv::Mat());
  clear_index_ = HeightIndex(fine_grid_, clear_above_);
}

void GroundEnvelope::read_cells(const ArmTerrain& terrain, const cv::Rect& cells) {
  const Dem& dem = terrain.dem;
  const auto value = [](const cv::Mat1f& raster, cv::Point cell) { return raster.empty() ? kNan : raster(cell); };
  state_ = dem.state(cells).clone();
  heights_ = fill_smoothly(dem.height(cells).clone());
  sigmas_.create(cells.size());
  tops_.create(cells.size());
  highest_.create(cells.size());
  lowest_.create(cells.size());
  for (int y = 0; y < cells.height; ++y) {
    for (int x = 0; x < cells.width; ++x) {
      const cv::Point cell = cells.tl() + cv::Point(x, y);
      // Each `fmax` and `fmin` passes over NaN.
      const float sigma = std::fmax(std::fmax(value(dem.local_sigma, cell), value(terrain.sigma, cell)), 0.0F);
      const float top = std::fmax(std::fmax(dem.height(cell), value(dem.ceiling, cell)), terrain.surface(cell));
      sigmas_(y, x) = sigma;
      tops_(y, x) = top;
      highest_(y, x) = std::fmin(top + kSigmas * sigma, kInfinity);
      const bool is_measured = top == dem.height(cell);
      lowest_(y, x) = is_measured ? top - sigma - static_cast<float>(kTouchingSlack * clearance_) : highest_(y, x);
    }
  }
}

// Stereo spreads an object over the ground beside it, and that ground is partly hidden by it. Within its rim, whatever
// is no higher than the object is taken to be the object, and the ground to go on flat under it.
void GroundEnvelope::take_out(const PlacedObject& object) {
  const Solid& solid = object.model.solid;
  const Pose object_from_map = object.map_from_object.inverse();
  const Vec3& centre = object.map_from_object.translation;
  const Vec3 up = resting_normal(object);
  const double half_height = solid.extent(object_from_map.rotation * up);
  for (int y = 0; y < grid_.size.height; ++y) {
    for (int x = 0; x < grid_.size.width; ++x) {
      const Vec2 offset = grid_.centre(x, y) - centre.head<2>();
      const Vec3 beside = centre + Vec3(offset.x(), offset.y(), -offset.dot(up.head<2>()) / up.z());
      const double top = beside.z() + half_height;
      // What the object itself hides has a ceiling at about its top.
      const bool is_higher = tops_(y, x) > top + (state_(y, x) == kCellMeasured ? clearance_ : kObjectRim);
      if (solid.signed_distance(object_from_map * beside) > (is_higher ? 0 : kObjectRim)) continue;
      const auto ground = static_cast<float>(beside.z() - half_height / up.z());
      highest_(y, x) = std::min(highest_(y, x), ground + static_cast<float>(clearance_));
      lowest_(y, x) = std::min(lowest_(y, x), ground - static_cast<float>(clearance_));
    }
  }
}

cv::Mat1f GroundEnvelope::on_fine_grid(const cv::Mat1f& cells) const {
  // Beside an infinite height, the interpolation gives that or NaN. `fmin` passes over NaN.
  const auto height_at = [&](const Vec2& at) { return std::fmin(interpolate(cells, at.x(), at.y()), kInfinity); };
  // Of a fine cell, in the DEM's cells.
  const Eigen::Array2d half_side = fine_grid_.cell_x / 2 / Eigen::Array2d(grid_.cell_x, grid_.cell_y);
  cv::Mat1f fine(fine_grid_.size);
  for (int y = 0; y < fine.rows; ++y) {
    for (int x = 0; x < fine.cols; ++x) {
      const Vec2 place = fine_grid_.centre(x, y);
      const Vec2 at = grid_.coordinates(place);
      // The interpolation has its ridges along the DEM's rows and columns. One that crosses this cell counts in full.
      const Eigen::Array2d nearest_lines = at.array().round();
      const Vec2 on_ridge = ((nearest_lines - at.array()).abs() <= half_side).select(nearest_lines, at);
      fine(y, x) = kInfinity;
      if (grid_.contains(grid_.cell_at(place))) fine(y, x) = std::max(height_at(at), height_at(on_ridge));
    }
  }
  // A fine cell that holds several of the DEM's takes the highest.
  for (int y = 0; y < cells.rows && grid_.finest() < fine_grid_.cell_x; ++y) {
    for (int x = 0; x < cells.cols; ++x) {
      const cv::Point cell = fine_grid_.cell_at(grid_.centre(x, y));
      if (fine_grid_.contains(cell)) fine(cell) = std::max(fine(cell), cells(y, x));
    }
  }
  return fine;
}

bool GroundEnvelope::is_clear(const Vec3& centre, double radius) const {
  const Box2 area(centre.head<2>().array() - radius, centre.head<2>().array() + radius);
  return fine_grid_.contains(fine_grid_.cell_at(area.min())) && fine_grid_.contains(fine_grid_.cell_at(area.max())) &&
         centre.z() - radius > clear_index_.highest(area);
}

std::optional<SurfacePoint> GroundEnvelope::surface_at(const Vec2& place) const {
  // In clearances, so about a tool's width. The slope over less is mostly the map's noise.
  constexpr double kNormalReach = 3;
  constexpr int kSamplesEachWay = 3;
  const cv::Point cell = grid_.cell_at(place);
  if (!grid_.contains(cell) || state_(cell) != kCellMeasured) return std::nullopt;
  const auto height_at = [&](const Vec2& offset) {
    const Vec2 at = grid_.coordinates(place + offset);
    return interpolate(heights_, at.x(), at.y());
  };
  std::vector<Vec2> offsets;
  for (int row = -kSamplesEachWay; row <= kSamplesEachWay; ++row) {
    for (int column = -kSamplesEachWay; column <= kSamplesEachWay; ++column) {
      const Vec2 offset = Vec2(column, row) / kSamplesEachWay;
      if (offset.norm() <= 1) offsets.emplace_back(kNormalReach * clearance_ * offset);
    }
  }
  const Vec3 plane = fit_plane(offsets, [&](std::size_t index) { return height_at(offsets[index]); });
  return SurfacePoint{.position = {place.x(), place.y(), height_at(Vec2::Zero())},
                      .normal = Vec3(-plane.x(), -plane.y(), 1).normalized(),
                      .sigma = sigmas_(cell)};
}

double GroundEnvelope::thickness_at(const SurfacePoint& surface) const {
  return std::max(value_at(clear_above_, surface.position) - surface.position.z(), 0.0) * surface.normal.z();
}

std::string GroundEnvelope::describe(const Vec3& point) const {
  const Vec2 reach = Vec2::Constant(clearance_ + grid_.finest());
  const Box2 area(point.head<2>() - reach, point.head<2>() + reach);
  if (!grid_.contains(grid_.cell_at(area.min())) || !grid_.contains(grid_.cell_at(area.max()))) {
    return "the map's edge at " + frame_.text(point.head<2>());
  }
  const cv::Rect cells = grid_.cells_in(area);
  const cv::Mat1f near = highest_(cells);
  const cv::Point cell = cells.tl() + std::max_element(near.begin(), near.end()).pos();
  const char* kind = "the ground";
  if (state_(cell) != kCellMeasured) kind = "ground that no camera saw";
  if (state_(cell) == kCellOccluded) kind = "hidden ground";
  if (state_(cell) == kCellMeasured && point.z() > heights_(cell) + clearance_) kind = "the uncertainty of the ground";
  return fmt::format("{} at {}", kind, frame_.text(grid_.centre(cell)));
}

}  // namespace shadowline
