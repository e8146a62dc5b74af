#include "dem/piece_kernel.h"

#include <opencv2/imgproc.hpp>

#include "dem/rasterise.h"
#include "tests/support/kernel_fixture.h"

namespace shadowline {
namespace {

constexpr int kPieceCount = 3000;
constexpr float kPieceAngle = 1e-3F;

// Two rows of points that spiral over a grid and off it, in pieces from a fiftieth of a cell to several cells long.
struct PieceKernel : testing::Test {
  PieceKernel() {
    cv::RNG random(3);
    for (int x = 0; x <= kPieceCount; ++x) {
      const auto turn = static_cast<float>(x) * 0.01F;
      for (const int side : {0, 1}) {
        const float radius = 3 + 0.9F * turn + (side == 0 ? 0.02F * std::exp(random.uniform(0.0F, 5.5F)) : 0);
        rows[side].column[x] = 20 + radius * std::sin(turn);
        rows[side].row[x] = 20 - radius * std::cos(turn);
        rows[side].height[x] = random.uniform(-1.0F, 1.0F);
        rows[side].range[x] = random.uniform(1.0F, 9.0F);
        rows[side].descent[x] = random.uniform(0.0F, 0.5F);
        parallax(side, x) = 0.05F + random.uniform(0.0F, 1.2F) * kPieceAngle;
        kind(side, x) = random.uniform(0, 10) == 0 ? random.uniform(0, 4) : kSurfaceMatched;
        rows[side].parallax = parallax[side];
        rows[side].kind = kind[side];
      }
      jumps(x) = random.uniform(0, 20) == 0 ? 255 : 0;
    }
    describe_pieces(rows[0], rows[1], sigma[0], jumps[0], settings, pieces);
  }

  // In order around the piece.
  std::vector<cv::Point2f> outline(int x) const {
    const auto at = [&](int side, int column) {
      return cv::Point2f(rows[side].column[column], rows[side].row[column]);
    };
    return {at(0, x), at(0, x + 1), at(1, x + 1), at(1, x)};
  }

  Eigen::AlignedBox2f box(int x) const {
    Eigen::AlignedBox2f result;
    for (const cv::Point2f& corner : outline(x)) result.extend(Eigen::Vector2f(corner.x, corner.y));
    return result;
  }

  PieceUse plain_use(int x) const {
    const int worst = std::max({kind(0, x), kind(0, x + 1), kind(1, x), kind(1, x + 1)});
    const Eigen::AlignedBox2f grid(Eigen::Vector2f(-0.5F, -0.5F), Eigen::Vector2f(39.5F, 44.5F));
    if (worst == kSurfaceNone || !grid.intersects(box(x))) return kPieceIgnored;
    const float level_gain = parallax(1, x) * kPieceAngle / std::clamp(rows[1].descent[x], 0.1F, 0.25F);
    for (const int i : {0, 1}) {
      const float gain = parallax(1, x + i) - parallax(0, x + i);
      const float step = std::max({std::abs(parallax(i, x + 1) - parallax(i, x)), -gain, gain - level_gain});
      if (jumps(x) != 0 || step > kPieceAngle || gain > settings.max_stretch * level_gain) return kPieceAtEdge;
    }
    if (worst == kSurfaceMatched) return kPieceMeasured;
    return worst == kSurfaceHidden ? kPieceHidden : kPieceUnmatched;
  }

