#pragma once

#include <optional>
#include <vector>

#include "core/types/cost_map.h"
#include "core/types/ground.h"
#include "core/types/terrain.h"

namespace shadowline {

// The terrain products as one `Ground`. Heights come from the mesh if there is one, and in its holes or without it
// from the cost map's surface, which bridges narrow gaps and the patch where the vehicle stands.
class Terrain : public Ground {
 public:
  // `sigma` and `mesh` may be empty. The rasters are shared with the caller, and only read.
  Terrain(CostMap map, cv::Mat1f sigma, Mesh mesh);

  double height(const Vec2& place) const override;
  double sigma(const Vec2& place) const override;
  double cost(const Vec2& place) const override;
  bool kept_out(const Vec2& place) const override;
  bool has_mesh() const { return !buckets_.empty(); }
  const CostMap& map() const { return map_; }

 private:
  void index_triangles();
  // Empty in a hole of the mesh. `cell` is the one that holds the place.
  std::optional<double> mesh_height(const Vec2& place, cv::Point cell) const;
  std::size_t bucket_of(cv::Point cell) const;

  CostMap map_;
  cv::Mat1f sigma_;
  Mesh mesh_;
  // The triangles whose bounds touch each square of cells.
  std::vector<std::vector<int>> buckets_;
};

}  // namespace shadowline
