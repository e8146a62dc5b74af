#pragma once

#include <vector>

#include "core/geometry.h"

namespace shadowline {

enum class PartKind { kWheel, kBelly, kBody, kPanel };

// One part of a rover, as a rectangle seen from above.
struct BodyPart {
  PartKind kind = PartKind::kWheel;
  Box2 outline;
  // The height of its lower side above level ground.
  double underside = 0;

  // From the rover's centre to its furthest corner.
  double reach() const { return outline.min().cwiseAbs().cwiseMax(outline.max().cwiseAbs()).norm(); }
};

// The room that a rover takes up, and the margins that it keeps. The cost map, the planner, the evaluator and guidance
// all ask this type, so that they agree on what fits. Lengths are in metres. Places on a rover are forward, left and up
// from the ground under its centre.
struct RoverShape {
  // Of the body, which covers the wheels' track.
  double length = 0;
  double width = 0;
  // Between the middles of the front and rear wheels, and of the left and right ones.
  double wheelbase = 0;
  double track = 0;
  double wheel_radius = 0;
  double wheel_width = 0;
  // Whether the corner wheels turn about a vertical axis. If not, the rover steers by skidding.
  bool steered = false;
  // Above level ground: the belly, which lies between the wheels, and the rest of the body.
  double clearance = 0;
  double body_clearance = 0;
  // Where wheels or track patches touch the ground.
  std::vector<Vec2> contacts;
  std::vector<Box3> solar_panels;
  // From level ground to its top; zero if that is not stated. `height` gives the one that counts.
  double stated_height = 0;
  // The gap that the operator wants between the rover and any hazard.
  double safety_margin = 0;
  // How far the rover may be from where it is believed to be.
  double localisation_error = 0.02;

  // The wheels, the belly, the body and the solar panels.
  std::vector<BodyPart> parts() const;
  // Of the circle that all parts together sweep in a point turn.
  double reach() const;
  // The same of the wheels' middles.
  double hub_reach() const;
  // This far from a hole, the rover keeps its margin where the wheels bear on the ground, and no rim is over it.
  double hole_keep_out_radius() const;
  // Of its top above level ground.
  double height() const;

  // Half the body's diagonal: the rover's size, for whatever goes in proportion to that.
  double radius() const { return std::hypot(length, width) / 2; }
  // What a plan keeps free around each part.
  double margin() const { return safety_margin + localisation_error; }
  // This far from a hazard, the rover keeps its margin at any heading.
  double keep_out_radius() const { return reach() + margin(); }
  // Nearer to a hazard than this, the rover may be touching it.
  double touching_radius() const { return reach() + localisation_error; }
  // What is free on each side of a rover that drives straight over ground where it could also turn.
  double side_room() const { return radius() - width / 2 + margin(); }
};

// Whether the two have all the same parts and margins.
bool have_same_shape(const RoverShape& a, const RoverShape& b);

}  // namespace shadowline
