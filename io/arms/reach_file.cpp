#include "io/arms/reach_file.h"

#include "io/results/poses_file.h"

namespace shadowline {
namespace {

// Division by the rate gives the nearest double to the time, which is then written with few digits.
double seconds_at(std::size_t row) { return static_cast<double>(row) / std::round(1 / ArmTrajectory::kRowSeconds); }

}  // namespace

Json pose_in_map_json(const Pose& map_from_frame, const Grid& grid) {
  const Vec2 place = grid.from_metres(map_from_frame.translation.head<2>());
  const double height = grid.height_origin + map_from_frame.translation.z();
  return vehicle_pose_json({map_from_frame.rotation, {place.x(), place.y(), height}});
}

Json target_json(const Pose& map_from_tool, const Grid& grid) {
  return {{"position", pose_in_map_json(map_from_tool, grid).at("origin")},
          {"normal", to_json(Vec3(-map_from_tool.rotation.col(2)))}};
}

Json trajectory_json(const Arm& arm, const ArmTrajectory& trajectory) {
  Json json;
  for (std::size_t row = 0; row < trajectory.rows.size(); ++row) {
    std::vector<double> values = arm.to_file_units(trajectory.rows[row]);
    values.insert(values.begin(), seconds_at(row));
    json["trajectory"].push_back(values);
  }
  std::size_t first_row = 0;
  for (const auto& [name, last_row] : trajectory.phases) {
    json["phases"].push_back({{"name", name}, {"start", seconds_at(first_row)}, {"end", seconds_at(last_row)}});
    first_row = last_row;
  }
  return json;
}

Json grasp_json(const Grasp& grasp, const Pose& pre_grasp, const Pose& at_grasp, const Grid& grid) {
  return {{"type", grasp.is_spherical ? "spherical" : "flat"},
          {"opening", grasp.opening},
          {"width", grasp.width},
          {"force", grasp.force},
          {"pre_grasp", pose_in_map_json(pre_grasp, grid)},
          {"pose", pose_in_map_json(at_grasp, grid)},
          {"lift", (pre_grasp.translation - at_grasp.translation).norm()}};
}

}  // namespace shadowline
