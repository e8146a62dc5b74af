#pragma once

#include "io/maps/layer_files.h"
#include "pipeline/stages/staleness.h"
#include "pipeline/workspace/work_directory.h"
#include "planner_bridge/terrain.h"

namespace shadowline {

// A cost map with all that planning and evaluating take beside it.
struct MapData {
  CostMap costs;
  // The heights' local standard deviation, without holes, and larger on unseen ground; empty if it is not known.
  cv::Mat1f sigma;
  // Empty unless it was asked for and is current.
  Mesh mesh;
  Rover rover;
  // Where the cameras are, for a map made from images.
  std::optional<Vec3> cameras;
  // As `map_digest`; empty for a map that no work directory holds.
  std::string digest;
  // Whether its work directory would now make another.
  bool is_stale = false;
  // As `labelled_pose`.
  std::optional<Pose2> rover_pose;

  Terrain terrain() const { return {costs, sigma, mesh}; }
};

// The installed header only names this, so that it can change.
struct api::CostMap::Data : MapData {};

struct api::CostMapAccess {
  static CostMap wrap(MapData data) {
    return CostMap(std::make_shared<const CostMap::Data>(CostMap::Data{std::move(data)}));
  }
  static const MapData& data_of(const CostMap& map) { return *map.data_; }
};

// Raises the sigma of the ground that is taken as safe unseen.
void doubt_unseen_ground(MapData& data);

// Warns again of what the stages found wrong with the map.
void repeat_faults(const WorkDirectory& work);

// Throws `InputError` if the directory has no cost map, and warns if that is stale.
Staleness check_cost_map(const WorkDirectory& work);
// It makes that check too. Only with all `layers` is there a sigma.
MapData load_map_data(const WorkDirectory& work, bool with_mesh, CostLayers layers = CostLayers::kAll);

// A part of a work directory's map, which loads faster than the whole.
struct MapPatch {
  // It has only its costs, its sigma and its rover.
  MapData data;
  // With the tops of overhangs.
  Dem dem;
};
// `cells` are those of the cost map's grid, and not empty.
MapPatch load_map_patch(const WorkDirectory& work, const cv::Rect& cells);

// A request's map, where that is a work directory or a cost map in memory. A directory stays locked for reading.
class MapSource {
 public:
  explicit MapSource(const api::Map& map);

  // Null for a map in memory.
  const WorkDirectory* work() const { return work_ ? &*work_ : nullptr; }
  // These two are known without loading the rasters.
  Rover rover() const;
  std::string digest() const;
  // Without `with_mesh`, it has no mesh.
  MapData load(bool with_mesh, CostLayers layers = CostLayers::kAll) const;

 private:
  std::optional<WorkDirectory> work_;
  std::optional<MapData> in_memory_;
};

}  // namespace shadowline
