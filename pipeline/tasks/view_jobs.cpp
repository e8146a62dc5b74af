#include "core/error.h"
#include "pipeline/api/tools.h"
#include "pipeline/stages/run_stages.h"
#include "pipeline/stages/staleness.h"
#include "pipeline/support/api_call.h"

namespace shadowline {
namespace {

std::vector<std::string> pending_view_lines(const WorkDirectory& work) {
  // Every view's work starts from its calibrated cameras.
  if (work.views().empty() || !own_staleness(work, calib_stage()).empty()) {
    throw InputError("{0}: it has no current calibration; make one with `shadowline run INPUT -o {0} --until calib`",
                     work.root().string());
  }
  std::vector<std::string> lines;
  for (const Stage* stage : stages_until(work)) {
    if (!stage->view_work) continue;
    for (const Job& job : pending_jobs(work, *stage)) lines.push_back(shell_line(job));
  }
  return lines;
}

}  // namespace

std::vector<std::string> view_jobs(const api::Path& directory, const api::Context& context) {
  return result_of_call(
      context, [&] { return pending_view_lines(WorkDirectory(to_path(directory), WorkDirectory::Access::kRead)); });
}

void run_view(const api::Path& directory, const std::string& stage, const std::string& view,
              const api::Context& context) {
  run_as_call(context, [&] {
    const WorkDirectory work(to_path(directory), WorkDirectory::Access::kRead);
    if (work.views().empty()) {
      throw InputError("{}: it was not made from images, and has no views", work.root().string());
    }
    stage_named(stage).view_work.value().run(work, view);
  });
}

}  // namespace shadowline
