#pragma once

#include <string>
#include <vector>

#include "core/types/ground.h"
#include "core/types/rover.h"
#include "core/types/rules.h"

namespace shadowline {

// One line for each rule that a command breaks.
std::vector<std::string> broken_rules(const Chain& chain, const Rover& rover, const Rules& rules);

}  // namespace shadowline
