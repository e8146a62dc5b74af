#include "core/lens.h"

namespace shadowline {
namespace {

// Each model moves a point to where an ideal pinhole would have to see it. Empty where the model has no answer.
using Apparent = std::optional<Vec3>;

// In radians. Nearer to its axis than this, a model's formula is 0 / 0 and the point stays where it is.
constexpr double kOnFisheyeAxis = 1e-12;
constexpr double kOnCahvoreAxis = 1e-8;

// OpenCV's model: rational radial, tangential and thin-prism terms. It moves a point on the plane z = 1.
[[gnu::always_inline]] inline Vec2 distorted_by_pinhole(const Lens& lens, const Vec2& ideal) {
  const auto& [k1, k2, p1, p2, k3, k4, k5, k6, s1, s2, s3, s4] = lens.distortion;
  const double x = ideal.x();
  const double y = ideal.y();
  const double r2 = x * x + y * y;
  const double radial = (1 + r2 * (k1 + r2 * (k2 + r2 * k3))) / (1 + r2 * (k4 + r2 * (k5 + r2 * k6)));
  return {x * radial + 2 * p1 * x * y + p2 * (r2 + 2 * x * x) + r2 * (s1 + r2 * s2),
          y * radial + p1 * (r2 + 2 * y * y) + 2 * p2 * x * y + r2 * (s3 + r2 * s4)};
}

// Kannala and Brandt (2006), as in OpenCV: the radius is θ (1 + k1 θ² + k2 θ⁴ + k3 θ⁶ + k4 θ⁸).
Apparent apparent_fisheye(const Lens& lens, const Vec3& point) {
  const double across = point.head<2>().norm();
  if (across < kOnFisheyeAxis * point.norm()) return point;
  const auto& k = lens.distortion;
  const double theta = std::atan2(across, point.z());
  const double t2 = theta * theta;
  const double scale = theta * (1 + t2 * (k[0] + t2 * (k[1] + t2 * (k[2] + t2 * k[3])))) / across;
  return Vec3(point.x() * scale, point.y() * scale, 1);
}

// JPL's μ = R0 + R1 τ + R2 τ², where τ is `squared`.
double radial_term(const Lens& lens, double squared) {
  return lens.distortion[0] + squared * (lens.distortion[1] + squared * lens.distortion[2]);
}

// Gennery (2001): the part of the point that lies across the optical axis grows by the share μ.
Apparent apparent_cahvor(const Lens& lens, const Vec3& point) {
  const double along = point.dot(lens.optical_axis);
  if (along <= 0) return {};
  const Vec3 across = point - along * lens.optical_axis;
  return point + radial_term(lens, across.squaredNorm() / square(along)) * across;
}

// How far along the optical axis the entrance pupil lies for rays at `theta` to it.
double pupil_shift(const Lens& lens, double theta) {
  if (theta < kOnCahvoreAxis) return 0;
  const double t2 = theta * theta;
  return (theta / std::sin(theta) - 1) * (lens.distortion[3] + t2 * (lens.distortion[4] + t2 * lens.distortion[5]));
}

// The angle to the optical axis at which a point is seen from the entrance pupil. The pupil's place depends on that
// angle, so it is iterated from `theta`. The shift is small against any range, and a few steps settle it.
double angle_from_pupil(const Lens& lens, double along, double across, double theta) {
  constexpr int kMostSteps = 50;
  constexpr double kSettledRadians = 1e-13;
  for (int step = 0; step < kMostSteps; ++step) {
    const double before = theta;
    theta = std::atan2(across, along - pupil_shift(lens, before));
    if (std::abs(theta - before) < kSettledRadians) break;
  }
  return theta;
}

// CAHVORE's χ, the undistorted radius of a ray at `theta`. Linearity 1 is a perspective lens and 0 a fisheye.
double ideal_radius(double linearity, double theta) {
  constexpr double kZeroLinearity = 1e-15;
  if (linearity > kZeroLinearity) return std::tan(linearity * theta) / linearity;
  if (linearity < -kZeroLinearity) return std::sin(linearity * theta) / linearity;
  return theta;
}

// Gennery (2006). `moving_pupil` is off for directions, which have no distance for the pupil's shift to matter against.
Apparent apparent_cahvore(const Lens& lens, const Vec3& point, bool moving_pupil) {
  const double along = point.dot(lens.optical_axis);
  const Vec3 across = point - along * lens.optical_axis;
  const double distance = across.norm();
  double theta = std::atan2(distance, along);
  if (theta < kOnCahvoreAxis) return point;
  if (moving_pupil) theta = angle_from_pupil(lens, along, distance, theta);
  if (std::abs(lens.linearity) * theta >= kPi / 2) return {};
  const double chi = ideal_radius(lens.linearity, theta);
  return distance / chi * lens.optical_axis + (1 + radial_term(lens, chi * chi)) * across;
}

// Of an apparent point on the plane z = 1.
Vec2 pixel_of_apparent(const Lens& lens, const Vec2& seen) {
  return {lens.fx * seen.x() + lens.cx, lens.shear * seen.x() + lens.fy * seen.y() + lens.cy};
}

std::optional<Vec2> project_point(const Lens& lens, const Vec3& point, bool moving_pupil) {
  if (lens.model == LensModel::kPinhole) {
    if (point.z() <= 0) return {};
    return pixel_of_apparent(lens, distorted_by_pinhole(lens, point.hnormalized()));
  }
  Apparent seen = point;
  if (lens.model == LensModel::kFisheye) seen = apparent_fisheye(lens, point);
  if (lens.model == LensModel::kCahvor) seen = apparent_cahvor(lens, point);
  if (lens.model == LensModel::kCahvore) seen = apparent_cahvore(lens, point, moving_pupil);
  if (!seen || !(seen->z() > 0)) return {};
  return pixel_of_apparent(lens, seen->hnormalized());
}

// Near the square root of a double's precision, which balances rounding against curvature in a forward difference.
constexpr double kDifferenceStep = 1e-7;
constexpr double kSettledSquaredPixels = 1e-16;

// Newton's method on the plane z = 1, which is several times as fast as the general one. Empty unless the distortion is
// so mild all the way that no fold can be near.
std::optional<Vec3> direction_through_mild_pinhole(const Lens& lens, const Vec2& pixel) {
  constexpr int kMostSteps = 6;
  // The Frobenius norm of the distortion's derivative less the identity. A fold has 1 or more.
  constexpr double kMostStrain = 0.3;
  // The distortion's share of the radius.
  constexpr double kMostShift = 0.1;
  const double across = (pixel.x() - lens.cx) / lens.fx;
  const Vec2 seen(across, (pixel.y() - lens.cy - lens.shear * across) / lens.fy);
  Vec2 ideal = seen;
  for (int step = 0; step < kMostSteps; ++step) {
    const Vec2 here = distorted_by_pinhole(lens, ideal);
    if ((here - seen).squaredNorm() * square(lens.focal_length()) < kSettledSquaredPixels) {
      return ideal.homogeneous().normalized();
    }
    Mat2 jacobian;
    jacobian.col(0) = (distorted_by_pinhole(lens, ideal + Vec2(kDifferenceStep, 0)) - here) / kDifferenceStep;
    jacobian.col(1) = (distorted_by_pinhole(lens, ideal + Vec2(0, kDifferenceStep)) - here) / kDifferenceStep;
    const bool is_mild = (jacobian - Mat2::Identity()).squaredNorm() < square(kMostStrain) &&
                         (here - ideal).squaredNorm() < square(kMostShift) * ideal.squaredNorm();
    if (!is_mild) return {};
    ideal += jacobian.inverse() * (seen - here);
  }
  return {};
}

// The unit direction with these stereographic coordinates, which stay well conditioned past 90° from the axis.
Vec3 from_stereographic(const Vec2& place) {
  const double squared = place.squaredNorm() / 4;
  return Vec3(place.x(), place.y(), 1 - squared) / (1 + squared);
}

// The pixel of the direction with these stereographic coordinates.
std::optional<Vec2> pixel_at(const Lens& lens, const Vec2& place) {
  return project_point(lens, from_stereographic(place), /*moving_pupil=*/false);
}

// The derivative of `pixel_at` by forward differences from its value `pixel`. Empty where the image is mirrored, as
// it is beyond a fold of the distortion.
std::optional<Mat2> unfolded_jacobian(const Lens& lens, const Vec2& place, const Vec2& pixel) {
  const auto right = pixel_at(lens, place + Vec2(kDifferenceStep, 0));
  const auto down = pixel_at(lens, place + Vec2(0, kDifferenceStep));
  if (!right || !down) return {};
  Mat2 jacobian;
  jacobian << (*right - pixel) / kDifferenceStep, (*down - pixel) / kDifferenceStep;
  if (!(jacobian.determinant() * lens.fx * lens.fy > 0) || jacobian(0, 0) * lens.fx <= 0) return {};
  return jacobian;
}

Ray ray_along(const Lens& lens, const Vec3& direction) {
  if (lens.model != LensModel::kCahvore) return {Vec3::Zero(), direction};
  return {pupil_shift(lens, angle_between(direction, lens.optical_axis)) * lens.optical_axis, direction};
}

}  // namespace

std::optional<Vec2> Lens::project(const Vec3& point) const {
  return project_point(*this, point, /*moving_pupil=*/true);
}

std::optional<Ray> Lens::unproject(const Vec2& pixel) const {
  // The longest step is in stereographic units, about radians. A longer one could jump over a fold; with this one,
  // a few of the steps cross any field and leave the rest to converge.
  constexpr double kLongestStep = 0.2;
  constexpr int kMostSteps = 40;
  if (model == LensModel::kPinhole) {
    if (const auto direction = direction_through_mild_pinhole(*this, pixel)) return Ray{Vec3::Zero(), *direction};
  }
  // Newton's method from inside the true radius, so that it finds the branch before any fold.
  const Vec2 ideal((pixel.x() - cx) / fx, (pixel.y() - cy) / fy);
  Vec2 place = 2 * ideal / (1 + std::sqrt(1 + ideal.squaredNorm()));
  for (int step = 0; step < kMostSteps; ++step) {
    const auto here = pixel_at(*this, place);
    if (!here) return {};
    if ((*here - pixel).squaredNorm() < kSettledSquaredPixels) return ray_along(*this, from_stereographic(place));
    const auto jacobian = unfolded_jacobian(*this, place, *here);
    if (!jacobian) return {};
    const Vec2 move = jacobian->inverse() * (pixel - *here);
    place += move * std::min(1.0, kLongestStep / move.norm());
  }
  return {};
}

Lens Lens::read_out(const cv::Rect& window, cv::Size binning) const {
  Lens lens = *this;
  lens.size = {window.width / binning.width, window.height / binning.height};
  lens.fx /= binning.width;
  lens.fy /= binning.height;
  lens.shear /= binning.height;
  // Binning scales about the corner of the window, which is half a pixel before the first centre.
  lens.cx = (cx - window.x + 0.5) / binning.width - 0.5;
  lens.cy = (cy - window.y + 0.5) / binning.height - 0.5;
  return lens;
}

bool Lens::contains(const Vec2& pixel, double margin) const {
  return pixel.x() >= margin && pixel.y() >= margin && pixel.x() <= size.width - 1 - margin &&
         pixel.y() <= size.height - 1 - margin;
}

Field::Field(const Lens& lens) : lens_(lens) {
  // Lattice steps along each side of the frame. More would follow a distorted edge better, and take longer.
  constexpr int kSteps = 16;
  // Leaves room for the edge between lattice points. Much more would let folded projections through.
  constexpr double kReachAllowance = 1.03;
  if (const auto ray = lens.unproject(lens.centre())) middle_ = ray->direction;
  for (int row = 0; row <= kSteps; ++row) {
    for (int column = 0; column <= kSteps; ++column) {
      const auto ray = lens.unproject(lens.centre().cwiseProduct(Vec2(column, row)) * 2 / kSteps);
      if (!ray) continue;
      directions_.push_back(ray->direction);
      reach_ = std::max(reach_, angle_between(ray->direction, middle_));
    }
  }
  min_cosine_ = std::cos(std::min(kReachAllowance * reach_, kPi));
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
    const auto one = project_point(first, direction, /*moving_pupil=*/false);
    const auto other = project_point(second, direction, /*moving_pupil=*/false);
    if (!one || !other) return kDoubleInfinity;
    largest = std::max(largest, (*one - *other).norm());
  }
  return largest;
}

