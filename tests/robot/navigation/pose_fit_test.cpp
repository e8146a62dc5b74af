#include "robot/navigation/pose_fit.h"

#include "tests/support/terrain.h"

namespace shadowline {
namespace {

std::vector<Vec3> markers_placed_by(const Pose& map_from_rover, std::vector<Vec3> markers) {
  for (Vec3& marker : markers) marker = map_from_rover * marker;
  return markers;
}

TEST(PoseFromMarkers, RecoversAnyPoseFromCoplanarMarkers) {
  const std::vector<Vec3> markers = example_rover().markers;
  const Pose truth{rotation_from_rpy(0.3, -0.2, 2.5), {4, -3, 0.5}};
  const Pose found = pose_from_markers(markers, markers_placed_by(truth, markers));
  EXPECT_LT((found.rotation - truth.rotation).norm(), 1e-9);
  EXPECT_LT((found.translation - truth.translation).norm(), 1e-9);
}

TEST(PoseFromMarkers, KeepsTheRoverUprightBetweenTwoMarkers) {
  const std::vector<Vec3> markers = {{0.12, 0.1, 0.3}, {-0.12, -0.08, 0.3}};
  for (const double heading : {-2.5, 0.0, 1.0, 3.0}) {
    const Pose truth{rotation_z(heading), {4, -3, 0.5}};
    const Pose found = pose_from_markers(markers, markers_placed_by(truth, markers));
    EXPECT_LT((found.rotation - truth.rotation).norm(), 1e-9);
    EXPECT_LT((found.translation - truth.translation).norm(), 1e-9);
  }
}

}  // namespace
}  // namespace shadowline
