#include "calib/measure/stereo_pair.h"

#include <opencv2/calib3d.hpp>

#include "calib/matching/patch.h"
#include "calib/model/lens_model.h"
#include "core/least_squares.h"

namespace shadowline {
namespace {

constexpr double kEpipolarPixels = 1.5;

Lens zoomed(const Lens& lens, double share) { return changed_lens(lens, share * LensChange::Unit(kFocalLength)); }

// A track's pair of sightings, with the right bearing as it would be under another focal length.
class ZoomablePair {
 public:
  ZoomablePair(const Track& track, const Lens& right_lens)
      : pair_{track[kLeft], track[kRight]}, stated_(track[kRight].bearing) {
    constexpr double kShare = 0.01;
    const auto ray = zoomed(right_lens, kShare).unproject(track[kRight].pixel);
    if (ray) slope_ = (ray->direction - stated_) / kShare;
  }
  const Track& zoomed_by(double share) {
    pair_[kRight].bearing = (stated_ + share * slope_).normalized();
    return pair_;
  }

 private:
  Track pair_;
  Vec3 stated_;
  Vec3 slope_ = Vec3::Zero();
};

RigEstimate refine_rig(const std::vector<Track>& tracks, const Pose& start, const Lens& right_lens, bool labelled) {
  constexpr std::size_t kMostTracks = 3000;
  // The five of `changed_rig`, and the right focal length. Each step is held loosely, or for a label as good as fixed.
  constexpr int kUnknowns = 6;
  constexpr double kLoose = 0.1;
  constexpr double kFixed = 1e-7;
  const std::array<double, kUnknowns> sigmas = labelled ? std::array{kLoose, kFixed, kLoose, kFixed, kFixed, kFixed}
                                                        : std::array{kLoose, kLoose, kLoose, kLoose, kLoose, kLoose};
  const double focal_length = right_lens.focal_length();
  std::vector<ZoomablePair> pairs;
  pairs.reserve(tracks.size());
  for (const Track& track : tracks) pairs.emplace_back(track, right_lens);
  const std::size_t stride = pairs.size() / kMostTracks + 1;
  const std::size_t count = pairs.size() / stride;
  Pose rig = start;
  double zoom = 0;
  // A wide threshold first, so that a start some pixels off still feels the inliers.
  for (const double threshold : {8.0, 2.0, 0.5}) {
    const Eigen::VectorXd change =
        minimise(kUnknowns, static_cast<int>(count) + kUnknowns, [&](const double* parameters, double* residuals) {
          const Pose tried = changed_rig(rig, parameters);
          for (std::size_t i = 0; i < count; ++i) {
            const Track& pair = pairs[i * stride].zoomed_by(zoom + parameters[kUnknowns - 1]);
            residuals[i] = bounded(epipolar_error(pair, tried) * focal_length / threshold);
          }
          for (std::size_t i = 0; i < kUnknowns; ++i) residuals[count + i] = parameters[i] / sigmas[i];
        });
    rig = changed_rig(rig, change.data());
    zoom += change[kUnknowns - 1];
  }
  RigEstimate estimate{rig, zoomed(right_lens, zoom), 0};
  for (ZoomablePair& pair : pairs) estimate.inliers += fits_rig(pair.zoomed_by(zoom), rig, focal_length) ? 1 : 0;
  return estimate;
}

std::optional<Pose> rig_from_essential(const std::vector<Track>& tracks, const Pose& drawn, double focal_length) {
  std::array<std::vector<cv::Point2d>, 2> points;
  for (const Track& track : tracks) {
    if (std::min(track[kLeft].bearing.z(), track[kRight].bearing.z()) < 0.3) continue;
    for (const int eye : {kLeft, kRight}) {
      const Vec2 ideal = track[eye].bearing.hnormalized();
      points[eye].emplace_back(ideal.x(), ideal.y());
    }
  }
  if (points[kLeft].size() < 8) return {};
  // OpenCV's RANSAC starts from one fixed seed. With the right eye first, the result is left_from_right.
  const cv::Mat essential =
      cv::findEssentialMat(points[kRight], points[kLeft], cv::Matx33d::eye(), cv::RANSAC, 0.9999, 0.7 / focal_length);
  if (essential.rows != 3) return {};
  cv::Matx33d first, second;
  cv::Vec3d direction;
  cv::decomposeEssentialMat(essential, first, second, direction);
  const Mat3 a = Mat3(first.val).transpose(), b = Mat3(second.val).transpose();
  const Vec3 baseline = Vec3(direction.val) * drawn.translation.norm();
  return Pose{(a - drawn.rotation).norm() < (b - drawn.rotation).norm() ? a : b,
              baseline.dot(drawn.translation) > 0 ? baseline : Vec3(-baseline)};
}

}  // namespace

PairMatches match_corners(const PyramidPair& pair, const PairSearch& search) {
  const Pyramid &left = pair[search.swap_frames ? kRight : kLeft], &right = pair[search.swap_frames ? kLeft : kRight];
  const Lens& left_lens = search.cameras[kLeft].lens;
  const Field right_field(search.cameras[kRight].lens);
  const Pose right_from_left = search.cameras.left_from_right().inverse();
  Plane ground = search.ground_in_map.transformed(search.cameras[kLeft].map_from_camera.inverse());
  ground.offset = std::min(ground.offset, -2 * right_from_left.translation.norm());
  const Vec2 slack = Vec2::Constant(search.tolerance * left_lens.focal_length() + 2);

  const std::vector<Vec2> corners = spread_corners(left, search.corners);
  PairMatches result{{}, static_cast<int>(corners.size())};
  for (const Vec2& corner : corners) {
    const auto ray = left_lens.unproject(corner);
    const auto warp = predict_warp(left_lens, right_field, right_from_left, corner, ground);
    if (!ray || !warp) continue;
    // Along the epipolar curve, from infinity to half the distance of the expected ground or a hill before it.
    const double nearest = 2 * std::max(ground.inverse_range(ray->direction), -0.2 / ground.offset);
    Eigen::AlignedBox2d area;
    for (int step = 0; step <= 6; ++step) {
      const auto pixel = right_field.project(right_from_left.rotation * ray->direction +
                                             nearest * step / 6 * right_from_left.translation);
      if (pixel) area.extend(*pixel - slack).extend(*pixel + slack);
    }
    const auto match = find_patch(left, right, corner, *warp, area);
    const auto right_ray = match ? right_field.lens().unproject(match->pixel) : std::nullopt;
    if (!right_ray) continue;
    // Both frames' noise is in the match, half from each.
    result.tracks.push_back({{search.view, kLeft, corner, match->covariance / 2, ray->direction},
                             {search.view, kRight, match->pixel, match->covariance / 2, right_ray->direction}});
  }
  return result;
}

Pose changed_rig(const Pose& left_from_right, const double* change) {
  return {left_from_right.rotation * rotation_from_vector(Vec3(change)),
          rotation_from_vector({0, -change[4], change[3]}) * left_from_right.translation};
}

bool fits_rig(const Track& track, const Pose& left_from_right, double focal_length) {
  // Epipolar distances tell the angle between the eyes only roughly, so far ground may come out a little beyond
  // infinity.
  return std::abs(epipolar_error(track, left_from_right)) * focal_length < kEpipolarPixels &&
         inverse_range(track, left_from_right) * left_from_right.translation.norm() > -0.01;
}

Pose refine_labelled_rig(const std::vector<Track>& tracks, const Pose& start, const Lens& right_lens) {
  return refine_rig(tracks, start, right_lens, true).left_from_right;
}

RigEstimate estimate_rig(const std::vector<Track>& tracks, const Pose& drawn, const Lens& right_lens) {
  RigEstimate best{drawn, right_lens, 0};
  const auto essential = rig_from_essential(tracks, drawn, right_lens.focal_length());
  if (!essential) return best;
  for (const Pose& start : {*essential, Pose{essential->rotation, drawn.translation}, drawn}) {
    const RigEstimate estimate = refine_rig(tracks, start, right_lens, false);
    const Pose& rig = estimate.left_from_right;
    const bool plausible = angle_between(rig.translation, drawn.translation) < radians(20) &&
                           vector_from_rotation(drawn.rotation.transpose() * rig.rotation).norm() < radians(20);
    if (plausible && estimate.inliers > best.inliers) best = estimate;
  }
  return best;
}

}  // namespace shadowline
