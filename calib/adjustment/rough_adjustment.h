#pragma once

#include "calib/adjustment/bundle.h"

namespace shadowline {

// Brings the values close from a start that may be far off, by Levenberg-Marquardt on a sample of the tracks. Also sets
// the bundle's `noise_scale`, and a head's `zero_means`. Throws `NoAnswer` if the solver fails.
void adjust_roughly(Bundle& bundle);

}  // namespace shadowline
