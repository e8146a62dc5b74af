#include "calib/measure/rig_estimate.h"

#include <opencv2/calib3d.hpp>

#include "calib/model/head_model.h"
#include "core/least_squares.h"

namespace shadowline {
namespace {

// The unknowns of the fit: those of `changed_rig`, and then the right focal length's relative change.
constexpr int kZoomUnknown = kRigSize;
constexpr int kRigFitUnknowns = kRigSize + 1;

// Priors on each round's change of the unknowns, in radians or as a ratio. The loose one only keeps the fit well posed.
using RigFitSigmas = std::array<double, kRigFitUnknowns>;
constexpr double kLooseSigma = 0.1;
constexpr double kFixedSigma = 1e-7;

Lens zoomed(const Lens& lens, double zoom) { return changed_lens(lens, zoom * LensChange::Unit(kFocalLength)); }

// A track's pair of sightings, with the right bearing as it would be under another focal length. It is linearised, so
// that the fit evaluates no lens.
class ZoomablePair {
 public:
  ZoomablePair(const Track& track, const Lens& right_lens)
      : pair_{track[kLeft], track[kRight]}, stated_bearing_(track[kRight].bearing) {
    // The slope is taken over about the zoom that is expected.
    constexpr double kZoomStep = 0.01;
    const auto ray = zoomed(right_lens, kZoomStep).unproject(track[kRight].pixel);
    if (ray) bearing_per_zoom_ = (ray->direction - stated_bearing_) / kZoomStep;
  }

  // Valid until the next call.
  const Track& zoomed_by(double zoom) {
    pair_[kRight].bearing = (stated_bearing_ + zoom * bearing_per_zoom_).normalized();
    return pair_;
  }

