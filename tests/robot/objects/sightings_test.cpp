#include "robot/objects/sightings.h"

#include "robot/objects/drawn_solid.h"
#include "robot/objects/votes.h"
#include "tests/support/scratch.h"

namespace shadowline {
namespace {

const Vec3 kYellow(230, 200, 30);
const Vec3 kRedSoil(150, 115, 85);

cv::Vec3b pixel_of(const Vec3& colour) { return cv::Vec3d(colour.data()); }

TEST(Paint, IsToldFromSoilAndRockInAnyExposureShadeAndTint) {
  for (const Vec3& light : {Vec3(1, 1, 1), Vec3(0.4, 0.4, 0.4), Vec3(0.6, 0.8, 1), Vec3(1, 0.75, 0.5)}) {
    const Paint paint(kYellow, kRedSoil.cwiseProduct(light));
    const auto is_paint = [&](const Vec3& colour) {
      return paint.mask(cv::Mat3b(1, 1, pixel_of(colour.cwiseProduct(light))))(0, 0) != 0;
    };
    EXPECT_TRUE(is_paint(kYellow) && is_paint(0.2 * kYellow)) << light;
    for (const Vec3& other : {kRedSoil, Vec3(0.2 * kRedSoil), Vec3(90, 90, 90), Vec3(200, 30, 30), Vec3(30, 190, 60)}) {
      EXPECT_FALSE(is_paint(other)) << light << other;
    }
  }
  EXPECT_FALSE(Paint({200, 140, 90}, kRedSoil).stands_out());
}

// A wall of soil 5 m away, where a pixel is 1 cm.
class PaintedWall : public testing::Test {
 protected:
  std::vector<ObjectSighting> sightings() const {
    const Rectification rectification{.baseline = 0.3,
                                      .pixels_per_radian = 500,
                                      .size = picture_.size(),
                                      .first_row_angle = -0.1,
                                      .first_column_angle = {-0.1, -0.1}};
    const DisparityMap map{.disparity = cv::Mat1f(picture_.size(), 30), .reason = cv::Mat1b::zeros(picture_.size())};
    return find_sightings({rectification, {}}, picture_, map, Paint(kYellow, kRedSoil), Solid::box({0.2, 0.1, 0.1}));
  }

  cv::Mat3b picture_ = cv::Mat3b(100, 100, pixel_of(kRedSoil));
};

TEST_F(PaintedWall, JudgesEachBlobBySizeAtItsRange) {
  picture_(cv::Rect(10, 5, 4, 4)) = pixel_of(kYellow);
  picture_(cv::Rect(40, 20, 20, 10)) = pixel_of(kYellow);
  picture_(cv::Rect(20, 50, 50, 30)) = pixel_of(kYellow);
  const std::vector<ObjectSighting> found = sightings();
  ASSERT_EQ(found.size(), 3U);
  EXPECT_EQ(found[0].size, ObjectSighting::Size::kTooSmall);
  EXPECT_EQ(found[1].size, ObjectSighting::Size::kFitting);
  EXPECT_EQ(found[2].size, ObjectSighting::Size::kTooLarge);
  EXPECT_NEAR(found[1].range, 5, 0.05);
  EXPECT_TRUE(found[1].has_clear_colour);
  EXPECT_FALSE(found[1].is_partial);
}

TEST_F(PaintedWall, DoubtsAShadowWithTooLittleBlueAndABlobAtTheEdge) {
  picture_(cv::Rect(0, 20, 20, 10)) = cv::Vec3b(30, 24, 3);
  const ObjectSighting shadow = sightings().at(0);
  EXPECT_FALSE(shadow.has_clear_colour);
  EXPECT_TRUE(shadow.is_partial);
}

TEST(Votes, GatherWhereTheViewsAgreeAndCountEachViewOnce) {
  const auto seen = [](int view, const Vec3& from, const Vec3& place, double range_error) {
    return ObjectSighting{.view = view,
                          .ray = {from, (place - from).normalized()},
                          .range = (place - from).norm() + range_error,
                          .range_sigma = 0.2,
                          .pixel_size = 0.01,
                          .radius = 0.05};
  };
  const Vec3 place(3, 4, 0);
  const Votes votes = count_votes({seen(0, {-5, 4, 1}, place, 0.3), seen(0, {-5, 4, 1}, place, 0.25),
                                   seen(1, {3, -4, 1}, place, -0.3), seen(2, {0, 0, 1}, {-6, 0, 0}, 0)},
                                  Solid::box({0.1, 0.1, 0.1}));
  ASSERT_EQ(votes.places.size(), 2U);
  EXPECT_EQ(votes.places[0].votes, 2);
  EXPECT_LT((votes.places[0].position - place).norm(), 0.04);
  EXPECT_EQ(std::ranges::max(votes.grid.cells, {}, &VoteGrid::Cell::votes).votes, 2);
}

TEST(PolygonCoverage, IsTheAreaWithinEachPixel) {
  const cv::Mat1d triangle = polygon_coverage({{0.5, 0.5}, {6.5, 0.5}, {0.5, 3.5}}, 8);
  EXPECT_NEAR(cv::sum(triangle)[0], 9, 1e-12);
  EXPECT_NEAR(triangle(1, 1), 1, 1e-12);
  EXPECT_NEAR(triangle(1, 5), 0.75, 1e-12);
  EXPECT_NEAR(triangle(1, 6), 0.25, 1e-12);
  // What lies outside the picture is cut off.
  EXPECT_NEAR(cv::sum(polygon_coverage({{-9, -9}, {-9, 1.75}, {20, 1.75}, {20, -9}}, 8))[0], 8 * 2.25, 1e-12);
}

}  // namespace
}  // namespace shadowline
