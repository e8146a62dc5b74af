#pragma once

#include "calib/adjustment/normal_equations.h"

// These functions keep the bundle's `noise_scale` and its sightings' bearings up to date.
namespace shadowline {

// At the bundle's present values, with each point where it fits best.
NormalEquations linearise(Bundle& bundle);

// Improves the values by Gauss-Newton steps from a start that is close, and renews `equations` with each. The result's
// statistics need those anyway, and on all the tracks this is several times as fast as a general solver. False if the
// steps do not converge.
bool adjust_finely(Bundle& bundle, NormalEquations& equations);

}  // namespace shadowline
