#include "core/error.h"
#include "core/parallel.h"
#include "io/text/document.h"
#include "io/images/frame_file.h"
#include "io/text/strings.h"
#include "robot/navigation/locate.h"
#include "robot/navigation/silhouette.h"
#include "pipeline/guidance_inputs.h"
#include "pipeline/planning.h"
#include "pipeline/stage.h"

namespace shadowline {
namespace {

struct FrameList {
  HeadAngles angles;
  MarkerFrames frames;

  FramePair dark() const { return {frames[kLeft][0], frames[kRight][0]}; }
};

// The frames' grey levels keep the size of a step of the sensor, which sets the least noise that is believed.
cv::Mat read_marker_frame(const Node& cell, const Lens& lens) {
  const cv::Mat samples = read_frame({.path = cell.path().string()}).grey;
  if (samples.size() != lens.size) {
    cell.fail(fmt::format("{} is {} × {} pixels, and the camera's are {} × {}", cell.text(), samples.cols, samples.rows,
                          lens.size.width, lens.size.height));
  }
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
    if (std::exchange(rows[lit], &row) != nullptr) {
      row.fail(fmt::format("a second row has lit {}; list each once, and give earlier frames with --before", lit));
    }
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
    if (rows[lit] != nullptr) {
      list.frames[eye][lit] = read_marker_frame(rows[lit]->at(kEyeNames[eye]), head.lenses[eye]);
    }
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
  for (int i = 0; i < 36; ++i) {
    json["covariance"][i / 6].push_back((covariance(i / 6, i % 6) + covariance(i % 6, i / 6)) / 2);
  }
  return json;
}

Vec2 parse_inclinometer(const std::string& text) {
  const std::vector<std::string> words = split(text, ",");
  const Vec2 angles = words.size() == 2
                          ? Vec2(parse_number(words[0]).value_or(kNan), parse_number(words[1]).value_or(kNan))
                          : Vec2::Constant(kNan);
  if (!(angles.norm() < 90)) {
    throw InputError("--inclinometer is \"{}\": write ROLL,PITCH in degrees, such as 2.5,-4", text);
  }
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

}  // namespace

Command locate_command() {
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

}  // namespace shadowline
