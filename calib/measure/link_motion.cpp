#include "calib/measure/link_motion.h"

#include "calib/measure/rig_estimate.h"
#include "core/least_squares.h"

namespace shadowline {
namespace {

// seen predictedᵀ, in the target's left camera. The rotation nearest to a sum of these turns the predicted bearings
// onto the seen ones (Wahba's problem).
Mat3 bearing_correlation(const LandmarkMatch& match, const TargetView& target, const Pose& motion) {
  const int eye = match.sighting.eye;
  const Mat3 left_from_eye = target.eye_from_left(eye).rotation.transpose();
  const Vec3 seen = left_from_eye * match.sighting.bearing;
  const Vec3 predicted = left_from_eye * match.landmark.bearing_in(target.eye_from_source(eye, motion));
  return seen * predicted.transpose();
}

// One point as each view triangulates it, in that view's left camera.
struct PointPair {
  Vec3 in_source;
  Vec3 in_target;
  double weight = 0;
};

std::vector<PointPair> triangulated_twice(const std::vector<LandmarkMatch>& matches, const Pose& target_rig,
                                          double focal_length) {
  // A head moves its cameras little against the range. Ranges that differ by a larger share are too noisy, or false.
  constexpr double kLargestRangeDisagreement = 0.2;
  std::vector<PointPair> points;
  for (std::size_t i = 0; i + 1 < matches.size(); ++i) {
    const Landmark& landmark = matches[i].landmark;
    if (landmark.track != matches[i + 1].landmark.track) continue;
    const Track track = {matches[i].sighting, matches[i + 1].sighting};
    if (!fits_rig(track, target_rig, focal_length) || landmark.inverse_range <= 0) continue;
    const double target_inverse_range = inverse_range(track, target_rig);
    if (std::abs(target_inverse_range / landmark.inverse_range - 1) > kLargestRangeDisagreement) continue;
    const Vec3 in_source = landmark.bearing / landmark.inverse_range;
    // A stereo range's error grows as its square, so its variance as the fourth power.
    points.push_back({.in_source = in_source,
                      .in_target = track[kLeft].bearing / target_inverse_range,
                      .weight = 1 / square(in_source.squaredNorm())});
  }
  return points;
}

}  // namespace

std::optional<Pose> consensus_rotation(const std::vector<LandmarkMatch>& matches, const TargetView& target,
                                       const Pose& stated, double tolerance, double threshold) {
  // The two that fix the rotation, and two that confirm it.
  constexpr std::size_t kFewestInliers = 4;
  // The tolerance holds for each axis, so a whole turn may be larger.
  const double largest_turn = 2 * tolerance;
  std::vector<Mat3> correlations;
  correlations.reserve(matches.size());
  for (const LandmarkMatch& match : matches) correlations.push_back(bearing_correlation(match, target, stated));
  std::optional<Pose> best;
  std::size_t most_inliers = 0;
  for (std::size_t i = 0; i < matches.size() && most_inliers < matches.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const Mat3 turn = nearest_rotation(correlations[i] + correlations[j]);
      if (vector_from_rotation(turn).norm() > largest_turn) continue;
      const Pose tried = Pose{turn, Vec3::Zero()} * stated;
      const std::size_t inliers = std::count_if(matches.begin(), matches.end(), [&](const LandmarkMatch& match) {
        return target.error(match, tried) < threshold;
      });
      if (inliers < kFewestInliers || inliers <= most_inliers) continue;
      most_inliers = inliers;
      best = tried;
    }
  }
  return best;
}

// Weighted least squares (Kabsch 1976). `Eigen::umeyama` takes no weights, and without them the far points, whose
// ranges are the worst, would decide the result.
std::optional<Pose> align_points(const std::vector<LandmarkMatch>& matches, const Pose& target_left_from_right,
                                 double focal_length) {
  // Three fix a pose. The fit is not robust, so it needs several times as many to average over.
  constexpr std::size_t kFewestAlignedPoints = 12;
  const std::vector<PointPair> points = triangulated_twice(matches, target_left_from_right, focal_length);
  if (points.size() < kFewestAlignedPoints) return {};
  Vec3 source_sum = Vec3::Zero();
  Vec3 target_sum = Vec3::Zero();
  double total_weight = 0;
  for (const PointPair& point : points) {
    source_sum += point.weight * point.in_source;
    target_sum += point.weight * point.in_target;
    total_weight += point.weight;
  }
  const Vec3 source_mean = source_sum / total_weight;
  const Vec3 target_mean = target_sum / total_weight;
  Mat3 correlation = Mat3::Zero();
  for (const PointPair& point : points) {
    correlation += point.weight * (point.in_target - target_mean) * (point.in_source - source_mean).transpose();
  }
  const Mat3 rotation = nearest_rotation(correlation);
  return Pose{rotation, (target_sum - rotation * source_sum) / total_weight};
}

Pose fit_motion(const std::vector<LandmarkMatch>& matches, const TargetView& target, const Pose& start,
                const Vec3& stated_shift, double threshold) {
  // A rotation vector and a shift.
  constexpr int kMotionUnknowns = 6;
  // Ten for each unknown. The result only guides searches and starts the bundle adjustment.
  constexpr std::size_t kMostMatches = 60;
  // In metres. A narrow strip confuses turning with shifting, so the shift is held loosely to the stated one.
  constexpr double kStatedShiftSigma = 0.1;
  const auto changed_motion = [&](const double* change) {
    return Pose{rotation_from_vector(Vec3(change)), Vec3(change + 3)} * start;
  };
  const std::size_t stride = matches.size() / kMostMatches + 1;
  const std::size_t count = matches.size() / stride;
  const auto fill_residuals = [&](const double* change, double* residuals) {
    const Pose motion = changed_motion(change);
    const std::array eye_from_source = {motion, target.eye_from_source(kRight, motion)};
    for (std::size_t i = 0; i < count; ++i) {
      const auto& [landmark, sighting] = matches[i * stride];
      const Vec3 error = (landmark.bearing_in(eye_from_source[sighting.eye]) - sighting.bearing) / threshold;
      // Geman and McClure's loss, as `bounded` has it for one number.
      Vec3::Map(residuals + 3 * i) = error / std::sqrt(1 + error.squaredNorm());
    }
    Vec3::Map(residuals + 3 * count) = (motion.translation - stated_shift) / kStatedShiftSigma;
  };
  const Minimum minimum = minimise(kMotionUnknowns, 3 * static_cast<int>(count) + 3, fill_residuals);
  return minimum.found ? changed_motion(minimum.parameters.data()) : start;
}

}  // namespace shadowline
