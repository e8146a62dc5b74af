#pragma once

#include "calib/adjustment/bundle.h"

// Warnings that name what the images could not check. Both need `result.views` filled in.
namespace shadowline {

// Names the views that should have been linked to a neighbour and were not.
void warn_of_unlinked_views(const Survey& survey, Calibration& result);

// Names the parameters that stay as drawn or labelled.
void warn_of_undetermined_parameters(const Bundle& bundle, Calibration& result);

}  // namespace shadowline
