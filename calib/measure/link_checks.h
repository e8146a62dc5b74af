#pragma once

#include "calib/measure/measure.h"

// What links that were not found say of the listed angles.
namespace shadowline {

// If most of a head's links across pans failed, tries the other sign. Throws `InputError` if that fits, and `NoAnswer`
// if neither does.
void check_pan_sign(const Survey& survey, const Measurements& measured, ViewStore& store);

// Finds a view, or a few, that match none of their supposed neighbours while the rest match each other. A head's are
// rejected, and mission images get a warning. Then removes the links of all rejected views.
void reject_misfiled_views(const Survey& survey, Measurements& measured);

}  // namespace shadowline
