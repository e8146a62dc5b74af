#include <spdlog/spdlog.h>

#include "calib/calibrate.h"
#include "calib/given_calibration.h"
#include "core/error.h"
#include "io/cameras/calibration_file.h"
#include "io/images/frame_file.h"
#include "io/cameras/survey_json.h"
#include "pipeline/console.h"
#include "pipeline/stage.h"

namespace shadowline {
namespace {

bool calibrates_itself(const Json& settings) {
  return !settings.contains("calibration") && !settings.contains("no-calibrate");
}

Json calib_inputs(const WorkDirectory& work) {
  Json survey = to_json(*work.survey());
  Json inputs = {{"the head", Json::array({survey["head"], survey["map_from_vehicle"], survey["ground_height"]})}};
  if (survey.contains("lens_tolerances")) inputs["the lenses' tolerance"] = survey["lens_tolerances"];
  // A calibration that was given, or whose frames are gone, is all there is: a newer algorithm cannot replace it.
  const Json recorded = stage_record(work, "calib").inputs();
  if (recorded.contains(kAlgorithmInput) && !(calibrates_itself(work.settings()) && work.has_frames())) {
    inputs[kAlgorithmInput] = recorded[kAlgorithmInput];
  }
  for (Json& view : survey["views"]) {
    for (const char* eye : kEyeNames) {
      for (const char* file : {"file", "mask"}) {
        view[eye][file] = calibrates_itself(work.settings()) ? work.content(view[eye][file]) : "";
      }
    }
    inputs["view " + view["name"].get<std::string>()] = hash_bytes(view.dump());
  }
  return inputs;
}

void print_parameters(const Calibration& calibration) {
  if (!calibration.head) return;
  spdlog::info("  {:<24}{:>12}{:>12}", "against the drawing", "change", "sigma");
  for (const CalibratedParameter& parameter : calibration.parameters) {
    // A single pair would list some thirty parts that stay as drawn. The warning names them.
    if (!parameter.determined) continue;
    constexpr std::array kScales = {degrees(1), 1000.0, 100.0, 1.0};
    constexpr std::array kUnits = {"deg", "mm", "%", "px"};
    const auto unit = static_cast<std::size_t>(parameter.unit);
    spdlog::info("  {:<24}{:>12.4f}{:>12.4f} {}", parameter.name, parameter.change * kScales[unit],
                 parameter.sigma * kScales[unit], kUnits[unit]);
  }
}

Calibration calibrate_from_terrain(const WorkDirectory& work) {
  const FrameSource frames = [&](const View& view) {
    if (work.unusable_views().contains(view.name)) throw InputError("{}", work.unusable_views().at(view.name));
    return read_pair(view);
  };
  try {
    return calibrate(*work.survey(), frames, {.loose_lenses = work.settings().contains("refine-lenses")},
                     show_progress("calib"));
  } catch (const InputError& error) {
    throw InputError("site {}: {}", work.survey()->name, error.what());
  }
}

Json run_calib(const WorkDirectory& work) {
  const Json& settings = work.settings();
  Calibration calibration = stated_calibration(*work.survey());
  std::string line = fmt::format("the cameras as {}", calibration.head ? "drawn" : "labelled");
  if (settings.contains("calibration")) {
    const fs::path file = path_argument(settings, "calibration");
    calibration = apply_calibration(*work.survey(), read_calibration(file));
    if (calibration.views.empty()) {
      throw InputError(
          "{}: it has none of this site's views, and no head model with a view to take the lenses from; check the "
          "views' names",
          file.string());
    }
    line = "the cameras from " + file.filename().string();
  } else if (calibrates_itself(settings)) {
    calibration = calibrate_from_terrain(work);
    print_parameters(calibration);
    line = fmt::format("between the eyes {:.2f} px off, now {:.2f}", calibration.epipolar_before,
                       calibration.epipolar_after);
    if (calibration.reprojection_before > 0) {
      line += fmt::format("; between views {:.2f} px, now {:.2f}", calibration.reprojection_before,
                          calibration.reprojection_after);
    }
  }
  write_json(work / "calib/calibration.json", to_json(calibration));
  return {{"line", line}, {"warnings", calibration.warnings}, {"skipped", calibration.rejected}};
}

}  // namespace

Stage calib_stage() {
  return {
      .name = "calib",
      .summary = "Calibrate the cameras from the terrain",
      .example = "shadowline calib out --refine-lenses",
      .version = 2,
      .options = {{"--calibration", Kind::kPath, "Use this calibration.json instead of calibrating"},
                  {"--no-calibrate", Kind::kFlag, "Use the cameras as drawn or labelled"},
                  {"--refine-lenses", Kind::kFlag, "Trust the stated lenses less, as for figures from a data sheet"}},
      .products = {"calib/calibration.json"},
      .inputs = calib_inputs,
      .run = run_calib};
}

}  // namespace shadowline
