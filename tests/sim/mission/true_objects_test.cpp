#include "sim/mission/true_objects.h"

#include "sim/world.h"
#include "tests/support/arm.h"

namespace shadowline {
namespace {

// A brick of 20 × 10 × 4 cm lies at the origin, and a base of 20 cm stands a metre away.
class BrickAndBase : public testing::Test {
 protected:
  BrickAndBase() {
    system_.arm = read_urdf(artemis_urdf());
    system_.arm->gripper = {.opening = 0.14, .finger_length = 0.07};
  }

  // It points straight down.
  static Pose tool_at(const Vec3& tips, double turn = 0) { return {rotation_z(radians(turn)) * rotation_x(kPi), tips}; }

  // What happens when the brick is carried from its place by this much, and let go.
  std::pair<std::string, ObjectFate> moved_by(const Vec3& way) const {
    TrueObjects objects(system_, placed_);
    objects.grip(0, tool_at({0, 0, 0.01}));
    objects.carry({}, tool_at(Vec3(0, 0, 0.01) + way));
    const Grid grid = square_grid(0.1, 3);
    const std::string accident = objects.release({}, World(grid, cv::Mat1f::zeros(grid.size), {}));
    return {accident, objects.fates().at("brick")};
  }

  ObjectModel brick_{.name = "brick", .solid = Solid::box({0.2, 0.1, 0.04})};
  ObjectModel base_{.name = "base", .solid = Solid::box({0.4, 0.2, 0.2})};
  std::vector<PlacedObject> placed_ = {{brick_, {.translation = {0, 0, 0.02}}}, {base_, {.translation = {1, 0, 0.1}}}};
  RoverSystem system_{.objects = {brick_, base_}, .assembly = {"base", {{"brick", Vec2(0.1, 0)}}}};
};

TEST_F(BrickAndBase, AGraspHoldsOnlyIfTheGeometryAllowsIt) {
  const TrueObjects objects(system_, placed_);
  const auto holds = [&](const Pose& tool) { return objects.between_fingers(tool, 0.14).has_value(); };
  EXPECT_NEAR(objects.between_fingers(tool_at({0, 0, 0.01}), 0.14).value().second, 0.1, 1e-9);
  EXPECT_TRUE(holds(tool_at({0.02, 0.005, 0.02}, 4)));
  EXPECT_FALSE(holds(tool_at({0, 0.025, 0.01}))) << "one finger is on top of it";
  EXPECT_FALSE(holds(tool_at({0, 0, 0.035}))) << "the fingers are too high";
  EXPECT_FALSE(holds(tool_at({0.07, 0, 0.01}))) << "it would twist out of them";
  EXPECT_FALSE(holds(tool_at({0, 0, 0.01}, 12))) << "they are askew";
  EXPECT_FALSE(holds(tool_at({0, 0, 0.01}, 90))) << "it is too long for them";
}

TEST_F(BrickAndBase, AnObjectIsAssembledOnlyInItsSlot) {
  const ObjectFate fate = moved_by({1.1, 0.01, 0.21}).second;
  EXPECT_EQ(fate.state, "assembled");
  EXPECT_NEAR(fate.assembly_error, 0.01, 1e-9);
  EXPECT_EQ(moved_by({1.1, 0.04, 0.21}).first, "the brick was let go 40 mm from its slot");
  EXPECT_EQ(moved_by({1.1, 0, 0.3}).first, "the brick was dropped");
  EXPECT_EQ(moved_by({0, 1, 0.01}).second.state, "ground");
}

}  // namespace
}  // namespace shadowline
