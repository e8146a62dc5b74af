#pragma once

#include "calib/normal_equations.h"

// Which parameters the images give grounds to move, and how far. These functions set the bundle's priors and what it
// holds.
namespace shadowline {

// For labelled views, before they are adjusted. They keep their parallax, but for what links between them show.
void trust_labels(Bundle& bundle);

// For a head, after an adjustment with nothing held. Warns if the images dispute a vergence that it keeps.
std::optional<std::string> weigh_evidence(Bundle& bundle, const NormalEquations& equations);

// For cameras that do not fit: the fixed parts of the lenses stay, but are as uncertain as if nobody vouched for them.
void doubt_fixed_parts(Bundle& bundle);

}  // namespace shadowline
