#pragma once

#include "robot/objects/close_up.h"

namespace shadowline {

struct ShapeFit {
  // As in `PlacedObject`, but without the error that the views share.
  Pose map_from_object;
  Mat6 covariance = Mat6::Zero();
  // As in `ObjectCandidate`.
  double rating = 0;
  // False if the rating is low, or a shape that is not this one fits far better.
  bool is_this_shape = false;
  // Whether a clearly different pose fits about as well.
  bool is_ambiguous = false;
  // Whether one of its ends is in no view, so that a longer thing would look the same.
  bool has_unseen_end = false;
};

// Fits a solid to its outline and edges in the views, to their stereo points, and to the ground that it rests on. The
// best resolved view comes first, and `sighting` is its blob. Empty if that shows too little, or the solver fails.
std::optional<ShapeFit> fit_shape(const Solid& solid, const std::vector<ObjectView>& views,
                                  const ObjectSighting& sighting);

// A residual in standard deviations, reshaped so that its square is Cauchy's loss.
inline double cauchy_residual(double sigmas) {
  constexpr double kScale = 2.5;
  return std::copysign(kScale * std::sqrt(std::log1p(square(sigmas / kScale))), sigmas);
}

}  // namespace shadowline
