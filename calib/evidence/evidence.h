#pragma once

#include "calib/adjustment/normal_equations.h"

// Which parameters the images give grounds to move, and how far. These functions set the bundle's priors and what it
// holds. "What may move" in docs/calibration.md lists the cases.
namespace shadowline {

// Before any adjustment: holds what this kind of input cannot show at all.
void hold_unobservable_parameters(Bundle& bundle);

// After an adjustment of all the rest, fixed parts included: rescales a head's priors to what the images show, and
// holds what they leave undetermined. Returns a warning if they dispute a value that is kept.
std::optional<std::string> weigh_evidence(Bundle& bundle, const NormalEquations& equations);

}  // namespace shadowline
