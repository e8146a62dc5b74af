#pragma once

#include "calib/adjustment/bundle.h"
#include "calib/measure/measure.h"

namespace shadowline {

// The measured tracks, with the values that measuring found on the way: each rig, and a head's axes. All other values
// are as stated.
Bundle starting_bundle(const Survey& survey, RigModel model, const Measurements& measured);

}  // namespace shadowline
