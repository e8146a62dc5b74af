#include "calib/calibrate.h"
#include "calib/given_calibration.h"
#include "calib/traverse_calibration.h"
#include "core/call.h"
#include "core/error.h"
#include "io/cameras/calibration_file.h"
#include "io/cameras/survey_json.h"
#include "pipeline/stages/products.h"

namespace shadowline {
namespace {

Options calib_options(api::Settings& settings) {
  return {path_option("--calibration", "Take the cameras from this calibration.json instead of calibrating them",
                      settings.calibration),
          flag_option("--no-calibrate", "Use the cameras exactly as the site file or the labels state them",
                      settings.no_calibrate),
          flag_option("--refine-lenses",
                      "Let calibration change the lenses further; use it if their figures are from a data sheet",
                      settings.refine_lenses)};
}

void check_calib_settings(const api::Settings& settings) {
  if (!settings.calibration.empty()) read_calibration(to_path(settings.calibration));
}

bool calibrates_itself(const api::Settings& settings) {
  return settings.calibration.empty() && !settings.no_calibrate.value_or(false);
}

// A calibration that was given, or whose frames are gone, is all there is.
bool can_calibrate_again(const WorkDirectory& work) { return calibrates_itself(work.settings()) && work.has_frames(); }

void add_inputs_of_views(const WorkDirectory& work, Json views, Json& inputs) {
  for (Json& view : views) {
    for (const char* eye : kEyeNames) {
      // The frame's content covers these files.
      view[eye].erase("sidecar");
      view[eye].erase("tiles");
      for (const char* file : {"file", "mask", "flat"}) {
        if (!view[eye].contains(file)) continue;
        view[eye][file] = calibrates_itself(work.settings()) ? work.content(view[eye][file]) : "";
      }
    }
    inputs["view " + view["name"].get<std::string>()] = hash_bytes(view.dump());
  }
}

Json calib_inputs(const WorkDirectory& work) {
  Json inputs = Json::object();
  for (const Survey& stop : work.stops()) {
    if (stop.views.empty()) continue;
    Json survey = to_json(stop);
    const std::string at = work.is_traverse() ? " at " + stop.name : "";
    inputs["the head" + at] = Json::array({survey["head"], survey["map_from_vehicle"], survey["ground_height"]});
    if (survey.contains("lens_tolerances")) inputs["the lenses' tolerance" + at] = survey["lens_tolerances"];
    if (survey.contains("vehicle_origin")) inputs["the vehicle's place" + at] = survey["vehicle_origin"];
    add_inputs_of_views(work, survey["views"], inputs);
  }
  return inputs;
}

void list_parameters(const Calibration& calibration) {
  if (!calibration.head) return;
  inform("Calibration changed these parameters from the values in the site file:");
  inform("  {:<24}{:>12}{:>12}", "parameter", "change", "sigma");
  for (const CalibratedParameter& parameter : calibration.parameters) {
    // A single pair would list some thirty parts that stay as drawn. The warning names them.
    if (!parameter.determined) continue;
    constexpr std::array kScales = {degrees(1), 1000.0, 100.0, 1.0};
    constexpr std::array kUnits = {"deg", "mm", "%", "px"};
    const auto unit = static_cast<std::size_t>(parameter.unit);
    inform("  {:<24}{:>12.4f}{:>12.4f} {}", parameter.name, parameter.change * kScales[unit],
           parameter.sigma * kScales[unit], kUnits[unit]);
  }
}

void require_all_known_files(const WorkDirectory& work) {
  for (const View* view : work.views()) work.require_known_files(*view);
}

Calibration calibrate_from_terrain(const WorkDirectory& work, const Survey& survey) {
  const FrameSource frames = [&](const View& view) {
    if (work.unusable_views().contains(view.name)) throw InputError("{}", work.unusable_views().at(view.name));
    return std::array{load_frame(work, view, kLeft), load_frame(work, view, kRight)};
  };
  try {
    return calibrate(survey, frames, {.loose_lenses = work.settings().refine_lenses.value_or(false)},
                     progress_of("calib"));
  } catch (const InputError& error) {
    throw InputError("site {}: {}", survey.name, error.what());
  } catch (const NoAnswer& error) {
    if (!work.is_traverse()) throw;
    throw NoAnswer("site {}: {}", survey.name, error.what());
  }
}

Calibration calibrate_each_head(const WorkDirectory& work,
                                const std::function<Calibration(const Survey&)>& calibrate_survey) {
  return work.is_traverse() ? calibrate_traverse(work.stops(), calibrate_survey) : calibrate_survey(work.stops()[0]);
}

Calibration calibrate_from_file(const WorkDirectory& work, const fs::path& file) {
  const Calibration given = read_calibration(file);
  Calibration calibration =
      work.is_traverse() ? apply_to_traverse(work.stops(), given) : apply_calibration(work.stops()[0], given);
  if (calibration.views.empty()) {
    throw InputError(
        "{}: it has none of this site's views, and no head model with a view to take the lenses from; check the "
        "views' names",
        file.string());
  }
  return calibration;
}

std::string residuals_line(const Calibration& calibration) {
  std::string line = fmt::format("median epipolar error {:.2f} px before calibration and {:.2f} px after",
                                 calibration.epipolar_before, calibration.epipolar_after);
  if (calibration.reprojection_before > 0) {
    line += fmt::format("; median reprojection error between views {:.2f} px before and {:.2f} px after",
                        calibration.reprojection_before, calibration.reprojection_after);
  }
  return line;
}

StageReport run_calib(const WorkDirectory& work) {
  const api::Settings& settings = work.settings();
  Calibration calibration;
  StageReport report;
  if (calibrates_itself(settings)) {
    require_all_known_files(work);
    calibration = calibrate_each_head(work, [&](const Survey& survey) { return calibrate_from_terrain(work, survey); });
    // They may have gone meanwhile.
    require_all_known_files(work);
    list_parameters(calibration);
    report.line = residuals_line(calibration);
  } else if (settings.calibration.empty()) {
    calibration = calibrate_each_head(work, stated_calibration);
    report.line = fmt::format("not calibrated: the cameras are taken from {}",
                              is_of_mission_images(work.stops()[0]) ? "the labels" : "the site file");
  } else {
    calibration = calibrate_from_file(work, to_path(settings.calibration));
    report.line = "the cameras are taken from " + settings.calibration.filename().string();
  }
  store_calibration(work, calibration);
  report.warnings = calibration.warnings;
  if (work.is_traverse() && !settings.calibration.empty()) {
    if (const auto doubt = question_cameras(work.stops(), calibration)) report.add_fault(*doubt);
  }
  report.skipped = calibration.rejected;
  // This stage's record has these keys even when they are empty.
  report.figures = {{"warnings", Json::array()}, {"skipped", Json::object()}};
  return report;
}

}  // namespace

const Stage& calib_stage() {
  static const Stage kStage = {
      .about = {.name = "calib",
                .summary = "Calibrate the cameras from their images of the terrain, with no target",
                .example = "shadowline calib out --refine-lenses",
                .options = calib_options},
      .version = 4,
      .source = StageSource::kImages,
      .options_exclude_each_other = true,
      .products = {kCalibrationFile},
      .check_settings = check_calib_settings,
      .inputs = calib_inputs,
      .can_be_redone = can_calibrate_again,
      .run = run_calib};
  return kStage;
}

}  // namespace shadowline
