#pragma once

#include <functional>
#include <vector>

#include "core/types/ground.h"
#include "robot/navigation/stereo_head.h"

namespace shadowline {

// One exposure of both cameras.
struct Shot {
  // The part of each frame that is read out.
  std::array<cv::Rect, 2> windows;
  // How many pixels along each side count as one.
  int binning = 1;
  // The marker that shines, counted from 1; 0 for none.
  int lit = 0;
};

// The rover and the head, as far as navigation knows them: it commands both, and gets back only images.
class Hardware {
 public:
  virtual ~Hardware() = default;

  virtual void point_head(const HeadAngles& angles) = 0;
  // Grey frames of any depth.
  virtual FramePair expose(const Shot& shot) = 0;
  // Rolls the wheels as far as the move would take on firm level ground, and returns when they stand.
  virtual void drive(const DriveCommand& command) = 0;
  // Lifts the markers by `height` over their usual place. False if the rover cannot.
  virtual bool raise_cab(double height) = 0;
};

// Stereo matching: the points in the map that a pair shows, where the ground is expected at about `ground_height`.
using RangeFinder = std::function<std::vector<Vec3>(const FramePair&, const StereoCameras&, double ground_height)>;

}  // namespace shadowline
