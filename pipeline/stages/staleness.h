#pragma once

#include "pipeline/stages/stage.h"

namespace shadowline {

// What a stage's record must hold for its products to be current.
Json stage_inputs(const WorkDirectory& work, const Stage& stage);

// Why a stage's products are not what it would make from the products that it needs, as those are now.
std::vector<std::string> own_staleness(const WorkDirectory& work, const Stage& stage);

// The same for each stage that applies to the directory, where a stage is also stale if one that it needs is.
using Staleness = std::map<const Stage*, std::vector<std::string>>;
Staleness stage_staleness(const WorkDirectory& work);

// The last stage that the places of the matched views depend on.
const Stage& stage_that_places_views(const WorkDirectory& work);

// The stages that apply to the directory, in order. With `last`, only that one and those that it needs.
std::vector<const Stage*> stages_until(const WorkDirectory& work, const Stage* last = nullptr);

}  // namespace shadowline
