#include "io/cameras/survey_json.h"

#include "io/cameras/site_file.h"

namespace shadowline {
namespace {

constexpr std::array kToleranceKeys = {std::pair("focal_length", &LensTolerance::focal_length),
                                       std::pair("principal_point", &LensTolerance::principal_point),
                                       std::pair("distortion", &LensTolerance::distortion)};

// Null if no part is stated.
Json tolerance_json(const LensTolerance& tolerance) {
  Json json;
  for (const auto& [key, part] : kToleranceKeys) {
    if (const std::optional<double>& sigma = tolerance.*part) json[key] = *sigma;
  }
  return json;
}

LensTolerance tolerance_from_json(const Json& json) {
  LensTolerance tolerance;
  for (const auto& [key, part] : kToleranceKeys) {
    if (json.contains(key)) tolerance.*part = json[key].get<double>();
  }
  return tolerance;
}

// What only some frames have is left out for the others.
Json frame_json(const FrameFile& frame) {
  Json json = {{"file", frame.path}, {"mask", frame.mask}, {"bayer", frame.bayer}};
  if (!frame.flat.empty()) json["flat"] = frame.flat;
  if (!frame.sidecar.empty()) json["sidecar"] = frame.sidecar;
  for (const auto& [path, sidecar, mask, window] : frame.tiles) {
    json["tiles"].push_back({{"file", path},
                             {"sidecar", sidecar},
                             {"mask", mask},
                             {"window", {window.x, window.y, window.width, window.height}}});
  }
  return json;
}

FrameFile frame_from_json(const Json& json) {
  FrameFile frame{.path = json.at("file"),
                  .mask = json.at("mask"),
                  .bayer = json.at("bayer"),
                  .flat = json.value("flat", ""),
                  .sidecar = json.value("sidecar", "")};
  for (const Json& tile : json.value("tiles", Json::array())) {
    const auto [x, y, width, height] = tile.at("window").get<std::array<int, 4>>();
    frame.tiles.push_back({tile.at("file"), tile.at("sidecar"), tile.at("mask"), {x, y, width, height}});
  }
  return frame;
}

Json stated_view_json(const View& view) {
  Json json = {{"name", view.name}, {"pan", degrees(view.pan)}, {"tilt", degrees(view.tilt)}};
  for (const int eye : {kLeft, kRight}) {
    Json& side = json[kEyeNames[eye]];
    side = frame_json(view.frames[eye]);
    side["lens"] = to_json(view.cameras[eye].lens);
    side["pose"] = to_json(view.cameras[eye].map_from_camera);
  }
  return json;
}

View stated_view_from_json(const Json& json) {
  View view{.name = json.at("name"), .pan = radians(json.at("pan")), .tilt = radians(json.at("tilt"))};
  if (!is_safe_name(view.name)) throw std::invalid_argument("a view's name cannot be a folder's: " + view.name);
  for (const int eye : {kLeft, kRight}) {
    const Json& side = json.at(kEyeNames[eye]);
    view.frames[eye] = frame_from_json(side);
    view.cameras[eye] = {lens_from_json(side.at("lens")), pose_from_json(side.at("pose"))};
  }
  return view;
}

}  // namespace

Json to_json(const Survey& survey) {
  Json json = {{"name", survey.name},
               {"views", Json::array()},
               {"map_from_vehicle", to_json(survey.map_from_vehicle.rotation)},
               {"ground_height", survey.ground_height},
               {"vehicle_boxes", Json::array()},
               {"safe_radius", survey.safe_radius},
               {"metadata", survey.metadata}};
  set_origin(json, "vehicle_origin", survey.map_from_vehicle.translation);
  if (survey.is_rover) json["is_rover"] = true;
  if (const auto& odometry = survey.odometry) {
    json["odometry"] = {{"position", odometry->has_position}, {"attitude", odometry->has_attitude}};
  }
  if (!survey.cloud.empty()) json["cloud"] = survey.cloud;
  if (survey.head) json["head"] = to_json(*survey.head);
  for (const int eye : {kLeft, kRight}) {
    const Json tolerance = tolerance_json(survey.lens_tolerances[eye]);
    if (!tolerance.is_null()) json["lens_tolerances"][kEyeNames[eye]] = tolerance;
  }
  for (const Box3& box : survey.vehicle_boxes) {
    json["vehicle_boxes"].push_back({{"min", to_json(box.min())}, {"max", to_json(box.max())}});
  }
  for (const View& view : survey.views) json["views"].push_back(stated_view_json(view));
  return json;
}

Survey survey_from_json(const Json& json) {
  Survey survey{
      .name = json.at("name"),
      .map_from_vehicle = {rotation_from_json(json.at("map_from_vehicle")), origin_from_json(json, "vehicle_origin")},
      .ground_height = json.at("ground_height"),
      .safe_radius = json.at("safe_radius"),
      .is_rover = json.value("is_rover", false),
      .metadata = json.at("metadata"),
      .cloud = json.value("cloud", "")};
  if (json.contains("odometry")) survey.odometry = {json["odometry"].at("position"), json["odometry"].at("attitude")};
  if (json.contains("head")) survey.head = head_from_json(json["head"]);
  const Json tolerances = json.value("lens_tolerances", Json::object());
  for (const int eye : {kLeft, kRight}) {
    survey.lens_tolerances[eye] = tolerance_from_json(tolerances.value(kEyeNames[eye], Json::object()));
  }
  for (const Json& box : json.at("vehicle_boxes")) {
    survey.vehicle_boxes.emplace_back(vector_from_json(box.at("min")), vector_from_json(box.at("max")));
  }
  for (const Json& view : json.at("views")) survey.views.push_back(stated_view_from_json(view));
  return survey;
}

// A rate per angle converts the other way from an angle, so `radians` gives pixels per degree.
Json to_json(const Rectification& rectification) {
  return {{"left_from_rectified", to_json(rectification.left_from_rectified)},
          {"baseline", rectification.baseline},
          {"pixels_per_degree", radians(rectification.pixels_per_radian)},
          {"size", {rectification.size.width, rectification.size.height}},
          {"first_row_angle", degrees(rectification.first_row_angle)},
          {"first_column_angle",
           {degrees(rectification.first_column_angle[0]), degrees(rectification.first_column_angle[1])}}};
}

Rectification rectification_from_json(const Json& json) {
  const Json& columns = json.at("first_column_angle");
  return {.left_from_rectified = rotation_from_json(json.at("left_from_rectified")),
          .baseline = json.at("baseline"),
          .pixels_per_radian = degrees(json.at("pixels_per_degree")),
          .size = size_from_json(json.at("size")),
          .first_row_angle = radians(json.at("first_row_angle")),
          .first_column_angle = {radians(columns.at(0)), radians(columns.at(1))}};
}

}  // namespace shadowline
