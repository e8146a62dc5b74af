#pragma once

#include "core/types/objects.h"
#include "core/view_source.h"

namespace shadowline {

// The views of one stop, with the covariances of its pose as in `PlacedStop`. Both are zero for a single site.
struct SearchedStop {
  ViewSource source;
  Vec3 origin = Vec3::Zero();
  Mat6 covariance = Mat6::Zero();
  Mat6 local_covariance = Mat6::Zero();
  // A view's rectified right picture, or an empty one if its frame is gone. It gives the range of an outline.
  std::function<cv::Mat(int view)> load_right_picture = [](int /*view*/) { return cv::Mat(); };
};

struct ObjectSearch {
  // In the order of the models. None has its `look_from` yet.
  std::vector<Finding> findings;
  // The others are grey, and were passed over.
  int colour_views = 0;
  int views = 0;
  // The names of the objects whose colour is too like the ground's in most views.
  std::vector<std::string> camouflaged;
};

// Looks for each object in all views. One thing on the ground is given to one object at the most.
ObjectSearch find_objects(const std::vector<SearchedStop>& stops, const std::vector<ObjectModel>& models);

}  // namespace shadowline
