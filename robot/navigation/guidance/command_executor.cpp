#include "robot/navigation/guidance/command_executor.h"

#include "core/error.h"
#include "robot/navigation/locate.h"
#include "robot/navigation/silhouette.h"

namespace shadowline {
namespace {

// About this many pixels across show the ground's shape and the rover's outline. More take longer to match.
constexpr int kOverviewWidth = 256;
// Summing four exposures doubles the markers' light against the noise.
constexpr int kPreciseExposures = 4;
// A quick fix looks this far around the expected pose. A wider window is slower, and a miss costs a precise fix.
constexpr double kWindowSigmas = 2;
constexpr double kWindowSlackInRadii = 0.25;

// Says only that the rover is within about its own size of the place.
Fix rough_fix(const Vec3& place, const RoverShape& rover) {
  Fix fix;
  fix.pose.head<3>() = place;
  fix.covariance.diagonal().head<3>().setConstant(square(rover.radius()));
  fix.covariance.diagonal().tail<3>().setConstant(square(kPi));
  return fix;
}

}  // namespace

CommandExecutor::CommandExecutor(Hardware& hardware, const StereoHead& head, const Ground& ground, Rover rover,
                                 RangeFinder range_finder)
    : hardware_(hardware),
      head_(head),
      ground_(ground),
      rover_(std::move(rover)),
      range_finder_(std::move(range_finder)) {
  ensure(!rover_.markers.empty(), "a guided rover has markers");
  ensure(range_finder_ != nullptr, "guidance is given a stereo matcher");
}

GuidanceObservation CommandExecutor::carry_out(const GuidanceCommand& command) {
  if (const auto* drive = std::get_if<DriveMove>(&command)) {
    hardware_.drive(drive->move);
    return MoveDone{};
  }
  if (const auto* fix = std::get_if<TakeFix>(&command)) return take_fix(*fix);
  if (const auto* cab = std::get_if<RaiseCab>(&command)) return raise_cab(*cab);
  if (const auto* turn = std::get_if<WatchTurn>(&command)) return watch_turn(*turn);
  if (const auto* place = std::get_if<SurveyPlace>(&command)) return survey(*place);
  return NoObservation{};
}

FixResult CommandExecutor::take_fix(const TakeFix& command) {
  const Pose& map_from_rover = command.expected_map_from_rover;
  const StereoCameras cameras = point_at(map_from_rover * Vec3(0, 0, rover_.markers[0].z()));
  const bool precise = command.effort == FixEffort::kPrecise;
  const double reach = kWindowSigmas * command.position_sigma + kWindowSlackInRadii * rover_.radius();
  const auto windows = precise ? whole_frames(cameras) : marker_windows(cameras, rover_, map_from_rover, reach);
  const MarkerFrames frames = expose_markers(windows, precise ? kPreciseExposures : 1);
  return {locate_by_markers(frames, rover_, viewing(read_out_as(cameras, windows, /*binning=*/1)))};
}

CabResult CommandExecutor::raise_cab(const RaiseCab& command) {
  if (!hardware_.raise_cab(command.lift)) return {.raised = false};
  for (Vec3& marker : rover_.markers) marker.z() += command.lift;
  return {.raised = true};
}

FixResult CommandExecutor::watch_turn(const WatchTurn& command) {
  const StereoCameras cameras = point_at(command.target);
  const Overview before = take_overview(cameras);
  hardware_.drive(command.turn);
  const Overview after = take_overview(cameras);
  const Viewing seen_by = viewing(before.cameras);
  if (const auto fix = locate_by_silhouette(before.frames, after.frames, rover_, seen_by)) return {fix};
  if (const auto place = find_motion(before.frames, after.frames, seen_by)) return {rough_fix(*place, rover_)};
  return {};
}

SurveyResult CommandExecutor::survey(const SurveyPlace& command) {
  const Overview overview = take_overview(point_at(command.target));
  const double mapped_height = ground_.height(command.target.head<2>());
  const double expected_height = std::isnan(mapped_height) ? head_.lander_ground_height() : mapped_height;
  return {.points = range_finder_(overview.frames, overview.cameras, expected_height),
          .eye = overview.cameras[kLeft].map_from_camera.translation};
}

StereoCameras CommandExecutor::point_at(const Vec3& target) {
  const HeadAngles angles = head_.aim(target);
  hardware_.point_head(angles);
  return head_.cameras(angles);
}

CommandExecutor::Overview CommandExecutor::take_overview(const StereoCameras& cameras) {
  const Shot shot{.windows = whole_frames(cameras),
                  .binning = std::max(cameras[kLeft].lens.size.width / kOverviewWidth, 1)};
  return {hardware_.expose(shot), read_out_as(cameras, shot.windows, shot.binning)};
}

// The dark frame and one for each marker, each the sum of several exposures.
MarkerFrames CommandExecutor::expose_markers(const std::array<cv::Rect, 2>& windows, int exposures) {
  MarkerFrames frames;
  for (int lit = 0; lit <= std::ssize(rover_.markers); ++lit) {
    for (int exposure = 0; exposure < exposures; ++exposure) {
      const FramePair pair = hardware_.expose({.windows = windows, .lit = lit});
      for (const int eye : {kLeft, kRight}) {
        if (exposure == 0) frames[eye].emplace_back(cv::Mat1f::zeros(pair[eye].size()));
        cv::Mat& sum = frames[eye].back();
        cv::add(sum, pair[eye], sum, cv::noArray(), CV_32F);
      }
    }
  }
  return frames;
}

Viewing CommandExecutor::viewing(const StereoCameras& cameras) const {
  return {.cameras = cameras,
          .pointing_sigma = head_.pointing_sigma,
          .vergence_sigma = head_.vergence_sigma,
          .ground = &ground_};
}

}  // namespace shadowline
