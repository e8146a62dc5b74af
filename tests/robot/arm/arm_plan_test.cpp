#include "robot/arm/arm_plan.h"

#include "robot/arm/arm_parts.h"
#include "robot/arm/grasps.h"
#include "robot/arm/reachability.h"
#include "tests/support/arm.h"

namespace shadowline {
namespace {

constexpr double kStep = ArmTrajectory::kRowSeconds;

void expect_within_limits(const Arm& arm, const JointPath& rows) {
  for (std::size_t row = 1; row + 1 < rows.size(); ++row) {
    ASSERT_EQ(arm.fault_of(rows[row]), "");
    for (int joint = 0; joint < arm.last_body(); ++joint) {
      const double before = (rows[row][joint] - rows[row - 1][joint]) / kStep;
      const double after = (rows[row + 1][joint] - rows[row][joint]) / kStep;
      ASSERT_LE(std::abs(after), arm.joints[joint].velocity);
      ASSERT_LE(std::abs(after - before) / kStep, arm.joints[joint].acceleration);
    }
  }
}

// From an upright post at `place` to the middle lines of the arm's links, as far as they are below its top.
double least_gap_to_post(const JointPath& rows, const Vec2& place, double top) {
  double least = kDoubleInfinity;
  for (const JointValues& row : rows) {
    const ArtemisByHand arm(row);
    const std::array corners = {arm.shoulder, arm.elbow, arm.wrist, arm.tool.translation};
    for (int step = 0; step < 150; ++step) {
      const Vec3 point = corners[step / 50] + (corners[step / 50 + 1] - corners[step / 50]) * (step % 50) / 50;
      if (point.z() < top) least = std::min(least, (point.head<2>() - place).norm());
    }
  }
  return least;
}

TEST(ArmPlan, ComesStraightDownTheNormalOfASlopeWithinAllLimits) {
  const ArmOnGround site(arm_terrain([](const Vec2& place) { return 0.3 * std::max(place.x() - 1, 0.0); }));
  const ArmTrajectory trajectory = plan_to_tool_goal(site.space, site.zeros, site.goal_at({1.3, 0.2}), 1);
  const Vec3 target(1.3, 0.2, 0.09);
  const Vec3 normal = Vec3(-0.3, 0, 1).normalized();
  EXPECT_EQ(trajectory.rows.front(), site.zeros);
  EXPECT_LT((ArtemisByHand(trajectory.rows.back()).tool.translation - target).norm(), 1e-4);
  const std::size_t approach = trajectory.phases.at(0).last_row;
  EXPECT_GT((ArtemisByHand(trajectory.rows[approach]).tool.translation - target).norm(), 0.04);
  for (std::size_t row = approach; row < trajectory.rows.size(); ++row) {
    const Pose tool = ArtemisByHand(trajectory.rows[row]).tool;
    EXPECT_LT((tool.translation - target).cross(normal).norm(), 1e-4);
    EXPECT_LT(angle_between(tool.rotation.col(2), -normal), 1e-3);
  }
  expect_within_limits(site.arm, trajectory.rows);

  // From there it first draws back.
  const ArmTrajectory back = plan_through_joints(site.space, trajectory.rows.back(), {site.zeros}, 1);
  EXPECT_EQ(back.phases.at(0).name, "retreat");
  EXPECT_EQ(back.rows.back(), site.zeros);
}

TEST(ArmPlan, ApproachesWhereTheWristIsNearlyStraight) {
  // Here the jib hangs straight down at some point of the approach, and the slope across makes the wrist roll over.
  const ArmOnGround site(arm_terrain([](const Vec2& place) { return 0.003 * place.y(); }));
  for (int millimetres = 1022; millimetres <= 1030; ++millimetres) {
    const Vec3 target(millimetres / 1000.0, 0, 0);
    const ArmTrajectory trajectory = plan_to_tool_goal(site.space, site.zeros, site.goal_at(target.head<2>()), 1);
    const std::size_t approach = trajectory.phases.at(0).last_row;
    EXPECT_GT(ArtemisByHand(trajectory.rows[approach]).tool.translation.z(), 0.04);
    for (std::size_t row = approach; row < trajectory.rows.size(); ++row) {
      ASSERT_LT((ArtemisByHand(trajectory.rows[row]).tool.translation - target).head<2>().norm(), 5e-4);
    }
    expect_within_limits(site.arm, trajectory.rows);
  }
}

TEST(ArmPlan, PointsAsNearlyIntoTheSurfaceAsAnArmOfFourJointsCan) {
  const Scratch scratch;
  const Arm arm = read_urdf(scratch.write("four.urdf", artemis_urdf_without({"wrist_roll", "gripper_roll"})));
  // The tool stays in the arm's upright plane, so it misses the normal by the slope across that.
  const ArmOnGround gentle(arm_terrain([](const Vec2& place) { return 0.1 * place.y(); }), {}, arm);
  const JointValues end = plan_to_tool_goal(gentle.space, gentle.zeros, gentle.goal_at({1.3, 0}), 1).rows.back();
  const Pose tool = ArtemisByHand(JointValues{{end[0], end[1], end[2], 0, end[3], 0}}).tool;
  EXPECT_LT((tool.translation - Vec3(1.3, 0, 0)).norm(), 1e-4);
  EXPECT_LT(angle_between(tool.rotation.col(2), -Vec3::UnitZ()), radians(0.5));

  const ArmOnGround steep(arm_terrain([](const Vec2& place) { return 0.4 * place.y(); }), {}, arm);
  EXPECT_THAT(error_of<NoAnswer>([&] {
                plan_to_tool_goal(steep.space, steep.zeros, steep.goal_at({1.3, 0}), 1);
              }),
              HasSubstr("with 4 joints, the arm gets there but cannot turn its tool to within 15°"));
}

TEST(ArmPlan, TakesAFarPoseThatIsSquareOverANearOneThatSlants) {
  const Scratch scratch;
  Arm arm = read_urdf(scratch.write("four.urdf", artemis_urdf_without({"wrist_roll", "gripper_roll"})));
  // The wrist cannot bend far enough forwards, but the arm can turn round and reach over backwards.
  arm.joints[0].upper = 3.2;
  arm.joints[1].lower = -2.3;
  arm.joints[3].upper = 0.541;
  const ArmOnGround site(arm_terrain(level), {}, arm);
  const JointValues end = plan_to_tool_goal(site.space, site.zeros, site.goal_at({1.35, 0}), 1).rows.back();
  const Pose tool = ArtemisByHand(JointValues{{end[0], end[1], end[2], 0, end[3], 0}}).tool;
  EXPECT_LT(angle_between(tool.rotation.col(2), -Vec3::UnitZ()), radians(1));

  // A peg on the first link and a post on each side keep it from turning round, so the near pose has to do.
  arm.parts.push_back({"peg", 1, surface_of_box({Vec3(0, -0.01, 0.02), Vec3(0.2, 0.01, 0.04)}), ArmPart::Kind::kLink});
  for (const double side : {-0.18, 0.18}) {
    const Box3 post(Vec3(0.46, side - 0.02, 0.5), Vec3(0.5, side + 0.02, 0.55));
    arm.parts.push_back({"post", 0, surface_of_box(post), ArmPart::Kind::kLink});
  }
  const ArmOnGround fenced(arm_terrain(level), {}, arm);
  EXPECT_NEAR(plan_to_tool_goal(fenced.space, fenced.zeros, fenced.goal_at({1.35, 0}), 1).rows.back()[0], 0, 0.01);
}

TEST(ArmPlan, GoesRoundAPostTheSameWayForTheSameSeed) {
  const Vec2 post(1.1, 0);
  const ArmOnGround site(arm_terrain(post_at(post, 0.06, 1.5)));
  const JointValues left = site.arm.from_file_units({50, 70, 40, 0, 30, 0});
  const JointValues right = site.arm.from_file_units({-50, 70, 40, 0, 30, 0});
  const JointPath rows = plan_through_joints(site.space, left, {right}, 1).rows;
  EXPECT_EQ(rows.back(), right);
  EXPECT_GT(least_gap_to_post(rows, post, 1.5), 0.06);
  expect_within_limits(site.arm, rows);
  EXPECT_EQ(plan_through_joints(site.space, left, {right}, 1).rows, rows);
  EXPECT_NE(plan_through_joints(site.space, left, {right}, 2).rows, rows);
  // What was taught is followed as it is, or not at all.
  EXPECT_THAT(error_of<NoAnswer>([&] {
                plan_through_joints(site.space, left, {left, right}, 1);
              }),
              HasSubstr("between waypoints 1 and 2"));
}

TEST(ArmPlan, SaysWhyThereIsNoWay) {
  const auto refusal = [](const ArmOnGround& site, const Vec2& place) {
    return error_of<NoAnswer>([&] { plan_to_tool_goal(site.space, site.zeros, site.goal_at(place), 1); });
  };
  const ArmOnGround plain(arm_terrain(level));
  // The shoulder is 0.63 m up, and the arm reaches 1.26 m from there.
  EXPECT_THAT(refusal(plain, {2, 0}), HasSubstr(fmt::format("too far: the tool gets no nearer than {:.2f}",
                                                            std::hypot(1.52, 0.63) - 1.26 - 0.005)));
  EXPECT_THAT(refusal(plain, {0.2, 0}), testing::AnyOf(HasSubstr("too near chassis"), HasSubstr("joint's limit")));

  Arm stiff = read_urdf(artemis_urdf());
  stiff.joints[0].lower = -0.2;
  stiff.joints[0].upper = 0.2;
  EXPECT_THAT(refusal(ArmOnGround(arm_terrain(level), {}, stiff), {1.08, 0.6}),
              HasSubstr("slew would have to be at 45.0°"));
  const Heights pit = [](const Vec2& place) { return (place - Vec2(1.2, 0)).norm() < 0.07 ? 0 : 0.2; };
  EXPECT_THAT(refusal(ArmOnGround(arm_terrain(pit)), {1.2, 0}), HasSubstr("would come too near the ground at 1."));
  EXPECT_THAT(refusal(ArmOnGround(arm_terrain(level, /*sigma=*/0.05F)), {1.2, 0}),
              HasSubstr("the uncertainty of the ground"));
}

TEST(ArmPlan, KeepsTheBareToolClearOfABarAndOfAnObject) {
  const JointValues down = read_urdf(artemis_urdf()).from_file_units({0, 0, 90, 0, 90, 0});
  const Vec3 behind_tip = ArtemisByHand(down).tool * Vec3(0, 0, -0.03);
  const PlacedObject bar{{"bar", {}, Solid::box({0.4, 0.01, 0.01})}, {.translation = behind_tip}};
  const ArmOnGround site(arm_terrain(level), {standing_object(bar)});
  EXPECT_EQ(site.collisions.describe(site.space.obstruction_at(down, /*touching=*/0.05).value()),
            "the tool would come too near the object bar");
}

TEST(ArmPlan, KeepsClearOfTheRoversBodyWhenTheDescriptionHasOnlyAFoot) {
  Arm arm = read_urdf(artemis_urdf());
  const JointValues into_deck = arm.from_file_units({170, 30, 130, 0, 20, 0});
  std::erase_if(arm.parts, [](const ArmPart& part) { return part.body <= 1; });
  arm.parts.push_back(
      {"foot", 0, surface_of_box({Vec3(0.43, -0.05, 0.45), Vec3(0.53, 0.05, 0.5)}), ArmPart::Kind::kLink});
  // With such limits, many random poses are in the body.
  arm.joints[0].lower = 2.9;
  arm.joints[1].lower = 0;
  const ArmOnGround site(arm_terrain(level), parts_of_rover(read_rover("artemis"), arm), arm);
  EXPECT_FALSE(site.space.obstruction_at(arm.from_file_units({170, 0, 0, 0, 0, 0})));
  EXPECT_THAT(site.collisions.describe(site.space.obstruction_at(into_deck).value()), HasSubstr("the rover's body"));
}

TEST(ArmPlan, KeepsTheRoversBodyWhenTheDescriptionHasOnlyPostsAtItsCorners) {
  Arm arm = read_urdf(artemis_urdf());
  std::erase_if(arm.parts, [](const ArmPart& part) { return part.body == 0; });
  for (const Vec3& corner : {Vec3(0.45, -0.3, 0.5), Vec3(-0.5, 0.25, 0.5)}) {
    arm.parts.push_back({"post", 0, surface_of_box({corner, corner + Vec3(0.05, 0.05, 0.3)}), ArmPart::Kind::kLink});
  }
  EXPECT_EQ(std::ranges::count(parts_of_rover(read_rover("artemis"), arm), "the rover's body", &ArmPart::name), 1);
  const std::vector<ArmPart> beside_chassis = parts_of_rover(read_rover("artemis"), read_urdf(artemis_urdf()));
  EXPECT_EQ(std::ranges::count(beside_chassis, "the rover's body", &ArmPart::name), 0);
}

TEST(ArmPlan, KeepsABeamOnTheFirstJointClearOfTheMast) {
  Arm arm = read_urdf(artemis_urdf());
  arm.parts.push_back(
      {"beam", 1, surface_of_box({Vec3(0, -0.05, 0.035), Vec3(0.9, 0.05, 0.085)}), ArmPart::Kind::kLink});
  const ArmOnGround site(arm_terrain(level), {}, arm);
  EXPECT_FALSE(site.space.obstruction_at(arm.from_file_units({150, 0, 0, 0, 0, 0})));
  const std::optional<Obstruction> obstruction = site.space.obstruction_at(arm.from_file_units({174, 0, 0, 0, 0, 0}));
  ASSERT_TRUE(obstruction);
  EXPECT_EQ(site.collisions.describe(obstruction.value()), "beam would come too near mast");

  // The same where the joint's zero points at the mast.
  arm.joints[0].parent_from_child.rotation = rotation_z(kPi);
  const ArmOnGround turned(arm_terrain(level), {}, arm);
  EXPECT_TRUE(turned.space.obstruction_at(turned.zeros));
  EXPECT_FALSE(turned.space.obstruction_at(arm.from_file_units({90, 0, 0, 0, 0, 0})));
}

TEST(ArmPlan, TakesNoMastBesideTheFirstJointForItsFoot) {
  Arm arm = read_urdf(artemis_urdf());
  const Box3 beam(Vec3(0, -0.02, 0.035), Vec3(0.4, 0.02, 0.085));
  const Box3 mast(Vec3(0.59, -0.04, 0.5), Vec3(0.67, 0.04, 0.6));
  arm.parts.push_back({"beam", 1, surface_of_box(beam), ArmPart::Kind::kLink});
  arm.parts.push_back({"near mast", 0, surface_of_box(mast), ArmPart::Kind::kLink});
  const ArmOnGround site(arm_terrain(level), {}, arm);
  const JointValues left = arm.from_file_units({60, 0, 0, 0, 0, 0});
  EXPECT_FALSE(site.space.obstruction_at(left));
  EXPECT_TRUE(site.space.obstruction_between(left, -left));
}

TEST(ArmPlan, TakesNoMastForTheFootBecauseTheClearanceIsWide) {
  Arm arm = read_urdf(artemis_urdf());
  arm.clearance = 0.05;
  // One shape, whose hub is within the clearance of the mast in all poses.
  Triangles hub_and_beam = surface_of_box({Vec3(-0.05, -0.05, 0.005), Vec3(0.05, 0.05, 0.06)});
  std::ranges::copy(surface_of_box({Vec3(0, -0.02, 0.02), Vec3(0.4, 0.02, 0.06)}), std::back_inserter(hub_and_beam));
  arm.parts = {{"beam", 1, hub_and_beam, ArmPart::Kind::kLink},
               {"mast", 0, surface_of_box({Vec3(0.57, -0.04, 0.5), Vec3(0.65, 0.04, 0.6)}), ArmPart::Kind::kLink}};
  const ArmOnGround site(arm_terrain(level), {}, arm);
  EXPECT_FALSE(site.space.obstruction_at(arm.from_file_units({90, 0, 0, 0, 0, 0})));
  EXPECT_TRUE(site.space.obstruction_at(site.zeros));
}

TEST(ArmPlan, LetsAMotorOnTheFirstLinkSwingOverTheDeckAndPastItsEdge) {
  for (const double over_deck : {0.0, 0.005}) {
    Arm arm = read_urdf(artemis_urdf());
    const Box3 motor(Vec3(-0.2, -0.03, over_deck), Vec3(-0.12, 0.03, 0.06));
    arm.parts.push_back({"motor", 1, surface_of_box(motor), ArmPart::Kind::kLink});
    const ArmOnGround site(arm_terrain(level), {}, arm);
    const JointValues left = arm.from_file_units({170, 0, 0, 0, 0, 0});
    EXPECT_FALSE(site.space.obstruction_between(left, -left)) << over_deck;
  }
}

TEST(ArmPlan, KeepsTheClearanceOverABoxBesideTheFirstJoint) {
  Arm arm = read_urdf(artemis_urdf());
  const Box3 beam(Vec3(0, -0.02, 0.051), Vec3(0.3, 0.02, 0.08));
  const Box3 electronics(Vec3(0.44, 0.1, 0.5), Vec3(0.52, 0.2, 0.55));
  arm.parts.push_back({"beam", 1, surface_of_box(beam), ArmPart::Kind::kLink});
  arm.parts.push_back({"electronics", 0, surface_of_box(electronics), ArmPart::Kind::kLink});
  const ArmOnGround site(arm_terrain(level), {}, arm);
  EXPECT_FALSE(site.space.obstruction_at(site.zeros));
  EXPECT_TRUE(site.space.obstruction_at(arm.from_file_units({90, 0, 0, 0, 0, 0})));
}

TEST(ArmPlan, SlidesOffItsFootButNotThroughAMast) {
  Arm arm = read_urdf(artemis_urdf());
  ArmJoint& slide = arm.joints[0];
  slide.slides = true;
  slide.lower = 0;
  slide.upper = 0.2;
  const JointValues out{{0.2, 0, 0, 0, 0, 0}};
  const ArmOnGround lift(arm_terrain(level), {}, arm);
  EXPECT_FALSE(lift.space.obstruction_between(out, lift.zeros));

  Arm sleeved = arm;
  const Box3 sleeve(Vec3(0.41, -0.07, 0.49), Vec3(0.55, 0.07, 0.625));
  std::erase_if(sleeved.parts, [](const ArmPart& part) { return part.body > 1; });
  sleeved.parts.push_back({"sleeve", 0, surface_of_box(sleeve), ArmPart::Kind::kLink});
  const ArmOnGround telescope(arm_terrain(level), {}, sleeved);
  EXPECT_FALSE(telescope.space.obstruction_between(out, telescope.zeros));

  slide.axis = Vec3::UnitY();
  const Box3 mast(Vec3(0.46, 0.06, 0.5), Vec3(0.5, 0.1, 0.55));
  arm.parts.push_back({"post", 0, surface_of_box(mast), ArmPart::Kind::kLink});
  const ArmOnGround carriage(arm_terrain(level), {}, arm);
  EXPECT_FALSE(carriage.space.obstruction_at(carriage.zeros));
  EXPECT_EQ(carriage.collisions.describe(carriage.space.obstruction_between(carriage.zeros, out).value()),
            "column would come too near post");
}

TEST(ArmPlan, KeepsAHeldObjectClearToo) {
  const PlacedObject plank{{"plank", {}, Solid::box({0.7, 0.05, 0.05}), 1}, {.translation = {1.2, 0, 0.025}}};
  const Arm arm = read_urdf(artemis_urdf());
  const ArmTerrain terrain = arm_terrain(post_at({1.22, 0}, 0.05, 0.8));
  const JointValues high = arm.from_file_units({0, 0, 90, 0, 90, 0});
  const JointValues low = arm.from_file_units({0, 0, 120, 0, 60, 0});
  EXPECT_FALSE(ArmOnGround(terrain).space.obstruction_between(high, low));
  const ArmOnGround holding(terrain, {held_object(arm, plank, grasp_of(plank, arm.gripper))});
  EXPECT_FALSE(holding.space.obstruction_at(high));
  EXPECT_THAT(holding.collisions.describe(holding.space.obstruction_between(high, low).value()),
              HasSubstr("the held plank would come too near the ground"));
}

TEST(Grasp, ClosesAcrossTheNarrowSideWithTheForceThatHoldsTheWeight) {
  const Gripper gripper;
  const PlacedObject battery{{"battery", {}, Solid::box({0.2, 0.1, 0.04}), 1},
                             {rotation_z(kPi / 2) * rotation_x(kPi), {1, 0, 0.02}}};
  const Grasp flat = grasp_of(battery, gripper);
  EXPECT_FALSE(flat.is_spherical);
  EXPECT_DOUBLE_EQ(flat.width, 0.1);
  EXPECT_NEAR(flat.force, 19.62, 1e-9);
  EXPECT_NEAR(std::abs(flat.map_from_tools[0].rotation(0, 1)), 1, 1e-9);
  EXPECT_NEAR(flat.map_from_tools[0].rotation(2, 2), -1, 1e-9);

  PlacedObject cup{{"cup", {}, Solid::cylinder(0.04, 0.12)}, {.translation = {1, 0, 0.06}}};
  const Grasp upright = grasp_of(cup, gripper);
  EXPECT_TRUE(upright.is_spherical && upright.is_spin_free);
  EXPECT_NEAR(upright.map_from_tools[0].translation.z(), 0.08, 1e-9);
  cup.map_from_object.rotation = rotation_y(kPi / 2) * rotation_z(0.8);
  const Grasp lying = grasp_of(cup, gripper);
  EXPECT_FALSE(lying.is_spin_free);
  EXPECT_NEAR(std::abs(lying.map_from_tools[0].rotation(1, 1)), 1, 1e-9);

  EXPECT_THAT(error_of<NoAnswer>([&] { grasp_of(battery, {.opening = 0.1}); }), HasSubstr("0.100 m wide"));
  EXPECT_THAT(error_of<NoAnswer>([&] { grasp_of(battery, {.force = 10}); }), HasSubstr("takes 20 N"));
}

TEST(Reachability, EndsWhereTheArmIsAtFullStretch) {
  const ArmOnGround site(arm_terrain([](const Vec2& place) { return std::abs(place.y()) < 0.1 ? 0 : kNan; }));
  const ReachableGround reachable = reachable_ground(site.collisions, Pose(), square_grid(0.02, 3), 1);
  const auto class_at = [&](double x, double y) { return reachable.classes(reachable.grid.cell_at({x, y})); };
  // With the tool straight down, the wrist is 0.43 m below the shoulder and at most 1.06 m from it.
  const double edge = 0.48 + std::sqrt(square(1.06) - square(0.43));
  EXPECT_EQ(class_at(edge - 0.03, 0.01), kReachable);
  EXPECT_EQ(class_at(edge + 0.03, 0.01), kTooFar);
  EXPECT_EQ(class_at(1.2, 0.5), kUnmeasured);
  EXPECT_THAT(class_at(0.3, 0.01), testing::AnyOf(kObstructed, kPastJointLimit));
}

}  // namespace
}  // namespace shadowline
