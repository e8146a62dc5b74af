#include "core/error.h"
#include "io/driving/mission_file.h"
#include "io/driving/soil_file.h"
#include "io/results/drive_files.h"
#include "io/simulation/faults_file.h"
#include "pipeline/support/api_call.h"
#include "pipeline/support/conversions.h"
#include "pipeline/support/guidance_inputs.h"
#include "pipeline/support/map_source.h"
#include "pipeline/workspace/record.h"
#include "pipeline/workspace/results.h"
#include "planner/place_fault.h"
#include "planner/plan.h"
#include "sim/rehearsal.h"
#include "stereo/measure_points.h"

namespace shadowline {
namespace {

Margins requested_margins(const api::DriveRequest& request, const Rover& rover) {
  Margins margins = default_margins(rover);
  margins.off_track = request.off_track.value_or(margins.off_track);
  margins.on_track = request.on_track.value_or(margins.off_track / kOffTrackToOnTrackRatio);
  if (margins.on_track >= margins.off_track) {
    throw InputError("--on-track must be less than the off-track margin of {:.3f} m", margins.off_track);
  }
  return margins;
}

// Plans each of the file's drives, with the tether that those before it leave.
Mission plan_mission(const fs::path& file, const Terrain& terrain, const CostField& field, const Rover& rover) {
  PlanOptions options;
  if (rover.tether_length > 0) options.max_length = rover.tether_length;
  return read_mission(file, [&](const Pose2& from, const Vec2& to) {
    for (const Vec2& place : {from.position, to}) {
      if (const std::string fault = place_fault(field, &terrain.map(), {field.grid}, place); !fault.empty()) {
        throw NoAnswer("{:.6g},{:.6g} is {}", place.x(), place.y(), fault);
      }
    }
    const Plan plan = plan_path(field, rover, &terrain, {from.position, from.heading}, {to, {}}, options);
    options.max_length -= plan.length;
    return plan.corners;
  });
}

// A plan may have been made on any map, so it is checked against this one.
Mission read_drivable_plan(const fs::path& file, const CostField& field) {
  Mission mission = mission_from_plan(file);
  for (const MissionStep& step : mission.steps) {
    for (std::size_t i = 0; i < step.route.size(); ++i) {
      const Vec2& from = step.route[i > 0 ? i - 1 : 0];
      const Vec2& to = step.route[i];
      if (!field.grid.contains(field.grid.cell_at(to))) {
        throw InputError("{}: {:.6g},{:.6g} is off the map; plan on this work directory", file.string(), to.x(),
                         to.y());
      }
      if (std::isinf(field.line_cost(from, to))) {
        throw NoAnswer("{}: its way to {:.2f},{:.2f} crosses ground that this map forbids or does not know; plan again",
                       file.string(), to.x(), to.y());
      }
    }
  }
  return mission;
}

void write_drive(const WorkDirectory& work, api::DriveRequest request, const Mission& mission, const DriveLog& log,
                 const std::string& digest) {
  const fs::path folder = to_path(request.output);
  Json json = drive_json(log);
  json["map"] = digest;
  const std::vector<std::string> products = {"drive.json", "events.csv", "tracks.csv", "uplink.yaml"};
  Record(folder, ".drive-record.json").produce(given_options(drive_options(request)), products, [&] {
    write_bytes(folder / "events.csv", events_csv(log));
    write_bytes(folder / "tracks.csv", tracks_csv(log));
    write_json(folder / "drive.json", json);
    if (log.arrived) write_bytes(folder / "uplink.yaml", uplink_text(mission, log.margins));
    return Json::object();
  });
  store_result(work, "drive", folder, json);
}

api::DriveResult drive_result(const DriveLog& log) {
  api::DriveResult result{.arrived = log.arrived,
                          .time = log.time,
                          .final_error = log.final_error,
                          .dead_reckoning_error = log.dead_reckoning_error,
                          .estimated_track = to_api(log.estimated_track),
                          .true_track = to_api(log.true_track)};
  for (const DriveEvent& event : log.events) {
    result.events.push_back({event.time, kEventNames.at(static_cast<std::size_t>(event.kind)), to_api(event.place),
                             event.detail, event.recovery});
  }
  return result;
}

api::DriveResult rehearse_drive(const api::DriveRequest& request) {
  const WorkDirectory work(to_path(request.directory), WorkDirectory::Access::kRead);
  const StereoHead head = calibrated_head(work);
  const Rover rover = marked_rover(work, "");
  const MapData map = load_map_data(work, /*with_mesh=*/false);
  const Terrain terrain = map.terrain();
  const CostField field{map.costs.grid, map.costs.cost};
  require_folder(to_path(request.output), "the drive");
  const Margins margins = requested_margins(request, rover);
  const Faults faults = request.faults.empty() ? Faults() : read_faults(to_path(request.faults));
  const Soil soil = read_soil(or_default(request.soil, kDefaultSoil));
  if (request.plan.empty() == request.mission.empty()) throw InputError("give either --plan FILE or --mission FILE");
  const Mission mission = request.plan.empty() ? plan_mission(to_path(request.mission), terrain, field, rover)
                                               : read_drivable_plan(to_path(request.plan), field);

  const World world(field.grid, map.costs.surface, faults.obstacles);
  const DriveLog log = rehearse({world, head, terrain, field, rover, soil, margins, faults, measure_points}, mission,
                                request.seed.value_or(kDefaultSeed));
  if (!request.output.empty()) write_drive(work, request, mission, log, map.digest);
  return drive_result(log);
}

}  // namespace

Options drive_options(api::DriveRequest& request) {
  return {
      work_directory_option(request.directory),
      path_option("--plan", "A plan from `shadowline plan`", request.plan),
      path_option("--mission", "Instead of --plan, a mission file", request.mission),
      output_option("The folder for the log, the tracks and the list to uplink", request.output),
      seed_option(request.seed),
      soil_option(request.soil),
      path_option("--faults", "Faults and obstacles that guidance is not told of", request.faults),
      number_option("--on-track", "No correction within this many metres of the path (default: a fifth of --off-track)",
                    request.on_track, 0.002, 100),
      number_option("--off-track", "Stop beyond this many metres from it (default: the room that the cost map leaves)",
                    request.off_track, 0.01, 100)};
}

api::DriveResult api::drive(const DriveRequest& request, const Context& context) {
  return result_of_call(context, [&] { return rehearse_drive(checked(request, drive_options)); });
}

}  // namespace shadowline
