#pragma once

#include <vector>

#include "core/geometry.h"

namespace shadowline {

// The room that a rover takes up, and the margins that it keeps. The cost map, the planner, the evaluator and guidance
// all ask this type, so that they agree on what fits. Lengths are in metres. Places on a rover are forward, left and up
// from the ground under its centre.
struct RoverShape {
  double length = 0;
  double width = 0;
  // Of the belly above level ground.
  double clearance = 0;
  // Where wheels or track patches touch the ground.
  std::vector<Vec2> contacts;
  std::vector<Box3> solar_panels;
  // The gap that the operator wants between the rover and any hazard.
  double safety_margin = 0;
  // How far the rover may be from where it is believed to be.
  double localisation_error = 0.02;

  // Of the circle that it sweeps in a point turn.
  double radius() const { return std::hypot(length, width) / 2; }
  // What a plan keeps free around that circle.
  double margin() const { return safety_margin + localisation_error; }
  // A plan keeps the rover's centre this far from any hazard.
  double keep_out_radius() const { return radius() + margin(); }
  // The same for a rover that is known to be just where it stands.
  double standing_radius() const { return radius() + safety_margin; }
  // Nearer to a hazard than this, the rover may be touching it.
  double touching_radius() const { return radius() + localisation_error; }
  // What a plan leaves free on each side of a rover that drives straight.
  double side_room() const { return radius() - width / 2 + safety_margin + localisation_error; }
};

}  // namespace shadowline
