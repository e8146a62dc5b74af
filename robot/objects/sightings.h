#pragma once

#include "core/types/objects.h"
#include "core/view_source.h"
#include "robot/objects/paint.h"

namespace shadowline {

// A blob of an object's colour in one view, placed by its stereo range.
struct ObjectSighting {
  enum class Size { kTooSmall, kFitting, kTooLarge };

  // Indices of the stop, and of the view among that stop's.
  int stop = 0;
  int view = 0;
  // In the map: from the left camera to the blob's middle.
  Ray ray;
  // In metres. The sigma is that of a small thing, whose disparity is blurred with the ground's.
  double range = 0;
  double range_sigma = 0;
  // In metres at that range: one pixel, and half of the blob's length.
  double pixel_size = 0;
  double radius = 0;
  Size size = Size::kFitting;
  // Whether more of it may be outside either frame, or behind something nearer.
  bool is_partial = false;
  // False if it is so dark that a wrong black level could have given it its colour. Only its shape can then tell.
  bool has_clear_colour = false;
  // As from `Paint::hue_error`.
  double hue_error = 0;

  Vec3 position() const { return ray.origin + range * ray.direction; }
};

// The blobs of a paint in a view's rectified picture, each checked against the solid's size. Those with no range, as on
// the sky or the vehicle, are left out. The caller sets `stop` and `view`.
std::vector<ObjectSighting> find_sightings(const PlacedView& view, const cv::Mat3b& picture, const DisparityMap& map,
                                           const Paint& paint, const Solid& solid);

}  // namespace shadowline
