#pragma once

#include "robot/mission/messages.h"
#include "robot/mission/rover_system.h"

// The local planner's choice at one stop. It keeps to measured ground, whatever the route does.
namespace shadowline {

// What the rover is to do next: a point turn and then a straight drive, a look, or nothing but to report.
using NextMove = std::variant<Motion, Look, RouteReport>;

struct LocalSituation {
  const RoverSystem& system;
  const RoverMap& map;
  const KnownObjects& objects;
  // As from `known_field`.
  const CostField& field;
  const GlobalRoute& route;
  // In metres: the longest drive between two looks.
  double step = 0;
  // In metres, negative for backward: the last move, if it was a drive.
  double last_drive = 0;
  // Whether the rover has been at the route's end already, and has only turned since.
  bool has_been_there = false;
};

// The first that is so many metres from its start, or else its end.
Vec2 place_on_route(const GlobalRoute& route, double distance);
// In metres: how near to the route's end is near enough.
double end_radius(const LocalSituation& situation);
// Whether the rover is where the route ends, apart from its heading.
bool is_at_end(const LocalSituation& situation);
NextMove choose_next_move(const LocalSituation& situation);

}  // namespace shadowline
