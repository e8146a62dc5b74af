#include "io/cameras/survey_json.h"

#include "io/cameras/site_file.h"

namespace shadowline {
namespace {

constexpr std::array kToleranceKeys = {std::pair("focal_length", &LensTolerance::focal_length),
                                       std::pair("principal_point", &LensTolerance::principal_point),
                                       std::pair("distortion", &LensTolerance::distortion)};

}  // namespace

Json to_json(const Survey& survey) {
  Json json = {{"name", survey.name},
               {"views", Json::array()},
               {"map_from_vehicle", to_json(survey.map_from_vehicle.rotation)},
               {"ground_height", survey.ground_height},
               {"vehicle_boxes", Json::array()},
               {"safe_radius", survey.safe_radius},
               {"metadata", survey.metadata}};
  if (survey.head) json["head"] = to_json(*survey.head);
  for (const int eye : {kLeft, kRight}) {
    for (const auto& [key, part] : kToleranceKeys) {
      if (const auto& sigma = survey.lens_tolerances[eye].*part) json["lens_tolerances"][kEyeNames[eye]][key] = *sigma;
    }
  }
  for (const Box3& box : survey.vehicle_boxes) {
    json["vehicle_boxes"].push_back({{"min", to_json(box.min())}, {"max", to_json(box.max())}});
  }
  for (const View& view : survey.views) {
    Json entry = {{"name", view.name}, {"pan", degrees(view.pan)}, {"tilt", degrees(view.tilt)}};
    for (const int eye : {kLeft, kRight}) {
      const FrameFile& frame = view.frames[eye];
      entry[kEyeNames[eye]] = {{"file", frame.path},
                               {"mask", frame.mask},
                               {"bayer", frame.bayer},
                               {"lens", to_json(view.cameras[eye].lens)},
                               {"pose", to_json(view.cameras[eye].map_from_camera)}};
    }
    json["views"].push_back(entry);
  }
  return json;
}

Survey survey_from_json(const Json& json) {
  Survey survey{.name = json.at("name"),
                .map_from_vehicle = {rotation_from_json(json.at("map_from_vehicle"))},
                .ground_height = json.at("ground_height"),
                .safe_radius = json.at("safe_radius"),
                .metadata = json.at("metadata")};
  if (json.contains("head")) survey.head = head_from_json(json["head"]);
  for (const int eye : {kLeft, kRight}) {
    const Json stated = json.value("lens_tolerances", Json::object()).value(kEyeNames[eye], Json::object());
    for (const auto& [key, part] : kToleranceKeys) {
      if (stated.contains(key)) survey.lens_tolerances[eye].*part = stated[key].get<double>();
    }
  }
  for (const Json& box : json.at("vehicle_boxes")) {
    survey.vehicle_boxes.emplace_back(vector_from_json(box.at("min")), vector_from_json(box.at("max")));
  }
  for (const Json& entry : json.at("views")) {
    View view{.name = entry.at("name"), .pan = radians(entry.at("pan")), .tilt = radians(entry.at("tilt"))};
    if (!is_safe_name(view.name)) throw std::invalid_argument("a view's name cannot be a folder's: " + view.name);
    for (const int eye : {kLeft, kRight}) {
      const Json& side = entry.at(kEyeNames[eye]);
      view.frames[eye] = {side.at("file"), side.at("mask"), side.at("bayer")};
      view.cameras[eye] = {lens_from_json(side.at("lens")), pose_from_json(side.at("pose"))};
    }
    survey.views.push_back(view);
  }
  return survey;
}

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
  return {rotation_from_json(json.at("left_from_rectified")),
          json.at("baseline"),
          degrees(json.at("pixels_per_degree")),
          {json.at("size").at(0).get<int>(), json.at("size").at(1).get<int>()},
          radians(json.at("first_row_angle")),
          {radians(columns.at(0)), radians(columns.at(1))}};
}

}  // namespace shadowline
