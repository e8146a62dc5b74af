#pragma once

#include "io/labels/stereo_pairs.h"

namespace shadowline {

// The survey of one or more pairs, in a map with x east, y north, z up and its origin at the rover. Adds a line to
// `warnings` for what it assumes. Throws `InputError` if the pairs are from several rover positions.
Survey survey_from_pairs(const std::vector<EyePair>& pairs, std::vector<std::string>& warnings);

}  // namespace shadowline
