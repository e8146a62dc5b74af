#pragma once

#include <array>
#include <opencv2/core.hpp>
#include <optional>
#include <string_view>

#include "core/geometry.h"

namespace shadowline {

enum class LensModel { kPinhole, kFisheye, kCahv, kCahvor, kCahvore };
constexpr std::array<std::string_view, 5> kLensModelNames = {"pinhole", "fisheye", "CAHV", "CAHVOR", "CAHVORE"};

// Maps between the camera frame (x right, y down, z forward) and pixels, whose centres are whole numbers.
struct Lens {
  LensModel model = LensModel::kPinhole;
  cv::Size size;
  // The focal lengths and the principal point, in pixels.
  double fx = 1;
  double fy = 1;
  double cx = 0;
  double cy = 0;
  // Rows per unit of x/z. Only JPL's models have it: their H and V need not be square to each other.
  double shear = 0;
  // Pinhole: OpenCV's k1 k2 p1 p2 k3 k4 k5 k6 s1 s2 s3 s4. Fisheye: k1 to k4. CAHVOR(E): R0 R1 R2, then E0 E1 E2.
  std::array<double, 12> distortion{};
  // CAHVOR(E) only: O, in the camera frame.
  Vec3 optical_axis = Vec3::UnitZ();
  // CAHVORE only: 1 for a perspective lens, 0 for a fisheye.
  double linearity = 1;

  // Empty behind the camera. Far outside the field a polynomial can fold back into the frame: see `Field`.
  std::optional<Vec2> project(const Vec3& point) const;
  // Empty where no ray reaches the pixel. The origin is zero except for CAHVORE, whose entrance pupil moves.
  std::optional<Ray> unproject(const Vec2& pixel) const;

  // Whether the pixel is in the frame, at least `margin` pixels from the outermost centres.
  bool contains(const Vec2& pixel, double margin = 0) const;
  // For a frame that is read out within `window`, with a block of `binning` pixels as one.
  Lens read_out(const cv::Rect& window, cv::Size binning) const;
  Lens read_out(const cv::Rect& window, int binning) const { return read_out(window, {binning, binning}); }
  Vec2 centre() const { return {(size.width - 1) / 2.0, (size.height - 1) / 2.0}; }
  double focal_length() const { return (std::abs(fx) + std::abs(fy)) / 2; }
  std::string_view model_name() const { return kLensModelNames.at(static_cast<std::size_t>(model)); }
  bool operator==(const Lens&) const = default;
};

// The directions that a lens's frame covers.
class Field {
 public:
  explicit Field(const Lens& lens);

  // Like `Lens::project`, but empty well outside the field, where the distortion has no meaning.
  std::optional<Vec2> project(const Vec3& point) const;
  const Lens& lens() const { return lens_; }
  // Unit directions on a lattice over the frame, edges included.
  const std::vector<Vec3>& directions() const { return directions_; }
  const Vec3& middle() const { return middle_; }
  // The largest angle from `middle`.
  double reach() const { return reach_; }

 private:
  Lens lens_;
  std::vector<Vec3> directions_;
  Vec3 middle_ = Vec3::UnitZ();
  double reach_ = 0;
  double min_cosine_ = 1;
};

// The furthest, in pixels, that two lenses image one direction of the first's field apart. Infinite if their frames
// differ in size.
double largest_difference(const Lens& first, const Lens& second);

struct Camera {
  Lens lens;
  Pose map_from_camera;
};

// A JPL model as labels and .cahvor files state it.
struct CahvModel {
  LensModel model = LensModel::kCahv;
  // The centre, the axis, and the horizontal and vertical vectors: with d = P - C, x = d·H / d·A and y = d·V / d·A.
  Vec3 c = Vec3::Zero();
  Vec3 a = Vec3::Zero();
  Vec3 h = Vec3::Zero();
  Vec3 v = Vec3::Zero();
  // The optical axis, the radial terms and the entrance pupil's terms.
  Vec3 o = Vec3::Zero();
  Vec3 r = Vec3::Zero();
  Vec3 e = Vec3::Zero();
  double linearity = 1;
};

// Splits the model into a lens and its pose in the model's own frame. Empty if it is degenerate, as all zeros is.
std::optional<Camera> camera_from_cahv(const CahvModel& cahv, cv::Size size);

}  // namespace shadowline
