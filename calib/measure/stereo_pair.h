#pragma once

#include "calib/matching/tracks.h"
#include "calib/matching/view_store.h"

// Matches between the two eyes of one view.
namespace shadowline {

// Twice the six unknowns of a rig's fit. Fewer matches could agree with a wrong geometry by chance.
constexpr int kFewestPairMatches = 12;

// How far from its epipolar line a match may be with a head as drawn. Each camera may be 3° out, in opposite senses.
constexpr double kDrawnRigTolerance = radians(7);

struct PairSearch {
  int view = 0;
  // The lenses, and the poses that guide the search.
  StereoCameras cameras;
  Plane ground_in_map;
  // How far from the epipolar line to look, in radians.
  double tolerance = 0;
  // About how many to look for.
  int corners = 0;
  // Takes the left frame for the right eye's and the right for the left's.
  bool swap_frames = false;
};

struct PairMatches {
  std::vector<Track> tracks;
  // How many were looked for.
  int corners = 0;
};

// Picks corners in the left frame and finds them in the right one.
PairMatches match_corners(const PyramidPair& pair, const PairSearch& search);

// The same cameras, with the right one placed against the left by `left_from_right`.
StereoCameras with_rig(StereoCameras cameras, const Pose& left_from_right);

// The view's cameras as `head` would aim them at other angles.
StereoCameras aimed_cameras(const Head& head, const View& view, double pan, double tilt);

}  // namespace shadowline
