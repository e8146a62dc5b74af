#pragma once

#include <optional>
#include <vector>

#include "core/height_index.h"
#include "core/types/cost_map.h"
#include "core/types/ground.h"
#include "core/types/terrain.h"

namespace shadowline {

// The terrain products as one `Ground`. Heights come from the mesh if there is one, and in its holes or without it
// from the cost map's surface, which bridges narrow gaps and the patch where the vehicle stands. A vehicle that
// the rover leaves behind is a block on that ground.
class Terrain : public Ground {
 public:
  // `sigma` and `mesh` may be empty. The rasters are shared with the caller, and only read.
  Terrain(CostMap map, cv::Mat1f sigma, Mesh mesh);

  double height(const Vec2& place) const override;
  double sigma(const Vec2& place) const override;
  double cost(const Vec2& place) const override;
  double resolution() const override { return map_.grid.finest(); }
  double highest(const Box2& area) const override { return heights_.highest(area); }
  // The cost map's, whose reach is the radius of its rover's wheels.
  double step(const Vec2& place, double reach) const override;
  bool bridged(const Vec2& place) const override { return assumption_at(place) == kBridged; }
  bool unseen(const Vec2& place) const override { return assumption_at(place) == kUnseen; }
  Trespass trespass(const RoverShape& rover, const Pose2& pose, const Pose2& start) const override;
  bool has_mesh() const { return !bucket_starts_.empty(); }
  const CostMap& map() const { return map_; }

 private:
  void raise_vehicle();
  void index_triangles();
  Assumption assumption_at(const Vec2& place) const;
  // Empty in a hole of the mesh. `cell` is the one that holds the place.
  std::optional<double> mesh_height(const Vec2& place, cv::Point cell) const;
  std::size_t bucket_of(cv::Point cell) const;

  CostMap map_;
  cv::Mat1f sigma_;
  Mesh mesh_;
  HeightIndex heights_;
  // The triangles whose bounds touch each square of cells, one such bucket after the other, and where each begins.
  std::vector<int> bucketed_;
  std::vector<std::size_t> bucket_starts_;
};

}  // namespace shadowline
