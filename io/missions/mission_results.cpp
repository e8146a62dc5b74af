#include "io/missions/mission_results.h"

#include <algorithm>

#include "io/results/drive_files.h"

namespace shadowline {
namespace {

// The clock's ticks are no binary fractions, and would print with a tail of nines.
double in_hundredths(double seconds) { return std::round(100 * seconds) / 100; }

Json planar_json(const Pose2& pose) {
  return {pose.position.x(), pose.position.y(), degrees(wrap_angle(pose.heading))};
}

void add_timeline(const Timeline& timeline, Json& json) {
  for (const char* key : {"actions", "events", "components"}) json[key] = Json::array();
  for (const ActionRecord& action : timeline.actions) {
    json["actions"].push_back({{"name", action.name},
                               {"arguments", action.arguments},
                               {"depth", action.depth},
                               {"start", in_hundredths(action.start)},
                               {"end", in_hundredths(action.end)},
                               {"result", action.result}});
  }
  for (const MissionEvent& event : timeline.events) {
    json["events"].push_back({{"time", in_hundredths(event.time)},
                              {"event", event.kind},
                              {"source", event.source},
                              {"detail", event.detail},
                              {"received", in_hundredths(event.received)}});
  }
  for (const ComponentRun& run : timeline.runs) {
    json["components"].push_back(
        {{"name", run.component}, {"start", in_hundredths(run.start)}, {"end", in_hundredths(run.end)}});
  }
}

Json truth_json(const MissionTruth& truth) {
  Json json = {{"accident", truth.accident.empty() ? Json() : Json(truth.accident)},
               {"end", planar_json(truth.path.back())},
               {"objects", Json::object()}};
  double distance = 0;
  for (std::size_t index = 1; index < truth.path.size(); ++index) {
    distance += (truth.path[index].position - truth.path[index - 1].position).norm();
  }
  json["distance"] = distance;
  for (const auto& [name, fate] : truth.objects) {
    Json& object = json["objects"][name] = {{"state", fate.state}};
    if (fate.state != "absent") object["position"] = to_json(fate.position);
    if (fate.state == "assembled") object["error"] = fate.assembly_error;
  }
  return json;
}

}  // namespace

std::string map_picture_name(std::size_t index) { return fmt::format("maps/{:02}.png", index); }

Json mission_json(const MissionLog& log) {
  const Timeline& timeline = log.timeline;
  Json json = {{"status", timeline.is_done ? "done" : "stopped"},
               {"replaced", timeline.is_replaced},
               {"seed", log.seed},
               {"time", in_hundredths(timeline.time)},
               {"truth", truth_json(log.truth)},
               {"track", Json::array()},
               {"maps", Json::array()},
               {"wires", Json::array()}};
  if (!timeline.is_done) json["reason"] = timeline.reason;
  add_timeline(timeline, json);
  for (const auto& [time, estimated, real] : log.track) {
    json["track"].push_back(
        {{"time", in_hundredths(time)}, {"estimated", planar_json(estimated)}, {"true", planar_json(real)}});
  }
  const Grid& grid = log.dem.grid;
  for (std::size_t index = 0; index < log.maps.size(); ++index) {
    json["maps"].push_back({{"time", in_hundredths(log.maps[index].time)},
                            {"known_area", cv::countNonZero(log.maps[index].zones) * grid.cell_x * grid.cell_y},
                            {"picture", map_picture_name(index)}});
  }
  const Vec2 south_east = grid.centre(grid.size.width - 0.5, grid.size.height - 0.5);
  json["bounds"] = {{"west", grid.west}, {"north", grid.north}, {"east", south_east.x()}, {"south", south_east.y()}};
  for (const NetworkDiagram::Line& wire : log.network.wires) {
    json["wires"].push_back({{"from", wire.from}, {"to", wire.to}, {"buffer", wire.buffer}});
  }
  return json;
}

std::string timeline_csv(const Timeline& timeline) {
  std::vector<std::pair<double, std::string>> rows;
  for (const MissionEvent& event : timeline.events) {
    rows.emplace_back(event.time, fmt::format("{:.2f},,event,,{},{},{},,{:.2f}\n", event.time, csv_text(event.kind),
                                              csv_text(event.source), csv_text(event.detail), event.received));
  }
  for (const ActionRecord& action : timeline.actions) {
    rows.emplace_back(action.start,
                      fmt::format("{:.2f},{:.2f},action,{},{},,{},{},\n", action.start, action.end, action.depth,
                                  csv_text(action.name), csv_text(action.arguments), action.result));
  }
  std::ranges::stable_sort(rows, {}, &std::pair<double, std::string>::first);
  std::string text = "time,end,type,depth,name,source,detail,result,received\n";
  for (const auto& [time, row] : rows) text += row;
  return text;
}

}  // namespace shadowline
