#include "io/driving/plan_file.h"

#include <fmt/format.h>

#include "io/maps/geotiff.h"
#include "io/text/strings.h"
#include "planner_bridge/drive_commands.h"

namespace shadowline {

PlanFile::PlanFile(const Tour& tour, std::optional<double> goal_heading, const Rover& rover, const MapFrame& frame)
    : tour_(tour), frame_(frame), rover_(rover.name) {
  const double start_heading = tour.plan.path[0].heading;
  commands_ = {{frame.to_map(tour.plan.corners[0]), radians(heading(start_heading))},
               {chain_along(tour.plan.corners, start_heading, goal_heading, rover.wheel_rate)}};
}

Json PlanFile::point(const Vec2& place) const { return {frame_.to_map(place).x(), frame_.to_map(place).y()}; }

Json PlanFile::json() const {
  const Plan& plan = tour_.plan;
  Json json = {{"rover", rover_},
               {"length", plan.length},
               {"cost", plan.cost},
               {"path", Json::array()},
               {"segments", Json::array()}};
  for (const Pose2& pose : plan.path) {
    json["path"].push_back(point(pose.position));
    json["path"].back().push_back(heading(pose.heading));
  }
  for (std::size_t i = 1; i < plan.corners.size(); ++i) {
    const Vec2 step = plan.corners[i] - plan.corners[i - 1];
    json["segments"].push_back({{"from", point(plan.corners[i - 1])},
                                {"to", point(plan.corners[i])},
                                {"heading", heading(heading_of(step))},
                                {"length", step.norm()}});
  }
  const Pose2& start = commands_.start;
  json["commands"] = {
      {"start", {{"x", start.position.x()}, {"y", start.position.y()}, {"heading", degrees(start.heading)}}},
      {"chains", {{"planned", Json::array()}}}};
  for (const DriveCommand& command : commands_.chains[0].commands) {
    json["commands"]["chains"]["planned"].push_back({{"delta_position", command.delta_position},
                                                     {"delta_heading", degrees(command.delta_heading)},
                                                     {"wheel_rate", degrees(command.wheel_rate)}});
  }
  for (const auto& [name, corner] : tour_.visits) {
    json["visits"].push_back({{"name", name}, {"position", point(plan.corners[corner])}, {"after_segments", corner}});
  }
  if (!tour_.visits.empty()) json["unreached"] = tour_.unreached;
  return json;
}

void PlanFile::write(const fs::path& path, const Json& json) const {
  const std::string extension = lower(path.extension().string());
  if (extension == ".yaml" || extension == ".yml") return write_bytes(path, commands_text(commands_));
  if (extension == ".csv") {
    std::string text = "x,y,heading\n";
    for (const Json& pose : json["path"]) {
      text +=
          fmt::format("{:.12g},{:.12g},{:.6g}\n", pose[0].get<double>(), pose[1].get<double>(), pose[2].get<double>());
    }
    return write_bytes(path, text);
  }
  if (extension != ".geojson") return write_json(path, json);
  const auto feature = [](const char* type, const Json& coordinates, const Json& properties) {
    return Json{
        {"type", "Feature"}, {"geometry", {{"type", type}, {"coordinates", coordinates}}}, {"properties", properties}};
  };
  Json line = Json::array();
  for (const Vec2& corner : tour_.plan.corners) line.push_back(point(corner));
  if (line.size() == 1) line.push_back(line[0]);
  Json features = Json::array({feature("LineString", line, {{"length", json["length"]}, {"cost", json["cost"]}})});
  for (const auto& [name, corner] : tour_.visits) features.push_back(feature("Point", line[corner], {{"name", name}}));
  write_json(path, geojson_collection(features, frame_.grid));
}

}  // namespace shadowline
