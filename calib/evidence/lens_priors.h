#pragma once

#include "calib/adjustment/normal_equations.h"

// What the images say of the lenses' priors.
namespace shadowline {

// A lens's part counts as determined once the images have cut its uncertainty to this share of its prior's.
constexpr double kDeterminedLens = 0.6;

// Scales the priors of a group's well seen parts together, to the size of error that the images show (empirical Bayes).
// Lenses that fit as stated are then left alone, and mistyped ones are set free. The priors narrow only if
// `may_narrow`.
void scale_lens_priors(Bundle& bundle, const NormalEquations& equations, Parameter::Group group, bool may_narrow);

// Holds the parts that the site file fixes, as certain.
void hold_fixed_parts(Bundle& bundle);

// The same, unless the images put them elsewhere: then each is as uncertain as it is far off, and this warns.
std::optional<std::string> check_and_hold_fixed_parts(Bundle& bundle, const NormalEquations& equations);

}  // namespace shadowline
