#pragma once

#include <optional>
#include <string>
#include <vector>

#include "robot/navigation/guidance/approach.h"
#include "robot/navigation/guidance/commands.h"
#include "robot/navigation/guidance/motion_model.h"
#include "robot/navigation/guidance/pose_filter.h"
#include "robot/navigation/guidance/routine.h"
#include "robot/navigation/obstacle_map.h"
#include "robot/navigation/stereo_head.h"

namespace shadowline {

// A narrower on-track margin costs more turns, and a wider one leaves less room to correct in.
constexpr double kOffTrackToOnTrackRatio = 5;

// The off-track margin is the room that the cost map leaves beside a rover that drives straight.
Margins default_margins(const RoverShape& rover);

// What guidance knows before it starts. What is referred to must outlive it.
struct Briefing {
  const StereoHead& head;
  const Ground& ground;
  const CostField& field;
  const Rover& rover;
  Margins margins;
  // The metres of tether that the routes leave over. Only detours draw on it.
  double spare_tether = kDoubleInfinity;
};

// Guides the rover along straight segments: it turns, checks, drives a short way and checks again. It touches no
// hardware and sees no images. Its caller steps it, and has each command carried out:
//
//   guidance.set_route(waypoints, heading);
//   GuidanceCommand command = guidance.step(NoObservation{});
//   while (!is_final(command)) command = guidance.step(executor.carry_out(command));
//
// Between any two steps the caller may wait, give up, or set another route. The pose estimate, the motion model and the
// obstacle map are kept throughout. They change only when a command is answered, so a command may also be left undone.
class Guidance {
 public:
  // `start` is where the rover is meant to be.
  Guidance(const Briefing& briefing, const Pose2& start);
  // The suspended routine points to this object.
  Guidance(const Guidance&) = delete;
  Guidance& operator=(const Guidance&) = delete;

  // From the next step on, drives through `waypoints` to the last, and then turns to `heading`. The route starts at the
  // last one's goal if that was reached, and otherwise where the rover is. If the last command has been carried out,
  // the next step must still be given its answer. A route that is driven `backward` is so until a detour.
  void set_route(std::vector<Vec2> waypoints, std::optional<double> heading, bool backward = false);
  // Takes the answer to the last command, and returns the next. With `NoObservation` and no new route, it returns the
  // last command again. If it throws, as when it is cancelled, the route ends as `Stopped`.
  GuidanceCommand step(const GuidanceObservation& observation);
  // Logs what the payload does while the rover stands.
  void log_action(const std::string& action, double seconds);

  const Pose2& pose() const { return filter_.pose(); }
  const MotionModel& motion_model() const { return model_; }
  const ObstacleMap& map() const { return map_; }
  const std::vector<DriveEvent>& events() const { return events_; }
  // The estimate at the start and after each move.
  const std::vector<Pose2>& track() const { return track_; }
  // In seconds, of each of those poses.
  const std::vector<double>& track_times() const { return track_times_; }
  // The segment that each of those moves belonged to.
  const std::vector<PathSegment>& segments() const { return segments_; }
  // Seconds of driving and of the payload's actions.
  double time() const { return time_; }

 private:
  // Thrown by `stop` through the routines, and caught by `step`.
  struct StopRequest {};

  // guidance.cpp: stepping and keeping records.
  // Awaiting the result hands the command to the caller of `step`, and goes on when the answer has been taken in.
  Pause issue(const GuidanceCommand& command);
  void take_in(const DriveMove& command, const MoveDone& answer);
  void take_in(const TakeFix& command, const FixResult& answer);
  void take_in(const RaiseCab& command, const CabResult& answer);
  void take_in(const WatchTurn& command, const FixResult& answer);
  void take_in(const SurveyPlace& command, const SurveyResult& answer);
  template <typename AnyCommand, typename WrongAnswer>
  void take_in(const AnyCommand& command, const WrongAnswer& answer);
  void record_move(const DriveCommand& given);
  void record_pose();
  void record_fix(const std::optional<Fix>& fix);
  void log(EventKind kind, std::string detail, std::string recovery = "");
  [[noreturn]] void stop(EventKind kind, const std::string& detail);
  Vec3 on_ground(const Vec2& place) const;
  PathSegment segment() const { return {segment_start_, route_.front()}; }
  bool next_is_goal() const { return route_.size() == 1; }

  // following.cpp: which move to make next.
  Routine<> follow_route();
  void begin_route();
  Routine<> confirm_start();
  Routine<bool> approach_waypoint();
  Vec2 slide_at_waypoint() const;
  double heading_noise() const;
  Routine<bool> finish_at_goal();
  void pass_waypoint();
  Routine<> turn_to(double heading);
  Routine<> turn_in_place(double turn);
  Routine<> avoid_obstacles();
  void plan_around_obstacles();
  double length_from_here(const std::vector<Vec2>& route) const;

  // recovery.cpp: making one move, checking it, and mending what went wrong.
  Routine<> move_and_recover(double length, double turn);
  Routine<MoveVerdict> checked_move(double length, double turn);
  DriveCommand prepare_move(double length, double turn);
  void stop_if_off_track();
  Routine<> find_rover();
  Routine<bool> take_fix(FixEffort effort);
  Routine<bool> retry_fix(const char* recovery);
  Routine<> get_unstuck(double length, double turn);

  const StereoHead& head_;
  const Ground& ground_;
  const Rover& rover_;
  Margins margins_;

  // What has been learnt. It outlasts any route.
  PoseFilter filter_;
  MotionModel model_;
  ObstacleMap map_;
  std::vector<Vec2> surveyed_;
  double spare_tether_;
  // Of the ground under the rover at its last fix: the best guess where the map has none.
  double last_height_;
  bool cab_raised_ = false;
  // Whether the markers have been seen since the last move.
  bool located_ = false;
  // Moves in a row after which only the silhouette was seen.
  int blind_moves_ = 0;
  std::optional<Vec2> last_stuck_at_;
  int times_stuck_there_ = 0;

  // The waypoints that are left, and where the segment to the first of them starts.
  std::vector<Vec2> route_;
  Vec2 segment_start_;
  std::optional<double> goal_heading_;
  bool backward_ = false;
  // Whether the rover has been lined up with this segment.
  bool aligned_ = false;
  // These bound the loops: the first two over a route, and the third over a waypoint.
  int moves_left_ = 0;
  int detours_ = 0;
  int near_moves_ = 0;

  struct NewRoute {
    std::vector<Vec2> waypoints;
    std::optional<double> heading;
    bool backward = false;
  };
  // From `set_route` until the next step.
  std::optional<NewRoute> new_route_;
  // `follow_route`, and the place within it that waits for the answer to `command_`.
  std::optional<Routine<>> routine_;
  std::coroutine_handle<> resume_point_;
  GuidanceCommand command_ = Stopped{};
  // What the last command to move should bring about.
  DriveCommand wanted_move_;
  // Whether the last `FixResult` held a fix.
  bool fix_found_ = false;

  double time_ = 0;
  std::vector<DriveEvent> events_;
  std::vector<Pose2> track_;
  std::vector<double> track_times_;
  std::vector<PathSegment> segments_;
};

}  // namespace shadowline