 private:
  Track pair_;
  Vec3 stated_bearing_;
  Vec3 bearing_per_zoom_ = Vec3::Zero();
};

// Minimises the epipolar distances under a robust loss.
RigEstimate refine_rig(const std::vector<Track>& tracks, const Pose& start, const Lens& right_lens,
                       const RigFitSigmas& sigmas) {
  // It bounds the time. The bundle adjustment uses all tracks later.
  constexpr std::size_t kMostTracks = 3000;
  // A wide threshold first, so that a start some pixels off still feels the inliers.
  constexpr std::array kOutlierPixelsByRound = {8.0, 2.0, 0.5};
  const double focal_length = right_lens.focal_length();
  std::vector<ZoomablePair> pairs;
  pairs.reserve(tracks.size());
  for (const Track& track : tracks) pairs.emplace_back(track, right_lens);
  const std::size_t stride = pairs.size() / kMostTracks + 1;
  const std::size_t count = pairs.size() / stride;
  Pose rig = start;
  double zoom = 0;
  for (const double threshold : kOutlierPixelsByRound) {
    const auto fill_residuals = [&](const double* change, double* residuals) {
      const Pose tried = changed_rig(rig, change);
      for (std::size_t i = 0; i < count; ++i) {
        const Track& pair = pairs[i * stride].zoomed_by(zoom + change[kZoomUnknown]);
        residuals[i] = bounded(epipolar_error(pair, tried) * focal_length / threshold);
      }
      for (std::size_t i = 0; i < sigmas.size(); ++i) residuals[count + i] = change[i] / sigmas[i];
    };
    const Minimum minimum = minimise(kRigFitUnknowns, static_cast<int>(count) + kRigFitUnknowns, fill_residuals);
    // The rig then stays as it is, and its count of inliers shows whether that is any good.
    if (!minimum.found) continue;
    rig = changed_rig(rig, minimum.parameters.data());
    zoom += minimum.parameters[kZoomUnknown];
  }
  RigEstimate estimate{.left_from_right = rig, .right_lens = zoomed(right_lens, zoom)};
  for (ZoomablePair& pair : pairs) {
    if (fits_rig(pair.zoomed_by(zoom), rig, focal_length)) ++estimate.inliers;
  }
  return estimate;
}

// For each eye, the tracks on the image plane z = 1.
std::array<std::vector<cv::Point2d>, 2> normalised_points(const std::vector<Track>& tracks) {
  // The cosine of 73° off the axis. Further out, the plane magnifies a bearing's error more than ten times.
  constexpr double kLeastAxisCosine = 0.3;
  std::array<std::vector<cv::Point2d>, 2> points;
  for (const Track& track : tracks) {
    if (std::min(track[kLeft].bearing.z(), track[kRight].bearing.z()) < kLeastAxisCosine) continue;
    for (const int eye : {kLeft, kRight}) {
      const Vec2 point = track[eye].bearing.hnormalized();
      points[eye].emplace_back(point.x(), point.y());
    }
  }
  return points;
}

// Of the four poses that an essential matrix allows, the one nearest to the drawing, at the drawing's baseline.
Pose decompose_near(const cv::Mat& essential, const Pose& drawn) {
  cv::Matx33d first_by_rows;
  cv::Matx33d second_by_rows;
  cv::Vec3d direction;
  cv::decomposeEssentialMat(essential, first_by_rows, second_by_rows, direction);
  const Mat3 first = Mat3(first_by_rows.val).transpose();
  const Mat3 second = Mat3(second_by_rows.val).transpose();
  const bool first_is_nearer = (first - drawn.rotation).norm() < (second - drawn.rotation).norm();
  const Vec3 baseline = Vec3(direction.val) * drawn.translation.norm();
  return {first_is_nearer ? first : second, baseline.dot(drawn.translation) > 0 ? baseline : Vec3(-baseline)};
}

// The five-point method (Nistér 2004) in RANSAC.
std::optional<Pose> rig_from_essential(const std::vector<Track>& tracks, const Pose& drawn, double focal_length) {
  // Five give a solution, and the rest choose among solutions.
  constexpr std::size_t kFewestPoints = 8;
  // It runs only a few times, so it can afford to be sure.
  constexpr double kConfidence = 0.9999;
  // Above a match's noise. A wider one lets more wrong geometries fit nearly flat ground.
  constexpr double kRansacPixels = 0.7;
  const std::array<std::vector<cv::Point2d>, 2> points = normalised_points(tracks);
  if (points[kLeft].size() < kFewestPoints) return {};
  // OpenCV's RANSAC starts from one fixed seed. With the right eye first, the result is left_from_right.
  const cv::Mat essential = cv::findEssentialMat(points[kRight], points[kLeft], cv::Matx33d::eye(), cv::RANSAC,
                                                 kConfidence, kRansacPixels / focal_length);
  if (essential.rows != 3) return {};
  return decompose_near(essential, drawn);
}

bool is_near_drawing(const Pose& rig, const Pose& drawn) {
  // About three times what a knock may do. Beyond it lies the second solution of flat ground.
  constexpr double kLargestDeviation = radians(20);
  return angle_between(rig.translation, drawn.translation) < kLargestDeviation &&
         vector_from_rotation(drawn.rotation.transpose() * rig.rotation).norm() < kLargestDeviation;
}

}  // namespace

RigEstimate estimate_rig(const std::vector<Track>& tracks, const Pose& drawn, const Lens& right_lens) {
  RigEstimate best{.left_from_right = drawn, .right_lens = right_lens};
  const std::optional<Pose> essential = rig_from_essential(tracks, drawn, right_lens.focal_length());
  if (!essential) return best;
  RigFitSigmas sigmas;
  sigmas.fill(kLooseSigma);
  // An essential matrix gives the baseline's direction less well than the rotation, so the drawing's is tried too.
  for (const Pose& start : {*essential, Pose{essential->rotation, drawn.translation}, drawn}) {
    const RigEstimate estimate = refine_rig(tracks, start, right_lens, sigmas);
    if (is_near_drawing(estimate.left_from_right, drawn) && estimate.inliers > best.inliers) best = estimate;
  }
  return best;
}

Pose refine_labelled_rig(const std::vector<Track>& tracks, const Pose& start, const Lens& right_lens) {
  RigFitSigmas sigmas;
  sigmas.fill(kFixedSigma);
  sigmas[kRigPitch] = kLooseSigma;
  sigmas[kRigRoll] = kLooseSigma;
  return refine_rig(tracks, start, right_lens, sigmas).left_from_right;
}

bool fits_rig(const Track& track, const Pose& left_from_right, double focal_length) {
  // Several times a match's noise, because the lenses' errors are still in the rows.
  constexpr double kEpipolarPixels = 1.5;
  // In radians. Epipolar distances tell the vergence only roughly, so far ground may come out a little beyond infinity.
  constexpr double kLeastParallax = -0.01;
  return std::abs(epipolar_error(track, left_from_right)) * focal_length < kEpipolarPixels &&
         inverse_range(track, left_from_right) * left_from_right.translation.norm() > kLeastParallax;
}

}  // namespace shadowline
