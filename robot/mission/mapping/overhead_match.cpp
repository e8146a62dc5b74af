#include "robot/mission/mapping/overhead_match.h"

#include <opencv2/imgproc.hpp>

#include "core/statistics.h"
#include "robot/mission/mapping/rover_map.h"
#include "traverse/ground_picture.h"

namespace shadowline {
namespace {

// A peak's score is its correlation times the root of the overlap's cells. Unrelated ground reaches about 9 somewhere
// in a search. A turn that is a few degrees off still scores over the first figure, so only the second ends the search.
constexpr double kLeastPeakScore = 14;
constexpr double kPlainPeakScore = 25;
// Half of this moves the edge of an overlap by about a cell.
constexpr double kSearchTurnStep = radians(2);

struct OverheadPeak {
  Pose2 a_from_b;
  double score = 0;
};

// The cells of `b` that are known, as they lie on a's grid. `corner` is the cell of that grid at their top left.
struct TurnedMarkings {
  cv::Mat1f markings;
  cv::Mat1f known;
  cv::Point corner;
};

TurnedMarkings markings_under(const OverheadView& b, const Pose2& a_from_b) {
  const Grid& grid = b.dem.grid;
  const auto cell_in_a = [&](double column, double row) {
    return grid.coordinates(a_from_b * grid.centre(column, row));
  };
  const cv::Rect known = cv::boundingRect(b.known > 0);
  Box2 bounds;
  for (const int column : {known.x, known.br().x}) {
    for (const int row : {known.y, known.br().y}) bounds.extend(cell_in_a(column, row));
  }
  const cv::Point corner(cvFloor(bounds.min().x()), cvFloor(bounds.min().y()));
  const cv::Size size(cvCeil(bounds.sizes().x()) + 1, cvCeil(bounds.sizes().y()) + 1);
  const Vec2 origin = cell_in_a(0, 0);
  const Vec2 across = cell_in_a(1, 0) - origin;
  const Vec2 down = cell_in_a(0, 1) - origin;
  const cv::Matx23d warp(across.x(), down.x(), origin.x() - corner.x, across.y(), down.y(), origin.y() - corner.y);
  TurnedMarkings turned{.corner = corner};
  cv::warpAffine(b.markings, turned.markings, warp, size);
  cv::warpAffine(b.known, turned.known, warp, size);
  return turned;
}

// What lies outside the image is zero.
cv::Mat1f cut_out(const cv::Mat1f& image, const cv::Rect& area) {
  cv::Mat1f part = cv::Mat1f::zeros(area.size());
  const cv::Rect inside = area & cv::Rect({}, image.size());
  if (!inside.empty()) image(inside).copyTo(part(inside - area.tl()));
  return part;
}

// The best shift, in whole cells, at the guess's heading.
OverheadPeak best_shift(const OverheadView& a, const OverheadView& b, const Pose2& guess, double most_shift) {
  // In cells. It keeps a tiny overlap from scoring by chance.
  constexpr double kLeastOverlap = 200;
  const double cell = a.dem.grid.cell_x;
  const int reach = cvCeil(most_shift / cell);
  const TurnedMarkings turned = markings_under(b, guess);
  const cv::Rect area(turned.corner - cv::Point(reach, reach), turned.known.size() + cv::Size(2 * reach, 2 * reach));
  cv::Mat1f products;
  cv::Mat1f overlaps;
  cv::matchTemplate(cut_out(a.markings, area), turned.markings, products, cv::TM_CCORR);
  cv::matchTemplate(cut_out(a.known, area), turned.known, overlaps, cv::TM_CCORR);
  cv::sqrt(cv::max(overlaps, kLeastOverlap), overlaps);
  OverheadPeak peak{.a_from_b = guess};
  cv::Point best;
  cv::minMaxLoc(products / overlaps, nullptr, &peak.score, nullptr, &best);
  // Rows run southward.
  peak.a_from_b.position += cell * Vec2(best.x - reach, reach - best.y);
  return peak;
}

// The turns are tried from the guess outwards.
OverheadPeak search_peak(const OverheadView& a, const OverheadView& b, const MatchWindow& window) {
  OverheadPeak best;
  for (int steps = 0; steps * kSearchTurnStep <= window.turn && best.score < kPlainPeakScore; ++steps) {
    for (const int side : {1, -1}) {
      if (steps == 0 && side < 0) continue;
      const Pose2 guess{window.guess.position, window.guess.heading + side * steps * kSearchTurnStep};
      const OverheadPeak peak = best_shift(a, b, guess, window.shift);
      if (peak.score > best.score) best = peak;
    }
  }
  return best;
}

// Calls `visit(cell of b, its place in a's frame, its column and row there)` wherever both know their markings.
template <typename Visit>
void for_each_shared_cell(const OverheadView& a, const OverheadView& b, const Pose2& a_from_b, const Visit& visit) {
  const Grid& grid = a.dem.grid;
  const Mat2 rotation = Eigen::Rotation2Dd(a_from_b.heading).toRotationMatrix();
  for (int y = 0; y < grid.size.height; ++y) {
    for (int x = 0; x < grid.size.width; ++x) {
      if (b.known(y, x) == 0) continue;
      const Vec2 place = a_from_b.position + rotation * grid.centre(x, y);
      const Vec2 at = grid.coordinates(place);
      if (interpolate(a.known, at.x(), at.y()) == 1) visit(cv::Point(x, y), place, at);
    }
  }
}

// Gauss-Newton steps towards the highest correlation. What does not correlate would shorten each step by the
// correlation, so the step is divided by it.
Pose2 refine_peak(const OverheadView& a, const OverheadView& b, Pose2 a_from_b) {
  constexpr int kSteps = 8;
  const double cell = a.dem.grid.cell_x;
  for (int step = 0; step < kSteps; ++step) {
    Mat3 normal = Mat3::Zero();
    Vec3 with_a = Vec3::Zero();
    Vec3 with_b = Vec3::Zero();
    double product = 0;
    double power = 0;
    for_each_shared_cell(a, b, a_from_b, [&](cv::Point in_b, const Vec2& place, const Vec2& at) {
      const auto marking = [&](double across, double down) {
        return interpolate(a.markings, at.x() + across, at.y() + down);
      };
      const Vec2 gradient = Vec2(marking(0.5, 0) - marking(-0.5, 0), marking(0, -0.5) - marking(0, 0.5)) / cell;
      const Vec2 lever = place - a_from_b.position;
      const Vec3 by_pose(gradient.x(), gradient.y(), lever.x() * gradient.y() - lever.y() * gradient.x());
      const double in_a = marking(0, 0);
      normal += by_pose * by_pose.transpose();
      with_a += by_pose * in_a;
      with_b += by_pose * b.markings(in_b);
      product += in_a * b.markings(in_b);
      power += square(in_a);
    });
    if (product <= 0) break;
    const Vec3 change = normal.ldlt().solve(with_b * power / product - with_a);
    a_from_b.position += change.head<2>();
    a_from_b.heading += change.z();
  }
  return a_from_b;
}

}  // namespace

OverheadView overhead_view(Dem dem, double reach) {
  // In cells. It makes the peak smooth enough to climb, and wide enough for the search's turns to meet it.
  constexpr double kMarkingBlur = 0.7;
  cv::Mat1b counts = cv::Mat1b::zeros(dem.grid.size);
  cv::circle(counts, dem.grid.cell_at(Vec2::Zero()), cvFloor(reach / dem.grid.cell_x), 255, cv::FILLED);
  counts &= dem.state == kCellMeasured;
  cv::Mat1f brightness = cv::Mat1f(dem.ortho) / std::max(cv::mean(dem.ortho, counts)[0], 1.0);
  brightness.setTo(kNan, ~counts);
  OverheadView view{.dem = std::move(dem), .known = cv::Mat1f(counts) / 255};
  view.markings = cv::Mat1f(even_markings(brightness)) - kPlainMarking;
  view.markings.setTo(0, ~counts);
  cv::GaussianBlur(view.markings, view.markings, {}, kMarkingBlur);
  view.markings.setTo(0, ~counts);
  const double norm = cv::norm(view.markings);
  if (norm > 0) view.markings *= std::sqrt(cv::countNonZero(counts)) / norm;
  return view;
}

std::optional<Pose> match_overhead(const OverheadView& a, const OverheadView& b, const MatchWindow& window) {
  // In cells: how far the refinement may stray from the peak, and how far the heights may typically differ.
  constexpr double kMostRefinement = 4;
  constexpr double kMostHeightMisfit = 0.5;
  if (cv::countNonZero(b.known) == 0) return std::nullopt;
  const OverheadPeak peak = search_peak(a, b, window);
  if (peak.score < kLeastPeakScore) return std::nullopt;
  const Pose2 a_from_b = refine_peak(a, b, peak.a_from_b);
  const double cell = a.dem.grid.cell_x;
  if (!((a_from_b.position - peak.a_from_b.position).norm() < kMostRefinement * cell)) return std::nullopt;

  std::vector<double> rises;
  for_each_shared_cell(a, b, a_from_b, [&](cv::Point in_b, const Vec2& /*place*/, const Vec2& at) {
    const double rise = interpolate(a.dem.height, at.x(), at.y()) - b.dem.height(in_b);
    if (!std::isnan(rise)) rises.push_back(rise);
  });
  const double height = median(rises);
  for (double& rise : rises) rise = std::abs(rise - height);
  if (rises.empty() || median(rises) > kMostHeightMisfit * cell) return std::nullopt;
  return level_pose(a_from_b, height);
}

}  // namespace shadowline
