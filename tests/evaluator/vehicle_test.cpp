
#include "evaluator/vehicle.h"
#include "evaluator/steering.h"
#include "io/driving/soil_file.h"
#include "tests/support/terrain.h"

namespace shadowline {
namespace {

struct Driven {
  Pose2 pose;
  // Over the second half of the drive.
  double slip = 0;
  Mishap mishap = Mishap::kNone;
};

Driven driven(const Heights& heights, const Soil& soil, double length, double turn = 0,
              const Rover& rover = example_rover()) {
  const FormulaGround ground(heights);
  Vehicle vehicle(ground, rover, soil, {});
  const Vec2 travel = rim_travel(rover, length, turn);
  const int half = cvCeil(travel.lpNorm<Eigen::Infinity>() / Vehicle::step_length(rover) / 2);
  double slip = 0;
  for (int step = 0; step < 2 * half; ++step) {
    const StepReport report = vehicle.step(travel / (2 * half));
    if (step >= half) slip += report.slip / half;
  }
  return {vehicle.pose(), slip, vehicle.mishap()};
}

Heights incline(double ahead, double left = 0) {
  return [=](const Vec2& place) { return place.dot(Vec2(std::tan(radians(ahead)), std::tan(radians(left)))); };
}

Soil firm_soil() { return {"firm", 9.81, 1, 0, 1e10, 0, radians(40), 1e-4}; }

TEST(Vehicle, FindsTheBalanceOfForcesAtEachStepOverRollingGround) {
  const FormulaGround ground([](const Vec2& place) { return 0.1 * place.x() + 0.03 * std::sin(4 * place.y()); });
  const Rover rover = example_rover();
  const Soil soil = read_soil("mars");
  Vehicle vehicle(ground, rover, soil, {});
  for (int step = 0; step < 200; ++step) {
    ASSERT_TRUE(vehicle.step(Vehicle::step_length(rover) * Vec2(0.6, 1)).balanced) << step;
  }
}

TEST(Vehicle, FollowsAnIdealArcOnFirmLevelGround) {
  for (const char* name : {"idefix", "artemis", "nanokhod"}) {
    for (const double sense : {1, -1}) {
      const Pose2 pose = driven(level, firm_soil(), sense * kPi, kPi / 2, read_rover(name)).pose;
      EXPECT_LT((pose.position - sense * Vec2(2, 2)).norm(), 0.12) << name;
      EXPECT_NEAR(degrees(pose.heading), 90, 3) << name;
    }
  }
  const Pose2 turned = driven(level, firm_soil(), 0, kPi / 2).pose;
  EXPECT_LT(turned.position.norm(), 0.005);
  EXPECT_NEAR(degrees(turned.heading), 90, 3);
}

TEST(Vehicle, SlipsLessInAPointTurnWithItsCornerWheelsSteered) {
  const Rover steered = read_rover("mer");
  Rover skidding = steered;
  skidding.steered = false;
  const auto turned = [](const Rover& rover) {
    return driven(level, read_soil("mars"), 0, kPi / 2, rover).pose.heading;
  };
  EXPECT_GT(turned(steered), turned(skidding) + radians(5));
  EXPECT_NEAR(degrees(driven(level, firm_soil(), 0, kPi / 2, steered).pose.heading), 90, 3);
}

TEST(Steering, GivesTheWantedArcOnLevelSand) {
  for (const char* name : {"idefix", "artemis", "nanokhod"}) {
    const Rover rover = read_rover(name);
    const Steering steering(rover, read_soil("mars"));
    for (const Vec2& wanted : {Vec2(1, 0), Vec2(1, 1), Vec2(-0.5, 1.5), Vec2(0, -kPi / 2), Vec2(0, 0.3)}) {
      const DriveCommand given = steering.corrected(std::vector<DriveCommand>{{wanted.x(), wanted.y(), 1}})[0];
      const Pose2 pose = driven(level, read_soil("mars"), given.delta_position, given.delta_heading, rover).pose;
      // A skid-steered rover also drifts outward in an arc, which no rim speed undoes.
      EXPECT_LT((pose.position - Pose2().advanced(wanted.x(), wanted.y()).position).norm(),
                0.01 + 0.15 * rover.length * std::abs(wanted.y()))
          << name << wanted.transpose();
      EXPECT_NEAR(pose.heading, wanted.y(), 0.03) << name << wanted.transpose();
    }
  }
}

TEST(Vehicle, SlipsMoreOnSteeperGroundUntilItStalls) {
  double before = 0;
  for (const double slope : {0, 5, 10, 15}) {
    const double slip = driven(incline(slope), read_soil("earth"), 1).slip;
    EXPECT_GT(slip, before) << slope;
    before = slip;
  }
  EXPECT_LT(driven(incline(30), read_soil("earth"), 1).pose.position.x(), 0.05);
}

TEST(Vehicle, DriftsDownASideSlopeAndSlipsMoreInTighterTurns) {
  const Soil soil = read_soil("mars");
  EXPECT_LT(driven(incline(0, 12), soil, 1).pose.position.y(), -0.03);
  EXPECT_GT(driven(level, soil, 1, 3).slip, driven(level, soil, 1, 1).slip);
  EXPECT_GT(driven(level, soil, 1, 1).slip, driven(level, soil, 1).slip);
}

TEST(Vehicle, ClimbsAPebbleAndIsStoppedByAWallOrTurnedByARock) {
  const auto ridge = [](double height, double until_y) {
    return [=](const Vec2& place) { return std::abs(place.x() - 0.5) < 0.05 && place.y() < until_y ? height : 0; };
  };
  EXPECT_GT(driven(ridge(0.015, 1), read_soil("mars"), 1.5).pose.position.x(), 1);
  EXPECT_LT(driven(ridge(0.15, 1), read_soil("mars"), 1.5).pose.position.x(), 0.25);
  EXPECT_EQ(driven(ridge(0.15, 1), read_soil("mars"), 1.5).mishap, Mishap::kNone);
  EXPECT_LT(driven(ridge(0.1, 0), read_soil("mars"), 0.8).pose.heading, -radians(5));
}

TEST(Vehicle, SlidesTipsAndStopsAtUnknownGround) {
  EXPECT_EQ(driven(incline(-38), read_soil("moon"), 1).mishap, Mishap::kSlid);
  EXPECT_EQ(driven(incline(0, 50), firm_soil(), 1).mishap, Mishap::kTipped);
  EXPECT_EQ(driven([](const Vec2& place) { return place.x() > 0.6 ? kNan : 0; }, firm_soil(), 1).mishap,
            Mishap::kUnknownGround);
}

}  // namespace

}  // namespace shadowline
