#include "core/call.h"
#include "core/error.h"
#include "io/driving/mission_file.h"
#include "io/driving/rules_file.h"
#include "io/driving/soil_file.h"
#include "io/missions/supervised_file.h"
#include "io/results/drive_files.h"
#include "io/simulation/faults_file.h"
#include "pipeline/support/api_call.h"
#include "pipeline/support/conversions.h"
#include "pipeline/support/guidance_inputs.h"
#include "pipeline/support/map_source.h"
#include "pipeline/support/mission_files.h"
#include "pipeline/support/rover_space.h"
#include "pipeline/workspace/record.h"
#include "pipeline/workspace/results.h"
#include "planner/no_path.h"
#include "planner/route_check.h"
#include "sim/mission/own_camera_drive.h"
#include "sim/mission/run_mission.h"
#include "sim/rehearsal.h"
#include "stereo/measure_points.h"

namespace shadowline {
namespace {

// Where the mission passes with no room to turn, the rover may stray less.
Margins requested_margins(const api::DriveRequest& request, const DriveSpace& space, const Mission& mission) {
  Margins margins = default_margins(space.rover);
  const double room = room_in_tight_places(space, mission);
  if (request.off_track) {
    margins.off_track = *request.off_track;
    if (room < margins.off_track) {
      warn("--off-track is more than the {:.3f} m that the path's tightest place leaves", room);
    }
  } else if (room < margins.off_track) {
    inform("the path passes a tight place, so the off-track margin is {:.3f} m instead of {:.3f}", room,
           margins.off_track);
    margins.off_track = room;
  }
  margins.on_track = request.on_track.value_or(margins.off_track / kOffTrackToOnTrackRatio);
  if (margins.on_track >= margins.off_track) {
    throw InputError("--on-track must be less than the off-track margin of {:.3f} m", margins.off_track);
  }
  return margins;
}

// Plans each of the file's drives, with the tether that those before it leave.
Mission plan_mission(const fs::path& file, const DriveSpace& space) {
  const Grid& grid = space.field.grid;
  PlanOptions options{.max_length = space.rover.tether_limit()};
  Mission mission = read_mission(file, [&](const Pose2& from, const Vec2& to, std::optional<double> heading) {
    const Endpoint start{from.position, from.heading};
    const bool on_map = grid.contains(grid.cell_at(from.position)) && grid.contains(grid.cell_at(to));
    const std::optional<Plan> plan = on_map ? find_path(space, start, {to, heading}, options) : std::nullopt;
    if (!plan) throw NoAnswer("{}", explain_no_path(space, {grid}, start, {to, heading}, options).text());
    if (plan->departure) {
      warn("at {:.2f},{:.2f} the rover is at or within its margin of a hazard, and first leaves it", from.position.x(),
           from.position.y());
    }
    options.max_length -= plan->length;
    return plan->segments;
  });
  mission.tether = space.rover.tether_limit();
  return mission;
}

// A plan may have been made on any map and for any rover, so it is checked against these.
Mission read_drivable_plan(const fs::path& file, const DriveSpace& space) {
  Mission mission = mission_from_plan(file);
  const Grid& grid = space.field.grid;
  for (const MissionStep& step : mission.steps) {
    for (const Vec2& place : step.route) {
      if (grid.contains(grid.cell_at(place))) continue;
      throw InputError("{}: {:.6g},{:.6g} is off the map; plan on this work directory", file.string(), place.x(),
                       place.y());
    }
  }
  if (const std::optional<Vec2> place = first_forbidden_waypoint(space, mission)) {
    throw NoAnswer("{}: its way to {:.2f},{:.2f} crosses ground that this map forbids or does not know; plan again",
                   file.string(), place->x(), place->y());
  }
  // A plan that was made with `--tether` knows better than the rover's file.
  if (std::isinf(mission.tether)) mission.tether = space.rover.tether_limit();
  return mission;
}

// An earlier rehearsal's list must not be taken for that of a mission that is refused.
Mission requested_mission(const api::DriveRequest& request, const DriveSpace& space) {
  if (request.plan.empty() == request.mission.empty()) throw InputError("give either --plan FILE or --mission FILE");
  try {
    return request.plan.empty() ? plan_mission(to_path(request.mission), space)
                                : read_drivable_plan(to_path(request.plan), space);
  } catch (const NoAnswer&) {
    const fs::path uplink = to_path(request.output) / "uplink.yaml";
    if (!request.output.empty() && fs::exists(uplink)) {
      warn("{} is of an earlier rehearsal, and is now {}", uplink.string(), set_aside(uplink).filename().string());
    }
    throw;
  }
}

// `uplink` is written unless there is a reason against it.
void write_drive(const WorkDirectory& work, api::DriveRequest request, const std::string& uplink, const DriveLog& log,
                 const std::string& digest, const std::string& no_uplink) {
  const fs::path folder = to_path(request.output);
  Json json = drive_json(log);
  json["map"] = digest;
  json["no_uplink"] = no_uplink.empty() ? Json() : Json(no_uplink);
  const std::vector<std::string> products = {"drive.json", "events.csv", "tracks.csv", "uplink.yaml"};
  Record(folder, ".drive-record.json").produce(given_options(drive_options(request)), products, [&] {
    write_bytes(folder / "events.csv", events_csv(log));
    write_bytes(folder / "tracks.csv", tracks_csv(log));
    write_json(folder / "drive.json", json);
    if (no_uplink.empty()) write_bytes(folder / "uplink.yaml", uplink);
    return Json::object();
  });
  store_result(work, "drive", folder, json, {}, {to_path(request.plan.empty() ? request.mission : request.plan)});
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

// A supervised mission is a file's own steps, which only the rover's own software can follow. Empty for any other
// drive.
std::optional<Node> supervised_document(const api::DriveRequest& request) {
  if (!request.plan.empty() || request.mission.empty()) return std::nullopt;
  Node document = read_document(to_path(request.mission));
  if (!needs_supervision(document)) return std::nullopt;
  return document;
}

bool uses_own_cameras(const api::DriveRequest& request, const WorkDirectory& work, bool is_supervised) {
  const bool needs_own = !request.operator_script.empty() || is_supervised;
  if (request.cameras == "lander" && needs_own) {
    throw InputError(
        "an operator's commands and a mission's supervision need the rover's own cameras: take out --cameras lander");
  }
  const bool has_lander = !work.is_from_dem() && work.stops().back().head;
  return request.cameras.empty() ? needs_own || !has_lander : request.cameras == "rover";
}

World drawn_world(const MapData& map, const Terrain& terrain, const Rover& rover, const Faults& faults,
                  std::uint64_t seed) {
  const cv::Mat1b vehicle = map.costs.obstacles.empty() ? cv::Mat1b() : cv::Mat1b(map.costs.obstacles & kNearVehicle);
  return {map.costs.grid, drawn_surface(map.costs, terrain, rover, read_rules({}), seed), faults.obstacles, vehicle};
}

// What both kinds of rehearsal start from.
struct DriveSetting {
  const WorkDirectory& work;
  const MapData& map;
  const Terrain& terrain;
  const DriveSpace& space;
  Soil soil;
  std::uint64_t seed = 0;
};

struct RehearsedDrive {
  DriveLog log;
  std::string uplink;
  // A reason against the uplink that the log does not show.
  std::string objection;
};

RehearsedDrive with_landers_cameras(const api::DriveRequest& request, const DriveSetting& setting,
                                    const StereoHead& head) {
  const auto& [work, map, terrain, space, soil, seed] = setting;
  const Faults faults = request.faults.empty() ? Faults() : read_faults(to_path(request.faults));
  const Mission mission = requested_mission(request, space);
  const Margins margins = requested_margins(request, space, mission);
  const World world = drawn_world(map, terrain, space.rover, faults, seed);
  return {
      rehearse({world, head, terrain, space.field, space.rover, soil, margins, faults, measure_points}, mission, seed),
      uplink_text(mission, margins)};
}

RehearsedDrive with_own_cameras(const api::DriveRequest& request, const DriveSetting& setting,
                                const std::optional<Node>& supervised) {
  const auto& [work, map, terrain, space, soil, seed] = setting;
  const MissionFaults faults = read_faults_if_given(to_path(request.faults));
  if (!faults.absent.empty()) faults.absent[0].fail("a work directory's map has no objects that could be absent");
  OwnCameraDrive drive{.map = terrain, .field = space.field, .rover = space.rover, .soil = soil};
  MissionSpec mission;
  std::string uplink;
  if (supervised) {
    if (request.on_track || request.off_track) {
      throw InputError("a supervised mission has no planned path to keep to: take out --on-track and --off-track");
    }
    mission = read_mission_for_map(*supervised, space.rover);
    drive.margins = default_margins(space.rover);
    uplink = read_text(to_path(request.mission));
  } else {
    drive.route = requested_mission(request, space);
    drive.margins = requested_margins(request, space, *drive.route);
    mission = mission_along_route(standard_mission(/*has_arm=*/false), drive);
    uplink = uplink_text(*drive.route, drive.margins);
  }
  const OperatorScript script = read_script_if_given(to_path(request.operator_script), mission);
  const MissionPlan plan{
      mission, script,
      rover_system(space.rover, std::nullopt, mission, space.field, area_of_drive(drive, mission, script))};
  check_mission(plan, faults);
  const MissionSite site{.world = std::make_shared<World>(drawn_world(map, terrain, space.rover, faults.ground, seed)),
                         .faults = faults};
  const MissionLog log = run_mission(plan, site, soil, seed);
  if (!request.output.empty()) {
    const fs::path folder = to_path(request.output) / kMissionFolder;
    api::DriveRequest settings = request;
    write_mission(folder, given_options(drive_options(settings)), log);
    store_mission(work, folder, log);
  }
  return {drive_log_of(drive, mission, site, log), uplink, objection_to_uplink(drive, log)};
}

api::DriveResult rehearse_drive(const api::DriveRequest& request) {
  const WorkDirectory work(to_path(request.directory), WorkDirectory::Access::kRead);
  const std::optional<Node> supervised = supervised_document(request);
  const std::optional<StereoHead> head =
      uses_own_cameras(request, work, supervised.has_value()) ? std::nullopt : std::optional(calibrated_head(work));
  const Rover rover = head ? marked_rover(work, "") : work.rover();
  const MapData map = load_map_data(work, /*with_mesh=*/false);
  const Terrain terrain = map.terrain();
  require_folder(to_path(request.output), "the drive");
  const Soil soil = read_soil(or_default(request.soil, kDefaultSoil));
  const DriveSpace space = drive_space_for(field_with_headings(map.costs), map.costs, rover, &terrain, soil);
  const DriveSetting setting{work, map, terrain, space, soil, request.seed.value_or(kDefaultSeed)};
  const auto [log, uplink, objection] =
      head ? with_landers_cameras(request, setting, *head) : with_own_cameras(request, setting, supervised);
  api::DriveResult result = drive_result(log);
  result.no_uplink = objection.empty() ? reason_against_uplink(log) : objection;
  if (result.no_uplink.empty() && map.is_stale) result.no_uplink = "the cost map is stale";
  if (!request.output.empty()) write_drive(work, request, uplink, log, map.digest, result.no_uplink);
  return result;
}

}  // namespace

Options drive_options(api::DriveRequest& request) {
  return {
      work_directory_option(request.directory),
      path_option("--plan", "A plan from `shadowline plan`", request.plan),
      path_option("--mission", "Instead of --plan, a mission file", request.mission),
      output_option("The folder for the log, the tracks and the waypoints to uplink", request.output),
      seed_option(request.seed),
      soil_option(request.soil),
      path_option("--faults", "A YAML file of faults and unmapped obstacles to simulate", request.faults),
      text_option("--cameras",
                  "Whose cameras guide the drive (default: lander if the map was made from a site file, else rover)",
                  request.cameras, {"lander", "rover"}),
      operator_option(request.operator_script),
      number_option("--on-track",
                    "Do not correct the course within this many metres of the path (default: a fifth of --off-track)",
                    request.on_track, 0.002, 100),
      number_option(
          "--off-track",
          "Stop if the rover is this many metres off the path (default: the free room at its narrowest place)",
          request.off_track, 0.01, 100)};
}

api::DriveResult api::drive(const DriveRequest& request, const Context& context) {
  return result_of_call(context, [&] { return rehearse_drive(checked(request, drive_options)); });
}

}  // namespace shadowline
