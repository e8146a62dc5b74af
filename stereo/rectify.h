#pragma once

#include "core/rectification.h"
#include "core/types/survey.h"

namespace shadowline {

// One eye of a rectified pair.
struct MatchImage {
  // In the 16-bit grey levels of `Frame::grey`.
  cv::Mat1f grey;
  // Zero where the pixel can be used, else a `Reason`.
  cv::Mat1b unusable;
};
using MatchPair = std::array<MatchImage, 2>;

// Covers the rows that both eyes see, and in each eye all of its columns up to 75° from straight ahead, at the
// lenses' central resolution. Throws `NoAnswer` if the eyes share no field.
Rectification plan_rectification(const StereoCameras& cameras);

// Resamples one eye's frame, and its picture too if `picture` is not null.
MatchImage rectify(const Frame& frame, const StereoCameras& cameras, const Rectification& rectification, int eye,
                   cv::Mat* picture);

}  // namespace shadowline
