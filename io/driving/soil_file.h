#pragma once

#include "core/types/soil.h"

namespace shadowline {

// A preset's name or a file. Files give kc, kphi and the cohesion in kilonewtons, as the literature does.
Soil read_soil(const std::string& name);

}  // namespace shadowline
