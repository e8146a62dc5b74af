#pragma once

#include "calib/adjustment/normal_equations.h"

// Which parameters the images give grounds to move, and how far. These functions set the bundle's priors and what it
// holds.
namespace shadowline {

// Before any adjustment: holds what this kind of input cannot show at all.
void hold_what_cannot_show(Bundle& bundle);

// After an adjustment of all the rest, fixed parts included. Warns if the images dispute a value that it keeps.
std::optional<std::string> weigh_evidence(Bundle& bundle, const NormalEquations& equations);

}  // namespace shadowline
