#pragma once

#include "calib/adjustment/normal_equations.h"

// Step 4: one adjustment of everything, under a robust loss. These functions keep the bundle's `noise_scale` and its
// sightings' bearings up to date.
namespace shadowline {

// Improves the values by Levenberg-Marquardt, from a start that may be far off. It is meant for a sample of the tracks.
void adjust_roughly(Bundle& bundle);

// At the bundle's present values, with each point where it fits best.
NormalEquations linearise(Bundle& bundle);

// Improves the values by Gauss-Newton steps from a start that is close, and renews `equations` with each. The result's
// statistics need those anyway, and on all the tracks this is several times as fast as a general solver. False if the
// steps do not settle.
bool adjust_finely(Bundle& bundle, NormalEquations& equations);

}  // namespace shadowline
