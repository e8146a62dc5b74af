#include "robot/navigation/locate.h"
#include "core/error.h"
#include "io/driving/marker_frames_file.h"
#include "io/results/fix_file.h"
#include "io/results/poses_file.h"
#include "io/text/strings.h"
#include "pipeline/stages/stage.h"
#include "pipeline/support/api_call.h"
#include "pipeline/support/guidance_inputs.h"
#include "pipeline/support/map_source.h"
#include "robot/navigation/silhouette.h"

namespace shadowline {
namespace {

Option inclinometer_option(std::optional<api::Tilt>& field) {
  Option option{"--inclinometer", Option::Kind::kText,
                "The reading of the rover's inclinometer: ROLL,PITCH in degrees"};
  option.get = [&field] { return field ? Json(fmt::format("{},{}", field->roll, field->pitch)) : Json(); };
  option.set = [&field](const Json& value) {
    const std::string text = value;
    const std::vector<std::string> words = split(text, ",");
    api::Tilt tilt{kNan, kNan};
    if (words.size() == 2) tilt = {parse_number(words[0]).value_or(kNan), parse_number(words[1]).value_or(kNan)};
    if (!(std::hypot(tilt.roll, tilt.pitch) < 90)) {
      throw api::Error(api::Error::Kind::kBadInput,
                       fmt::format("--inclinometer is \"{}\": write ROLL,PITCH in degrees, such as 2.5,-4", text));
    }
    field = tilt;
  };
  return option;
}

// For frames that do not show the markers. Throws `NoAnswer`, with what to try next, if this fails too.
Fix locate_without_markers(const api::LocateRequest& request, const MarkerShots& shots, const StereoHead& head,
                           const Rover& rover, const Viewing& viewing) {
  const std::string failure =
      fmt::format("{}: the frames do not show the markers of {}", request.frames.string(), rover.name);
  if (request.before.empty()) {
    throw NoAnswer("{}; give frames from before the rover moved with --before to look for its silhouette", failure);
  }
  const MarkerShots before =
      read_marker_shots(to_path(request.before), head.lenses, static_cast<int>(rover.markers.size()));
  if (!same_angles(before.angles, shots.angles)) {
    throw InputError("{}: its angles differ from those of {}; the head must stand still between the two",
                     request.before.string(), request.frames.string());
  }
  if (const auto fix = locate_by_silhouette(before.dark(), shots.dark(), rover, viewing)) return *fix;
  const auto place = find_motion(before.dark(), shots.dark(), viewing);
  if (!place) throw NoAnswer("{}, and nothing moved", failure);
  const HeadAngles aim = head.aim(*place);
  throw NoAnswer("{}, and no silhouette. Something moved near {:.1f},{:.1f}: point the head at pan {:.1f}, tilt {:.1f}",
                 failure, place->x(), place->y(), degrees(aim.pan), degrees(aim.tilt));
}

api::LocateResult locate_result(const Fix& fix, const HeadAngles& aim) {
  api::LocateResult result{.position = {fix.pose.x(), fix.pose.y(), fix.pose.z()},
                           .roll = degrees(fix.pose[3]),
                           .pitch = degrees(fix.pose[4]),
                           .heading = degrees(fix.pose[5]),
                           .residual = fix.residual,
                           .aim_pan = degrees(aim.pan),
                           .aim_tilt = degrees(aim.tilt)};
  const Mat6 covariance = covariance_in_degrees(fix.covariance);
  for (int row = 0; row < 6; ++row) {
    for (int column = 0; column < 6; ++column) result.covariance[row][column] = covariance(row, column);
  }
  for (const int marker : fix.markers) result.markers.push_back(marker + 1);
  return result;
}

api::LocateResult locate_rover(const api::LocateRequest& request) {
  const WorkDirectory work(to_path(request.directory), WorkDirectory::Access::kRead);
  const StereoHead head = calibrated_head(work);
  const Rover rover = marked_rover(work, request.rover);
  if (request.frames.empty()) throw InputError("no frames are given; name their CSV file");
  const MarkerShots shots =
      read_marker_shots(to_path(request.frames), head.lenses, static_cast<int>(rover.markers.size()));
  std::optional<Terrain> terrain;
  if (request.on_dem || costmap_stage().record(work).complete()) {
    terrain = load_map_data(work, /*with_mesh=*/false).terrain();
  }
  Viewing viewing{.cameras = head.cameras(shots.angles),
                  .pointing_sigma = head.pointing_sigma,
                  .vergence_sigma = head.vergence_sigma,
                  .ground = terrain ? &*terrain : nullptr,
                  .on_ground = request.on_dem};
  if (request.inclinometer) {
    viewing.inclinometer = radians(1) * Vec2(request.inclinometer->roll, request.inclinometer->pitch);
  }

  const std::optional<Fix> by_markers = locate_by_markers(shots.frames, rover, viewing);
  const Fix fix = by_markers ? *by_markers : locate_without_markers(request, shots, head, rover, viewing);
  const HeadAngles aim = head.aim(fix.map_from_rover() * Vec3(0, 0, rover.markers[0].z()));
  if (!request.output.empty()) write_fix(to_path(request.output), fix, aim);
  return locate_result(fix, aim);
}

}  // namespace

Options locate_options(api::LocateRequest& request) {
  return {
      work_directory_option(request.directory),
      required(path_option("FRAMES", "A CSV list of the images, with the columns left, right, pan, tilt and lit",
                           request.frames)),
      output_option("The JSON file to write the pose to", request.output),
      text_option("--rover", "The rover, whose file gives the places of its markers (default: the work directory's)",
                  request.rover),
      path_option("--before",
                  "A list like FRAMES from before the rover moved, to locate it when its markers are too far to see",
                  request.before),
      inclinometer_option(request.inclinometer),
      flag_option("--on-dem", "Constrain the rover's height and tilt by the DEM", request.on_dem)};
}

api::LocateResult api::locate(const LocateRequest& request, const Context& context) {
  return result_of_call(context, [&] { return locate_rover(checked(request, locate_options)); });
}

}  // namespace shadowline
