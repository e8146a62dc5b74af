#pragma once

#include "calib/matching/tracks.h"
#include "calib/matching/view_store.h"

// Step 2: the motion between neighbouring views.
namespace shadowline {

// What linking needs to know of each view.
struct LinkedView {
  // With the rig and the right lens that step 1 found, and the stated pointing.
  StereoCameras cameras;
  double pan = 0, tilt = 0;
  std::vector<Track> tracks;
};

// One view's stereo points, looked for in the frames of another.
struct Link {
  int from = 0, to = 0;
  // How many points should have been well inside the other view.
  int expected = 0;
  // Between the left cameras. It means nothing unless `found`.
  Pose to_from_from;
  // Each with the index of its track in `from`.
  std::vector<std::pair<int, Sighting>> sightings;

  bool found() const { return !sightings.empty(); }
  // Whether it was not found although there was plenty to find.
  bool failed() const { return !found() && expected >= 12; }
};

// Each view with the few that overlap it most, in both directions, ordered so that neighbours follow each other.
std::vector<Link> choose_links(const std::vector<LinkedView>& views);

// Finds the sightings and the pose. `tolerance` is how wrong the stated relative pointing may be, in radians.
void measure_link(Link& link, const std::vector<LinkedView>& views, const Vec3& up, double tolerance, ViewStore& store);

}  // namespace shadowline
