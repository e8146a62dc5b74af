#include "core/call.h"
#include "core/statistics.h"
#include "io/clouds/cloud_file.h"
#include "pipeline/stages/placed_stops.h"
#include "pipeline/stages/products.h"
#include "traverse/place_stops.h"

namespace shadowline {
namespace {

Json poses_inputs(const WorkDirectory& work) {
  Json inputs = Json::object();
  for (const Survey& stop : work.stops()) {
    const Odometry& odometry = stop.odometry.value();
    inputs["the order of the stops"].push_back(stop.name);
    inputs["stop " + stop.name] = {to_json(stop.map_from_vehicle), odometry.has_position, odometry.has_attitude,
                                   stop.cloud.empty() ? "" : work.content(stop.cloud)};
  }
  return inputs;
}

// From what is typical of the stop's views.
Vec3 mounting_sigmas(const Survey& stop, const Calibration& calibration) {
  std::vector<double> tips;
  std::vector<double> headings;
  for (const View& view : stop.views) {
    if (!calibration.views.contains(view.name)) continue;
    tips.push_back(calibration.views.at(view.name).uncertainty.ray);
    headings.push_back(calibration.views.at(view.name).heading_sigma);
  }
  return {median(tips), median(tips), median(headings)};
}

std::vector<StopInput> stops_to_place(const WorkDirectory& work) {
  const Calibration calibration = work.views().empty() ? Calibration() : load_calibration(work);
  const std::vector<ViewSource> sources = load_views(work, work.stops(), calibration);
  std::vector<StopInput> inputs;
  for (const Survey& stop : work.stops()) {
    StopInput input{.name = stop.name,
                    .stated = stop.map_from_vehicle,
                    .odometry = stop.odometry.value(),
                    .is_navigated = is_of_mission_images(stop),
                    .source = sources[inputs.size()],
                    .mounting_sigmas = mounting_sigmas(stop, calibration),
                    .has_first_head = have_same_head(work.stops()[0], stop)};
    if (!stop.cloud.empty()) input.load_cloud = [&stop] { return read_cloud(stop.cloud); };
    inputs.push_back(input);
  }
  return inputs;
}

// A group of stops that no link ties to the first, by the index of its own first.
std::string untied_group_fault(const Placing& placing, int group, bool has_ground) {
  if (!has_ground) {
    return fmt::format("stop {} has no matched pair, so it stays at its odometry and adds nothing to the map",
                       placing.stops[group].name);
  }
  std::vector<std::string> others;
  for (int index = group + 1; index < std::ssize(placing.stops); ++index) {
    if (placing.stops[index].group == group) others.push_back(placing.stops[index].name);
  }
  const PlacedStop& stop = placing.stops[group];
  const std::string with = others.empty() ? "" : fmt::format(" (with {})", fmt::join(others, ", "));
  const std::string outcome =
      stop.is_located
          ? fmt::format("it stays at its odometry, which may be {:.2f} m off, and its ground is kept apart in the map",
                        horizontal_sigma(stop.covariance))
          : "it has no position either, so it is left out of the map";
  return fmt::format("stop {}{} cannot be tied to the first stop, since no ground that they share was found: {}",
                     stop.name, with, outcome);
}

// Stops that are linked, but only over ground that does not hold them.
void question_tied_stops(const Placing& placing, StageReport& report) {
  // In metres. A stop that is this uncertain may put a rock a wheel's width from where it is.
  constexpr double kLooseSigma = 0.1;
  std::vector<std::string> loose;
  for (int index = 0; index < std::ssize(placing.stops); ++index) {
    const auto holds_it = [&](const StopLink& link) {
      return link.is_used && link.to == index && link.free_directions == 0;
    };
    const PlacedStop& stop = placing.stops[index];
    if (stop.group == index || std::ranges::any_of(placing.links, holds_it)) continue;
    if (horizontal_sigma(stop.covariance) > kLooseSigma) loose.push_back(stop.name);
  }
  if (loose.empty()) return;
  report.add_fault(
      fmt::format("the ground that {} shares with other stops is too small or too plain to fix it in every "
                  "direction, so odometry does the rest: rocks may be misplaced or doubled there",
                  fmt::join(loose, ", ")));
}

// The links win against odometry and the inclinometer, so the operator must hear where they had to.
void question_priors(const Placing& placing, StageReport& report) {
  // The priors are generous, so chance does not get this far.
  constexpr double kContradictedSigmas = 5;
  std::vector<std::string> moved;
  std::vector<std::string> tilted;
  for (const PlacedStop& stop : placing.stops) {
    if (stop.odometry_sigmas > kContradictedSigmas) moved.push_back(stop.name);
    if (stop.tilt_sigmas > kContradictedSigmas) tilted.push_back(stop.name);
  }
  if (!moved.empty()) {
    report.add_fault(
        fmt::format("the ground contradicts the odometry on the way to {}, and the ground is believed: check the "
                    "positions and yaws, and look for doubled rocks, since ground that repeats can be matched wrongly",
                    fmt::join(moved, ", ")));
  }
  if (!tilted.empty()) {
    report.add_fault(
        fmt::format("the ground contradicts the stated roll or pitch of {}: check those, and that of {}, which "
                    "sets the tilt of the whole map",
                    fmt::join(tilted, ", "), placing.stops[0].name));
  }
}

StageReport run_poses(const WorkDirectory& work) {
  const std::vector<StopInput> inputs = stops_to_place(work);
  const Placing placing = place_stops(inputs, progress_of("poses"));
  store_placing(work, placing);

  StageReport report;
  int tied = 0;
  double largest_sigma = 0;
  for (int index = 0; index < std::ssize(placing.stops); ++index) {
    const PlacedStop& stop = placing.stops[index];
    const bool has_ground = inputs[index].load_cloud || !inputs[index].source.views.empty();
    if (index > 0 && stop.group == index) report.add_fault(untied_group_fault(placing, index, has_ground));
    if (stop.group != 0) continue;
    ++tied;
    largest_sigma = std::max(largest_sigma, horizontal_sigma(stop.covariance));
  }
  question_tied_stops(placing, report);
  question_priors(placing, report);
  const auto used = std::ranges::count(placing.links, true, &StopLink::is_used);
  report.line = fmt::format(
      "{} of {} stops are tied to the first one, by {} links between stops; the largest position sigma is {:.1f} mm",
      tied, placing.stops.size(), used, 1000 * largest_sigma);
  if (const auto dropped = std::ssize(placing.links) - used; dropped > 0) {
    report.line += fmt::format("; {} more links contradict the others and are left out", dropped);
  }
  return report;
}

}  // namespace

const Stage& poses_stage() {
  static const Stage kStage = {
      .about = {.name = "poses",
                .summary = "Register the stops of a traverse to each other, and solve their poses",
                .example = "shadowline poses out"},
      .needs = {&calib_stage(), &stereo_stage()},
      .source = StageSource::kTraverse,
      .products = {kPosesFile, kPlacedCamerasFile},
      .inputs = poses_inputs,
      .can_be_redone = [](const WorkDirectory& work) { return work.has_frames(); },
      .run = run_poses};
  return kStage;
}

}  // namespace shadowline
