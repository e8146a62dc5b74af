#pragma once

#include "calib/measure/links.h"

namespace shadowline {

// The tilt and the pan axis from the motions between views. Each motion, with the other axis's share undone, is a turn
// about one axis; the two are estimated in turn until they settle. An axis that no motion shows stays as in `drawn`.
Head estimate_axes(const Head& drawn, const std::vector<MeasuredView>& views, const std::vector<Link>& links);

}  // namespace shadowline
