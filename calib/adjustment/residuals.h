#pragma once

#include "calib/adjustment/reprojection.h"

// What an adjustment leaves unexplained.
namespace shadowline {

// How many standard deviations the reprojection errors typically are: 1 if the sightings' covariances are right.
double typical_error(const Bundle& bundle, const Reprojections& reprojections);

// Drops the sightings that do not fit. Averages the others' residuals over each eye's frame, and measures what pattern
// they make there.
ModelFit remove_outliers_and_assess_fit(Bundle& bundle);

}  // namespace shadowline
