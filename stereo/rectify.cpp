#include "stereo/rectify.h"

#include <opencv2/imgproc.hpp>
#include <span>

#include "core/error.h"
#include "core/limits.h"
#include "core/parallel.h"
#include "stereo/resample_kernel.h"

namespace shadowline {
namespace {

// The lens is evaluated this many pixels apart. Between, the mapping is straight to 0.005 pixel.
constexpr int kLatticeStep = 4;
constexpr int kRectifyStrip = 8 * kLatticeStep;
constexpr int kCubicBorder = 3;

Mat3 camera_from_rectified(const StereoCameras& cameras, const Rectification& rectification, int eye) {
  if (eye == kLeft) return rectification.left_from_rectified;
  return cameras.left_from_right().rotation.transpose() * rectification.left_from_rectified;
}

// For some rows of the rectified image, the frame's pixel that each of their pixels shows; NaN for none.
struct SourceMap {
  cv::Mat1f x, y;
};

SourceMap source_map(const Field& field, const Mat3& turn, const Rectification& rectification, int eye,
                     cv::Range rows) {
  const int nodes = rectification.size.width / kLatticeStep + 2, width = (nodes - 1) * kLatticeStep;
  std::vector<Vec2> along(nodes);
  for (int node = 0; node < nodes; ++node) {
    const double angle = rectification.column_angle(eye, node * kLatticeStep);
    along[node] = {std::sin(angle), std::cos(angle)};
  }
  const int lattice_rows = (rows.size() + kLatticeStep - 1) / kLatticeStep * kLatticeStep + 1;
  SourceMap map{cv::Mat1f(lattice_rows, width), cv::Mat1f(lattice_rows, width)};
  for (int row = 0; row < lattice_rows; row += kLatticeStep) {
    const double around = rectification.row_angle(rows.start + row);
    const Vec3 ahead = turn * Vec3(0, std::sin(around), std::cos(around));
    Vec2 before;
    for (int node = 0; node < nodes; ++node) {
      const Vec2 pixel =
          field.project(along[node].x() * turn.col(0) + along[node].y() * ahead).value_or(Vec2(kNan, kNan));
      for (int step = 0; step < kLatticeStep && node > 0; ++step) {
        const Vec2 between = before + (pixel - before) * step / kLatticeStep;
        map.x(row, (node - 1) * kLatticeStep + step) = static_cast<float>(between.x());
        map.y(row, (node - 1) * kLatticeStep + step) = static_cast<float>(between.y());
      }
      before = pixel;
    }
    for (int back = 1; back < kLatticeStep && row > 0; ++back) {
      const double share = static_cast<double>(back) / kLatticeStep;
      for (const cv::Mat1f& plane : {map.x, map.y}) {
        cv::addWeighted(plane.row(row), 1 - share, plane.row(row - kLatticeStep), share, 0, plane.row(row - back));
      }
    }
  }
  const cv::Rect used(0, 0, rectification.size.width, rows.size());
  return {map.x(used), map.y(used)};
}

// Copies the nearest pixel's reason, and moves the coordinates into the frame, with its border added.
void take_reasons(const cv::Mat1b& source, float* x, float* y, std::span<std::uint8_t> reasons) {
  const auto right = static_cast<float>(source.cols - 1), bottom = static_cast<float>(source.rows - 1);
  const std::uint8_t* pixels = source.data;
  const std::size_t stride = source.step;
  for (std::size_t i = 0; i < reasons.size(); ++i) {
    const float column = std::min(std::max(0.0F, x[i]), right), row = std::min(std::max(0.0F, y[i]), bottom);
    const bool inside = std::abs(column - x[i]) + std::abs(row - y[i]) < 0.3F;
    reasons[i] = inside ? pixels[cvRound(row) * stride + cvRound(column)] : std::uint8_t{kOutsideField};
    x[i] = column + kCubicBorder;
    y[i] = row + kCubicBorder;
  }
}

}  // namespace

Rectification plan_rectification(const StereoCameras& cameras) {
  const Pose rig = cameras.left_from_right();
  const std::array fields = {Field(cameras[kLeft].lens), Field(cameras[kRight].lens)};
  const Vec3 along = rig.translation.normalized();
  const Vec3 down = (fields[kLeft].middle() + rig.rotation * fields[kRight].middle()).cross(along);
  if (!(down.norm() > 0.1)) throw NoAnswer("the cameras look along their baseline, or stand at one place");

  Rectification result;
  result.left_from_rectified << along, down.normalized(), along.cross(down.normalized());
  result.baseline = rig.translation.norm();
  result.pixels_per_radian = (cameras[kLeft].lens.focal_length() + cameras[kRight].lens.focal_length()) / 2;
  std::array<Eigen::AlignedBox2d, 2> spans;
  for (const int eye : {kLeft, kRight}) {
    const Mat3 rectified_from_camera = camera_from_rectified(cameras, result, eye).transpose();
    for (const Vec3& direction : fields[eye].directions()) {
      const Vec3 ray = rectified_from_camera * direction;
      spans[eye].extend(Vec2(std::clamp(std::asin(ray.x()), -radians(75), radians(75)),
                             std::clamp(std::atan2(ray.y(), ray.z()), -radians(100), radians(100))));
    }
    result.first_column_angle[eye] = spans[eye].min().x();
  }
  result.first_row_angle = std::max(spans[kLeft].min().y(), spans[kRight].min().y());
  const Vec2 extent(std::max(spans[kLeft].sizes().x(), spans[kRight].sizes().x()),
                    std::min(spans[kLeft].max().y(), spans[kRight].max().y()) - result.first_row_angle);
  if (!(extent.minCoeff() > 0) || spans[kRight].min().x() >= spans[kLeft].max().x()) {
    throw NoAnswer("the two cameras' fields do not overlap");
  }
  // A lens that squeezes its edges hard must not make the image much larger than the frame.
  const double most_pixels = 2.0 * std::max(cameras[kLeft].lens.size.area(), cameras[kRight].lens.size.area());
  result.pixels_per_radian = std::min(
      {result.pixels_per_radian, std::sqrt(most_pixels / extent.prod()), (limits::kImageSide - 2) / extent.maxCoeff()});
  result.size = {cvCeil(extent.x() * result.pixels_per_radian) + 1, cvCeil(extent.y() * result.pixels_per_radian) + 1};
  return result;
}

MatchImage rectify(const Frame& frame, const StereoCameras& cameras, const Rectification& rectification, int eye,
                   cv::Mat* picture) {
  const auto with_border = [](const cv::Mat& image) {
    cv::Mat larger;
    cv::copyMakeBorder(image, larger, kCubicBorder, kCubicBorder, kCubicBorder, kCubicBorder, cv::BORDER_REPLICATE);
    return larger;
  };
  const cv::Mat1f grey = with_border(frame.grey);
  const cv::Mat source_picture = picture != nullptr ? with_border(frame.picture) : cv::Mat();
  const Field field(cameras[eye].lens);
  const Mat3 turn = camera_from_rectified(cameras, rectification, eye);
  const cv::Size size = rectification.size;
  MatchImage result{cv::Mat1f(size), cv::Mat1b(size)};
  if (picture != nullptr) picture->create(size, frame.picture.type());
  parallel_for((size.height + kRectifyStrip - 1) / kRectifyStrip, [&](int strip) {
    const cv::Range rows(strip * kRectifyStrip, std::min((strip + 1) * kRectifyStrip, size.height));
    SourceMap map = source_map(field, turn, rectification, eye, rows);
    for (int row = 0; row < rows.size(); ++row) {
      take_reasons(frame.unusable, map.x[row], map.y[row], std::span(result.unusable[rows.start + row], size.width));
      resample_cubic(grey, map.x[row], map.y[row], size.width, result.grey[rows.start + row]);
    }
    if (picture != nullptr) cv::remap(source_picture, picture->rowRange(rows), map.x, map.y, cv::INTER_LINEAR);
  });
  return result;
}

}  // namespace shadowline
