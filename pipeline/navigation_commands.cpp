#include "pipeline/navigation_commands.h"

#include <spdlog/spdlog.h>

#include "core/error.h"
#include "core/parallel.h"
#include "io/calibration_file.h"
#include "io/document.h"
#include "io/frame_file.h"
#include "io/rover_file.h"
#include "io/soil_file.h"
#include "io/strings.h"
#include "navigation/locate.h"
#include "pipeline/command.h"
#include "pipeline/mission_file.h"
#include "pipeline/planning.h"
#include "pipeline/results.h"
#include "pipeline/stage.h"
#include "planner/plan.h"

namespace shadowline {
namespace {

StereoHead calibrated_head(const WorkDirectory& work) {
  if (!work.survey() || !work.survey()->head)
    throw InputError("{}: it was not made from a site file, so it has no pan-tilt head to look with",
                     work.root().string());
  if (!stage_record(work, "calib").complete())
    throw InputError("{0}: it has no calibration; make one with `shadowline calib {0}`", work.root().string());
  const Calibration calibration = read_calibration(work / "calib/calibration.json");
  if (!calibration.head || calibration.views.empty())
    throw NoAnswer("{}: its calibration has no usable view", work.root().string());
  return stereo_head(calibration);
}

Rover marked_rover(const WorkDirectory& work, const Json& arguments) {
  Rover rover = arguments.contains("rover") ? read_rover(arguments["rover"]) : work.rover();
  if (rover.markers.size() < 3)
    throw InputError("the rover {} has {} markers: list three or more under `markers` in its file", rover.name,
                     rover.markers.size());
  return rover;
}

struct FrameList {
  HeadAngles angles;
  MarkerFrames frames;

  FramePair dark() const { return {frames[kLeft][0], frames[kRight][0]}; }
};

// The frames' grey levels keep the size of a step of the sensor, which sets the least noise that is believed.
cv::Mat read_marker_frame(const Node& cell, const Lens& lens) {
  const cv::Mat samples = read_frame({.path = cell.path().string()}).grey;
  if (samples.size() != lens.size)
    cell.fail(fmt::format("{} is {} × {} pixels, and the camera's are {} × {}", cell.text(), samples.cols, samples.rows,
                          lens.size.width, lens.size.height));
  cv::Mat levels;
  samples.convertTo(levels, CV_32F, 1.0 / 257);
  return levels;
}

FrameList read_frame_list(const fs::path& path, const StereoHead& head, const Rover& rover) {
  const Node table = read_table(path, {"left", "right", "pan", "tilt", "lit"});
  const int markers = static_cast<int>(rover.markers.size());
  std::vector<const Node*> rows(markers + 1);
  for (const Node& row : table.items()) {
    const int lit = row.at("lit").integer(0, markers);
    if (std::exchange(rows[lit], &row) != nullptr)
      row.fail(fmt::format("a second row has lit {}; list each once, and give earlier frames with --before", lit));
  }
  if (rows[0] == nullptr) throw InputError("{}: it has no dark frame; list one with lit 0", path.string());
  FrameList list{{radians(rows[0]->at("pan").number(-720, 720)), radians(rows[0]->at("tilt").number(-180, 180))}, {}};
  for (const Node& row : table.items()) {
    if (std::abs(wrap_angle(radians(row.at("pan").number()) - list.angles.pan)) +
            std::abs(radians(row.at("tilt").number()) - list.angles.tilt) >
        radians(0.01)) {
      row.fail("its angles differ from the dark frame's; the head must stand still for one set of frames");
    }
  }
  for (std::vector<cv::Mat>& frames : list.frames) frames.resize(rows.size());
  parallel_for(2 * (markers + 1), [&](int index) {
    const int eye = index % 2, lit = index / 2;
    if (rows[lit] != nullptr)
      list.frames[eye][lit] = read_marker_frame(rows[lit]->at(kEyeNames[eye]), head.lenses[eye]);
  });
  return list;
}

Json fix_json(const Fix& fix, const HeadAngles& next) {
  const Vec6 units = (Vec6() << 1, 1, 1, Vec3::Constant(degrees(1))).finished();
  const Mat6 covariance = units.asDiagonal() * fix.covariance * units.asDiagonal();
  Json json = {{"position", to_json(Vec3(fix.pose.head<3>()))},
               {"roll", degrees(fix.pose[3])},
               {"pitch", degrees(fix.pose[4])},
               {"heading", degrees(fix.pose[5])},
               {"method", fix.markers.empty() ? "silhouette" : "markers"},
               {"markers", Json::array()},
               {"residual", fix.residual},
               {"aim", {{"pan", degrees(next.pan)}, {"tilt", degrees(next.tilt)}}}};
  for (const int marker : fix.markers) json["markers"].push_back(marker + 1);
  for (int i = 0; i < 36; ++i)
    json["covariance"][i / 6].push_back((covariance(i / 6, i % 6) + covariance(i % 6, i / 6)) / 2);
  return json;
}

Vec2 parse_inclinometer(const std::string& text) {
  const std::vector<std::string> words = split(text, ",");
  const Vec2 angles = words.size() == 2
                          ? Vec2(parse_number(words[0]).value_or(kNan), parse_number(words[1]).value_or(kNan))
                          : Vec2::Constant(kNan);
  if (!(angles.norm() < 90))
    throw InputError("--inclinometer is \"{}\": write ROLL,PITCH in degrees, such as 2.5,-4", text);
  return radians(1) * angles;
}

void locate(const Json& arguments) {
  const WorkDirectory work(path_argument(arguments, "dir"), WorkDirectory::Access::kRead);
  const StereoHead head = calibrated_head(work);
  const Rover rover = marked_rover(work, arguments);
  const fs::path file = path_argument(arguments, "frames");
  const FrameList list = read_frame_list(file, head, rover);
  std::optional<Terrain> terrain;
  if (arguments.contains("on-dem") || stage_record(work, "costmap").complete()) terrain = load_terrain(work, false);
  Viewing viewing{head.cameras(list.angles), head.pointing_sigma, head.vergence_sigma, terrain ? &*terrain : nullptr,
                  arguments.contains("on-dem")};
  if (arguments.contains("inclinometer")) viewing.inclinometer = parse_inclinometer(arguments["inclinometer"]);
  std::optional<Fix> fix = locate_by_markers(list.frames, rover, viewing);
  std::string advice = "; give frames from before the rover moved with --before to look for its silhouette";
  if (!fix && arguments.contains("before")) {
    const FrameList before = read_frame_list(path_argument(arguments, "before"), head, rover);
    if (std::abs(wrap_angle(before.angles.pan - list.angles.pan)) + std::abs(before.angles.tilt - list.angles.tilt) >
        radians(0.01)) {
      throw InputError("{}: its angles differ from those of {}; the head must stand still between the two",
                       path_argument(arguments, "before").string(), file.string());
    }
    fix = locate_by_silhouette(before.dark(), list.dark(), rover, viewing);
    const auto place = find_motion(before.dark(), list.dark(), viewing);
    advice =
        place
            ? fmt::format(
                  ", and no silhouette. Something moved near {:.1f},{:.1f}: point the head at pan {:.1f}, tilt {:.1f}",
                  place->x(), place->y(), degrees(head.aim(*place).pan), degrees(head.aim(*place).tilt))
            : ", and nothing moved";
  }
  if (!fix) throw NoAnswer("{}: the frames do not show the markers of {}{}", file.string(), rover.name, advice);
  write_json(path_argument(arguments, "output"),
             fix_json(*fix, head.aim(fix->map_from_rover() * Vec3(0, 0, rover.markers[0].z()))));
  fmt::print("{:.3f},{:.3f},{:.3f} ± {:.3f} m, {}\n", fix->pose.x(), fix->pose.y(), fix->pose.z(),
             std::sqrt(fix->covariance.topLeftCorner<3, 3>().trace()),
             fix->markers.empty() ? "from the silhouette, which shows no heading"
                                  : fmt::format("heading {:.1f} ± {:.1f}°, from {} markers", degrees(fix->pose[5]),
                                                degrees(std::sqrt(fix->covariance(5, 5))), fix->markers.size()));
}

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
    for (const Json& pose : track)
      tracks += fmt::format("{},{:.4f},{:.4f},{:.2f}\n", name, pose[0].get<double>(), pose[1].get<double>(),
                            pose[2].get<double>());
  }
  write_bytes(folder / "events.csv", events);
  write_bytes(folder / "tracks.csv", tracks);
  write_json(folder / "drive.json", drive);
}

