#include "robot/objects/drawn_solid.h"

#include <numeric>
#include <opencv2/imgproc.hpp>

namespace shadowline {
namespace {

// In pixels: the blur of the chroma in a demosaiced or compressed frame, and how far its variance may be from that.
constexpr double kChromaBlur = 0.9;
constexpr double kBlurVarianceSigma = 0.4;
// In pixels: how far gamma, sharpening and glare move an outline outwards or inwards.
constexpr double kOutlineBiasSigma = 0.15;
// The share by which a stated size may be off.
constexpr double kStatedSizeSigma = 0.02;
// A face in the shade has at least this share of the brightest one's paint. Else a face could vanish from a bad fit.
constexpr double kDarkestFace = 0.08;

// The corners of a flat polygon, in the solid's frame.
using Face = std::vector<Vec3>;

std::vector<Face> visible_faces_of_box(const Vec3& half, const Vec3& eye) {
  std::vector<Face> faces;
  for (int axis = 0; axis < 3; ++axis) {
    if (std::abs(eye[axis]) <= half[axis]) continue;
    const Vec3 middle = std::copysign(half[axis], eye[axis]) * Vec3::Unit(axis);
    const Vec3 first = half.cwiseProduct(Vec3::Unit((axis + 1) % 3));
    const Vec3 second = half.cwiseProduct(Vec3::Unit((axis + 2) % 3));
    faces.push_back(
        {middle + first + second, middle - first + second, middle - first - second, middle + first - second});
  }
  return faces;
}

// The side is drawn as a few strips, each of which has a brightness of its own.
std::vector<Face> visible_faces_of_cylinder(const Vec3& half, const Vec3& eye) {
  constexpr int kStrips = 4;
  constexpr int kChordsPerStrip = 4;
  constexpr int kCapChords = 2 * kStrips * kChordsPerStrip;
  const double towards_eye = std::atan2(eye.y(), eye.x());
  const auto on_rim = [&](double angle, double z) {
    return Vec3(half.x() * std::cos(towards_eye + angle), half.x() * std::sin(towards_eye + angle), z);
  };
  std::vector<Face> faces;
  if (std::abs(eye.z()) > half.z()) {
    Face& cap = faces.emplace_back(kCapChords);
    for (int i = 0; i < kCapChords; ++i) cap[i] = on_rim(2 * kPi * i / kCapChords, std::copysign(half.z(), eye.z()));
  }
  if (eye.head<2>().norm() <= half.x()) return faces;
  const double tangent = std::acos(half.x() / eye.head<2>().norm());
  const double chord = 2 * tangent / (kStrips * kChordsPerStrip);
  for (int strip = 0; strip < kStrips; ++strip) {
    const double first = strip * kChordsPerStrip * chord - tangent;
    Face& face = faces.emplace_back();
    for (int i = 0; i <= kChordsPerStrip; ++i) face.push_back(on_rim(first + i * chord, half.z()));
    for (int i = kChordsPerStrip; i >= 0; --i) face.push_back(on_rim(first + i * chord, -half.z()));
  }
  return faces;
}

// Adds an edge's signed height to the pixel that it crosses and to the next, in the shares of the area on its right.
// The sums along each row are then the coverage. Here a pixel's corners are whole numbers.
void add_edge_within_row(double from_x, double to_x, double height, double* row, int side) {
  const double left = std::min(from_x, to_x);
  const double right = std::max(from_x, to_x);
  for (double x = left;;) {
    const double end = x < 0 ? std::min(right, 0.0) : std::min(right, std::floor(x) + 1);
    if (x >= side) return;
    const double part = right > left ? height * (end - x) / (right - left) : height;
    const int column = std::max(cvFloor(x), 0);
    const double share_on_left = std::max((x + end) / 2 - column, 0.0);
    row[column] += part * (1 - share_on_left);
    if (column + 1 < side) row[column + 1] += part * share_on_left;
    if (end >= right) return;
    x = end;
  }
}

Eigen::Map<const Eigen::VectorXd> pixels_of(const cv::Mat1d& image) {
  return {image[0], static_cast<Eigen::Index>(image.total())};
}

// A column for each visible face.
Eigen::MatrixXd face_coverages(const Solid& solid, const Pose& map_from_object, const CloseUpCamera& camera) {
  const Pose camera_from_object = camera.map_from_camera.inverse() * map_from_object;
  const Vec3 eye = camera_from_object.inverse().translation;
  const std::vector<Face> faces = solid.kind == Solid::Kind::kBox ? visible_faces_of_box(solid.size / 2, eye)
                                                                  : visible_faces_of_cylinder(solid.size / 2, eye);
  Eigen::MatrixXd coverages(square(camera.side), faces.size());
  for (int index = 0; index < std::ssize(faces); ++index) {
    std::vector<Vec2> corners(faces[index].size());
    std::ranges::transform(faces[index], corners.begin(),
                           [&](const Vec3& corner) { return camera.project(camera_from_object * corner); });
    cv::Mat1d coverage = polygon_coverage(corners, camera.side);
    cv::GaussianBlur(coverage, coverage, {}, kChromaBlur);
    coverages.col(index) = pixels_of(coverage);
  }
  return coverages;
}

cv::Mat1d image_of(const Eigen::VectorXd& pixels, int side) {
  cv::Mat1d image(side, side);
  std::copy(pixels.begin(), pixels.end(), image[0]);
  return image;
}

// By least squares without weights, which a pose that is still far off does not mislead.
Eigen::VectorXd face_brightnesses(const Eigen::MatrixXd& coverages, const CloseUp& close_up) {
  // In pixels. A face that is smaller than this takes about the mean brightness.
  constexpr double kPriorPixels = 0.3;
  const Eigen::MatrixXd in_sight =
      (pixels_of(close_up.weight).array() > 0).cast<double>().matrix().asDiagonal() * coverages;
  const double mean = cv::mean(close_up.paint, close_up.blob)[0];
  Eigen::MatrixXd normal = in_sight.transpose() * in_sight;
  normal.diagonal().array() += kPriorPixels;
  const Eigen::VectorXd target = (in_sight.transpose() * pixels_of(close_up.paint)).array() + kPriorPixels * mean;
  const Eigen::VectorXd brightnesses = normal.ldlt().solve(target);
  return brightnesses.cwiseMax(kDarkestFace * std::max(brightnesses.maxCoeff(), mean));
}

// Shifts, widens, enlarges and blurs the drawing to first order, as far as their errors allow. So the range comes from
// the parallax and the ground, and hardly from the apparent size. `centre` is the solid's, in pixels.
void adapt_to_close_up(const CloseUp& close_up, const Vec2& centre, DrawnSolid& drawn) {
  // In standard deviations: a pixel that is further off than this counts less.
  constexpr double kOutlier = 3;
  const Eigen::ArrayXd weight = pixels_of(close_up.weight);
  cv::Mat1d across;
  cv::Mat1d down;
  cv::Sobel(drawn.paint, across, CV_64F, 1, 0, /*ksize=*/1, /*scale=*/0.5);
  cv::Sobel(drawn.paint, down, CV_64F, 0, 1, /*ksize=*/1, /*scale=*/0.5);
  Eigen::MatrixXd changes(weight.size(), 5);
  changes.col(0) = close_up.pointing_sigma * pixels_of(across);
  changes.col(1) = close_up.pointing_sigma * pixels_of(down);
  // Each edge moves towards its darker side.
  cv::Mat1d derivative;
  cv::magnitude(across, down, derivative);
  changes.col(2) = kOutlineBiasSigma * pixels_of(derivative);
  for (int y = 0; y < across.rows; ++y) {
    for (int x = 0; x < across.cols; ++x) derivative(y, x) = (centre - Vec2(x, y)).dot(Vec2(across(y, x), down(y, x)));
  }
  changes.col(3) = kStatedSizeSigma * pixels_of(derivative);
  // By the heat equation, a blur's variance changes a picture by half its Laplacian.
  cv::Laplacian(drawn.paint, derivative, CV_64F, /*ksize=*/1, kBlurVarianceSigma / 2);
  changes.col(4) = pixels_of(derivative);

  const Eigen::ArrayXd error = pixels_of(close_up.paint) - pixels_of(drawn.paint);
  const Eigen::VectorXd information = weight.square() / (1 + (weight * error / kOutlier).square()) / kPixelsPerSample;
  const Eigen::MatrixXd weighted = information.asDiagonal() * changes;
  Eigen::MatrixXd normal = weighted.transpose() * changes;
  normal.diagonal().array() += 1;
  const Eigen::VectorXd amounts = normal.ldlt().solve(weighted.transpose() * error.matrix());
  drawn.paint += image_of(changes * amounts, close_up.camera.side);
  drawn.outline_sigmas = amounts.head<4>();
}

}  // namespace

cv::Mat1d polygon_coverage(const std::vector<Vec2>& corners, int side) {
  cv::Mat1d coverage(side, side, 0.0);
  for (std::size_t index = 0; index < corners.size(); ++index) {
    const Vec2 from = corners[index].array() + 0.5;
    const Vec2 to = corners[(index + 1) % corners.size()].array() + 0.5;
    if (from.y() == to.y()) continue;
    const auto x_at = [&](double y) { return from.x() + (y - from.y()) * (to.x() - from.x()) / (to.y() - from.y()); };
    const double top = std::clamp<double>(std::min(from.y(), to.y()), 0, side);
    const double bottom = std::clamp<double>(std::max(from.y(), to.y()), 0, side);
    for (int row = cvFloor(top); row < bottom; ++row) {
      const double upper = std::max<double>(top, row);
      const double lower = std::min<double>(bottom, row + 1);
      add_edge_within_row(x_at(upper), x_at(lower), std::copysign(lower - upper, to.y() - from.y()), coverage[row],
                          side);
    }
  }
  for (int row = 0; row < side; ++row) std::partial_sum(coverage[row], coverage[row] + side, coverage[row]);
  return cv::abs(coverage);
}

DrawnSolid draw_solid(const Solid& solid, const Pose& map_from_object, const CloseUp& close_up) {
  const int side = close_up.camera.side;
  const Eigen::MatrixXd coverages = face_coverages(solid, map_from_object, close_up.camera);
  DrawnSolid drawn{.coverage = image_of(coverages.rowwise().sum(), side),
                   .paint = image_of(coverages * face_brightnesses(coverages, close_up), side)};
  adapt_to_close_up(close_up,
                    close_up.camera.project(close_up.camera.map_from_camera.inverse() * map_from_object.translation),
                    drawn);
  return drawn;
}

}  // namespace shadowline
