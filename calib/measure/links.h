#pragma once

#include "calib/matching/tracks.h"

// A link ties two overlapping views together: it is one view's stereo points, found again in the frames of the other.
namespace shadowline {

// Three sightings fix a pose, and two more check it.
constexpr int kFewestLinkSightings = 5;

// A view after its own pair has been matched.
struct MeasuredView {
  // With the rig and the right lens that the pairs gave, and the stated pointing.
  StereoCameras cameras;
  double pan = 0;
  double tilt = 0;
  // As `View::stop`.
  int stop = 0;
  std::vector<Track> tracks;
};

struct LinkSighting {
  // The index among the tracks of the link's `from` view.
  int track = 0;
  Sighting sighting;
};

struct Link {
  // With fewer points in the overlap, finding none may be bad luck.
  static constexpr int kFewestExpectedToFail = 12;

  // Indices of views.
  int from = 0;
  int to = 0;
  // How many points should have been well inside the other view.
  int expected = 0;
  // Between the left cameras. It means nothing unless `found`.
  Pose to_from_from;
  std::vector<LinkSighting> sightings;

  bool found() const { return !sightings.empty(); }
  // Whether it was not found although there was plenty to find.
  bool failed() const { return !found() && expected >= kFewestExpectedToFail; }
};

// Links to try: each view with the few that overlap it most, in both directions, ordered so that neighbours follow each
// other.
std::vector<Link> choose_links(const std::vector<MeasuredView>& views);

}  // namespace shadowline
