#include "io/cameras/calibration_file.h"

#include "core/error.h"
#include "io/cameras/camera_file.h"

namespace shadowline {
namespace {

using Unit = CalibratedParameter::Unit;
// In the order of `Unit`.
constexpr std::array<const char*, 4> kUnitNames = {"degrees", "metres", "ratio", "pixels"};

// The file's number for a value of 1: angles are stored in degrees.
double file_scale(Unit unit) { return unit == Unit::kAngle ? degrees(1) : 1; }

// A name that is not known counts as pixels, which are not scaled.
Unit unit_named(const std::string& name) {
  const auto* found = std::find(kUnitNames.begin(), kUnitNames.end(), name);
  return found == kUnitNames.end() ? Unit::kPixels : static_cast<Unit>(found - kUnitNames.begin());
}

Json parameter_json(const CalibratedParameter& parameter) {
  return {{"change", parameter.change * file_scale(parameter.unit)},
          {"sigma", parameter.sigma * file_scale(parameter.unit)},
          {"unit", kUnitNames.at(static_cast<std::size_t>(parameter.unit))},
          {"determined", parameter.determined}};
}

CalibratedParameter parameter_from_json(const std::string& name, const Json& json) {
  const Unit unit = unit_named(json.at("unit").get<std::string>());
  return {.name = name,
          .unit = unit,
          .change = json.at("change").get<double>() / file_scale(unit),
          .sigma = json.at("sigma").get<double>() / file_scale(unit),
          .determined = json.at("determined")};
}

Json view_json(const CalibratedView& view) {
  Json json = {{"pointing_sigma", degrees(view.pointing_sigma)}, {"vergence_sigma", degrees(view.vergence_sigma)},
               {"stereo_matches", view.stereo_matches},          {"neighbour_matches", view.neighbour_matches},
               {"epipolar_before", view.epipolar_before},        {"epipolar_after", view.epipolar_after},
               {"pan_error", degrees(view.pan_error)},           {"tilt_error", degrees(view.tilt_error)},
               {"pointing_determined", view.pointing_determined}};
  json["ray_sigma"] = degrees(view.uncertainty.ray);
  json["parallax_sigma"] = degrees(view.uncertainty.parallax);
  json["heading_sigma"] = degrees(view.heading_sigma);
  json["height_sigma"] = view.uncertainty.height;
  for (const int eye : {kLeft, kRight}) {
    json[kEyeNames[eye]] = placed_camera_json(view.cameras[eye]);
  }
  if (view.listed_pose) json["listed_left"] = to_json(*view.listed_pose);
  if (view.listed_angles) {
    json["listed_pan"] = degrees(view.listed_angles->x());
    json["listed_tilt"] = degrees(view.listed_angles->y());
  }
  return json;
}

CalibratedView view_from_json(const Json& json) {
  CalibratedView view{.pointing_sigma = radians(json.value("pointing_sigma", 0.0)),
                      .vergence_sigma = radians(json.value("vergence_sigma", 0.0)),
                      .stereo_matches = json.value("stereo_matches", 0),
                      .neighbour_matches = json.value("neighbour_matches", 0),
                      .epipolar_before = json.value("epipolar_before", 0.0),
                      .epipolar_after = json.value("epipolar_after", 0.0),
                      .pan_error = radians(json.value("pan_error", 0.0)),
                      .tilt_error = radians(json.value("tilt_error", 0.0)),
                      .pointing_determined = json.value("pointing_determined", false)};
  // A file without these took its lenses as exact, and then the lines of sight are as uncertain as the axes.
  view.uncertainty = {.ray = radians(json.value("ray_sigma", degrees(view.pointing_sigma))),
                      .parallax = radians(json.value("parallax_sigma", degrees(view.vergence_sigma))),
                      .height = json.value("height_sigma", 0.0)};
  view.heading_sigma = radians(json.value("heading_sigma", degrees(view.pointing_sigma)));
  for (const int eye : {kLeft, kRight}) {
    const Json& camera = json.at(kEyeNames[eye]);
    view.cameras[eye].map_from_camera = pose_from_json(camera);
    if (camera.contains("lens")) view.cameras[eye].lens = lens_from_json(camera["lens"]);
  }
  if (json.contains("listed_left")) view.listed_pose = pose_from_json(json["listed_left"]);
  if (json.contains("listed_pan")) {
    view.listed_angles = Vec2(radians(json["listed_pan"].get<double>()), radians(json.at("listed_tilt").get<double>()));
  }
  const double baseline = view.cameras.left_from_right().translation.norm();
  if (baseline < kShortestBaseline || baseline > kLongestBaseline) {
    throw std::invalid_argument(
        fmt::format("two centers are {:.4g} apart: are they in metres, as they must be?", baseline));
  }
  return view;
}

Json fit_json(const ModelFit& fit) {
  Json json = {{"pattern", fit.pattern},
               {"noise_ratio", fit.noise_ratio},
               {"sigma_inflation", fit.sigma_inflation},
               {"fits", fit.fits}};
  for (const int eye : {kLeft, kRight}) {
    const ResidualField& field = fit.fields[eye];
    Json cells = Json::array();
    for (const ResidualField::Cell& cell : field.cells) cells.push_back({cell.mean.x(), cell.mean.y(), cell.sightings});
    json[kEyeNames[eye]] = {{"columns", field.grid.width}, {"rows", field.grid.height}, {"cells", cells}};
  }
  return json;
}

ModelFit fit_from_json(const Json& json) {
  ModelFit fit{.pattern = json.at("pattern"),
               .noise_ratio = json.at("noise_ratio"),
               .sigma_inflation = json.at("sigma_inflation"),
               .fits = json.at("fits")};
  for (const int eye : {kLeft, kRight}) {
    const Json& field = json.at(kEyeNames[eye]);
    fit.fields[eye].grid = {field.at("columns").get<int>(), field.at("rows").get<int>()};
    for (const Json& cell : field.at("cells")) {
      fit.fields[eye].cells.push_back(
          {.mean = {cell.at(0).get<double>(), cell.at(1).get<double>()}, .sightings = cell.at(2)});
    }
  }
  return fit;
}

}  // namespace

Json placed_camera_json(const Camera& camera) {
  Json json = to_json(camera.map_from_camera);
  json["lens"] = to_json(camera.lens);
  return json;
}

Json to_json(const Calibration& calibration) {
  Json json = {{"source", calibration.source},
               {"views", Json::object()},
               {"rejected", calibration.rejected},
               {"parameters", Json::object()},
               {"warnings", calibration.warnings}};
  for (const auto& [name, view] : calibration.views) json["views"][name] = view_json(view);
  if (calibration.head) json["head"] = to_json(*calibration.head);
  for (const CalibratedParameter& parameter : calibration.parameters) {
    json["parameters"][parameter.name] = parameter_json(parameter);
  }
  json["residuals"] = {{"epipolar_before", calibration.epipolar_before},
                       {"epipolar_after", calibration.epipolar_after},
                       {"reprojection_before", calibration.reprojection_before},
                       {"reprojection_after", calibration.reprojection_after}};
  if (calibration.fit) json["fit"] = fit_json(*calibration.fit);
  return json;
}

Calibration read_calibration(const fs::path& path) { return calibration_from_json(read_json(path), path); }

Calibration calibration_from_json(const Json& json, const fs::path& path) {
  Calibration calibration;
  reading_json(path, [&] {
    for (const auto& [name, view] : json.at("views").items()) calibration.views[name] = view_from_json(view);
    calibration.source = json.value("source", "file");
    calibration.rejected = json.value("rejected", calibration.rejected);
    calibration.warnings = json.value("warnings", calibration.warnings);
    if (json.contains("head")) calibration.head = head_from_json(json["head"]);
    if (json.contains("fit")) calibration.fit = fit_from_json(json["fit"]);
    const Json parameters = json.value("parameters", Json::object());
    for (const auto& [name, entry] : parameters.items()) {
      calibration.parameters.push_back(parameter_from_json(name, entry));
    }
    const Json residuals = json.value("residuals", Json::object());
    calibration.epipolar_before = residuals.value("epipolar_before", 0.0);
    calibration.epipolar_after = residuals.value("epipolar_after", 0.0);
    calibration.reprojection_before = residuals.value("reprojection_before", 0.0);
    calibration.reprojection_after = residuals.value("reprojection_after", 0.0);
  });
  return calibration;
}

}  // namespace shadowline