Mission mission_of(const Json& arguments, const Terrain& terrain, const CostField& field, const Rover& rover) {
  if (arguments.contains("plan") == arguments.contains("mission"))
    throw InputError("give either --plan FILE or --mission FILE");
  if (arguments.contains("mission")) {
    PlanOptions options;
    if (rover.tether_length > 0) options.max_length = rover.tether_length;
    return read_mission(path_argument(arguments, "mission"), [&](const Pose2& from, const Vec2& to) {
      for (const Vec2& place : {from.position, to}) {
        if (const std::string fault = place_fault(field, &terrain.map(), {field.grid}, place); !fault.empty())
          throw NoAnswer("{:.6g},{:.6g} is {}", place.x(), place.y(), fault);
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
      if (!field.grid.contains(field.grid.cell_at(to)))
        throw InputError("{}: {:.6g},{:.6g} is off the map; plan on this work directory", file.string(), to.x(),
                         to.y());
      if (std::isinf(field.line_cost(from, to)))
        throw NoAnswer("{}: its way to {:.2f},{:.2f} crosses ground that this map forbids or does not know; plan again",
                       file.string(), to.x(), to.y());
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
  if (fs::exists(folder) && !fs::is_directory(folder))
    throw InputError("{}: this is a file; name a folder for the drive", folder.string());
  Margins margins = default_margins(rover);
  margins.off_track = arguments.value("off-track", margins.off_track);
  margins.on_track = arguments.value("on-track", margins.off_track / 5);
  if (margins.on_track >= margins.off_track)
    throw InputError("--on-track must be less than the off-track margin of {:.3f} m", margins.off_track);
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

Command locate_command() {
  using Kind = Option::Kind;
  return {"locate",
          "Find the rover's pose from images of its markers",
          "shadowline locate out frames.csv -o pose.json",
          {work_directory_option(),
           {.flag = "FRAMES",
            .kind = Kind::kPath,
            .help = "A CSV file with left, right, pan, tilt and lit",
            .required = true},
           output_option("The pose, as JSON"),
           {"--rover", Kind::kText, "The rover, with its markers (default: the work directory's)"},
           {"--before", Kind::kPath, "Frames at the same angles from before the rover moved, for its silhouette"},
           {"--inclinometer", Kind::kText, "The rover's own reading: ROLL,PITCH"},
           {"--on-dem", Kind::kFlag, "Hold the rover's height and tilt to the DEM"},
           threads_option()},
          locate};
}

Command drive_command() {
  using Kind = Option::Kind;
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
            if (drive["status"] != "arrived")
              throw NoAnswer("the drive stopped short: {}", drive["reason"].get<std::string>());
          }};
}

}  // namespace shadowline
