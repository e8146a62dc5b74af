#include "core/error.h"
#include "pipeline/evaluation.h"
#include "pipeline/stereo_stage.h"

namespace shadowline {
namespace {

std::vector<Job> pending_stereo_jobs(const Json& arguments) {
  const WorkDirectory work(path_argument(arguments, "dir"), WorkDirectory::Access::kRead);
  const auto staleness = stage_staleness(work);
  if (!work.survey() || !staleness.front().second.empty()) {
    throw InputError("{0}: it has no current calibration; make one with `shadowline run INPUT -o {0} --until calib`",
                     work.root().string());
  }
  return stereo_jobs(work);
}

void print_jobs(const Json& arguments) {
  if (arguments.contains("commands") != arguments.contains("output")) {
    throw InputError("for an evaluation's jobs give both --commands and -o, as `evaluate` takes them");
  }
  for (const Job& job : arguments.contains("commands") ? evaluation_jobs(arguments) : pending_stereo_jobs(arguments)) {
    fmt::print("{}\n", shell_line(job));
  }
}

}  // namespace

Command jobs_command() {
  Options options = {work_directory_option(),
                     {"--commands", Kind::kPaths, "Print an evaluation's batches instead of the pairs to match"},
                     {"-o,--output", Kind::kPath, "The evaluation's folder"}};
  for (const Option& option : evaluation_options()) options.push_back(option);
  return {"jobs", "Print the pending work as one shell command a line, for a Slurm array",
          "shadowline jobs out > jobs.txt", options, print_jobs};
}

}  // namespace shadowline
