#pragma once

#include "traverse/ground_picture.h"

namespace shadowline {

// Finds patches of one stop's ground in the other's picture, by correlation, to a fraction of a cell. `a_from_b` must
// be right to within a few cells. Some of the pairs may be wrong.
std::vector<PointPair> match_ground_patches(const GroundPicture& a, const GroundPicture& b, const Pose& a_from_b);

}  // namespace shadowline