std::optional<Camera> camera_from_cahv(const CahvModel& cahv, cv::Size size) {
  // A × H · V is fx fy in a real camera, and O is a unit vector. Labels write zeros for a model that they lack.
  constexpr double kLeastTripleProduct = 1e-6;
  constexpr double kLeastAxisLength = 0.5;
  const double scale = cahv.a.norm();
  const double sum = (cahv.c + cahv.a + cahv.h + cahv.v + cahv.o + cahv.r + cahv.e).sum() + cahv.linearity;
  if (!std::isfinite(sum) || std::abs(cahv.a.cross(cahv.h).dot(cahv.v)) < kLeastTripleProduct) return {};
  // In the camera's axes H = fx x + cx z, and V = shear x + fy y + cy z.
  const Vec3 z = cahv.a / scale;
  const Vec3 y = z.cross(cahv.h).normalized();
  const Vec3 x = y.cross(z);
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
  if (cahv.o.norm() < kLeastAxisLength) return {};
  lens.optical_axis = camera.map_from_camera.rotation.transpose() * cahv.o.normalized();
  lens.distortion = {cahv.r.x(), cahv.r.y(), cahv.r.z(), cahv.e.x(), cahv.e.y(), cahv.e.z()};
  lens.linearity = cahv.linearity;
  return camera;
}

}  // namespace shadowline
