#include "traverse/ground_patches.h"

#include <opencv2/imgproc.hpp>

namespace shadowline {
namespace {

// In cells: a patch's side, and how far it is looked for each way.
constexpr int kGroundPatchSide = 16;
constexpr int kPatchSearch = 4;
constexpr int kSearchSide = 2 * kPatchSearch + 1;
constexpr int kWindowSide = kGroundPatchSide + 2 * kPatchSearch;

template <int Side>
using Square = Eigen::Array<float, Side, Side, Eigen::RowMajor>;

// The markings less `kPlainMarking`, with zero for cells that were not seen.
template <int Side>
Square<Side> markings_at(const cv::Mat1b& markings, cv::Point corner) {
  Square<Side> values;
  for (int y = 0; y < Side; ++y) {
    for (int x = 0; x < Side; ++x) {
      const int marking = markings(corner.y + y, corner.x + x);
      values(y, x) = static_cast<float>(marking == 0 ? 0 : marking - kPlainMarking);
    }
  }
  return values;
}

// Where a cell of `base` is in the other picture.
Vec2 pixel_in_other(const GroundPicture& base, const GroundPicture& other, const Pose& other_from_base,
                    const Vec2& pixel) {
  const Vec2 place = base.grid.centre(pixel.x(), pixel.y());
  return other.grid.coordinates((other_from_base * Vec3(place.x(), place.y(), base.height_at(place))).head<2>());
}

// The other picture's markings on the cells of `base`, which are no smaller.
cv::Mat1b markings_on_base(const GroundPicture& base, const GroundPicture& other, const Pose& other_from_base) {
  cv::Mat2f places(base.grid.size);
  for (int y = 0; y < places.rows; ++y) {
    for (int x = 0; x < places.cols; ++x) {
      const Eigen::Vector2f pixel = pixel_in_other(base, other, other_from_base, {x, y}).cast<float>();
      places(y, x) = {pixel.x(), pixel.y()};
    }
  }
  cv::Mat1b smooth = other.markings.clone();
  smooth.setTo(kPlainMarking, other.markings == 0);
  const int side = 2 * cvFloor(base.grid.cell_x / other.grid.cell_x / 2) + 1;
  cv::blur(smooth, smooth, {side, side});
  cv::Mat1b markings;
  cv::Mat1b seen;
  cv::remap(smooth, markings, places, cv::noArray(), cv::INTER_LINEAR);
  cv::remap(other.markings, seen, places, cv::noArray(), cv::INTER_NEAREST);
  markings.setTo(0, seen == 0);
  return markings;
}

// The top left corners of the search windows that both pictures nearly fill, spread evenly.
std::vector<cv::Point> windows_in_overlap(const cv::Mat1b& first, const cv::Mat1b& second) {
  // More would only repeat the errors that neighbours share.
  constexpr double kMostPatches = 600;
  // Pebbles hide a little of most patches.
  constexpr double kLeastSeenShare = 0.8;
  const cv::Mat1b both = (first != 0) & (second != 0);
  const int stride = std::max(cvRound(std::sqrt(cv::countNonZero(both) / kMostPatches)), kGroundPatchSide / 2);
  std::vector<cv::Point> corners;
  for (int y = 0; y + kWindowSide <= both.rows; y += stride) {
    for (int x = 0; x + kWindowSide <= both.cols; x += stride) {
      const cv::Rect patch(x + kPatchSearch, y + kPatchSearch, kGroundPatchSide, kGroundPatchSide);
      if (cv::countNonZero(both(patch)) >= kLeastSeenShare * patch.area()) corners.emplace_back(x, y);
    }
  }
  return corners;
}

Square<kSearchSide> correlations(const Square<kGroundPatchSide>& patch, const Square<kWindowSide>& window) {
  const float patch_power = patch.square().sum();
  Square<kSearchSide> scores;
  for (int y = 0; y < kSearchSide; ++y) {
    for (int x = 0; x < kSearchSide; ++x) {
      const auto candidate = window.block<kGroundPatchSide, kGroundPatchSide>(y, x);
      // The 1 keeps a blank patch from dividing by zero.
      scores(y, x) = (patch * candidate).sum() / std::sqrt(patch_power * candidate.square().sum() + 1);
    }
  }
  return scores;
}

// In cells, along the columns and rows.
struct PatchShift {
  Vec2 shift;
  Mat2 covariance;
};

// The top of a paraboloid through the best score and its neighbours. Empty if there is no clear one.
std::optional<PatchShift> correlation_peak(const Square<kSearchSide>& scores) {
  // Unrelated patches seldom reach this anywhere in the search.
  constexpr double kLeastCorrelation = 0.5;
  // Neighbouring cells are alike, so a patch has about this many independent ones.
  constexpr double kIndependentCells = 40;
  int x = 0;
  int y = 0;
  const double best = scores.maxCoeff(&y, &x);
  if (best < kLeastCorrelation || std::min(x, y) == 0 || std::max(x, y) == kSearchSide - 1) return {};
  const Mat3 near = scores.block<3, 3>(y - 1, x - 1).cast<double>();
  const Vec2 slope((near(1, 2) - near(1, 0)) / 2, (near(2, 1) - near(0, 1)) / 2);
  const double twist = (near(0, 2) + near(2, 0) - near(0, 0) - near(2, 2)) / 4;
  Mat2 sharpness;
  sharpness << 2 * best - near(1, 0) - near(1, 2), twist, twist, 2 * best - near(0, 1) - near(2, 1);
  if (sharpness.determinant() <= 0) return {};
  const Vec2 fraction = sharpness.inverse() * slope;
  if (fraction.lpNorm<Eigen::Infinity>() > 1) return {};
  // What does not correlate is noise, and moves a blunt peak further than a sharp one.
  const Mat2 covariance = 2 * (1 - best) / kIndependentCells * sharpness.inverse();
  return PatchShift{Vec2(x - kPatchSearch, y - kPatchSearch) + fraction, covariance};
}

// The pairs have the point of `base` first.
std::vector<PointPair> match_on_base(const GroundPicture& base, const GroundPicture& other,
                                     const Pose& other_from_base) {
  const cv::Mat1b markings = markings_on_base(base, other, other_from_base);
  std::vector<PointPair> pairs;
  for (const cv::Point corner : windows_in_overlap(base.markings, markings)) {
    const auto patch = markings_at<kGroundPatchSide>(markings, corner + cv::Point(kPatchSearch, kPatchSearch));
    const auto peak = correlation_peak(correlations(patch, markings_at<kWindowSide>(base.markings, corner)));
    if (!peak) continue;
    const Vec2 middle = Vec2(corner.x, corner.y) + Vec2::Constant((kWindowSide - 1) / 2.0);
    PointPair pair{base.point_at(middle + peak->shift, 0),
                   other.point_at(pixel_in_other(base, other, other_from_base, middle), 0)};
    // Rows run southward.
    const Mat2 metres_per_cell = Vec2(base.grid.cell_x, -base.grid.cell_y).asDiagonal();
    pair.in_a.covariance.topLeftCorner<2, 2>() += metres_per_cell * peak->covariance * metres_per_cell;
    pairs.push_back(pair);
  }
  return pairs;
}

}  // namespace

std::vector<PointPair> match_ground_patches(const GroundPicture& a, const GroundPicture& b, const Pose& a_from_b) {
  if (!a.view || !b.view) return {};
  if (a.grid.cell_x >= b.grid.cell_x) return match_on_base(a, b, a_from_b.inverse());
  std::vector<PointPair> pairs = match_on_base(b, a, a_from_b);
  for (PointPair& pair : pairs) std::swap(pair.in_a, pair.in_b);
  return pairs;
}

}  // namespace shadowline
