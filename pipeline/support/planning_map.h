#pragma once

#include "core/map_frame.h"
#include "pipeline/support/map_source.h"
#include "planner/criteria.h"
#include "planner/drive_space.h"

namespace shadowline {

// Whatever a plan request's map is, as the planner needs it.
class PlanningMap {
 public:
  // The request's criteria must be final.
  explicit PlanningMap(const api::PlanRequest& request);
  // The space refers to this object's rover and terrain.
  PlanningMap(const PlanningMap&) = delete;
  PlanningMap& operator=(const PlanningMap&) = delete;

  const Rover& rover() const { return rover_; }
  // With the criteria applied.
  const DriveSpace& space() const { return *space_; }
  const Grid& grid() const { return frame_.grid; }
  const MapFrame& frame() const { return frame_; }
  // As `labelled_pose`.
  const std::optional<Pose2>& rover_pose() const { return rover_pose_; }
  // Null unless the map is a work directory.
  const WorkDirectory* work() const { return source_ ? source_->work() : nullptr; }
  std::string digest() const { return source_ ? source_->digest() : ""; }

 private:
  void load_layers(const api::PlanRequest& request, const Criteria& criteria);
  void load_raster(const api::PlanRequest& request, const Criteria& criteria);
  void make_space(const api::PlanRequest& request, const Criteria& criteria, const CostMap& costs, const Vec3& cameras);

  std::optional<MapSource> source_;
  std::optional<Terrain> terrain_;
  Rover rover_;
  std::optional<Pose2> rover_pose_;
  // Never empty.
  std::optional<DriveSpace> space_;
  MapFrame frame_;
};

// The names that --criteria takes.
std::vector<std::string> criterion_names();

}  // namespace shadowline
