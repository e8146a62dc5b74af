#include "tests/support/arm.h"

namespace shadowline {
namespace {

TEST(Kinematics, AgreesWithTheArmByHandAndSolvesForAnyPoseThatItHas) {
  const Arm arm = read_urdf(artemis_urdf());
  const Kinematics kinematics(arm);
  Random random(1);
  for (int trial = 0; trial < 50; ++trial) {
    const JointValues joints = random_joints(arm, random);
    const Pose wanted = ArtemisByHand(joints).tool;
    EXPECT_TRUE(kinematics.rover_from_tool(joints).translation.isApprox(wanted.translation, 1e-12));
    InverseSolution solution;
    for (int restart = 0; restart < 100 && !solution.is_solved(); ++restart) {
      solution = kinematics.solve({wanted}, random_joints(arm, random));
    }
    const Pose error = wanted.inverse() * ArtemisByHand(solution.joints).tool;
    EXPECT_LT(error.translation.norm(), 1e-4);
    EXPECT_LT(vector_from_rotation(error.rotation).norm(), 1e-3);
    EXPECT_EQ(arm.fault_of(solution.joints), "");
  }
}

TEST(Kinematics, SlidesAJointAndNoticesThatItHasStalledAtItsEnd) {
  const Arm arm{
      .joints = {
          {.name = "turn", .lower = -3, .upper = 3},
          {.name = "slide", .slides = true, .parent_from_child = {rotation_y(kPi / 2), {0.2, 0, 0}}, .upper = 0.5}}};
  const Kinematics kinematics(arm);
  const auto solve = [&](const Vec3& place) {
    return kinematics.solve({{.translation = place}, ToolTarget::Freedom::kRotation}, Vec2(0.5, 0.1));
  };
  EXPECT_TRUE(solve({0.3, 0.4, 0}).joints.isApprox(Vec2(std::atan2(4, 3), 0.3), 1e-4));
  const InverseSolution beyond = solve({0.6, 0.8, 0});
  EXPECT_EQ(beyond.status, InverseSolution::Status::kStalled);
  EXPECT_NEAR(beyond.distance, 0.3, 1e-3);
}

}  // namespace
}  // namespace shadowline
