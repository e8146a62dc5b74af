#pragma once

#include "calib/adjustment/normal_equations.h"

// What the images say of the lenses' priors.
namespace shadowline {

// A lens's part counts as determined once the images have cut its standard deviation to this share of its prior's.
// They then carry about two thirds of the weight.
constexpr double kDeterminedLensShare = 0.6;

enum class PriorScaling { kWidenOnly, kWidenOrNarrow };

// Scales the priors of a group's well seen parts together, to the size of error that the images show (empirical Bayes).
// Lenses that fit as stated are then left alone, and mistyped ones are set free.
void scale_lens_priors(Bundle& bundle, const NormalEquations& equations, Parameter::Group group, PriorScaling scaling);

// Holds the parts that the site file fixes, as certain.
void hold_fixed_parts(Bundle& bundle);

// The same, unless the images put them elsewhere: then each is as uncertain as it is far off, and this returns a
// warning.
std::optional<std::string> check_and_hold_fixed_parts(Bundle& bundle, const NormalEquations& equations);

}  // namespace shadowline
