#pragma once

#include "core/map_frame.h"
#include "pipeline/support/map_source.h"
#include "planner/cost_field.h"
#include "planner/criteria.h"

namespace shadowline {

// Whatever a plan request's map is, as the planner needs it.
class PlanningMap {
 public:
  // The request's criteria must be final.
  explicit PlanningMap(const api::PlanRequest& request);

  const Rover& rover() const { return rover_; }
  // With the criteria applied.
  const CostField& field() const { return field_; }
  const MapFrame& frame() const { return frame_; }
  // Null for a raster that holds only costs.
  const Terrain* terrain() const { return terrain_ ? &*terrain_ : nullptr; }
  // Null unless the map is a work directory.
  const WorkDirectory* work() const { return source_ ? source_->work() : nullptr; }
  std::string digest() const { return source_ ? source_->digest() : ""; }
  // As `place_fault`.
  std::string fault_at(const Vec2& place) const;

 private:
  void load_layers(const api::PlanRequest& request, const Criteria& criteria);
  void load_raster(const api::PlanRequest& request, const Criteria& criteria);

  std::optional<MapSource> source_;
  std::optional<Terrain> terrain_;
  Rover rover_;
  CostField field_;
  MapFrame frame_;
};

// The names that --criteria takes.
std::vector<std::string> criterion_names();

}  // namespace shadowline
