#pragma once

#include "calib/adjustment/bundle.h"

namespace shadowline {

// A ring is the views of a head at one tilt. An encoder error that all of them share looks like a turn of the head
// itself, so each ring's mean error is taken as zero. Returns those constraints, at the bundle's present values.
std::vector<ZeroMean> ring_constraints(const Bundle& bundle);

}  // namespace shadowline
