#include "pipeline/drive_command.h"

#include "core/error.h"
#include "io/driving/soil_file.h"
#include "pipeline/guidance_inputs.h"
#include "io/driving/mission_file.h"
#include "pipeline/planning.h"
#include "pipeline/results.h"
#include "pipeline/stage.h"
#include "planner/plan.h"

namespace shadowline {
namespace {

// A spreadsheet takes a cell that starts with one of = + - @ for a formula.
std::string csv_text(const std::string& text) {
  std::string quoted = text.find_first_of("=+-@\t\r") == 0 ? "\"'" : "\"";
  for (const char letter : text) quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + "\"";
}

void write_drive(const fs::path& folder, const Json& drive) {
  std::string events = "time,class,x,y,detail,recovery\n", tracks = "track,x,y,heading\n";
  for (const Json& event : drive["events"]) {
    events += fmt::format("{:.0f},{},{:.4f},{:.4f},{},{}\n", event["time"].get<double>(),
                          event["class"].get<std::string>(), event["position"][0].get<double>(),
                          event["position"][1].get<double>(), csv_text(event["detail"]), csv_text(event["recovery"]));
  }
  for (const auto& [name, track] : drive["tracks"].items()) {
    for (const Json& pose : track) {
      tracks += fmt::format("{},{:.4f},{:.4f},{:.2f}\n", name, pose[0].get<double>(), pose[1].get<double>(),
                            pose[2].get<double>());
    }
  }
  write_bytes(folder / "events.csv", events);
  write_bytes(folder / "tracks.csv", tracks);
  write_json(folder / "drive.json", drive);
}

Mission mission_of(const Json& arguments, const Terrain& terrain, const CostField& field, const Rover& rover) {
  if (arguments.contains("plan") == arguments.contains("mission")) {
    throw InputError("give either --plan FILE or --mission FILE");
  }
  if (arguments.contains("mission")) {
    PlanOptions options;
    if (rover.tether_length > 0) options.max_length = rover.tether_length;
    return read_mission(path_argument(arguments, "mission"), [&](const Pose2& from, const Vec2& to) {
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
  const fs::path file = path_argument(arguments, "plan");
  Mission mission = mission_from_plan(file);
  for (const MissionStep& step : mission.steps) {
    for (std::size_t i = 0; i < step.route.size(); ++i) {
      const Vec2 &from = step.route[i > 0 ? i - 1 : 0], &to = step.route[i];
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

}  // namespace

Json make_drive(const Json& arguments) {
  const WorkDirectory work(path_argument(arguments, "dir"), WorkDirectory::Access::kRead);
  const StereoHead head = calibrated_head(work);
  const Rover rover = marked_rover(work, {});
  const Terrain terrain = load_terrain(work, false);
  const CostField field{terrain.map().grid, terrain.map().cost};
  const fs::path folder = path_argument(arguments, "output");
  if (fs::exists(folder) && !fs::is_directory(folder)) {
    throw InputError("{}: this is a file; name a folder for the drive", folder.string());
  }
  Margins margins = default_margins(rover);
  margins.off_track = arguments.value("off-track", margins.off_track);
  margins.on_track = arguments.value("on-track", margins.off_track / 5);
  if (margins.on_track >= margins.off_track) {
    throw InputError("--on-track must be less than the off-track margin of {:.3f} m", margins.off_track);
  }
  const Faults faults = arguments.contains("faults") ? read_faults(path_argument(arguments, "faults")) : Faults();
  const Soil soil = read_soil(arguments.value("soil", kDefaultSoil));
  const Mission mission = mission_of(arguments, terrain, field, rover);
  const World world(field.grid, terrain.map().surface, faults.obstacles);
  Json drive = rehearse({world, head, terrain, field, rover, soil, margins, faults}, mission,
                        arguments.value("seed", std::uint64_t{1}));
  drive["map"] = map_digest(work);
  Record(folder, ".drive-record.json")
      .produce(arguments, {"drive.json", "events.csv", "tracks.csv", "uplink.yaml"}, [&] {
        write_drive(folder, drive);
        if (drive["status"] == "arrived") write_bytes(folder / "uplink.yaml", uplink_text(mission, margins));
        return Json::object();
      });
  store_result(work, "drive", folder, drive);
  return drive;
}

Command drive_command() {
  return {"drive",
          "Rehearse a plan or a mission, guided by images alone",
          "shadowline drive out --plan plan.json -o rehearsal --seed 3",
          {work_directory_option(),
           {"--plan", Kind::kPath, "A plan from `shadowline plan`"},
           {"--mission", Kind::kPath, "Instead of --plan, a mission file"},
           output_option("The folder for the log, the tracks and the list to uplink"),
           seed_option(),
           soil_option(),
           {"--faults", Kind::kPath, "Faults and obstacles that guidance is not told of"},
           {"--on-track", Kind::kNumber,
            "No correction within this many metres of the path (default: a fifth of --off-track)", 0.002, 100},
           {"--off-track", Kind::kNumber,
            "Stop beyond this many metres from it (default: the room that the cost map leaves)", 0.01, 100},
           threads_option()},
          [](const Json& arguments) {
            const Json drive = make_drive(arguments);
            for (const Json& event : drive["events"]) {
              const std::string recovery = event["recovery"];
              fmt::print("{:>7.0f} s  {:<13}{}{}\n", event["time"].get<double>(), event["class"].get<std::string>(),
                         event["detail"].get<std::string>(), recovery.empty() ? "" : ": " + recovery);
            }
            fmt::print("It ends {:.3f} m from the goal; dead reckoning ends {:.3f} m from it.\n",
                       drive["final_error"].get<double>(), drive["dead_reckoning_error"].get<double>());
            if (drive["status"] != "arrived") {
              throw NoAnswer("the drive stopped short: {}", drive["reason"].get<std::string>());
            }
          }};
}

}  // namespace shadowline
