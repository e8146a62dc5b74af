#pragma once

#include "core/types/ground.h"
#include "core/types/rover.h"
#include "core/types/rules.h"

namespace shadowline {

// One line for each command that breaks a rule.
std::vector<std::string> broken_rules(const Chain& chain, const Rover& rover, const Rules& rules);

}  // namespace shadowline
