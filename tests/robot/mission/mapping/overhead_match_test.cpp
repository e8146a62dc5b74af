#include "robot/mission/mapping/overhead_match.h"

#include <opencv2/imgproc.hpp>

#include "robot/mission/mapping/map_layers.h"
#include "sim/relief.h"
#include "tests/support/scratch.h"

namespace shadowline {
namespace {

// The half of a sloping, speckled plain that lies ahead of a stop, with the noise of that stop's own pictures.
OverheadView plain_seen_from(const Pose2& stop, std::uint64_t plain) {
  const Grid speckles = square_grid(0.06, 10);
  Random random(plain);
  const cv::Mat1f pattern = white_noise(speckles.size, random);
  Random noise(cvRound(1000 * stop.position.norm()), plain);
  Dem dem = unseen_dem(square_grid(0.04, 4));
  for (int y = 0; y < dem.grid.size.height; ++y) {
    for (int x = dem.grid.size.width / 2; x < dem.grid.size.width; ++x) {
      const Vec2 place = stop * dem.grid.centre(x, y);
      const Vec2 at = speckles.coordinates(place);
      const double brightness = 120 + 15 * interpolate(pattern, at.x(), at.y()) + noise.normal(8);
      dem.ortho.at<std::uint8_t>(y, x) = cv::saturate_cast<std::uint8_t>(brightness);
      dem.height(y, x) = static_cast<float>(0.1 * (place.x() - stop.position.x()));
      dem.state(y, x) = kCellMeasured;
    }
  }
  return overhead_view(dem, 4);
}

TEST(OverheadMatch, PlacesAStopFromAPoorGuess) {
  const Pose2 moved{{1.13, -0.27}, radians(31.3)};
  const MatchWindow window{{{0.5, 0}, radians(22)}, 1, radians(15)};
  const Pose found = match_overhead(plain_seen_from({}, 1), plain_seen_from(moved, 1), window).value();
  EXPECT_LT((found.translation - Vec3(1.13, -0.27, 0.113)).norm(), 0.01);
  EXPECT_NEAR(degrees(pose_from_above(found).heading), 31.3, 0.15);
}

TEST(OverheadMatch, GivesNoAnswerForOtherGroundOrOutsideItsWindow) {
  const MatchWindow window{{}, 1, radians(10)};
  const OverheadView first = plain_seen_from({}, 1);
  for (const int plain : {2, 3, 4}) EXPECT_FALSE(match_overhead(first, plain_seen_from({}, plain), window));
  EXPECT_FALSE(match_overhead(first, plain_seen_from({}, 5), {{}, 2, kPi}));
  EXPECT_FALSE(match_overhead(first, plain_seen_from({{2, 0}}, 1), window));
  EXPECT_FALSE(match_overhead(first, overhead_view(unseen_dem(first.dem.grid), 4), window));
}

}  // namespace
}  // namespace shadowline
