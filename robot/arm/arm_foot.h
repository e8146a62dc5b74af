#pragma once

#include "core/types/arm.h"

// Which shapes of the rover carry the arm. The first link may touch those, and must keep clear of the rest, such as a
// mast.
namespace shadowline {

// As near to zero as the limits allow.
JointValues joints_at_rest(const Arm& arm);

// Whether a part of the rover is near enough to the first joint to carry it.
bool is_at_mount(const Arm& arm, const ArmPart& part);

// Whether such a part carries a part of the first link. `gap` is the metres between their surfaces: at rest if the
// joint slides, and else the widest over its turn.
bool carries(const Arm& arm, const ArmPart& part, const ArmPart& link, double gap);

}  // namespace shadowline
