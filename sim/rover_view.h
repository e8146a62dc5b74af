#pragma once

#include "core/types/rover.h"
#include "core/types/survey.h"
#include "sim/render.h"

namespace shadowline {

// A rover as the cameras see it: a dark box with its markers on top.
struct RoverSight {
  const Rover& rover;
  Pose map_from_rover;
  // How far its cab is raised.
  double lift = 0;
};

// Renders what one camera sees of a landscape with a rover on it, and the rover's markers one at a time.
class RoverCamera {
 public:
  // Ground and rover get one ray for each `coarseness`² pixels. They cancel between a dark and a lit frame, so this
  // costs the markers nothing: those are always drawn at full resolution.
  RoverCamera(const Lens& lens, int coarseness, const Sensor& sensor);

  // Renders the scene. `sight` may be null for no rover.
  void look(const Landscape& landscape, const Pose& map_from_camera, const RoverSight* sight);
  // The light in a window of the frame, in grey levels, with `binning`² pixels as one.
  cv::Mat1f light(const cv::Rect& window, int binning) const;
  // Adds a lit marker at this place to the unbinned `light` of a window, unless the ground hides it. Its light falls
  // with the square of the range, as in the lander paper's table 2. `brightness` scales it.
  void add_marker(const Landscape& landscape, const Vec3& place, const cv::Rect& window, cv::Mat1f& light,
                  double brightness = 1) const;

 private:
  // `range` is to the ground in each pixel of the scene.
  void draw_rover(const RoverSight& sight, const cv::Mat1f& range);

  Lens lens_;
  Lens coarse_lens_;
  int coarseness_;
  Sensor sensor_;
  Renderer renderer_;
  Pose map_from_camera_;
  // What the last look saw, through the coarse lens.
  cv::Mat1f scene_;
};

}  // namespace shadowline
