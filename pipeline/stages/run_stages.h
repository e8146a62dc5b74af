#pragma once

#include "pipeline/stages/stage.h"

namespace shadowline {

struct StageRun {
  // The stage to bring up to date, with what it needs; null for all.
  const Stage* until = nullptr;
  // Whether a skipped view or a left-over file is an error.
  bool strict = false;
  // The ssh login file of machines that share the views; empty for none.
  fs::path nodes;
  // In bytes, for products that are handed on in memory.
  std::size_t memory_budget = 0;
  // Leaves out the lines of stages that were reused.
  bool quiet_reuse = false;
};

// Runs what is stale and writes summary.json.
api::RunResult run_stages(const WorkDirectory& work, const StageRun& run);

// One job for each view that the stage has yet to do. It must work by view.
std::vector<Job> pending_jobs(const WorkDirectory& work, const Stage& stage);

}  // namespace shadowline
