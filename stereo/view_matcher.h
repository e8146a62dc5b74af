#pragma once

#include "stereo/matcher.h"

namespace shadowline {

// What is known of a pair's surroundings before matching, from the commanded or labelled angles alone.
struct Surroundings {
  Pose vehicle_from_left;
  // In metres, in the vehicle's frame, as are the boxes that hold the vehicle.
  double ground_height = 0;
  std::vector<Box3> vehicle_boxes;
};

Surroundings surroundings_of(const Survey& survey, const View& view);

// Returns the disparities from infinity to well inside the distance of the expected ground.
SearchRange search_range(const Rectification& rectification, const Surroundings& surroundings);

// Rectifies and matches a pair, and takes out sky and vehicle. Of `cameras`, only the lenses and the relative pose
// are used. Throws `NoAnswer` if next to nothing matches.
DisparityView match_view(std::array<Frame, 2> frames, const StereoCameras& cameras, const Surroundings& surroundings,
                         const MatchOptions& options);

// Either eye's picture, as `DisparityView` has the left one.
cv::Mat rectified_picture(const Frame& frame, const StereoCameras& cameras, const Rectification& rectification,
                          int eye);

// Rounds the disparities and their sigmas to a 128th of a pixel. Finer bits are only noise, and double a file's size.
void round_for_storage(DisparityMap& map);

// The number of pixels with each `Reason`.
std::array<int, kReasonNames.size()> count_reasons(const cv::Mat1b& reasons);

}  // namespace shadowline
