#include "io/arms/taught_file.h"
#include "tests/support/arm.h"
#include "tests/support/warnings.h"

namespace shadowline {
namespace {

constexpr const char* kBoomShape = R"(<cylinder radius="0.035" length="0.47"/>)";
constexpr const char* kMastFoot = R"(<joint name="mast_foot" type="fixed">)";

class UrdfFile : public testing::Test {
 protected:
  Arm read_with(const std::string& from, const std::string& to) const {
    return read_urdf(scratch_.write("pack/urdf/arm.urdf", replaced(read_text(artemis_urdf()), from, to)));
  }
  std::string error_with(const std::string& from, const std::string& to) const {
    return error_of([&] { read_with(from, to); });
  }

  Scratch scratch_;
};

TEST_F(UrdfFile, TakesFixedLinksAsPartsOfTheirParent) {
  const Arm arm = read_urdf(artemis_urdf());
  EXPECT_EQ(arm.joints.size(), 6U);
  EXPECT_NEAR(arm.length(), 1.39, 1e-12);
  const ArmPart& mast = *std::ranges::find(arm.parts, "mast", &ArmPart::name);
  EXPECT_EQ(mast.body, 0);
  EXPECT_NEAR(mast.surface[0][0].x(), -0.3, 0.042);
}

TEST_F(UrdfFile, SaysWhatIsBroken) {
  EXPECT_THAT(error_with("\"tool\"", "\"tip\""), HasSubstr("arm.urdf: it has no link named `tool`"));
  EXPECT_THAT(error_with(kMastFoot, R"(<joint name="mast_foot" type="continuous">)"),
              HasSubstr("mast_foot branches off at the link chassis"));
  EXPECT_THAT(error_with(kBoomShape, R"(<mesh filename="boom.stl"/>)"),
              HasSubstr("\"boom.stl\" of the link boom is missing"));
  EXPECT_THAT(error_with(R"(lower="-1.4" upper="2.3")", R"(lower="-80" upper="130")"),
              HasSubstr("look like degrees: URDF has radians, so write -1.396 and 2.269"));
  EXPECT_THAT(error_with(R"(velocity="0.4")", R"(velocity="23")"), HasSubstr("looks like degrees a second"));
  EXPECT_THAT(error_with(R"(velocity="0.4")", R"(velocity="0")"), HasSubstr("shoulder needs a <limit>"));
  EXPECT_THAT(error_with("0 0 0.55", "0 0 550"), HasSubstr("the origin of the joint elbow is 550 m"));
  EXPECT_THAT(error_with("0 0 0.55", "0 0 ${boom}"), HasSubstr("xacro"));
  EXPECT_THAT(error_with("xyz=\"0 0 0.55\"", "rpy=\"0 0 90\""), HasSubstr("rpy=\"0 0 90\" looks like degrees"));
  EXPECT_THAT(error_with("xyz=\"0 0 0.55\"", "rpy = '0 90 0'"), HasSubstr("looks like degrees"));
  EXPECT_EQ(error_with("</robot>", R"(<!-- <xacro:arm length="${boom}" rpy="0 0 90"/> --></robot>)"), "no error");
  EXPECT_THAT(error_with("0.06 0.16 0.04", "6 16 4"), HasSubstr("a shape of the link gripper"));
  EXPECT_THAT(error_with("</robot>", ""), HasSubstr("not valid URDF"));
  // urdfdom itself would drop this shape and go on.
  EXPECT_THAT(error_with(kBoomShape, R"(<cylinder radius="0,035" length="0.47"/>)"), HasSubstr("not valid URDF"));
}

TEST_F(UrdfFile, WarnsOfALongLinkWithoutAShape) {
  const std::string collision =
      fmt::format(R"(<collision><origin xyz="0 0 0.275"/><geometry>{}</geometry></collision>)", kBoomShape);
  EXPECT_THAT(warnings_of([&] { read_with(collision, ""); }),
              HasSubstr("the 0.55 m between the joints shoulder and elbow have no <collision> shape"));
  EXPECT_EQ(warnings_of([] { read_urdf(artemis_urdf()); }), "");
}

TEST_F(UrdfFile, ReadsAMeshOfAPackageAtItsScale) {
  scratch_.write("pack/meshes/boom.STL",
                 "solid s\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 30 0 0\nvertex 0 0 "
                 "200\nendloop\nendfacet\nendsolid s\n");
  const Arm arm =
      read_with(kBoomShape, R"(<mesh filename="package://pack/meshes/boom.STL" scale="0.001 0.001 0.001"/>)");
  const Triangles& boom = std::ranges::find(arm.parts, "boom", &ArmPart::name)->surface;
  ASSERT_EQ(boom.size(), 1U);
  EXPECT_TRUE(boom[0][2].isApprox(Vec3(0, 0, 0.475)));
  EXPECT_THAT(error_with(kBoomShape, R"(<mesh filename="../meshes/boom.STL"/>)"),
              HasSubstr("in millimetres needs scale"));
  scratch_.write("pack/meshes/boom.STL", "not a mesh");
  EXPECT_THAT(error_with(kBoomShape, R"(<mesh filename="../meshes/boom.STL"/>)"),
              HasSubstr("boom.STL: it is not a mesh"));
}

TEST_F(UrdfFile, GetsTaughtPosesThatAreWithinItsLimits) {
  Arm arm = read_urdf(artemis_urdf());
  const auto teach = [&](const std::string& text) {
    return error_of([&] { read_taught(scratch_.write("taught.yaml", text), arm); });
  };
  EXPECT_EQ(teach("poses: {home: [0, 90, 0, 0, 0, 0]}\ntrajectories: {wave: [home, [9, 0, 0, 0, 0, 0]]}\nacceleration: "
                  "{slew: 18}"),
            "no error");
  EXPECT_DOUBLE_EQ(arm.trajectories.at("wave").at(0)[1], kPi / 2);
  EXPECT_DOUBLE_EQ(arm.joints[0].acceleration, kPi / 10);
  EXPECT_THAT(teach("poses: {low: [0, 140, 0, 0, 0, 0]}"),
              HasSubstr("taught.yaml:1: in low, shoulder is at 140, outside"));
  EXPECT_THAT(teach("poses: {low: [0, 40]}"), HasSubstr("it has 2 numbers, and the arm has 6 joints"));
  EXPECT_THAT(teach("trajectories: {wave: [hom]}"), HasSubstr("there is no pose \"hom\""));
}

}  // namespace
}  // namespace shadowline
