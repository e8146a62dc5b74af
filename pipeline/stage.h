#pragma once

#include "pipeline/command.h"
#include "pipeline/record.h"
#include "pipeline/work_directory.h"

namespace shadowline {

// The input that holds a stage's `version`, unless its `inputs` give another.
constexpr const char* kAlgorithmInput = "the algorithm";

// A step of the pipeline. It reads and writes only the work directory and the input files.
struct Stage {
  std::string name, summary, example;
  // Raised whenever the same input would give another result, which makes older products stale.
  int version = 1;
  std::vector<std::string> needs;
  // Each becomes a setting of the work directory, and an input of the stage.
  Options options;
  std::vector<std::string> products;
  // Further inputs, by a name that fits "... changed". May be null.
  std::function<Json(const WorkDirectory&)> inputs;
  // Further reasons to run. May be null.
  std::function<std::vector<std::string>(const WorkDirectory&)> stale_parts;
  // Returns the record's details. `line` in them is shown to the user; `warnings` and `skipped` go into the summary.
  std::function<Json(const WorkDirectory&)> run;
};

Stage calib_stage();
Stage stereo_stage();
Stage dem_stage();
Stage mesh_stage();
Stage panorama_stage();
Stage costmap_stage();
Stage report_stage();

// In an order in which they can run.
const std::vector<Stage>& all_stages();

inline Record stage_record(const WorkDirectory& work, const std::string& stage) {
  return {work.root(), stage + "/record.json"};
}

// Why each stage that applies to the directory is stale; no reasons if it is current.
std::vector<std::pair<std::string, std::vector<std::string>>> stage_staleness(const WorkDirectory& work);

struct RunOptions {
  // The stage to bring up to date, with what it needs; empty for all.
  std::string until;
  // Whether a skipped view or a left-over file is an error.
  bool strict = false;
  // The ssh login file of machines that match the pairs; empty for none.
  fs::path nodes;
  // Leaves out the lines of stages that were reused.
  bool quiet_reuse = false;
};

// Runs what is stale and writes summary.json.
void run_stages(const WorkDirectory& work, const RunOptions& options);

// The warnings of the input and of every finished stage.
std::vector<std::string> all_warnings(const WorkDirectory& work);

}  // namespace shadowline
