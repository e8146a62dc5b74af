#pragma once

#include "calib/matching/view_store.h"
#include "calib/measure/rig_estimate.h"

namespace shadowline {

// The rig that all of a head's views share, from a wide search in a sample of them. Empty if the frames have too little
// texture to tell. Throws `InputError` for swapped eyes or a reversed tilt, and `NoAnswer` if no one rig fits.
std::optional<RigEstimate> find_head_rig(const Survey& survey, ViewStore& store);

}  // namespace shadowline
