#include "sim/rehearsal.h"

#include "io/driving/rules_file.h"
#include "tests/support/traverse.h"

namespace shadowline {
namespace {

TEST(Rehearsal, AllowsAnUplinkOnlyAfterACleanArrival) {
  EXPECT_EQ(reason_against_uplink({.arrived = true}), "");
  EXPECT_THAT(reason_against_uplink({}), HasSubstr("stopped short"));
  EXPECT_THAT(reason_against_uplink({.arrived = true, .left_margin_unnoticed = true}), HasSubstr("strayed"));
  EXPECT_THAT(reason_against_uplink({.arrived = true, .mishap = Mishap::kSlid}), HasSubstr("slides"));
}

// The post stands between the wheels and above the belly. Its map is exact, so guidance sees nothing new in it.
TEST(Rehearsal, NoticesThatTheBellyHitsSomething) {
  const Mission mission{.start = {{2.5, -1}, kPi / 2}, .steps = {{.route = {{2.5, -1}, {2.5, 1}}}}};
  const DriveLog drive = Traverses(0).drive_on(post_at({2.5, 0}, 0.04, 0.16), mission);
  EXPECT_NEAR(drive.collision.value().y(), -0.15, 0.2);
  EXPECT_THAT(reason_against_uplink(drive), HasSubstr("collided"));
}

TEST(Rehearsal, DrawsItsTerrainFromTheMapsSigma) {
  const Rover rover = example_rover();
  const CostMap map = build_cost_map(dem_of(square_grid(0.05, 4), level), rover, {});
  const auto drawn = [&](double sigma, std::uint64_t seed) {
    return drawn_surface(map, FormulaGround(level, sigma), rover, read_rules(""), seed);
  };
  const cv::Mat1f surface = drawn(0.01, 1);
  EXPECT_NEAR(cv::norm(surface) / std::sqrt(surface.total()), 0.01, 0.002);
  EXPECT_FALSE(identical(surface, drawn(0.01, 2)));
  EXPECT_EQ(cv::norm(drawn(0, 1)), 0);
}

}  // namespace
}  // namespace shadowline
