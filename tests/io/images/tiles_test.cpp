#include "io/images/tiles.h"

#include <opencv2/imgproc.hpp>

#include "io/images/frame_file.h"
#include "tests/support/terrain.h"

namespace shadowline {
namespace {

TEST(Tiles, StretchedOnTheirOwnTheyJoinWithoutAStep) {
  cv::Mat1b whole(400, 300);
  cv::RNG(1).fill(whole, cv::RNG::UNIFORM, 1, 250);
  cv::GaussianBlur(whole, whole, {}, 1.5);
  for (const int overlap : {8, 0}) {
    const auto tile = [&](const cv::Rect& window, double gain, double offset) {
      cv::Mat1b stretched;
      whole(window).convertTo(stretched, CV_8U, gain, offset);
      return PlacedTile{frame_from_samples(stretched, "none"), window};
    };
    // Three quarters, of which the second meets only the third.
    const Frame frame = join_tiles({tile({0, 0, 150 + overlap, 200 + overlap}, 1, 0),
                                    tile({150, 200, 150, 200}, 1.5, -60), tile({0, 200, 150 + overlap, 200}, 0.7, 20)});
    ASSERT_EQ(frame.grey.size(), whole.size());
    EXPECT_EQ(frame.unusable(100, 250), kOutsideField);
    cv::Mat1b grey;
    frame.grey.convertTo(grey, CV_8U, 1.0 / 257);
    for (const cv::Mat& joined : {cv::Mat(grey), frame.picture}) {
      EXPECT_LT(cv::norm(joined, whole, cv::NORM_L1, frame.unusable == 0) / cv::countNonZero(frame.unusable == 0),
                overlap > 0 ? 0.5 : 1.5);
    }
  }
}

TEST(Tiles, ThatOnlyTouchAndAgreeStayAsTheyAre) {
  cv::Mat1b whole(120, 120);
  cv::RNG(2).fill(whole, cv::RNG::UNIFORM, 1, 250);
  cv::GaussianBlur(whole, whole, {}, 0.7);
  std::vector<PlacedTile> tiles;
  for (const cv::Point corner : {cv::Point(0, 0), cv::Point(60, 0), cv::Point(0, 60), cv::Point(60, 60)}) {
    const cv::Rect window(corner, cv::Size(60, 60));
    tiles.push_back({frame_from_samples(whole(window).clone(), "none"), window});
  }
  EXPECT_TRUE(identical(join_tiles(tiles).picture, whole));
}

}  // namespace
}  // namespace shadowline
