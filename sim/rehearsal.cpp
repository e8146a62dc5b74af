#include "pipeline/rehearsal.h"

#include "core/error.h"
#include "evaluator/steering.h"
#include "planner_bridge/drive_commands.h"
#include "stereo/view_matcher.h"

namespace shadowline {
namespace {

std::vector<Vec3> measure_points(const FramePair& pair, const StereoCameras& cameras, double ground_height) {
  constexpr float kLargestSigma = 0.15F;
  std::array<Frame, 2> frames;
  for (const int eye : {kLeft, kRight}) {
    frames[eye] = {cv::Mat1w(cv::Mat1f(pair[eye]) * 257), pair[eye], cv::Mat1b::zeros(pair[eye].size())};
  }
  std::vector<Vec3> points;
  try {
    const DisparityView view = match_view(frames, cameras, {cameras[kLeft].map_from_camera, ground_height, {}}, {});
    const Pose map_from_rectified =
        cameras[kLeft].map_from_camera * Pose{view.rectification.left_from_rectified, Vec3::Zero()};
    for (int y = 0; y < view.map.sigma.rows; ++y) {
      for (int x = y % 2; x < view.map.sigma.cols; x += 2) {
        if (view.map.sigma(y, x) < kLargestSigma) {
          points.push_back(map_from_rectified * view.rectification.point({x, y}, view.map.disparity(y, x)));
        }
      }
    }
  } catch (const NoAnswer&) {
    points.clear();  // a look that shows nothing adds no obstacle
  }
  return points;
}

Json track_json(const std::vector<Pose2>& track) {
  Json json = Json::array();
  for (const Pose2& pose : track) {
    json.push_back({pose.position.x(), pose.position.y(), degrees(wrap_angle(pose.heading))});
  }
  return json;
}

// The planned commands with the slip of level ground allowed for, and no look at the rover.
std::vector<Pose2> dead_reckoning(const Rehearsal& rehearsal, const Mission& mission, std::uint64_t seed) {
  const Rover& rover = rehearsal.rover;
  SimulatedRover blind(rehearsal.world, rehearsal.head, rover, rehearsal.soil, mission.start, rehearsal.faults, seed);
  std::vector<DriveCommand> commands;
  double heading = mission.start.heading;
  for (const MissionStep& step : mission.steps) {
    for (const DriveCommand& command : chain_along(step.route, heading, step.heading, rover.wheel_rate).commands) {
      const int parts = std::max(cvCeil(command.delta_position / rehearsal.margins.off_track), 1);
      commands.insert(commands.end(), parts,
                      {command.delta_position / parts, command.delta_heading / parts, command.wheel_rate});
      heading += command.delta_heading;
    }
  }
  for (const DriveCommand& command : Steering(rover, rehearsal.soil).corrected(commands)) blind.drive(command);
  return blind.track();
}

}  // namespace

Json rehearse(const Rehearsal& rehearsal, const Mission& mission, std::uint64_t seed) {
  SimulatedRover hardware(rehearsal.world, rehearsal.head, rehearsal.rover, rehearsal.soil, mission.start,
                          rehearsal.faults, seed);
  const Briefing briefing{rehearsal.head,  rehearsal.map,     rehearsal.field,
                          rehearsal.rover, rehearsal.margins, measure_points};
  Guidance guidance(hardware, briefing, mission.start);
  std::vector<Pose2> planned = {mission.start};
  bool arrived = true;
  for (const MissionStep& step : mission.steps) {
    for (std::size_t i = 1; i < step.route.size(); ++i) {
      planned.push_back({step.route[i], heading_of(step.route[i] - step.route[i - 1])});
    }
    if (arrived && step.route.empty()) guidance.perform(step.action, step.seconds);
    if (arrived && !step.route.empty()) {
      arrived = guidance.follow({step.route.begin() + (step.route.size() > 1 ? 1 : 0), step.route.end()}, step.heading);
    }
  }
  const std::vector<Pose2>&truth = hardware.track(), blind = dead_reckoning(rehearsal, mission, seed);
  double aside = 0;
  bool unnoticed = false;
  for (std::size_t i = 0; i < guidance.segments().size(); ++i) {
    aside =
        std::max(aside, distance_to_segment(truth[i].position, guidance.segments()[i][0], guidance.segments()[i][1]));
    unnoticed = unnoticed || (aside > rehearsal.margins.off_track && (arrived || i + 1 < truth.size()));
  }
  const Vec2& goal = planned.back().position;
  Json json = {{"status", arrived ? "arrived" : "stopped"},
               {"seed", seed},
               {"time", guidance.time()},
               {"moves", truth.size() - 1},
               {"final_error", (truth.back().position - goal).norm()},
               {"dead_reckoning_error", (blind.back().position - goal).norm()},
               {"largest_offset", aside},
               {"left_margin_unnoticed", unnoticed},
               {"mishap", kMishapNames.at(static_cast<std::size_t>(hardware.mishap()))},
               {"margins", {{"on_track", rehearsal.margins.on_track}, {"off_track", rehearsal.margins.off_track}}},
               {"tracks",
                {{"planned", track_json(planned)},
                 {"estimated", track_json(guidance.track())},
                 {"true", track_json(truth)},
                 {"dead_reckoning", track_json(blind)}}},
               {"events", Json::array()},
               {"obstacles", Json::array()}};
  if (!arrived) json["reason"] = guidance.events().back().detail;
  for (const DriveEvent& event : guidance.events()) {
    json["events"].push_back({{"time", event.time},
                              {"class", kEventNames.at(static_cast<std::size_t>(event.kind))},
                              {"position", {event.place.x(), event.place.y()}},
                              {"detail", event.detail},
                              {"recovery", event.recovery}});
  }
  for (const Vec2& place : guidance.map().obstacles()) json["obstacles"].push_back({place.x(), place.y()});
  return json;
}

}  // namespace shadowline
