#pragma once

#include "io/labels/stereo_pairs.h"

namespace shadowline {

// A survey for each rover position, in a map with x east, y north, z up and its origin at the first. They are in the
// order of the `inputs` that hold their images, and within one input in that of their sites and drives. Adds a line to
// `warnings` for what it assumes. Throws `InputError` if the labels do not say how their sites lie to each other.
std::vector<Survey> stops_from_pairs(const std::vector<EyePair>& pairs, const std::vector<fs::path>& inputs,
                                     std::vector<std::string>& warnings);

}  // namespace shadowline
