#pragma once

#include "robot/objects/sightings.h"

namespace shadowline {

// A peak of the votes.
struct VotedPlace {
  int votes = 0;
  // Whether any voter has a clear colour.
  bool has_clear_colour = false;
  // The blobs there, of any size: the best resolved first, and one from each view.
  std::vector<ObjectSighting> sightings;
  // Where the voters' rays and ranges agree.
  Vec3 position = Vec3::Zero();
  Mat3 covariance = Mat3::Zero();
};

struct Votes {
  VoteGrid grid;
  // Those with a clear colour first, and then by their votes and their nearness.
  std::vector<VotedPlace> places;
};

// Each blob of a fitting size votes for all cells in which the object's centre may be (Schwendner et al., II.D). A view
// has one vote in a cell, and each blob counts for one place.
Votes count_votes(const std::vector<ObjectSighting>& sightings, const Solid& solid);

}  // namespace shadowline
