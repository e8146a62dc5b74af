#pragma once

#include "calib/matching/tracks.h"
#include "calib/matching/view_store.h"

// Step 1: the right camera's pose relative to the left.
namespace shadowline {

struct PairSearch {
  int view = 0;
  // The lenses, and the poses that guide the search.
  StereoCameras cameras;
  Plane ground_in_map;
  // How far from the epipolar line to look, in radians.
  double tolerance = 0;
  int corners = 0;
  // Takes the left frame for the right eye's and the right for the left's.
  bool swap_frames = false;
};

struct PairMatches {
  std::vector<Track> tracks;
  int corners = 0;
};

PairMatches match_corners(const PyramidPair& pair, const PairSearch& search);

struct RigEstimate {
  Pose left_from_right;
  // The right lens as the rows want it. Focal lengths that differ by 1% move a large frame's edge rows by 5 pixels.
  Lens right_lens;
  int inliers = 0;
};

// One RANSAC essential matrix over the tracks of all pairs, then Levenberg-Marquardt on the epipolar distances.
// A single plane leaves two solutions: the one near the drawing wins. The baseline keeps the drawing's length.
RigEstimate estimate_rig(const std::vector<Track>& tracks, const Pose& drawn, const Lens& right_lens);

// The same fit for a labelled pair, with only what the epipolar distances show well: the rotations about the baseline
// and about the line of sight.
Pose refine_labelled_rig(const std::vector<Track>& tracks, const Pose& start, const Lens& right_lens);

// Whether the track lies on its epipolar line and in front of both cameras.
bool fits_rig(const Track& track, const Pose& left_from_right, double focal_length);

// Turns the right camera by the rotation vector `change[0..2]` in its own frame, and the baseline by `change[3]`
// downward and `change[4]` forward.
Pose changed_rig(const Pose& left_from_right, const double* change);

}  // namespace shadowline
