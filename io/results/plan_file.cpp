#include "io/results/plan_file.h"

#include <fmt/format.h>

#include "io/maps/geotiff.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

Json map_point_json(const MapFrame& frame, const Vec2& place) {
  const Vec2 in_map = frame.to_map(place);
  return {in_map.x(), in_map.y()};
}

Json commands_json(const Chains& commands) {
  const Pose2& start = commands.start;
  Json chain = Json::array();
  for (const DriveCommand& command : commands.chains.at(0).commands) {
    chain.push_back({{"delta_position", command.delta_position},
                     {"delta_heading", degrees(command.delta_heading)},
                     {"wheel_rate", degrees(command.wheel_rate)}});
  }
  return {{"start", {{"x", start.position.x()}, {"y", start.position.y()}, {"heading", degrees(start.heading)}}},
          {"chains", {{"planned", chain}}}};
}

Json segments_json(const Plan& plan, const MapFrame& frame) {
  Json segments = Json::array();
  const std::vector<Vec2>& corners = plan.segments.corners;
  for (std::size_t i = 0; i + 1 < corners.size(); ++i) {
    segments.push_back({{"from", map_point_json(frame, corners[i])},
                        {"to", map_point_json(frame, corners[i + 1])},
                        {"heading", frame.degrees_in_map(heading_of(corners[i + 1] - corners[i]))},
                        {"length", frame.grid.ground_length(corners[i], corners[i + 1])},
                        {"reverse", plan.segments.is_backward(i)},
                        {"departure", plan.departure && i < plan.departure->segments}});
  }
  return segments;
}

std::string plan_csv(const PlanReport& report) {
  std::string text = "x,y,heading\n";
  for (const Pose2& pose : report.tour.plan.path) {
    const Vec2 place = report.frame.to_map(pose.position);
    text += fmt::format("{:.12g},{:.12g},{:.6g}\n", place.x(), place.y(), report.frame.degrees_in_map(pose.heading));
  }
  return text;
}

Json plan_geojson(const PlanReport& report) {
  const auto feature = [](const char* type, const Json& coordinates, const Json& properties) {
    return Json{
        {"type", "Feature"}, {"geometry", {{"type", type}, {"coordinates", coordinates}}}, {"properties", properties}};
  };
  const Plan& plan = report.tour.plan;
  Json line = Json::array();
  for (const Vec2& corner : plan.segments.corners) line.push_back(map_point_json(report.frame, corner));
  // A line string needs two positions, also where the rover stays in place.
  if (line.size() == 1) line.push_back(line[0]);
  Json features = Json::array({feature(
      "LineString", line, {{"length", plan.length}, {"cost", plan.cost}, {"unseen_length", plan.unseen_length}})});
  for (const TourVisit& visit : report.tour.visits) {
    features.push_back(feature("Point", line[visit.corner], {{"name", visit.name}, {"comment", visit.comment}}));
  }
  return geojson_collection(features, report.frame.grid);
}

}  // namespace

Json plan_json(const PlanReport& report) {
  const Plan& plan = report.tour.plan;
  const MapFrame& frame = report.frame;
  Json json = {{"rover", report.rover},
               {"planner", report.planner},
               {"length", plan.length},
               {"cost", plan.cost},
               {"unseen_length", plan.unseen_length},
               {"path", Json::array()},
               {"segments", segments_json(plan, frame)},
               {"commands", commands_json(report.commands)}};
  if (!report.map_digest.empty()) json["map"] = report.map_digest;
  if (plan.departure) json["departure_length"] = plan.departure->length;
  if (std::isfinite(report.tether)) json["tether"] = report.tether;
  for (const Pose2& pose : plan.path) {
    const Vec2 place = frame.to_map(pose.position);
    json["path"].push_back({place.x(), place.y(), frame.degrees_in_map(pose.heading)});
  }
  for (const TourVisit& visit : report.tour.visits) {
    json["visits"].push_back({{"name", visit.name},
                              {"position", map_point_json(frame, plan.segments.corners[visit.corner])},
                              {"after_segments", visit.corner},
                              {"comment", visit.comment}});
  }
  if (!report.tour.visits.empty()) json["unreached"] = report.tour.unreached;
  return json;
}

void write_plan(const fs::path& path, const PlanReport& report) {
  const std::string extension = lower(path.extension().string());
  if (extension == ".csv") {
    write_bytes(path, plan_csv(report));
  } else {
    write_json(path, extension == ".geojson" ? plan_geojson(report) : plan_json(report));
  }
}

}  // namespace shadowline
