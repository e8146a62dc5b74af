#pragma once

#include <vector>

#include "core/types/survey.h"

namespace shadowline {

// Where one frame shows a patch of ground.
struct Sighting {
  int view = 0;
  int eye = 0;
  Vec2 pixel;
  // In pixels squared.
  Mat2 covariance;
  // The unit direction in its camera's frame.
  Vec3 bearing;
};

// One patch of ground. The first two sightings are the left and right eye of the view where it was picked.
using Track = std::vector<Sighting>;
// The sightings from here on are in neighbouring views.
constexpr std::size_t kFirstLinkSighting = 2;

// In radians, from the right bearing to the plane of the baseline and the left bearing.
inline double epipolar_error(const Track& track, const Pose& left_from_right) {
  return left_from_right.translation.cross(track[kLeft].bearing)
      .normalized()
      .dot(left_from_right.rotation * track[kRight].bearing);
}

// 1 / distance from the left camera; near or below zero for what is too far to tell.
inline double inverse_range(const Track& track, const Pose& left_from_right) {
  const Vec3 right = left_from_right.rotation * track[kRight].bearing;
  const Vec3 normal = left_from_right.translation.cross(right);
  return track[kLeft].bearing.cross(right).dot(normal) / normal.squaredNorm();
}

// In the survey's order.
std::vector<StereoCameras> stated_cameras(const Survey& survey);

// Sets the bearings from the pixels through these cameras' lenses. The functions below need that done.
void update_bearings(std::vector<Track>& tracks, const std::vector<StereoCameras>& cameras);

// For each view, its tracks' distances from their epipolar lines, in pixels.
std::vector<std::vector<double>> epipolar_distances(const std::vector<Track>& tracks,
                                                    const std::vector<StereoCameras>& cameras);

// The median over all views of such distances.
double median_of_all(const std::vector<std::vector<double>>& by_view);

// For each sighting in a neighbouring view, its distance from where its own pair's rays put the point, in the coarser
// view's pixels.
std::vector<double> transfer_errors(const std::vector<Track>& tracks, const std::vector<StereoCameras>& cameras);

// For each view, how many sightings tie it to other views.
std::vector<int> neighbour_matches(const std::vector<Track>& tracks, int view_count);

}  // namespace shadowline
