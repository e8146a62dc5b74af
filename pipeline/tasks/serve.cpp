#include "core/error.h"
#include "io/maps/geotiff.h"
#include "pipeline/api/tools.h"
#include "pipeline/stages/placed_stops.h"
#include "pipeline/support/api_call.h"
#include "pipeline/support/background_job.h"
#include "pipeline/workspace/edits.h"
#include "pipeline/workspace/standing_vehicle.h"
#include "report/server.h"

namespace shadowline {
namespace {

constexpr const char* kServedPlan = "served/plan.json";

std::optional<Pose2> rover_pose_in(const fs::path& root) {
  return labelled_pose(load_standing_vehicle(WorkDirectory(root, WorkDirectory::Access::kRead)));
}

void renew(const api::Path& root, const Stage& until, const api::Context& context) {
  api::update({.directory = root, .until = until.name()}, context);
}

void plan_from_edits(const api::Path& root, const api::Context& context) {
  const Json edits = read_edits(to_path(root), rover_pose_in(to_path(root)));
  if (edits["start"].is_null() || edits["points"].empty()) {
    throw InputError("set the start and place at least one point first");
  }
  renew(root, costmap_stage(), context);
  api::plan({.map = root, .output = root / kServedPlan, .also = {root / "served/commands.yaml"}}, context);
}

void evaluate_served_plan(const api::Path& root, const api::Context& context) {
  if (!fs::exists(to_path(root / kServedPlan))) throw InputError("plan a path first");
  renew(root, costmap_stage(), context);
  api::evaluate({.map = root, .commands = {root / kServedPlan}, .output = root / "served/evaluation"}, context);
}

void serve_routes(const fs::path& root, int port, const std::function<void(int)>& ready, const api::Context& context) {
  const api::Path directory = root.string();
  const std::optional<Pose2> rover_pose = rover_pose_in(root);
  BackgroundJob job(context);
  // A route that starts `work`, which may be null, and then renews the report.
  const auto job_route = [&](void (*work)(const api::Path&, const api::Context&)) -> Handler {
    return [&, work](const Json&) {
      return job.start([&, work](const api::Context& job_context) {
        if (work != nullptr) work(directory, job_context);
        renew(directory, report_stage(), job_context);
      });
    };
  };
  std::mutex editing;
  Routes routes;
  routes.get["job"] = [&](const Json&) { return job.state(); };
  routes.get["edits"] = [&](const Json&) { return read_edits(root, rover_pose); };
  routes.post["edits"] = [&](const Json& edits) {
    const std::lock_guard lock(editing);
    write_edits(root, read_grid(root / "costmap/cost.tif"), edits);
    return read_edits(root, rover_pose);
  };
  routes.post["update"] = job_route(nullptr);
  routes.post["plan"] = job_route(plan_from_edits);
  routes.post["evaluate"] = job_route(evaluate_served_plan);
  serve_directory(root, port, routes, ready);
}

}  // namespace

void serve_report(const api::Path& directory, int port, const std::function<void(int)>& ready,
                  const api::Context& context) {
  const api::Path root = api::update({.directory = directory, .until = report_stage().name()}, context).directory;
  run_as_call(context, [&] { serve_routes(to_path(root), port, ready, context); });
}

}  // namespace shadowline
