#include "traverse/ground_picture.h"

#include <opencv2/imgproc.hpp>

namespace shadowline {
namespace {

// The area in which the stop saw the ground sharply enough.
Box2 pictured_area(const SurfelCloud& surface, const Vec2& eye, double range) {
  // In typical ranges. Further out a pixel covers several cells.
  constexpr double kReach = 2.6;
  Box2 area;
  for (const Surfel& surfel : surface.surfels()) {
    const Vec2 place = surfel.position.head<2>().cast<double>();
    if ((place - eye).norm() < kReach * range) area.extend(place);
  }
  return area;
}

Grid grid_over(const Box2& area, double cell) {
  const Vec2 cells = area.sizes() / cell;
  return {.size = {cvFloor(cells.x()) + 1, cvFloor(cells.y()) + 1},
          .west = area.min().x(),
          .north = area.max().y(),
          .cell_x = cell,
          .cell_y = cell};
}

cv::Mat1f mean_heights(const Grid& grid, const SurfelCloud& surface) {
  cv::Mat1f sums = cv::Mat1f::zeros(grid.size);
  cv::Mat1f counts = cv::Mat1f::zeros(grid.size);
  for (const Surfel& surfel : surface.surfels()) {
    const cv::Point cell = grid.cell_at(surfel.position.head<2>().cast<double>());
    if (!grid.contains(cell)) continue;
    sums(cell) += surfel.position.z();
    counts(cell) += 1;
  }
  // An empty cell gets 0 / 0, which is NaN.
  return fill_smoothly(sums / counts);
}

// For each view, the cells that lie nearer to its middle than to any other's.
std::vector<std::vector<cv::Point>> cells_by_view(const GroundPicture& picture, const ViewSource& source) {
  std::vector<Vec3> middles;
  middles.reserve(source.views.size());
  for (const PlacedView& view : source.views) middles.push_back(view.direction(view.centre()));
  std::vector<std::vector<cv::Point>> cells(middles.size());
  for (int y = 0; y < picture.grid.size.height; ++y) {
    for (int x = 0; x < picture.grid.size.width; ++x) {
      const Vec2 place = picture.grid.centre(x, y);
      const Vec3 sight =
          Vec3(place.x(), place.y(), picture.height_at(place)) - picture.view->map_from_rectified.translation;
      const auto nearest = std::ranges::max_element(middles, {}, [&](const Vec3& middle) { return middle.dot(sight); });
      cells[nearest - middles.begin()].emplace_back(x, y);
    }
  }
  return cells;
}

// The view's picture over its broad brightness, which takes out exposure and vignetting, so that views join up.
cv::Mat1f relative_brightness(const cv::Mat1b& grey) {
  // In pixels. A cell covers about the first, and the second is much wider than any marking.
  constexpr int kCellSide = 3;
  constexpr int kBroadSide = 81;
  // In grey levels. It keeps the noise of black shadows from passing for markings.
  constexpr double kDarkLevel = 8;
  cv::Mat1f fine;
  cv::Mat1f broad;
  cv::Mat1f broad_share;
  cv::boxFilter(grey, fine, CV_32F, {kCellSide, kCellSide});
  cv::boxFilter(grey, broad, CV_32F, {kBroadSide, kBroadSide});
  cv::boxFilter(grey != 0, broad_share, CV_32F, {kBroadSide, kBroadSide});
  return (fine + kDarkLevel) / (255 * broad / broad_share + kDarkLevel);
}

// Sets those of the cells that the view sees.
void sample_view(const GroundPicture& picture, const ViewSource& source, int index, const std::vector<cv::Point>& cells,
                 cv::Mat1f& brightness) {
  // In pixels. Ground whose disparity is further from the measured one is hidden, or has another height.
  constexpr double kSameSurface = 1;
  if (cells.empty()) return;
  const PlacedView& view = source.views[index];
  const cv::Mat1f disparity = source.load_map(index).disparity;
  const cv::Mat1f relative = relative_brightness(grey_of(source.load_picture(index)));
  const Pose rectified_from_stop = view.map_from_rectified.inverse();
  for (const cv::Point cell : cells) {
    const Vec2 place = picture.grid.centre(cell);
    const Vec3 point = rectified_from_stop * Vec3(place.x(), place.y(), picture.height_at(place));
    const Vec2 pixel = view.rectification.left_pixel(point);
    const cv::Point nearest(cvRound(pixel.x()), cvRound(pixel.y()));
    if (!cv::Rect({}, disparity.size()).contains(nearest)) continue;
    const double expected = view.rectification.disparity(pixel.x(), 1 / point.norm());
    if (std::abs(disparity(nearest) - expected) < kSameSurface) {
      brightness(cell) = interpolate(relative, pixel.x(), pixel.y());
    }
  }
}

}  // namespace

cv::Mat1b even_markings(const cv::Mat1f& brightness) {
  // In cells: the sides of the windows for the ground's shading, and for its contrast.
  constexpr int kShadingSide = 9;
  constexpr int kContrastSide = 15;
  // As a share of the brightness. Fainter markings are the sensor's noise.
  constexpr double kFaintest = 0.003;
  // In grey levels. Three times this still fits into a byte.
  constexpr double kContrast = 40;
  const cv::Mat1b known = known_mask(brightness);
  const auto mean_of_known = [&](const cv::Mat1f& with_gaps, int side) -> cv::Mat1f {
    cv::Mat1f values = with_gaps.clone();
    values.setTo(0, ~known);
    cv::Mat1f sums;
    cv::Mat1f share;
    cv::boxFilter(values, sums, CV_32F, {side, side});
    cv::boxFilter(known, share, CV_32F, {side, side});
    return 255 * sums / share;
  };
  const cv::Mat1f shading = mean_of_known(brightness, kShadingSide);
  const cv::Mat1f detail = brightness - shading;
  cv::Mat1f contrast;
  cv::sqrt(mean_of_known(detail.mul(detail), kContrastSide) + square(kFaintest), contrast);
  cv::Mat1b markings;
  cv::Mat1f(detail / contrast).convertTo(markings, CV_8U, kContrast, kPlainMarking);
  markings.setTo(1, markings == 0);
  markings.setTo(0, ~known);
  return markings;
}

double GroundPicture::height_at(const Vec2& place) const {
  const Vec2 at = height_grid.coordinates(place);
  return interpolate(heights, at.x(), at.y());
}

MeasuredPoint GroundPicture::point_at(const Vec2& pixel, double sigma) const {
  // In pixels: what is left of the matches' errors in a height that is the mean of many.
  constexpr double kMeanDisparitySigma = 0.1;
  constexpr double kMeanPixelSigma = 0.2;
  // In the heights' cells: a little more than a patch reaches.
  constexpr double kSlopeReach = 4;
  const Vec2 place = grid.centre(pixel.x(), pixel.y());
  MeasuredPoint point =
      stereo_point(view.value(), {place.x(), place.y(), height_at(place)}, kMeanDisparitySigma, kMeanPixelSigma);
  point.covariance += square(sigma * grid.cell_x) * Mat3::Identity();
  const double reach = kSlopeReach * height_grid.cell_x;
  const Vec3 normal = Vec3(height_at(place - Vec2(reach, 0)) - height_at(place + Vec2(reach, 0)),
                           height_at(place - Vec2(0, reach)) - height_at(place + Vec2(0, reach)), 2 * reach)
                          .normalized();
  point.per_bias = BiasModel::of(*view).shifts(point.position - view->map_from_rectified.translation, normal);
  return point;
}

GroundPicture picture_ground(const ViewSource& source, const SurfelCloud& surface, double range) {
  // A cell is as wide as so many pixels at the typical range, and as long as about one at twice that range.
  constexpr double kPixelsPerCell = 4;
  // It bounds time and memory.
  constexpr double kMostCellsPerSide = 700;
  if (source.views.empty()) return {};
  const PlacedView& view = source.views[0];
  const Box2 area = pictured_area(surface, view.map_from_rectified.translation.head<2>(), range);
  if (area.isEmpty()) return {};
  const double cell = std::max(kPixelsPerCell * range / view.rectification.pixels_per_radian,
                               area.sizes().maxCoeff() / kMostCellsPerSide);
  GroundPicture picture{.grid = grid_over(area, cell), .height_grid = grid_over(area, surface.spacing()), .view = view};
  picture.heights = mean_heights(picture.height_grid, surface);
  cv::Mat1f brightness(picture.grid.size, kNan);
  const std::vector<std::vector<cv::Point>> cells = cells_by_view(picture, source);
  for (int index = 0; index < std::ssize(cells); ++index) sample_view(picture, source, index, cells[index], brightness);
  picture.markings = even_markings(brightness);
  return picture;
}

}  // namespace shadowline
