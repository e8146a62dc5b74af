#pragma once

#include "core/types/survey.h"
#include "core/types/terrain.h"

namespace shadowline {

// A vehicle stands on the ground, so the ground nearest to it must pass under it and be about parallel to it. A wrong
// lens, baseline, angle or frame usually breaks that, however well the images match. Returns a warning with the likely
// causes if the DEM does, and else nothing.
std::optional<std::string> question_ground(const Dem& dem, const Survey& survey);

}  // namespace shadowline
