#pragma once

#include "core/types/ground.h"
#include "core/types/rover.h"
#include "core/types/rules.h"
#include "shadowline/driving.h"

namespace shadowline {

// The chains of a request's files and its own, with names that differ. Throws `InputError` unless there are some, they
// start at one pose and they keep the rules. Warns of a plan that was made on another map than `map_digest`.
Chains gather_chains(const api::EvaluateRequest& request, const Rover& rover, const Rules& rules,
                     const std::string& map_digest);

// For messages: the file that gives the chains' start, or words for chains in memory.
std::string first_chain_source(const api::EvaluateRequest& request);

}  // namespace shadowline
