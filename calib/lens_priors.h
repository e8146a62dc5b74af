#pragma once

#include "calib/normal_equations.h"

namespace shadowline {

// Scales the priors of one group of lens parameters together, to the size of error that the images show (empirical
// Bayes). Lenses that fit as stated are then left alone, and mistyped ones are set free. The priors narrow only if
// `may_narrow`.
void scale_lens_priors(Bundle& bundle, const NormalEquations& equations, Parameter::Group group, bool may_narrow);

}  // namespace shadowline
