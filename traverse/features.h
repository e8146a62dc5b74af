#pragma once

#include "traverse/ground_picture.h"

namespace shadowline {

// Places that can be recognised without knowing where the stops are: SIFT features with their measured points.
struct Features {
  std::vector<MeasuredPoint> points;
  // A row of bytes for each.
  cv::Mat descriptors;
};

// A stop's two kinds. Those of the ground from above serve between stops that look at it from different sides, and
// those of the views between stops that look the same way, as in a sequence of frames.
using StopFeatures = std::array<Features, 2>;

StopFeatures find_features(const ViewSource& source, const GroundPicture& ground);

// Pairs each feature with the one of its kind that is plainly the most like it. Many of the pairs may be wrong.
std::vector<PointPair> match_features(const StopFeatures& a, const StopFeatures& b);

}  // namespace shadowline
