#pragma once

#include "robot/navigation/events.h"
#include "robot/navigation/obstacle_map.h"
#include "robot/navigation/tracker.h"

namespace shadowline {

// The off-track margin is the room that the cost map leaves beside a rover that drives straight.
Margins default_margins(const RoverShape& rover);

// What guidance knows before it starts.
struct Briefing {
  const StereoHead& head;
  const Ground& ground;
  const CostField& field;
  const Rover& rover;
  Margins margins;
  RangeFinder range_finder;
};

// Guides the rover along straight segments from images alone: it turns, checks, drives a short way and checks again.
class Guidance {
 public:
  Guidance(Hardware& hardware, const Briefing& briefing, const Pose2& start);

  // Drives through `waypoints` to the last, and turns to `heading`. False if it stopped to ask the operator: the last
  // event says why.
  bool follow(std::vector<Vec2> waypoints, std::optional<double> heading);
  // Logs what the payload does while the rover stands.
  void perform(const std::string& action, double seconds);

  const std::vector<DriveEvent>& events() const { return events_; }
  // The estimate at the start and after each move.
  const std::vector<Pose2>& track() const { return track_; }
  // The start and the end of the segment that each of those moves belonged to.
  const std::vector<std::array<Vec2, 2>>& segments() const { return segments_; }
  const ObstacleMap& map() const { return map_; }
  double time() const { return time_; }

 private:
  // Unwinds to `follow`.
  struct Stop {};

  void log(EventKind kind, std::string detail, std::string recovery = "");
  [[noreturn]] void stop(EventKind kind, const std::string& detail);
  void command(const DriveCommand& wanted);
  void find_rover();
  MotionModel::Verdict move(double length, double turn);
  void move_and_recover(double length, double turn);
  void get_unstuck(double length, double turn);
  // A part of the turn.
  void turn_in_place(double turn);
  void turn_to(double heading, double tolerance);
  void survey_ahead();
  void avoid_obstacles();
  // Makes one move towards the next waypoint. True if the rover is there already.
  bool approach();

  Hardware& hardware_;
  const Briefing& briefing_;
  const Rover& rover_;
  Tracker tracker_;
  MotionModel model_;
  ObstacleMap map_;
  // The waypoints that are left, and where the segment to the first of them starts.
  std::vector<Vec2> route_;
  Vec2 segment_start_;
  std::optional<double> goal_heading_;
  bool aligned_ = false;
  std::vector<Vec2> surveyed_;
  // Every recovery is bounded by one of these.
  int moves_left_ = 0, detours_ = 0, times_stuck_ = 0, blind_moves_ = 0, close_tries_ = 0;
  Vec2 stuck_at_ = Vec2::Constant(kDoubleInfinity);
  double time_ = 0;
  std::vector<DriveEvent> events_;
  std::vector<Pose2> track_;
  std::vector<std::array<Vec2, 2>> segments_;
};

}  // namespace shadowline
