#include "robot/objects/shape_fit.h"

#include <opencv2/imgproc.hpp>
#include <span>

#include "core/least_squares.h"
#include "core/parallel.h"
#include "core/statistics.h"
#include "core/types/traverse.h"
#include "robot/objects/drawn_solid.h"

namespace shadowline {
namespace {

// How far an object sinks in or rides on pebbles: in metres, and as a share of its radius, over which the ground
// curves.
constexpr double kRestingHeightSigma = 0.004;
constexpr double kRestingHeightShare = 0.025;
constexpr double kRestingTiltSigma = radians(3);
// The stereo points of a view share most of their error. So a few stand for all, and together count as one.
constexpr int kPointsPerView = 12;
// That of an angle which may be anything. It keeps a cylinder's turn about its axis finite.
constexpr double kAnyAngleSigma = kPi / std::numbers::sqrt3;
// In squared residuals. A fit that is worse by so much is about 150 times less likely.
constexpr double kClearlyWorse = 10;

struct GroundUnder {
  Plane plane;
  // In metres. It is infinite where too little ground was measured.
  double roughness = kDoubleInfinity;
};

GroundUnder ground_under(std::vector<Vec3> points, const Vec3& near) {
  constexpr std::size_t kFewestPoints = 30;
  // Nothing rests on steeper ground. Such a plane comes from points that lie along a line, or on a rock.
  constexpr double kSteepestGround = radians(45);
  GroundUnder unknown{.plane = {.offset = near.z()}};
  if (points.size() < kFewestPoints) return unknown;
  for (Vec3& point : points) point -= near;
  const Vec3 fit = robust_plane(points);
  const Vec3 up = Vec3(-fit.x(), -fit.y(), 1).normalized();
  if (!(up.z() > std::cos(kSteepestGround))) return unknown;
  std::vector<double> distances(points.size());
  std::ranges::transform(points, distances.begin(),
                         [&](const Vec3& point) { return std::abs(up.dot(point) - up.z() * fit.z()); });
  return {.plane = {up, up.dot(near) + up.z() * fit.z()}, .roughness = median(distances)};
}

// A pose, with the axis of the object's own frame that points up from the ground.
struct RestingPose {
  Pose map_from_object;
  int up_axis = 2;
  // Half the sum of the squared residuals is the negative logarithm of its likelihood.
  double squared_residuals = kDoubleInfinity;
};

enum class HeightBound { kAtLeast, kAtMost };

using Resolution = const std::vector<CloseUp> ObjectView::*;

// The residuals of one fit, in standard deviations.
class ShapeResiduals {
 public:
  ShapeResiduals(const Solid& solid, std::span<const ObjectView> views, Resolution resolution,
                 const GroundUnder& ground)
      : solid_(solid), views_(views), resolution_(resolution), ground_(ground) {}

  // At the pose that `step` leads to: a shift in metres, and a rotation vector about the centre.
  std::vector<double> at(const RestingPose& start, const Vec6& step) const {
    const Pose pose = stepped(start.map_from_object, step);
    std::vector<double> residuals;
    for (const ObjectView& view : views_) {
      for (const CloseUp& close_up : view.*resolution_) add_pixels(close_up, pose, residuals);
      add_points(view.points, pose, residuals);
    }
    add_resting(pose, start.up_axis, residuals);
    for (const double angle : step.tail<3>()) residuals.push_back(angle / kAnyAngleSigma);
    return residuals;
  }

  RestingPose scored(RestingPose pose) const {
    pose.squared_residuals = square(cv::norm(at(pose, Vec6::Zero())));
    return pose;
  }

  RestingPose refined(RestingPose pose) const {
    const Minimum minimum = minimise(6, count_at(pose), function_about(pose));
    if (!minimum.found) return {pose.map_from_object, pose.up_axis};
    pose.map_from_object = stepped(pose.map_from_object, minimum.parameters);
    return scored(pose);
  }