  std::array<PointRow, 2> rows = {PointRow(kPieceCount + 1), PointRow(kPieceCount + 1)};
  cv::Mat1f parallax = cv::Mat1f(2, kPieceCount + 1), sigma = cv::Mat1f(1, kPieceCount + 1, 0.1F);
  cv::Mat1b kind = cv::Mat1b(2, kPieceCount + 1), jumps = cv::Mat1b(1, kPieceCount + 1);
  PieceSettings settings{
      .grid = {40, 45}, .cell_area = 4e-4F, .pixel_angle = kPieceAngle, .max_disparity_step = 1, .max_stretch = 3.9F};
  PieceRow pieces{kPieceCount};
};

TEST_F(PieceKernel, SaysWhatAPlainLoopSays) {
  std::set<int> uses;
  for (int x = 0; x < kPieceCount; ++x) {
    ASSERT_EQ(pieces.use[x], plain_use(x)) << x;
    uses.insert(pieces.use[x]);
    const double area = cv::contourArea(outline(x), /*oriented=*/true);
    ASSERT_NEAR(pieces.area[x], area, 1e-5) << x;
    const cv::Point cell(cvRound(box(x).center().x()), cvRound(box(x).center().y()));
    const bool is_averaged = pieces.use[x] == kPieceMeasured && box(x).sizes().maxCoeff() < 0.75F &&
                             cv::Rect({}, settings.grid).contains(cell);
    ASSERT_EQ(pieces.mean_cell[x], is_averaged ? cell.y * 40 + cell.x : kNoMeanCell) << x;
    ASSERT_NEAR(pieces.mean_height[x], (rows[0].height.segment<2>(x) + rows[1].height.segment<2>(x)).sum() / 4, 1e-6);

    const double pixel = rows[0].range[x] * kPieceAngle;
    const double from_above = std::max(std::abs(area) * settings.cell_area, 0.2 * pixel * pixel);
    const double steepness = std::max({pixel * pixel / from_above, double{rows[0].descent[x]}, 0.1});
    const double variance = square(0.1 * pixel / parallax(0, x) * steepness) + square(0.04 * from_above / pixel) + 1e-8;
    ASSERT_NEAR(pieces.variance[x] / variance, 1, 0.01) << x;
  }
  EXPECT_EQ(uses.size(), 5U);
}

TEST_F(PieceKernel, PassesOverMostPiecesAndNoneThatHoldsACentre) {
  int holding = 0;
  for (int x = 0; x < kPieceCount; ++x) {
    bool holds_one = false;
    for (cv::Point centre; centre.y < settings.grid.height; ++centre.y) {
      for (centre.x = 0; centre.x < settings.grid.width; ++centre.x) {
        holds_one |= box(x).contains(Eigen::Vector2f(centre.x, centre.y)) &&
                     cv::pointPolygonTest(outline(x), centre, false) >= 0;
      }
    }
    if (!holds_one || pieces.use[x] == kPieceIgnored) continue;
    ++holding;
    ASSERT_EQ(pieces.may_hold_centre[x], 1) << x;
  }
  EXPECT_GT(holding, 100);
  EXPECT_LT(std::ranges::count(pieces.may_hold_centre, 1), 3 * holding);
}

TEST(RasteriseKernel, VisitsTheCentresThatOpenCvFindsInATriangle) {
  cv::RNG random(4);
  for (int trial = 0; trial < 300; ++trial) {
    const float side = trial % 2 == 0 ? 3 : 16;
    std::vector<cv::Point2f> points(3);
    for (cv::Point2f& point : points) point = {random.uniform(-1.0F, side), random.uniform(-1.0F, side)};
    const auto corner = [&](int i) {
      return TriangleCorner{.column = points[i].x, .row = points[i].y, .height = 2 * points[i].x - points[i].y};
    };
    cv::Mat1b visits = cv::Mat1b::zeros(12, 14);
    for_centres_in(
        corner(0), corner(1), corner(2), visits.size(), [&](int column, int row, const TrianglePlace& place) {
          ++visits.at<std::uint8_t>(row, column);
          EXPECT_NEAR(place.blend([](const TriangleCorner& one) { return one.height; }), 2 * column - row, 0.02);
        });
    for (cv::Point centre; centre.y < visits.rows; ++centre.y) {
      for (centre.x = 0; centre.x < visits.cols; ++centre.x) {
        const double inside = cv::pointPolygonTest(points, centre, /*measureDist=*/true);
        if (std::abs(inside) < 0.005) continue;
        ASSERT_EQ(visits(centre), inside > 0 ? 1 : 0) << trial << centre;
      }
    }
  }
}

}  // namespace
}  // namespace shadowline
