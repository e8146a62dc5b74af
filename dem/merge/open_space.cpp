#include "dem/merge/open_space.h"

#include "core/call.h"
#include "core/scanner.h"

namespace shadowline {
namespace {

// Marks the samples of the columns at which `is_open(point)` holds.
template <typename Test>
void mark_samples(std::span<Column* const> columns, const Test& is_open) {
  for (Column* column : columns) {
    for (int sample = 0; sample < column->samples(); ++sample) {
      if (column->is_open[sample]) continue;
      column->is_open[sample] = is_open(Vec3(column->place.x(), column->place.y(), column->height_of(sample)));
    }
  }
}

// The range of the nearest return in each direction from a scanner.
class RangeImage {
 public:
  RangeImage(const std::vector<Vec3>& points, const Vec3& scanner) : ranges_(kRows + 1, 2 * kRows + 1, kNan) {
    for (const Vec3& point : points) {
      float& range = ranges_(bin_of(point - scanner));
      range = std::fmin(range, static_cast<float>((point - scanner).norm()));
    }
  }

  // NaN where there was no return.
  float range_towards(const Vec3& direction) const { return ranges_(bin_of(direction)); }

 private:
  // From pole to pole. Bins of 2° are as wide as the gaps between a coarse scanner's beams.
  static constexpr int kRows = 90;

  static cv::Point bin_of(const Vec3& direction) {
    const double elevation = std::atan2(direction.z(), direction.head<2>().norm());
    return {cvFloor((std::atan2(direction.y(), direction.x()) / kPi + 1) * kRows),
            cvFloor((elevation / kPi + 0.5) * kRows)};
  }

  cv::Mat1f ranges_;
};

// In standard deviations: how far behind a point something must be seen for the point to be open space.
constexpr float kClearSigmas = 3;

}  // namespace

int Column::samples() const {
  // In metres: a small part of any rover's height.
  constexpr float kFinestSpacing = 0.015F;
  return std::clamp(cvRound((high - low) / kFinestSpacing), 1, kMostSamples);
}

std::optional<float> Column::top_of_opening(float above, float below) const {
  // In metres. The run may start this far over `above`, since a far stop cannot tell low open space from the ground
  // behind it.
  constexpr float kMostClosedAtBottom = 0.05F;
  std::optional<float> top;
  for (int sample = 0; sample < samples() && height_of(sample) < below; ++sample) {
    if (height_of(sample) <= above) continue;
    if (!is_open[sample] && (top || height_of(sample) > above + kMostClosedAtBottom)) break;
    if (is_open[sample]) top = height_of(sample);
  }
  return top;
}

bool Column::has_opening(float above, float below) const {
  for (int sample = 0; sample < samples() && height_of(sample) < below; ++sample) {
    if (height_of(sample) > above && is_open[sample]) return true;
  }
  return false;
}

bool Column::is_seen_through(float height, float depth) const {
  for (int sample = 0; sample < samples(); ++sample) {
    // At least the samples on both sides of the height count, however far apart they are.
    const float rise = height_of(sample) - height;
    if (rise > -std::max(depth, spacing()) && rise < spacing() && !is_open[sample]) return false;
  }
  return true;
}

void mark_open_space(const ViewSource& source, std::span<Column* const> columns) {
  // In pixels: for the error of the stop's pose, and for what a match's sigma leaves out.
  constexpr float kClearDisparity = 0.5F;
  for (int index = 0; index < std::ssize(source.views); ++index) {
    stop_if_cancelled();
    const PlacedView& view = source.views[index];
    const Vec3 middle = view.direction(view.centre());
    std::vector<Column*> in_view;
    std::ranges::copy_if(columns, std::back_inserter(in_view), [&](const Column* column) {
      const Vec3 sight = Vec3(column->place.x(), column->place.y(), column->low) - view.map_from_rectified.translation;
      const double span = (column->high - column->low) / sight.head<2>().norm();
      return angle_between(sight, middle) < view.reach() + span;
    });
    if (in_view.empty()) continue;
    const DisparityMap map = source.load_map(index);
    const Pose rectified_from_map = view.map_from_rectified.inverse();
    mark_samples(in_view, [&](const Vec3& point_in_map) {
      const Vec3 point = rectified_from_map * point_in_map;
      const Vec2 pixel = view.rectification.left_pixel(point);
      const cv::Point nearest(cvRound(pixel.x()), cvRound(pixel.y()));
      if (!cv::Rect({}, map.disparity.size()).contains(nearest)) return false;
      const double nearest_seen = map.disparity(nearest) + kClearSigmas * map.sigma(nearest) + kClearDisparity;
      return nearest_seen < view.rectification.disparity(pixel.x(), 1 / point.norm());
    });
  }
}

void mark_open_space(const std::vector<Vec3>& points, const Vec3& scanner, double cell,
                     std::span<Column* const> columns) {
  // In metres. A cell's returns lie anywhere in it, and its column is at its centre.
  constexpr double kLeastClearRange = 0.1;
  const double clear_range = std::max(cell, kLeastClearRange);
  const RangeImage image(points, scanner);
  mark_samples(columns, [&](const Vec3& point) {
    const double range = (point - scanner).norm();
    return image.range_towards(point - scanner) > range + kClearSigmas * scanner_range_sigma(range) + clear_range;
  });
}

}  // namespace shadowline
