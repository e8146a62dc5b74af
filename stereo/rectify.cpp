#include "stereo/rectify.h"

#include <opencv2/imgproc.hpp>

#include "core/error.h"
#include "core/limits.h"
#include "core/simd/resample_kernel.h"
#include "core/simd/row_loop.h"

namespace shadowline {
namespace {

// The lens is evaluated at nodes this many pixels apart. Between them, the mapping is straight to 0.005 pixel.
constexpr int kLatticeStep = 4;
// The rows of one parallel task: whole steps of the lattice, and few enough that their map stays in the cache.
constexpr int kRectifyStripRows = 8 * kLatticeStep;
// In pixels around the frame: the two that a cubic reaches, and one for rounding.
constexpr int kCubicBorder = 3;
// Of the eyes' focal lengths. Beyond it, the finer frame is smoothed to the other's resolution.
constexpr double kLargestUnsmoothedRatio = 1.2;

Mat3 camera_from_rectified(const StereoCameras& cameras, const Rectification& rectification, int eye) {
  if (eye == kLeft) return rectification.left_from_rectified;
  return cameras.left_from_right().rotation.transpose() * rectification.left_from_rectified;
}

// Returns the rectified axes in the left camera: x along the baseline, and z as near as can be to where both look.
Mat3 rectified_axes(const Pose& left_from_right, const std::array<Field, 2>& fields) {
  // Two parallel cameras give twice the sine of their angle to the baseline, so this is about 3°.
  constexpr double kShortestCross = 0.1;
  const Vec3 along = left_from_right.translation.normalized();
  const Vec3 down = (fields[kLeft].middle() + left_from_right.rotation * fields[kRight].middle()).cross(along);
  if (!(down.norm() > kShortestCross)) throw NoAnswer("the cameras look along their baseline, or stand at one place");
  Mat3 axes;
  axes << along, down.normalized(), along.cross(down.normalized());
  return axes;
}

// Returns the column angles (x) and the row angles (y) that a camera's field covers.
Eigen::AlignedBox2d angles_covered(const Field& field, const Mat3& rectified_from_camera) {
  // Parallax falls with the cosine of the column angle, and here a quarter of it is left.
  constexpr double kWidestColumn = radians(75);
  // A little past straight up and straight down, and well short of 180°, where the angle wraps.
  constexpr double kWidestRow = radians(100);
  Eigen::AlignedBox2d angles;
  for (const Vec3& direction : field.directions()) {
    const Vec3 ray = rectified_from_camera * direction;
    angles.extend(Vec2(std::clamp(std::asin(ray.x()), -kWidestColumn, kWidestColumn),
                       std::clamp(std::atan2(ray.y(), ray.z()), -kWidestRow, kWidestRow)));
  }
  return angles;
}

// Returns the pixels per radian for a rectified image that spans `extent` radians: the lenses' own, within limits.
double rectified_resolution(const StereoCameras& cameras, const Vec2& extent) {
  // A lens that squeezes its edges hard must not make the image more than this many times as large as the frame.
  constexpr double kLargestGrowth = 2;
  const Lens& left = cameras[kLeft].lens;
  const Lens& right = cameras[kRight].lens;
  const auto [shorter, longer] = std::minmax({left.focal_length(), right.focal_length()});
  // Detail that only one eye has cannot be matched.
  const double of_lenses = longer > kLargestUnsmoothedRatio * shorter ? shorter : (shorter + longer) / 2;
  const double most_pixels = kLargestGrowth * std::max(left.size.area(), right.size.area());
  const double for_area = std::sqrt(most_pixels / extent.prod());
  // Rounding the size up adds as many as two pixels.
  const double for_side = (limits::kImageSide - 2) / extent.maxCoeff();
  return std::min({of_lenses, for_area, for_side});
}

// For some rows of the rectified image, the frame's pixel that each of their pixels shows; NaN for none.
struct SourceMap {
  cv::Mat1f x;
  cv::Mat1f y;
};

// Fills a row of the map with straight lines between its values at the nodes.
void interpolate_along_row(const std::vector<float>& at_nodes, float* row) {
  const float* nodes = at_nodes.data();
  along_row(static_cast<int>(at_nodes.size()) - 1, [=](int node) {
    for (int step = 0; step < kLatticeStep; ++step) {
      row[node * kLatticeStep + step] =
          nodes[node] + (nodes[node + 1] - nodes[node]) * (static_cast<float>(step) / kLatticeStep);
    }
  });
}

// Fills the rows between the lattice's row `lower` and the one above it.
void interpolate_rows_above(int lower, cv::Mat1f& plane) {
  const float* below = plane[lower];
  const float* above = plane[lower - kLatticeStep];
  for (int up = 1; up < kLatticeStep; ++up) {
    const float share = static_cast<float>(up) / kLatticeStep;
    float* row = plane[lower - up];
    along_row(plane.cols, [=](int x) { row[x] = below[x] + share * (above[x] - below[x]); });
  }
}

// The sine and the cosine of each node's column angle. The lattice reaches past the last column.
std::vector<Vec2> lattice_columns(const Rectification& rectification, int eye) {
  std::vector<Vec2> columns(rectification.size.width / kLatticeStep + 2);
  for (int node = 0; node < std::ssize(columns); ++node) {
    const double angle = rectification.column_angle(eye, node * kLatticeStep);
    columns[node] = {std::sin(angle), std::cos(angle)};
  }
  return columns;
}

SourceMap source_map(const Field& field, const Mat3& eye_from_rectified, const Rectification& rectification,
                     const std::vector<Vec2>& columns, cv::Range rows) {
  // The lattice reaches past the last row too.
  const int node_count = static_cast<int>(columns.size());
  const cv::Size size((node_count - 1) * kLatticeStep, round_up_to_multiple(rows.size(), kLatticeStep) + 1);
  SourceMap map{.x = cv::Mat1f(size), .y = cv::Mat1f(size)};
  std::vector<float> nodes_x(node_count);
  std::vector<float> nodes_y(node_count);
  for (int row = 0; row < size.height; row += kLatticeStep) {
    const double row_angle = rectification.row_angle(rows.start + row);
    const Vec3 ahead = eye_from_rectified * Vec3(0, std::sin(row_angle), std::cos(row_angle));
    for (int node = 0; node < node_count; ++node) {
      const Vec3 direction = columns[node].x() * eye_from_rectified.col(0) + columns[node].y() * ahead;
      const Vec2 pixel = field.project(direction).value_or(Vec2(kNan, kNan));
      nodes_x[node] = static_cast<float>(pixel.x());
      nodes_y[node] = static_cast<float>(pixel.y());
    }
    interpolate_along_row(nodes_x, map.x[row]);
    interpolate_along_row(nodes_y, map.y[row]);
    if (row == 0) continue;
    interpolate_rows_above(row, map.x);
    interpolate_rows_above(row, map.y);
  }
  const cv::Rect used(0, 0, rectification.size.width, rows.size());
  return {.x = map.x(used), .y = map.y(used)};
}

// Gives `kOutsideField` to the places (x, y) that are outside the frame, and zero to the others. It also moves the
// places to where they can be sampled: clamped into the frame, and counted from the corner of its border.
void clamp_into_frame(cv::Size frame, float* x, float* y, int count, std::uint8_t* reasons) {
  const auto last_column = static_cast<float>(frame.width - 1);
  const auto last_row = static_cast<float>(frame.height - 1);
  along_row(count, [=](int i) {
    // In pixels past the outermost centres. Further out, a sample is mostly the repeated border.
    constexpr float kFarthestOutside = 0.3F;
    // Unlike `std::clamp`, this takes NaN to zero.
    const float column = std::min(x[i] > 0 ? x[i] : 0, last_column);
    const float row = std::min(y[i] > 0 ? y[i] : 0, last_row);
    const bool inside = std::abs(column - x[i]) + std::abs(row - y[i]) < kFarthestOutside;
    reasons[i] = inside ? kMatched : kOutsideField;
    x[i] = column + kCubicBorder;
    y[i] = row + kCubicBorder;
  });
}

// Gives each of those places that is inside the frame its nearest pixel's reason.
void look_up_reasons(const cv::Mat1b& unusable, const float* x, const float* y, int count, std::uint8_t* reasons) {
  for (int i = 0; i < count; ++i) {
    if (reasons[i] == kMatched) reasons[i] = unusable(cvRound(y[i] - kCubicBorder), cvRound(x[i] - kCubicBorder));
  }
}

// With the border that a cubic needs, and as soft as the frame of an eye whose pixels are `coarseness` times as large.
cv::Mat ready_to_resample(const cv::Mat& image, double coarseness) {
  // In its own pixels: about the blur that any camera's lens and pixels have.
  constexpr double kCameraBlur = 0.5;
  cv::Mat larger;
  cv::copyMakeBorder(image, larger, kCubicBorder, kCubicBorder, kCubicBorder, kCubicBorder, cv::BORDER_REPLICATE);
  if (coarseness > kLargestUnsmoothedRatio) {
    cv::GaussianBlur(larger, larger, {}, kCameraBlur * std::sqrt(square(coarseness) - 1));
  }
  return larger;
}

}  // namespace

Rectification plan_rectification(const StereoCameras& cameras) {
  const Pose left_from_right = cameras.left_from_right();
  const std::array fields = {Field(cameras[kLeft].lens), Field(cameras[kRight].lens)};
  Rectification result;
  result.left_from_rectified = rectified_axes(left_from_right, fields);
  result.baseline = left_from_right.translation.norm();

  const Eigen::AlignedBox2d left =
      angles_covered(fields[kLeft], camera_from_rectified(cameras, result, kLeft).transpose());
  const Eigen::AlignedBox2d right =
      angles_covered(fields[kRight], camera_from_rectified(cameras, result, kRight).transpose());
  result.first_column_angle = {left.min().x(), right.min().x()};
  result.first_row_angle = std::max(left.min().y(), right.min().y());
  const double last_row_angle = std::min(left.max().y(), right.max().y());
  const Vec2 extent(std::max(left.sizes().x(), right.sizes().x()), last_row_angle - result.first_row_angle);
  if (!(extent.minCoeff() > 0) || right.min().x() >= left.max().x()) {
    throw NoAnswer("the two cameras' fields do not overlap");
  }
  result.pixels_per_radian = rectified_resolution(cameras, extent);
  result.size = {cvCeil(extent.x() * result.pixels_per_radian) + 1, cvCeil(extent.y() * result.pixels_per_radian) + 1};
  return result;
}

MatchImage rectify(const Frame& frame, const StereoCameras& cameras, const Rectification& rectification, int eye,
                   cv::Mat* picture) {
  ensure(!frame.grey.empty() && frame.unusable.size() == frame.grey.size(), "a frame has pixels, and a mask that fits");
  const cv::Size size = rectification.size;
  const double coarseness = cameras[eye].lens.focal_length() / cameras.focal_length();
  const cv::Mat1w grey = ready_to_resample(frame.grey, coarseness);
  cv::Mat source_picture;
  if (picture != nullptr) {
    source_picture = ready_to_resample(frame.picture, coarseness);
    picture->create(size, frame.picture.type());
  }
  const Field field(cameras[eye].lens);
  const Mat3 eye_from_rectified = camera_from_rectified(cameras, rectification, eye);
  const std::vector<Vec2> columns = lattice_columns(rectification, eye);
  const bool has_unusable = cv::countNonZero(frame.unusable) > 0;
  MatchImage result{.grey = cv::Mat1f(size), .unusable = cv::Mat1b(size)};
  for_each_strip(size.height, kRectifyStripRows, [&](cv::Range rows) {
    SourceMap map = source_map(field, eye_from_rectified, rectification, columns, rows);
    for (int row = 0; row < rows.size(); ++row) {
      const int y = rows.start + row;
      clamp_into_frame(frame.grey.size(), map.x[row], map.y[row], size.width, result.unusable[y]);
      if (has_unusable) look_up_reasons(frame.unusable, map.x[row], map.y[row], size.width, result.unusable[y]);
      resample_cubic(grey, map.x[row], map.y[row], size.width, result.grey[y]);
    }
    if (picture != nullptr) cv::remap(source_picture, picture->rowRange(rows), map.x, map.y, cv::INTER_LINEAR);
  });
  return result;
}

}  // namespace shadowline
