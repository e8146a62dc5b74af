#pragma once

#include "core/types/fix.h"
#include "core/types/ground.h"
#include "core/types/rover.h"
#include "robot/navigation/blobs.h"
#include "robot/navigation/stereo_head.h"

namespace shadowline {

// What is known when a set of frames is taken, beside the frames.
struct Viewing {
  StereoCameras cameras;
  // As in `StereoHead`.
  double pointing_sigma = 0;
  double vergence_sigma = 0;
  // Used to rule out poses far from it; may be null.
  const Ground* ground = nullptr;
  // Whether the ground also constrains the height, the roll and the pitch.
  bool on_ground = false;
  // The rover's own reading of its roll and pitch.
  std::optional<Vec2> inclinometer;
};

// A blob that is taken for a marker.
struct MarkerSighting {
  int marker = 0;
  int eye = kLeft;
  Blob blob;
};

// The closed-form pose that takes the markers to their triangulated places, which holds for coplanar markers too
// (Umeyama 1991). Of two markers, it is the pose that tilts the rover least.
Pose pose_from_markers(const std::vector<Vec3>& on_rover, const std::vector<Vec3>& in_map);

// Minimises the reprojection error in both eyes. The head's own errors are fitted too, under their priors. Two markers
// will do, though they leave the turn about their line near that of `start`. Empty if the solver fails.
std::optional<Pose> refine_pose(const Pose& start, const std::vector<MarkerSighting>& sightings, const Rover& rover,
                                const Viewing& viewing);

// The same with its covariance, which the head's errors enter. That takes three markers.
std::optional<Fix> fit_fix(const Pose& start, const std::vector<MarkerSighting>& sightings, const Rover& rover,
                           const Viewing& viewing);

}  // namespace shadowline
