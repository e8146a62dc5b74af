#pragma once

#include <functional>
#include <optional>

#include "core/types/frame.h"

// Learns a camera's flat field from its own frames. As the head turns, the scene moves through the frame and averages
// out, while dust, stuck pixels and the gains of pixels and columns stay put.
namespace shadowline {

// With fewer frames, too much of the scene is left in their mean.
constexpr int kFewestFlawFrames = 6;

// Gives frame number `index`, or nothing if that cannot be read. Any thread may call it.
using FlawFrames = std::function<std::optional<Frame>(int index)>;

struct SensorFlaws {
  // For `apply_flat_field`: about 1, and NaN at stuck pixels.
  cv::Mat1f gain;
  int dust_spots = 0;
  int stuck_pixels = 0;
  // The standard deviation of the pixels' and columns' gains, as a share.
  double pattern = 0;
};

// The `count` frames must have one size, and each point another way. Returns nothing for a clean sensor, which the
// first few are enough to show.
std::optional<SensorFlaws> learn_flaws(int count, const FlawFrames& frames);

}  // namespace shadowline
