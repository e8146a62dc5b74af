#pragma once

#include "shadowline/driving.h"

namespace shadowline {

// An evaluation's chains from best to worst, with notes on those that are ruled out or tied.
void print_ranking(const api::EvaluateResult& evaluation);

}  // namespace shadowline
