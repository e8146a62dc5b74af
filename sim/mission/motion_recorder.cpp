#include "sim/mission/motion_recorder.h"

namespace shadowline {

MotionRecorder::MotionRecorder(const SimulatedHardware& hardware, const MissionSite& site, const RoverSystem& system)
    : hardware_(hardware),
      recording_{.arm = system.arm},
      start_height_(hardware.moment(0).map_from_rover.translation.z()) {
  for (const PlacedObject& object : site.objects) recording_.objects.push_back(object.model);
  sample(0);
}

void MotionRecorder::update(double time) {
  // They take about a megabyte in the report.
  constexpr std::size_t kMostMoments = 8000;
  std::vector<Moment>& moments = recording_.moments;
  if (time < moments.back().time + step_) return;
  sample(time);
  if (moments.size() < kMostMoments) return;
  for (std::size_t index = 1; 2 * index < kMostMoments; ++index) moments[index] = moments[2 * index];
  moments.resize(kMostMoments / 2);
  step_ *= 2;
}

Recording MotionRecorder::finish(double time) {
  sample(time);
  return std::move(recording_);
}

void MotionRecorder::sample(double time) {
  Moment moment = hardware_.moment(time);
  moment.map_from_rover.translation.z() -= start_height_;
  for (Pose& pose : moment.map_from_objects) pose.translation.z() -= start_height_;
  recording_.moments.push_back(std::move(moment));
}

}  // namespace shadowline
