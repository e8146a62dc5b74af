#pragma once

#include "core/height_index.h"
#include "core/map_frame.h"
#include "core/types/objects.h"
#include "core/types/terrain.h"

namespace shadowline {

// The rasters that an arm keeps clear of. All are on the DEM's grid.
struct ArmTerrain {
  Dem dem;
  // As `CostMap::surface`, but raised by a vehicle that stands in the way, and by the stones that unseen ground may
  // have.
  cv::Mat1f surface;
  // Its standard deviation, without holes. It may be empty.
  cv::Mat1f sigma;
};

// A place on the measured ground, in the map.
struct SurfacePoint {
  Vec3 position = Vec3::Zero();
  Vec3 normal = Vec3::UnitZ();
  // In metres, of its height; zero if the map has none.
  double sigma = 0;
};

// How high the ground in a square of the map may be: measured ground with three standard deviations on top, hidden
// ground up to its ceiling, ground that the cost map assumes up to `ArmTerrain::surface`, and the rest without end.
class GroundEnvelope {
 public:
  // The standard deviations by which measured ground may be higher than the map has it.
  static constexpr float kSigmas = 3;
  // In metres: how far stereo spreads an object, which is about a matching window at the range from which it is found.
  static constexpr double kObjectRim = 0.05;

  // The square reaches `radius` each way. The `lifted` object is taken out of the ground.
  GroundEnvelope(const ArmTerrain& terrain, const Vec2& centre, double radius, double clearance,
                 const PlacedObject* lifted = nullptr);

  // Whether the point is at least the clearance away from all that may be ground.
  bool is_clear(const Vec3& point) const { return point.z() > value_at(clear_above_, point); }
  // True only if that holds for each point of the ball. It may be false although it does.
  bool is_clear(const Vec3& centre, double radius) const;
  // For what is meant to touch the ground: whether the point is no deeper in it than the map's noise.
  bool is_on_or_above(const Vec3& point) const { return point.z() > value_at(touching_above_, point); }

  // Empty where the ground was not measured.
  std::optional<SurfacePoint> surface_at(const Vec2& place) const;
  // In metres along its normal, from a point of the surface to where a point is clear.
  double thickness_at(const SurfacePoint& surface) const;
  // In words, with its place: the ground that keeps a point from being clear.
  std::string describe(const Vec3& point) const;

 private:
  float value_at(const cv::Mat1f& raster, const Vec3& point) const {
    const cv::Point cell = fine_grid_.cell_at(point.head<2>());
    if (!fine_grid_.contains(cell)) return kInfinity;
    return raster(cell);
  }
  void read_cells(const ArmTerrain& terrain, const cv::Rect& cells);
  void take_out(const PlacedObject& object);
  cv::Mat1f on_fine_grid(const cv::Mat1f& cells) const;

  double clearance_;
  MapFrame frame_;
  // The DEM's cells in the square: their `CellState`, their heights without holes, those heights' sigmas, their heights
  // or ceilings, the highest that each may be, and the lowest that a tool may go in each.
  Grid grid_;
  cv::Mat1b state_;
  cv::Mat1f heights_;
  cv::Mat1f sigmas_;
  cv::Mat1f tops_;
  cv::Mat1f highest_;
  cv::Mat1f lowest_;
  // Cells that are smaller than the clearance.
  Grid fine_grid_;
  cv::Mat1f clear_above_;
  cv::Mat1f touching_above_;
  HeightIndex clear_index_;
};

}  // namespace shadowline
