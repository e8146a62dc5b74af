#pragma once

#include "evaluator/ranking.h"
#include "io/text/json.h"

namespace shadowline {

std::vector<std::string> evaluation_products();

// Writes `evaluation_products` into a folder, adding `about` to evaluation.json, and returns that file's content.
Json write_evaluation(const fs::path& folder, const Scenario& scenario, const Grid& grid,
                      const std::vector<ChainRuns>& chains, Json about);

// The ranking of an evaluation.json, for the terminal.
std::string ranking_table(const Json& evaluation);

}  // namespace shadowline
