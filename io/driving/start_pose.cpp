#include "io/driving/start_pose.h"

#include "core/call.h"

namespace shadowline {

Pose2 read_start_pose(const Node& start) {
  // In degrees: two turns each way.
  constexpr double kLargestHeading = 720;
  start.allow_only_keys({"x", "y", "heading"});
  Pose2 pose{.position = {start.at("x").number(), start.at("y").number()}};
  start.read_angle("heading", pose.heading, -kLargestHeading, kLargestHeading);
  if (start.find("heading") == nullptr) {
    warn_once(fmt::format("{}:{}: start has no heading, so the rover is taken to face +x; add the heading", start.file,
                          start.line));
  }
  return pose;
}

}  // namespace shadowline
