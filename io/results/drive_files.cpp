#include "io/results/drive_files.h"

#include <fmt/format.h>

namespace shadowline {
namespace {

Json track_json(const std::vector<Pose2>& track) {
  Json json = Json::array();
  for (const Pose2& pose : track) {
    json.push_back({pose.position.x(), pose.position.y(), degrees(wrap_angle(pose.heading))});
  }
  return json;
}

std::map<std::string, const std::vector<Pose2>*> tracks_by_name(const DriveLog& drive) {
  return {{"planned", &drive.planned_track},
          {"estimated", &drive.estimated_track},
          {"true", &drive.true_track},
          {"dead_reckoning", &drive.dead_reckoning_track}};
}

const char* event_name(const DriveEvent& event) { return kEventNames.at(static_cast<std::size_t>(event.kind)); }

}  // namespace

// A spreadsheet takes a cell that starts with one of = + - @ for a formula.
std::string csv_text(const std::string& text) {
  std::string quoted = text.find_first_of("=+-@\t\r") == 0 ? "\"'" : "\"";
  for (const char letter : text) quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + "\"";
}

Json drive_json(const DriveLog& drive) {
  Json json = {{"status", drive.arrived ? "arrived" : "stopped"},
               {"seed", drive.seed},
               {"time", drive.time},
               {"moves", drive.true_track.size() - 1},
               {"final_error", drive.final_error},
               {"dead_reckoning_error", drive.dead_reckoning_error},
               {"largest_offset", drive.largest_offset},
               {"left_margin_unnoticed", drive.left_margin_unnoticed},
               {"mishap", kMishapNames.at(static_cast<std::size_t>(drive.mishap))},
               {"margins", {{"on_track", drive.margins.on_track}, {"off_track", drive.margins.off_track}}},
               {"events", Json::array()},
               {"obstacles", Json::array()}};
  if (!drive.arrived) json["reason"] = drive.events.back().detail;
  json["collision"] = drive.collision ? Json{drive.collision->x(), drive.collision->y()} : Json();
  for (const auto& [name, track] : tracks_by_name(drive)) json["tracks"][name] = track_json(*track);
  json["track_times"] = drive.track_times;
  for (const DriveEvent& event : drive.events) {
    json["events"].push_back({{"time", event.time},
                              {"class", event_name(event)},
                              {"position", {event.place.x(), event.place.y()}},
                              {"detail", event.detail},
                              {"recovery", event.recovery}});
  }
  for (const Vec2& place : drive.obstacles) json["obstacles"].push_back({place.x(), place.y()});
  return json;
}

std::string events_csv(const DriveLog& drive) {
  std::string text = "time,class,x,y,detail,recovery\n";
  for (const DriveEvent& event : drive.events) {
    text += fmt::format("{:.0f},{},{:.4f},{:.4f},{},{}\n", event.time, event_name(event), event.place.x(),
                        event.place.y(), csv_text(event.detail), csv_text(event.recovery));
  }
  return text;
}

std::string tracks_csv(const DriveLog& drive) {
  std::string text = "track,x,y,heading\n";
  for (const auto& [name, track] : tracks_by_name(drive)) {
    for (const Pose2& pose : *track) {
      text += fmt::format("{},{:.4f},{:.4f},{:.2f}\n", name, pose.position.x(), pose.position.y(),
                          degrees(wrap_angle(pose.heading)));
    }
  }
  return text;
}

}  // namespace shadowline
