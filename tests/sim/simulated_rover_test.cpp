#include "sim/simulated_rover.h"

#include "io/driving/soil_file.h"
#include "tests/support/rover_scene.h"

namespace shadowline {
namespace {

// The example rover on level ground, at about 2,0 and facing north.
class RoverOnLevelGround : public testing::Test {
 protected:
  // Where the moves take it, in the frame that it started in.
  Pose2 outcome_of(const std::vector<DriveCommand>& moves, const Faults& faults = {}) const {
    SimulatedRover hardware(world, head, rover, soil, {{2, 0}, radians(90)}, faults, /*seed=*/1);
    for (const DriveCommand& move : moves) hardware.drive(move);
    EXPECT_EQ(hardware.mishap(), Mishap::kNone);
    EXPECT_EQ(hardware.track().size(), moves.size() + 1);
    const Pose2& start = hardware.track().front();
    const Pose2& end = hardware.track().back();
    return {Eigen::Rotation2Dd(-start.heading) * (end.position - start.position), end.heading - start.heading};
  }

  static Faults::Patch everywhere(double amount) { return {.radius = 10, .amount = amount}; }

  const Grid grid = square_grid(0.05, 4);
  const World world{grid, cv::Mat1f(grid.size, 0.0F), {}};
  const StereoHead head = paper_head();
  const Rover rover = example_rover();
  const Soil soil = read_soil("mars");
  const DriveCommand half_metre{.delta_position = 0.5};
};

// Soft soil and the drawn loss each take a share, and never add to the way.
TEST_F(RoverOnLevelGround, DrivesStraightForMostOfTheWay) {
  const Pose2 end = outcome_of({half_metre});
  EXPECT_GT(end.position.x(), 0.25);
  EXPECT_LT(end.position.x(), 0.5);
  EXPECT_NEAR(end.position.y(), 0, 0.02);
  EXPECT_NEAR(end.heading, 0, radians(3));
}

TEST_F(RoverOnLevelGround, TurnsOnTheSpot) {
  const Pose2 end = outcome_of({{.delta_heading = 1}});
  EXPECT_GT(end.heading, 0.4);
  EXPECT_LT(end.heading, 1);
  EXPECT_LT(end.position.norm(), 0.02);
}

TEST_F(RoverOnLevelGround, SuffersEachFaultAsItIsStated) {
  const Pose2 healthy = outcome_of({half_metre});
  EXPECT_NEAR(outcome_of({half_metre}, {.loose_soil = {everywhere(0.5)}}).position.x(), healthy.position.x() / 2, 0.02);
  EXPECT_GT(outcome_of({half_metre}, {.slow_left = 0.2}).heading, healthy.heading + radians(3));
  EXPECT_NEAR(outcome_of({half_metre}, {.slides = {everywhere(0.3)}}).position.y(), healthy.position.y() + 0.3, 0.01);
  const Faults snag{.snags = {everywhere(2)}};
  EXPECT_LT(outcome_of({half_metre, half_metre}, snag).position.norm(), 1e-6);
  EXPECT_GT(outcome_of({half_metre, half_metre, half_metre}, snag).position.x(), 0.3);
}

TEST(World, AddsObstaclesAndFillsGaps) {
  const Grid grid = square_grid(0.05, 2);
  const auto heights = [](const Vec2& place) { return (place - Vec2(-1, -1)).norm() < 0.3 ? kNan : 0.1; };
  const World world(grid, dem_of(grid, heights).height,
                    {{.from = {0, 1}, .to = {1, 1}, .width = 0.4, .height = -0.25}});
  EXPECT_NEAR(world.height({-1, -1}), 0.1, 1e-4);
  EXPECT_NEAR(world.height({0.5, 1.1}), -0.15, 1e-4);
  EXPECT_NEAR(world.height({0.5, 1.3}), 0.1, 1e-4);
}

}  // namespace
}  // namespace shadowline
