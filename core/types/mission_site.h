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
  // So many times, an object slips out of the closing fingers.
  int missed_grasps = 0;
  std::optional<Stall> stall;
  std::vector<Death> deaths;
  // The objects that are not on the site.
  std::vector<Term> absent;
};

}  // namespace shadowline
