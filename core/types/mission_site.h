#pragma once

#include "core/types/rehearsal.h"
#include "core/types/scene.h"
#include "core/types/supervision.h"

namespace shadowline {

// What the simulator makes the site of a supervised mission from. The rover starts at its middle.
struct MissionScene {
  // Of this, the landscape, the objects, the decoys and the colours count.
  Scene scene;
  // How many of each the seed places.
  int hills = 0;
  int trenches = 0;
  int loose_patches = 0;
};

// How the rover's head differs from what its software takes it to be. The defaults are those of a sound head.
struct HeadWear {
  LensError lens_error{.focal_length = 0, .principal_point = 0, .distortion = 0};
  // The standard deviation of the pan and of the tilt, in radians.
  double encoder_sigma = radians(0.08);
  // As in `Sensor`.
  double noise = 1;
  // How far the right eye is out of focus: the sigma of a Gaussian, in pixels of the full frame.
  double blur = 0;
  // On each eye's sensor.
  int dust_spots = 0;
};

// The faults that a supervised mission meets. The rover is not told of them. Times are in seconds.
struct MissionFaults {
  struct Stall {
    Term joint;
    // When the joint has been moving for so long in all, it holds still for `seconds`.
    double after = 0;
    double seconds = kDoubleInfinity;
  };
  struct Death {
    Term component;
    // Or as soon after this as it runs.
    double at = 0;
  };

  Faults ground;
  HeadWear head;
  // So many times, an object slips out of the closing fingers.
  int missed_grasps = 0;
  std::optional<Stall> stall;
  std::vector<Death> deaths;
  // The objects that are not on the site.
  std::vector<Term> absent;
};

}  // namespace shadowline
