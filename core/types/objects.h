#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/solid.h"
#include "core/types/ground.h"

// Painted objects on the ground: what is looked for, and what was found.
namespace shadowline {

struct ObjectModel {
  std::string name;
  // Red, green and blue, from 0 to 255, as its paint looks in white light.
  Vec3 colour = Vec3::Zero();
  // A box or a cylinder.
  Solid solid;
  // In kilograms; empty if it is not stated.
  std::optional<double> mass;
};

struct PlacedObject {
  ObjectModel model;
  Pose map_from_object;
  // As for a stop in core/types/traverse.h: of its centre, and of a rotation vector about that centre.
  Mat6 covariance = Mat6::Zero();
};

// The upward normal of the ground that it rests on, going by the side of it that is nearest to level.
Vec3 resting_normal(const PlacedObject& object);

// The cells of a square grid that views voted for.
struct VoteGrid {
  struct Cell {
    Vec2 centre = Vec2::Zero();
    int votes = 0;
  };
  // In metres, of a cell.
  double side = 0;
  std::vector<Cell> cells;
};

// A place with something of an object's colour and size.
struct ObjectCandidate {
  enum class Status {
    // The object's shape fits, and its pose is known.
    kFound,
    // No view is near enough to tell its shape and pose.
    kSeenFromAfar,
    // From near, it has another shape.
    kOtherShape
  };
  Status status = Status::kSeenFromAfar;
  // As in `PlacedObject`. The rotation, and its part of the covariance, mean something only if it is found.
  Pose map_from_object;
  Mat6 covariance = Mat6::Zero();
  int votes = 0;
  // From 0 to 1: the share of its pixels in which the fitted shape and the pictures agree. Zero from afar.
  double rating = 0;
  // In radians, from its hue to that of the paint in white light.
  double hue_error = 0;
  // Where the nearest camera that saw it was.
  Vec3 seen_from = Vec3::Zero();
  // In metres: from this near, such a camera can tell its shape.
  double resolving_range = 0;
};

// The answer for one object.
struct Finding {
  ObjectModel model;
  // Empty if it is not there. It never has `kOtherShape`.
  std::optional<ObjectCandidate> best;
  // The other places that were tried.
  std::vector<ObjectCandidate> others;
  // How many more had votes, but too few to be tried.
  int untried_places = 0;
  VoteGrid votes;
  // For one that was seen from afar: where a rover should stand to see it from near, if there is such a place.
  std::optional<Pose2> look_from;

  bool is_found() const { return best && best->status == ObjectCandidate::Status::kFound; }
};

// A turn about an axis of a solid's own frame that leaves it looking the same.
struct Symmetry {
  // 0 to 2, for x to z.
  int axis = 0;
  // In radians. Zero stands for any angle.
  double angle = 0;
};

// Whether two sides differ so little that a picture cannot tell which is which.
bool look_as_long(double first, double second);

// These turns and their combinations give all the poses that look alike.
std::vector<Symmetry> symmetries_of(const Solid& solid);

}  // namespace shadowline
