#pragma once

#include <mutex>

#include "traverse/features.h"

namespace shadowline {

// One stop, as its input has it.
struct StopInput {
  std::string name;
  // `map_from_vehicle`.
  Pose stated;
  Odometry odometry;
  // Whether that comes from a mission's labels, and so from the rover's visual odometry and sun sensing.
  bool is_navigated = false;
  // Its matched views, placed by the stated pose. It may have none.
  ViewSource source;
  // In radians about the vehicle's axes: how far the calibration may have all its views turned.
  Vec3 mounting_sigmas = Vec3::Zero();
  // If so, that error is the same as at the first stop.
  bool has_first_head = false;
  // For a point cloud, loads its points in the vehicle's frame. Else empty.
  std::function<std::vector<Vec3>()> load_cloud;
};

// What registration needs of a stop, small enough that a whole traverse fits in memory. Everything is in the stop's
// frame, which has its origin at the vehicle's, and the axes of the map as they are if the stated attitude is right.
class StopModel {
 public:
  explicit StopModel(const StopInput& input);

  // From the coarsest to the finest.
  const std::vector<SurfelCloud>& surfaces() const { return surfaces_; }
  const GroundPicture& ground() const { return ground_; }
  // They are slow to find and often not needed, so the first call finds them. Any thread may call it.
  const StopFeatures& features() const;
  // The disc on the map that holds most of what it saw.
  const Vec2& seen_centre() const { return seen_centre_; }
  double seen_radius() const { return seen_radius_; }

 private:
  void model_views();
  void model_cloud(const std::vector<Vec3>& points, const Mat3& stop_from_vehicle);
  void measure_extent();

  ViewSource source_;
  std::vector<SurfelCloud> surfaces_;
  GroundPicture ground_;
  Vec2 seen_centre_ = Vec2::Zero();
  double seen_radius_ = 0;
  mutable std::once_flag found_features_;
  mutable StopFeatures features_;
};

}  // namespace shadowline