  // The squared residuals after a fit from this pose in which the solid's sides are free too. `bound` says whether it
  // may only get higher than it is, or only lower. A lying cylinder's diameter is free either way.
  double least_at_any_size(const RestingPose& pose, HeightBound bound = HeightBound::kAtLeast) const {
    const auto residuals_at = [&](const double* parameters) {
      const Vec6 step(parameters);
      Vec3 log_factors(parameters + step.size());
      log_factors[pose.up_axis] = std::copysign(log_factors[pose.up_axis], bound == HeightBound::kAtLeast ? 1 : -1);
      Solid resized{solid_.kind, solid_.size.array() * log_factors.array().exp()};
      if (resized.kind == Solid::Kind::kCylinder) resized.size.head<2>().setConstant(resized.size.head<2>().mean());
      return ShapeResiduals(resized, views_, resolution_, ground_).at(pose, step);
    };
    const Minimum minimum = minimise(6 + 3, count_at(pose), [&](const double* parameters, double* out) {
      std::ranges::copy(residuals_at(parameters), out);
    });
    return square(cv::norm(residuals_at(minimum.parameters.data())));
  }

  std::optional<Eigen::MatrixXd> covariance(const RestingPose& pose) const {
    return covariance_at(Vec6::Zero(), count_at(pose), function_about(pose));
  }

 private:
  int count_at(const RestingPose& pose) const { return static_cast<int>(at(pose, Vec6::Zero()).size()); }
  std::function<void(const double*, double*)> function_about(const RestingPose& pose) const {
    return [this, pose](const double* step, double* out) { std::ranges::copy(at(pose, Vec6(step)), out); };
  }

  void add_pixels(const CloseUp& close_up, const Pose& pose, std::vector<double>& residuals) const {
    // A step of the solver that puts the camera inside the object or past it is refused by residuals of this size.
    constexpr double kRefused = 100;
    const double depth = (close_up.camera.map_from_camera.inverse() * pose.translation).z();
    if (!(depth > solid_.radius())) {
      residuals.insert(residuals.end(), close_up.paint.total() + DrawnSolid().outline_sigmas.size(), kRefused);
      return;
    }
    const DrawnSolid drawn = draw_solid(solid_, pose, close_up);
    const cv::Mat1d sigmas = close_up.weight.mul(close_up.paint - drawn.paint);
    for (const double error : sigmas) residuals.push_back(cauchy_residual(error) / std::sqrt(kPixelsPerSample));
    residuals.insert(residuals.end(), drawn.outline_sigmas.begin(), drawn.outline_sigmas.end());
  }

  void add_points(const PointsAround& points, const Pose& pose, std::vector<double>& residuals) const {
    if (std::ssize(points.on_object) < kPointsPerView) return;
    const Pose object_from_map = pose.inverse();
    for (int i = 0; i < kPointsPerView; ++i) {
      const Vec3& point = points.on_object[(2 * i + 1) * points.on_object.size() / kPointsPerView / 2];
      const double sigmas = solid_.signed_distance(object_from_map * point) / points.range_sigma;
      residuals.push_back(cauchy_residual(sigmas) / std::sqrt(kPointsPerView));
    }
  }

  // The loss is robust, so an object that leans on a rock is still fitted where the pictures show that.
  void add_resting(const Pose& pose, int up_axis, std::vector<double>& residuals) const {
    if (std::isinf(ground_.roughness)) return;
    const Vec3 up = pose.rotation.transpose() * ground_.plane.normal;
    const double gap = ground_.plane.normal.dot(pose.translation) - ground_.plane.offset - solid_.size[up_axis] / 2;
    residuals.push_back(cauchy_residual(
        gap / std::hypot(kRestingHeightSigma, kRestingHeightShare * solid_.radius(), ground_.roughness)));
    const double tilt_sigma = std::hypot(kRestingTiltSigma, ground_.roughness / solid_.radius());
    for (const int other : {1, 2}) residuals.push_back(cauchy_residual(up[(up_axis + other) % 3] / tilt_sigma));
  }

