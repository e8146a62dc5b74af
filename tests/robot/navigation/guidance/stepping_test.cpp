#include "robot/navigation/guidance/guidance.h"
#include "tests/support/rover_scene.h"

// Guidance stepped by hand, with made-up observations and no images.
namespace shadowline {
namespace {

// A rover on a level plain that does what it is told, and is seen exactly where it is. It starts at 2,0, facing east.
class GuidanceSteps : public testing::Test {
 protected:
  GuidanceObservation answer(const GuidanceCommand& command) {
    if (const auto* drive = std::get_if<DriveMove>(&command)) {
      roll(drive->move);
      return MoveDone{};
    }
    if (const auto* watch = std::get_if<WatchTurn>(&command)) {
      roll(watch->turn);
      return FixResult{};
    }
    if (std::holds_alternative<TakeFix>(command)) return markers_show ? exact_fix() : FixResult{};
    if (std::holds_alternative<RaiseCab>(command)) return CabResult{.raised = true};
    return SurveyResult{.points = surveyed_points, .eye = {0, 0, 1.8}};
  }

  void roll(const DriveCommand& move) {
    truth = truth.advanced(grip * move.delta_position, turn_grip * move.delta_heading + veer * move.delta_position);
    true_places.push_back(truth.position);
  }

  FixResult exact_fix() const {
    Fix fix{.covariance = square(0.001) * Mat6::Identity(), .markers = {0, 1, 2}};
    fix.pose << truth.position, 0, 0, 0, truth.heading;
    return {fix};
  }

  // Steps until the route ends or `interrupt` holds. Returns that command, which has not been carried out.
  GuidanceCommand run_until(const std::function<bool(const GuidanceCommand&)>& interrupt,
                            const GuidanceObservation& first = NoObservation{}) {
    GuidanceCommand command = guidance.step(first);
    while (!is_final(command) && !interrupt(command)) command = guidance.step(answer(command));
    return command;
  }

  bool arrives(const GuidanceObservation& first = NoObservation{}) {
    return std::holds_alternative<Arrived>(run_until([](const GuidanceCommand&) { return false; }, first));
  }

  GuidanceCommand run_to_first_move_beyond(double x) {
    return run_until([&](const GuidanceCommand& command) {
      return std::holds_alternative<DriveMove>(command) && truth.position.x() > x;
    });
  }

  void expect_at(const Vec2& goal) const { EXPECT_LT((truth.position - goal).norm(), margins.goal); }

  const StereoHead head = paper_head();
  const Rover rover = example_rover();
  const FormulaGround ground{level};
  const Grid grid = square_grid(0.05, 6);
  const CostField field{grid, cv::Mat1f(grid.size, 1.0F)};
  const Margins margins = default_margins(rover);

