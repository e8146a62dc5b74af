#pragma once

#include "pipeline/command.h"
#include "pipeline/workers.h"

namespace shadowline {

// What `shadowline evaluate` does with these arguments. Returns evaluation.json's content.
Json make_evaluation(const Json& arguments);

// The options that decide an evaluation's result, beside --commands and -o.
Options evaluation_options();

// One job for each batch of runs. `shadowline evaluate` with the same arguments then uses what they left.
std::vector<Job> evaluation_jobs(const Json& arguments);

}  // namespace shadowline
