#include "planner_bridge/drive_commands.h"

#include "core/types/plan.h"
#include "tests/support/terrain.h"

namespace shadowline {
namespace {

TEST(DriveCommands, RefuseAKeyThatWouldBeIgnored) {
  const Scratch scratch;
  const std::string file =
      scratch.write("chains.yaml", "start: {x: 0, y: 0}\nchains: {a: [{distance: 1, delta_heading: 30}]}");
  EXPECT_THAT(error_of([&] { read_commands(file, 1); }), HasSubstr("delta_position"));
}

TEST(DriveCommands, LeadAlongTheCornersThroughTheirFile) {
  const Scratch scratch;
  const std::vector<Motion> motions = motions_along({.corners = {{1, 1}, {2, 1}, {2, 3}}}, radians(170), radians(45));
  const Chains written{{{1, 1}, radians(170)}, {chain_of(motions, radians(2), /*track=*/0.4)}};
  const Chains read = read_commands(scratch.write("chains.yaml", commands_text(written)), 1);
  Pose2 pose = read.start;
  for (const DriveCommand& command : read.chains.at(0).commands) {
    pose = pose.advanced(command.delta_position, command.delta_heading);
  }
  EXPECT_LT((pose.position - Vec2(2, 3)).norm(), 1e-5);
  EXPECT_NEAR(wrap_angle(pose.heading), radians(45), 1e-6);
}

}  // namespace
}  // namespace shadowline
