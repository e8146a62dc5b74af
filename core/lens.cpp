#include "core/lens.h"

namespace shadowline {
namespace {

// Each model moves a point to where an ideal pinhole would have to see it.
using Apparent = std::optional<Vec3>;

Apparent apparent_pinhole(const Lens& lens, const Vec3& point) {
  if (point.z() <= 0) return {};
  const auto& [k1, k2, p1, p2, k3, k4, k5, k6, s1, s2, s3, s4] = lens.distortion;
  const double x = point.x() / point.z(), y = point.y() / point.z(), r2 = x * x + y * y;
  const double radial = (1 + r2 * (k1 + r2 * (k2 + r2 * k3))) / (1 + r2 * (k4 + r2 * (k5 + r2 * k6)));
  return Vec3(x * radial + 2 * p1 * x * y + p2 * (r2 + 2 * x * x) + r2 * (s1 + r2 * s2),
              y * radial + p1 * (r2 + 2 * y * y) + 2 * p2 * x * y + r2 * (s3 + r2 * s4), 1);
}

Apparent apparent_fisheye(const Lens& lens, const Vec3& point) {
  const double across = point.head<2>().norm();
  if (across < 1e-12 * point.norm()) return point;
  const auto& k = lens.distortion;
  const double theta = std::atan2(across, point.z()), t2 = theta * theta;
  const double scale = theta * (1 + t2 * (k[0] + t2 * (k[1] + t2 * (k[2] + t2 * k[3])))) / across;
  return Vec3(point.x() * scale, point.y() * scale, 1);
}

double radial_term(const Lens& lens, double squared) {
  return lens.distortion[0] + squared * (lens.distortion[1] + squared * lens.distortion[2]);
}

Apparent apparent_cahvor(const Lens& lens, const Vec3& point) {
  const double along = point.dot(lens.optical_axis);
  if (along <= 0) return {};
  const Vec3 across = point - along * lens.optical_axis;
  return point + radial_term(lens, across.squaredNorm() / square(along)) * across;
}

// How far along the optical axis the entrance pupil lies for rays at `theta` to it.
double pupil_shift(const Lens& lens, double theta) {
  if (theta < 1e-8) return 0;
  const double t2 = theta * theta;
  return (theta / std::sin(theta) - 1) * (lens.distortion[3] + t2 * (lens.distortion[4] + t2 * lens.distortion[5]));
}

// `moving_pupil` is off for directions, which have no distance for the pupil's shift to matter against.
Apparent apparent_cahvore(const Lens& lens, const Vec3& point, bool moving_pupil) {
  const double along = point.dot(lens.optical_axis);
  const Vec3 across = point - along * lens.optical_axis;
  const double distance = across.norm();
  double theta = std::atan2(distance, along);
  if (theta < 1e-8) return point;
  for (int step = 0; moving_pupil && step < 50; ++step) {
    const double before = std::exchange(theta, std::atan2(distance, along - pupil_shift(lens, theta)));
    if (std::abs(theta - before) < 1e-13) break;
  }
  const double linearity = lens.linearity;
  if (std::abs(linearity) * theta >= kPi / 2) return {};
  double chi = theta;
  if (linearity > 1e-15) chi = std::tan(linearity * theta) / linearity;
  if (linearity < -1e-15) chi = std::sin(linearity * theta) / linearity;
  return distance / chi * lens.optical_axis + (1 + radial_term(lens, chi * chi)) * across;
}

std::optional<Vec2> project_point(const Lens& lens, const Vec3& point, bool moving_pupil) {
  Apparent seen = point;
  if (lens.model == LensModel::kPinhole) seen = apparent_pinhole(lens, point);
  if (lens.model == LensModel::kFisheye) seen = apparent_fisheye(lens, point);
  if (lens.model == LensModel::kCahvor) seen = apparent_cahvor(lens, point);
  if (lens.model == LensModel::kCahvore) seen = apparent_cahvore(lens, point, moving_pupil);
  if (!seen || !(seen->z() > 0)) return {};
  const Vec2 ideal = seen->hnormalized();
  return Vec2(lens.fx * ideal.x() + lens.cx, lens.shear * ideal.x() + lens.fy * ideal.y() + lens.cy);
}

// Stereographic coordinates stay well conditioned past 90° from the axis.
Vec3 from_stereographic(const Vec2& place) {
  const double squared = place.squaredNorm() / 4;
  return Vec3(place.x(), place.y(), 1 - squared) / (1 + squared);
}

}  // namespace

std::optional<Vec2> Lens::project(const Vec3& point) const { return project_point(*this, point, true); }

std::optional<Ray> Lens::unproject(const Vec2& pixel) const {
  const auto pixel_at = [this](const Vec2& place) { return project_point(*this, from_stereographic(place), false); };
  // Newton's method from inside the true radius, so that it finds the branch before any fold.
  const Vec2 ideal((pixel.x() - cx) / fx, (pixel.y() - cy) / fy);
  Vec2 place = 2 * ideal / (1 + std::sqrt(1 + ideal.squaredNorm()));
  constexpr double kDelta = 1e-7;
  for (int step = 0; step < 40; ++step) {
    const auto here = pixel_at(place);
    if (!here) return {};
    if ((*here - pixel).squaredNorm() < 1e-16) {
      const Vec3 direction = from_stereographic(place);
      if (model != LensModel::kCahvore) return Ray{Vec3::Zero(), direction};
      return Ray{pupil_shift(*this, angle_between(direction, optical_axis)) * optical_axis, direction};
    }
    const auto right = pixel_at(place + Vec2(kDelta, 0)), down = pixel_at(place + Vec2(0, kDelta));
    if (!right || !down) return {};
    Mat2 jacobian;
    jacobian << (*right - *here) / kDelta, (*down - *here) / kDelta;
    if (!(jacobian.determinant() * fx * fy > 0) || jacobian(0, 0) * fx <= 0) return {};
    const Vec2 move = jacobian.inverse() * (pixel - *here);
    place += move * std::min(1.0, 0.2 / move.norm());
  }
  return {};
}

Lens Lens::read_out(const cv::Rect& window, int binning) const {
  Lens lens = *this;
  lens.size = window.size() / binning;
  for (double* scale : {&lens.fx, &lens.fy, &lens.shear}) *scale /= binning;
  lens.cx = (cx - window.x + 0.5) / binning - 0.5;
  lens.cy = (cy - window.y + 0.5) / binning - 0.5;
  return lens;
}

bool Lens::contains(const Vec2& pixel, double margin) const {
  return pixel.x() >= margin && pixel.y() >= margin && pixel.x() <= size.width - 1 - margin &&
         pixel.y() <= size.height - 1 - margin;
}

Field::Field(const Lens& lens) : lens_(lens) {
  constexpr int kSteps = 16;
  if (const auto ray = lens.unproject(lens.centre())) middle_ = ray->direction;
  for (int row = 0; row <= kSteps; ++row) {
    for (int column = 0; column <= kSteps; ++column) {
      const auto ray = lens.unproject(lens.centre().cwiseProduct(Vec2(column, row)) * 2 / kSteps);
      if (!ray) continue;
      directions_.push_back(ray->direction);
      reach_ = std::max(reach_, angle_between(ray->direction, middle_));
    }
  }
  min_cosine_ = std::cos(std::min(1.03 * reach_, kPi));
}

std::optional<Vec2> Field::project(const Vec3& point) const {
  if (point.dot(middle_) < min_cosine_ * point.norm()) return {};
  return lens_.project(point);
}

double largest_difference(const Lens& first, const Lens& second) {
  if (first == second) return 0;
  if (first.size != second.size) return kDoubleInfinity;
  const Field field(first);
  double largest = 0;
  for (const Vec3& direction : field.directions()) {
    const auto one = project_point(first, direction, false);
    const auto other = project_point(second, direction, false);
    if (!one || !other) return kDoubleInfinity;
    largest = std::max(largest, (*one - *other).norm());
  }
  return largest;
}

std::optional<Camera> camera_from_cahv(const CahvModel& cahv, cv::Size size) {
  const double scale = cahv.a.norm();
  const double sum = (cahv.c + cahv.a + cahv.h + cahv.v + cahv.o + cahv.r + cahv.e).sum() + cahv.linearity;
  if (!std::isfinite(sum) || std::abs(cahv.a.cross(cahv.h).dot(cahv.v)) < 1e-6) return {};
  const Vec3 z = cahv.a / scale, y = z.cross(cahv.h).normalized(), x = y.cross(z);
  Camera camera;
  camera.map_from_camera.rotation << x, y, z;
  camera.map_from_camera.translation = cahv.c;
  Lens& lens = camera.lens;
  lens.model = cahv.model;
  lens.size = size;
  lens.fx = cahv.h.dot(x) / scale;
  lens.cx = cahv.h.dot(z) / scale;
  lens.shear = cahv.v.dot(x) / scale;
  lens.fy = cahv.v.dot(y) / scale;
  lens.cy = cahv.v.dot(z) / scale;
  if (cahv.model == LensModel::kCahv) return camera;
  if (cahv.o.norm() < 0.5) return {};
  lens.optical_axis = camera.map_from_camera.rotation.transpose() * cahv.o.normalized();
  lens.distortion = {cahv.r.x(), cahv.r.y(), cahv.r.z(), cahv.e.x(), cahv.e.y(), cahv.e.z()};
  lens.linearity = cahv.linearity;
  return camera;
}

}  // namespace shadowline
