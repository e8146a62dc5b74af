#include "core/head.h"

namespace shadowline {

Pose Head::lander_from_head(double pan, double tilt) const {
  const Pose lander_from_panned{rotation_z(pan), Vec3::Zero()};
  // The tilt axis points left, so looking up is a negative turn about it.
  const Pose panned_from_head{rotation_from_vector(-tilt * tilt_axis()), {tilt_axis_offset, 0, height}};
  return lander_from_panned * panned_from_head;
}

std::array<Pose, 2> Head::map_from_cameras(double pan, double tilt) const {
  const Pose map_from_left = map_from_lander * lander_from_head(pan, tilt) * head_from_left;
  return {map_from_left, map_from_left * left_from_right};
}

Mat3 head_from_level_camera() {
  Mat3 rotation;
  rotation.row(0) << 0, 0, 1;   // forward is the camera's z
  rotation.row(1) << -1, 0, 0;  // left is its -x
  rotation.row(2) << 0, -1, 0;  // up is its -y
  return rotation;
}

Pose drawn_rig(double baseline, double toe_in) {
  return {rotation_y(-2 * toe_in), rotation_y(-toe_in) * Vec3(baseline, 0, 0)};
}

Head drawn_head(const Pose& left_from_right, double height, const Vec3& offset, const Pose& map_from_lander,
                double roll) {
  // Cameras that are meant to be side by side have their baseline within this of their rows.
  constexpr double kSideBySide = radians(10);
  const Vec3& baseline = left_from_right.translation;
  const bool side_by_side = std::atan2(std::abs(baseline.y()), baseline.x()) < kSideBySide;
  const Vec3 mean_row = Vec3::UnitX() + left_from_right.rotation.col(0);
  const Vec3 right = (side_by_side ? baseline : mean_row).normalized();
  const Vec3 mean_view = Vec3::UnitZ() + left_from_right.rotation.col(2);
  const Vec3 down = mean_view.cross(right).normalized();
  Mat3 left_from_level;
  left_from_level << right, down, right.cross(down);
  const Mat3 head_from_left = rotation_x(roll) * head_from_level_camera() * left_from_level.transpose();
  // Side by side the baseline is set exactly, so that rounding does not make stored calibrations stale.
  const Vec3 baseline_in_head =
      side_by_side ? Vec3(rotation_x(roll) * Vec3(0, -baseline.norm(), 0)) : Vec3(head_from_left * baseline);
  Head head;
  head.map_from_lander = map_from_lander;
  head.height = height;
  head.left_from_right = left_from_right;
  head.head_from_left = {head_from_left, offset - baseline_in_head / 2};
  return head;
}

}  // namespace shadowline