  const Solid& solid_;
  std::span<const ObjectView> views_;
  Resolution resolution_;
  const GroundUnder& ground_;
};

// Whether two poses put the solid in different places, whatever its symmetries.
bool differ_clearly(const Solid& solid, const Pose& first, const Pose& second) {
  // As a share of its radius.
  constexpr double kClearShift = 0.2;
  constexpr double kClearTurn = radians(10);
  if ((first.translation - second.translation).norm() > kClearShift * solid.radius()) return true;
  const Mat3 cosines = (first.rotation.transpose() * second.rotation).cwiseAbs();
  if (solid.kind != Solid::Kind::kBox) return cosines(2, 2) < std::cos(kClearTurn);
  // In like poses, each side lies along one of the same length.
  for (int axis = 0; axis < 3; ++axis) {
    Eigen::Index nearest = 0;
    const double cosine = cosines.row(axis).maxCoeff(&nearest);
    if (cosine < std::cos(kClearTurn) || !look_as_long(solid.size[axis], solid.size[nearest])) return true;
  }
  return false;
}

// The rotation that swaps the axes in turn until this one is z.
Mat3 with_axis_as_z(int axis) {
  Mat3 rotation;
  for (int row = 0; row < 3; ++row) rotation.row(row) = Vec3::Unit((axis + 1 + row) % 3);
  return rotation;
}

// On each of its sides, at headings a little apart, and behind the blob's middle.
std::vector<RestingPose> starting_poses(const Solid& solid, const ObjectSighting& sighting, const GroundUnder& ground) {
  constexpr int kHeadingsInHalfTurn = 6;
  constexpr double kRangeSigmas = 2;
  const Vec3& up = ground.plane.normal;
  const Mat3 map_from_ground = rotation_between(Vec3::UnitZ(), up);
  std::vector<RestingPose> poses;
  for (const int up_axis : {2, 1, 0}) {
    const Mat3 ground_from_object = with_axis_as_z(up_axis);
    // Where the ray passes at the height of its centre, if the stereo range allows that.
    const double height = ground.plane.offset + solid.size[up_axis] / 2 - up.dot(sighting.ray.origin);
    double range = height / up.dot(sighting.ray.direction);
    const bool is_plausible = std::abs(range - sighting.range) < solid.radius() + kRangeSigmas * sighting.range_sigma;
    if (!is_plausible || std::isinf(ground.roughness)) range = sighting.range + solid.size.minCoeff() / 2;
    for (int heading = 0; heading < kHeadingsInHalfTurn; ++heading) {
      const Pose pose{map_from_ground * rotation_z(heading * kPi / kHeadingsInHalfTurn) * ground_from_object,
                      sighting.ray.origin + range * sighting.ray.direction};
      const auto is_other = [&](const RestingPose& known) {
        return differ_clearly(solid, known.map_from_object, pose);
      };
      if (std::ranges::all_of(poses, is_other)) poses.push_back({pose, up_axis});
    }
  }
  return poses;
}

// Improves each of the poses, and returns the best `count` that differ.
std::vector<RestingPose> best_after(const std::function<RestingPose(const RestingPose&)>& improve,
                                    std::vector<RestingPose> poses, std::size_t count, const Solid& solid) {
  parallel_for(static_cast<int>(poses.size()), [&](int index) { poses[index] = improve(poses[index]); });
  std::ranges::stable_sort(poses, {}, &RestingPose::squared_residuals);
  std::vector<RestingPose> best;
  for (const RestingPose& pose : poses) {
    const auto is_other = [&](const RestingPose& kept) {
      return differ_clearly(solid, kept.map_from_object, pose.map_from_object);
    };
    if (best.size() < count && std::isfinite(pose.squared_residuals) && std::ranges::all_of(best, is_other)) {
      best.push_back(pose);
    }
  }
  return best;
}

// A pixel disagrees if the solid is drawn on ground, or the blob goes on outside it. Its paint must differ from the
// drawing too, since blur alone moves the edge of a blob. A shadow that falls across a face is no disagreement.
double rating_of(const Solid& solid, const Pose& pose, const std::vector<ObjectView>& views) {
  // As a share of the paint nearby. A blurred edge is that far off when it has moved by about half a pixel.
  constexpr double kClearDifference = 0.2;
  constexpr double kNoiseSigmas = 1.5;
  // The shares of a pixel that the blurred solid covers at its outline, and well inside that.
  constexpr double kAtOutline = 0.5;
  constexpr double kWellInside = 0.95;
  int pixels = 0;
  int disagreeing = 0;
  std::vector<CloseUp> close_ups;
  for (const ObjectView& view : views) close_ups.insert(close_ups.end(), view.fine.begin(), view.fine.end());
  for (const CloseUp& close_up : close_ups) {
    const DrawnSolid drawn = draw_solid(solid, pose, close_up);
    const cv::Mat1b in_sight = close_up.weight > 0;
    const cv::Mat1b is_drawn = drawn.coverage > kAtOutline;
    cv::Mat1d nearby;
    cv::dilate(cv::max(close_up.paint, drawn.paint), nearby, cv::Mat());
    const cv::Mat1d difference = cv::abs(close_up.paint - drawn.paint);
    const cv::Mat1b differs =
        (difference > kClearDifference * nearby) & (difference.mul(close_up.weight) > kNoiseSigmas);
    // A face that is drawn nearly black differs little from the ground, but well inside it there must be paint.
    const cv::Mat1b is_missing = is_drawn & ~close_up.may_be_paint & (differs | (drawn.coverage > kWellInside));
    const cv::Mat1b is_excess = ~is_drawn & close_up.blob & differs;
    pixels += cv::countNonZero(in_sight & (is_drawn | is_excess));
    disagreeing += cv::countNonZero(in_sight & (is_missing | is_excess));
  }
  return pixels > 0 ? 1 - static_cast<double>(disagreeing) / pixels : 0;
}

struct RivalSolid {
  Solid solid;
  RestingPose pose;
};

// In the same place: a box for a cylinder, and for a box a cylinder along each of its axes.
std::vector<RivalSolid> solids_of_other_kind(const Solid& solid, const RestingPose& pose) {
  if (solid.kind != Solid::Kind::kBox) return {{Solid::box(solid.size), pose}};
  std::vector<RivalSolid> rivals;
  for (int axis = 0; axis < 3; ++axis) {
    const Mat3 cylinder_from_box = with_axis_as_z(axis);
    const Pose map_from_cylinder = pose.map_from_object * Pose{cylinder_from_box.transpose()};
    const int up_axis = (pose.up_axis + 2 - axis) % 3;
    rivals.push_back({{Solid::Kind::kCylinder, cylinder_from_box * solid.size}, {map_from_cylinder, up_axis}});
  }
  return rivals;
}

// What still shows of a solid that has sunk in as far as one may.
Solid sunk_deepest(Solid solid, int up_axis) {
  // In metres, which is about what a rover's wheel does in loose soil; and as a share of a flat object's height.
  constexpr double kMostSinkage = 0.02;
  constexpr double kMostSunkShare = 0.5;
  solid.size[up_axis] -= std::min(kMostSinkage, kMostSunkShare * solid.size[up_axis]);
  return solid;
}

// Whether a solid that is lower than sinkage can explain fits clearly better than `own`, the stated one's residuals. It
// need not fit far better, since a solid that is too tall hides most of its excess by leaning towards the camera.
bool has_lower_rival(const Solid& solid, const RestingPose& pose, std::span<const ObjectView> views,
                     const GroundUnder& ground, double own) {
  // A lying cylinder has no top that could lean.
  if (solid.kind == Solid::Kind::kCylinder && pose.up_axis != 2) return false;
  const Solid sunk = sunk_deepest(solid, pose.up_axis);
  const ShapeResiduals residuals(sunk, views, &ObjectView::fine, ground);
  const double lower = residuals.least_at_any_size(pose, HeightBound::kAtMost);
  if (!(lower + kClearlyWorse < own)) return false;
  // If one that is higher than `sunk` fits better still, the object has only sunk in.
  return lower < residuals.least_at_any_size(pose, HeightBound::kAtLeast);
}

// Whether a solid of another size, or a box for a cylinder or the reverse, explains the first view far better.
bool has_better_rival(const Solid& solid, const RestingPose& pose, const std::vector<ObjectView>& views,
                      const GroundUnder& ground) {
  // Shares of the squared residuals. On the right shape, a free size takes off up to a fifth, and the other kind none.
  constexpr double kBetterSize = 0.65;
  constexpr double kBetterKind = 0.85;
  const auto residuals_of = [&](const Solid& one) {
    return ShapeResiduals(one, std::span(views).first(1), &ObjectView::fine, ground);
  };
  const double own = residuals_of(solid).scored(pose).squared_residuals;
  if (residuals_of(solid).least_at_any_size(pose) < kBetterSize * own) return true;
  if (has_lower_rival(solid, pose, std::span(views).first(1), ground, own)) return true;
  return std::ranges::any_of(solids_of_other_kind(solid, pose), [&](const RivalSolid& rival) {
    return residuals_of(rival.solid).least_at_any_size(rival.pose) < kBetterKind * own;
  });
}

// Whether the solid could go on past one of its flat faces, other than that on the ground, and fit about as well.
bool has_unseen_end(const Solid& solid, const RestingPose& pose, const std::vector<ObjectView>& views,
                    const GroundUnder& ground) {
  // In the solid's radii. That is several pixels even for the smallest object that is fitted.
  constexpr double kExtension = 0.5;
  const double extension = kExtension * solid.radius();
  for (int axis = solid.kind == Solid::Kind::kBox ? 0 : 2; axis < 3; ++axis) {
    const Solid longer{solid.kind, solid.size + extension * Vec3::Unit(axis)};
    for (const double side : {1.0, -1.0}) {
      const Vec3 outwards = side * pose.map_from_object.rotation.col(axis);
      if (axis == pose.up_axis && outwards.z() < 0) continue;
      RestingPose shifted = pose;
      shifted.map_from_object.translation += extension / 2 * outwards;
      shifted = ShapeResiduals(longer, views, &ObjectView::fine, ground).scored(shifted);
      if (shifted.squared_residuals < pose.squared_residuals + kClearlyWorse) return true;
    }
  }
  return false;
}

}  // namespace

std::optional<ShapeFit> fit_shape(const Solid& solid, const std::vector<ObjectView>& views,
                                  const ObjectSighting& sighting) {
  // The search narrows from all starting poses, in a few coarse views, to the best two in all fine ones.
  constexpr std::size_t kCoarseViews = 2;
  constexpr std::size_t kCoarsePoses = 8;
  constexpr std::size_t kFinePoses = 2;
  // The right shape rates about 0.97 or more, and a ball 0.92 at the most.
  constexpr double kLeastRating = 0.94;
  // A few pixels of paint vanish in a reduced close-up.
  if (views.at(0).coarse.empty() || views[0].fine.empty()) return std::nullopt;
  const GroundUnder ground = ground_under(views[0].points.on_ground, sighting.position());
  const ShapeResiduals coarse(solid, std::span(views).first(std::min(views.size(), kCoarseViews)), &ObjectView::coarse,
                              ground);
  const ShapeResiduals fine(solid, views, &ObjectView::fine, ground);
  std::vector<RestingPose> poses = starting_poses(solid, sighting, ground);
  poses = best_after(std::bind_front(&ShapeResiduals::scored, &coarse), poses, kCoarsePoses, solid);
  poses = best_after(std::bind_front(&ShapeResiduals::refined, &coarse), poses, kFinePoses, solid);
  poses = best_after(std::bind_front(&ShapeResiduals::refined, &fine), poses, kFinePoses, solid);
  const std::optional<Eigen::MatrixXd> covariance = poses.empty() ? std::nullopt : fine.covariance(poses[0]);
  if (!covariance) return std::nullopt;
  const double rating = rating_of(solid, poses[0].map_from_object, views);
  return ShapeFit{
      .map_from_object = poses[0].map_from_object,
      .covariance = *covariance,
      .rating = rating,
      .is_this_shape = rating >= kLeastRating && !has_better_rival(solid, poses[0], views, ground),
      .is_ambiguous = poses.size() > 1 && poses[1].squared_residuals < poses[0].squared_residuals + kClearlyWorse,
      .has_unseen_end = has_unseen_end(solid, poses[0], views, ground)};
}

}  // namespace shadowline
