#pragma once

#include "calib/matching/tracks.h"

// The rig, which is the right camera's pose relative to the left, from matches between the eyes.
namespace shadowline {

struct RigEstimate {
  Pose left_from_right;
  // The right lens as the rows want it. Focal lengths that differ by 1% move a large frame's edge rows by 5 pixels.
  Lens right_lens;
  int inliers = 0;
};

// One RANSAC essential matrix over the tracks of all pairs, then Levenberg-Marquardt on the epipolar distances.
// A single plane leaves two solutions: the one near the drawing wins. The baseline keeps the drawing's length.
// If nothing fits, it is the drawing with no inliers.
RigEstimate estimate_rig(const std::vector<Track>& tracks, const Pose& drawn, const Lens& right_lens);

// The same fit for a labelled pair, with only what the epipolar distances show well: the rotations about the baseline
// and about the line of sight.
Pose refine_labelled_rig(const std::vector<Track>& tracks, const Pose& start, const Lens& right_lens);

// Whether the track lies on its epipolar line and in front of both cameras.
bool fits_rig(const Track& track, const Pose& left_from_right, double focal_length);

}  // namespace shadowline
