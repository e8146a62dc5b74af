#pragma once

#include "core/types/calibration.h"

namespace shadowline {

// The head that best explains calibrated views, for a calibration that lists only those. Sets their encoder errors.
Head fit_head(const Survey& survey, std::map<std::string, CalibratedView>& views);

}  // namespace shadowline