  Pose2 truth{{2, 0}, 0};
  std::vector<Vec2> true_places;
  // The share of a straight move that is made, and the radians that it turns the rover for each metre.
  double grip = 1;
  double veer = 0;
  // The share of a turn that is made.
  double turn_grip = 1;
  bool markers_show = true;
  std::vector<Vec3> surveyed_points;
  Guidance guidance{{.head = head, .ground = ground, .field = field, .rover = rover, .margins = margins}, truth};
};

TEST_F(GuidanceSteps, PassesEachWaypointAndEndsAtTheGoalsHeading) {
  guidance.set_route({{3, 0}, {3, 1}}, radians(180));
  ASSERT_TRUE(arrives());
  expect_at({3, 1});
  EXPECT_LT(std::abs(wrap_angle(truth.heading - radians(180))), radians(3));
  for (const Vec2& place : true_places) {
    EXPECT_LT(std::min(std::abs(place.y()), std::abs(place.x() - 3)), margins.off_track / 2);
  }
  EXPECT_EQ(guidance.events().size(), 2U);
  EXPECT_TRUE(std::holds_alternative<Arrived>(guidance.step(NoObservation{})));
}

TEST_F(GuidanceSteps, TakesAFixBeforeItsFirstMoveAndAfterEach) {
  guidance.set_route({{3, 0.5}}, {});
  bool fix_is_due = true;
  run_until([&](const GuidanceCommand& command) {
    EXPECT_EQ(std::holds_alternative<TakeFix>(command), fix_is_due);
    fix_is_due = std::holds_alternative<DriveMove>(command);
    return false;
  });
  expect_at({3, 0.5});
}

TEST_F(GuidanceSteps, TriesTheRemediesForLostMarkersInOrderAndThenStops) {
  guidance.set_route({{3, 0}}, {});
  const auto precise_fix = [](const GuidanceCommand& command) {
    return std::get<TakeFix>(command).effort == FixEffort::kPrecise;
  };
  EXPECT_FALSE(precise_fix(guidance.step(NoObservation{})));
  EXPECT_TRUE(precise_fix(guidance.step(FixResult{})));
  EXPECT_GT(std::get<RaiseCab>(guidance.step(FixResult{})).lift, 0);
  EXPECT_TRUE(precise_fix(guidance.step(CabResult{.raised = true})));
  EXPECT_GT(std::get<WatchTurn>(guidance.step(FixResult{})).turn.delta_heading, 0);
  EXPECT_TRUE(precise_fix(guidance.step(FixResult{})));
  EXPECT_LT(std::get<WatchTurn>(guidance.step(FixResult{})).turn.delta_heading, 0);
  EXPECT_TRUE(precise_fix(guidance.step(FixResult{})));
  EXPECT_TRUE(std::holds_alternative<Stopped>(guidance.step(FixResult{})));
  EXPECT_EQ(guidance.events().back().detail, "the markers cannot be found");
}

TEST_F(GuidanceSteps, RepeatsACommandThatWasNotCarriedOut) {
  guidance.set_route({{4, 0}}, {});
  const DriveMove first = std::get<DriveMove>(run_to_first_move_beyond(2.5));
  const std::size_t moves = guidance.track().size();
  const DriveMove again = std::get<DriveMove>(guidance.step(NoObservation{}));
  EXPECT_EQ(again.move.delta_position, first.move.delta_position);
  EXPECT_EQ(guidance.track().size(), moves);
  ASSERT_TRUE(arrives());
  expect_at({4, 0});
}

TEST_F(GuidanceSteps, TakesANewGoalInPlaceOfAMove) {
  guidance.set_route({{5, 0}}, {});
  run_to_first_move_beyond(3);
  const Vec2 interrupted_at = truth.position;
  true_places.clear();
  guidance.set_route({{3, 2}}, {});
  ASSERT_TRUE(arrives());
  expect_at({3, 2});
  for (const Vec2& place : true_places) {
    EXPECT_LT(distance_to_segment(place, interrupted_at, {3, 2}), margins.off_track / 2);
  }
}

TEST_F(GuidanceSteps, CountsAMoveThatWasMadeBeforeTheNewGoalCame) {
  guidance.set_route({{5, 0}}, {});
  const GuidanceObservation moved = answer(run_to_first_move_beyond(3));
  guidance.set_route({{3, 2}}, {});
  const TakeFix fix = std::get<TakeFix>(guidance.step(moved));
  EXPECT_LT((fix.expected_map_from_rover.translation.head<2>() - truth.position).norm(), 0.01);
  ASSERT_TRUE(arrives());
  expect_at({3, 2});
  EXPECT_EQ(guidance.track().size(), true_places.size() + 1);
}

// Each run is cut one step later than the one before. Some of the last commands are carried out, and some are not.
TEST_F(GuidanceSteps, CanBeInterruptedAtAnyStep) {
  for (int steps = 0; steps < 30; ++steps) {
    guidance.set_route({{3, steps % 2 == 0 ? 1 : -1}}, {});
    int taken = 0;
    const GuidanceCommand last = run_until([&](const GuidanceCommand&) { return taken++ == steps; });
    ASSERT_FALSE(std::holds_alternative<Stopped>(last)) << guidance.events().back().detail;
    guidance.set_route({{2, 0}}, {});
    ASSERT_TRUE(arrives(is_final(last) || steps % 3 == 0 ? NoObservation{} : answer(last))) << steps;
    expect_at({2, 0});
  }
}

TEST_F(GuidanceSteps, KeepsTheMotionModelAndTheObstaclesForANewGoal) {
  grip = 0.6;
  const Vec2 rock(3.5, 0);
  surveyed_points.assign(10, Vec3(rock.x(), rock.y(), 0.2));
  guidance.set_route({{5, 0}}, {});
  run_until([&](const GuidanceCommand&) { return (truth.position - Vec2(2, 0)).norm() > 0.8; });

  // The rock is not shown again.
  surveyed_points.clear();
  const Vec2 behind_rock = rock + (rock - truth.position).normalized();
  guidance.set_route({behind_rock}, {});
  EXPECT_NEAR(guidance.motion_model().command_for({.delta_position = 1}).delta_position, 1 / grip, 0.05);
  ASSERT_TRUE(arrives());
  expect_at(behind_rock);
  for (const Vec2& place : true_places) EXPECT_GT((place - rock).norm(), rover.radius());
}

TEST_F(GuidanceSteps, GoesOnWithANewRouteAfterAStop) {
  guidance.set_route({{4, 0}}, {});
  run_to_first_move_beyond(2.5);
  markers_show = false;
  EXPECT_FALSE(arrives());
  markers_show = true;
  guidance.set_route({{4, 0}}, {});
  ASSERT_TRUE(arrives());
  expect_at({4, 0});
}

TEST_F(GuidanceSteps, BacksAlongARouteWithoutTurningAbout) {
  guidance.set_route({{1.2, 0.1}}, {}, /*backward=*/true);
  ASSERT_TRUE(arrives());
  expect_at({1.2, 0.1});
  EXPECT_NEAR(truth.heading, 0, radians(20));
}

TEST_F(GuidanceSteps, StopsWithAnEventWhenATurnFails) {
  turn_grip = 0.05;
  guidance.set_route({{2, 0}}, radians(150));
  EXPECT_FALSE(arrives());
  EXPECT_THAT(guidance.events().back().kind, testing::AnyOf(EventKind::kTurn, EventKind::kStuck));
}

TEST_F(GuidanceSteps, MeasuresADrift) {
  veer = radians(20);
  guidance.set_route({{5, 0}}, {});
  ASSERT_TRUE(arrives());
  EXPECT_NEAR(guidance.motion_model().drift(), veer, radians(6));
}

TEST_F(GuidanceSteps, RefusesAStepWithoutARouteAndAnAnswerToAnotherCommand) {
  EXPECT_THROW(guidance.step(NoObservation{}), std::logic_error);
  guidance.set_route({{3, 0}}, {});
  ASSERT_TRUE(std::holds_alternative<TakeFix>(guidance.step(NoObservation{})));
  EXPECT_THROW(guidance.step(MoveDone{}), std::logic_error);
  EXPECT_TRUE(arrives());
}

}  // namespace
}  // namespace shadowline
