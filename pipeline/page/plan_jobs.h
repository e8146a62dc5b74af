#pragma once

#include "io/text/json.h"
#include "shadowline/context.h"

// Planning and evaluating one of the operator's named plans. The directory's cost map must be current.
namespace shadowline {

// `route` is as from `route_of`. It stores the outcome also if there is no path, and then throws `NoAnswer`.
void plan_named(const fs::path& root, int id, const Json& route);
// It takes the very file that the operator downloads. The plan must have a path.
void evaluate_named(const fs::path& root, int id, const api::Context& context);

}  // namespace shadowline
