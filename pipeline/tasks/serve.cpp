#include "core/error.h"
#include "io/maps/geotiff.h"
#include "pipeline/api/tools.h"
#include "pipeline/page/map_data.h"
#include "pipeline/page/photo_data.h"
#include "pipeline/page/plan_jobs.h"
#include "pipeline/page/plan_outcomes.h"
#include "pipeline/page/plan_verdict.h"
#include "pipeline/page/served_copies.h"
#include "pipeline/stages/placed_stops.h"
#include "pipeline/stages/products.h"
#include "pipeline/stages/staleness.h"
#include "pipeline/support/api_call.h"
#include "pipeline/support/background_job.h"
#include "pipeline/workspace/edits.h"
#include "pipeline/workspace/standing_vehicle.h"
#include "report/server.h"

namespace shadowline {
namespace {

// A value of a request's body. Throws `InputError` if it is missing or of another type.
template <typename T>
T asked(const Json& request, const char* key) {
  T value{};
  reading_json("the request", [&] { value = request.at(key).get<T>(); });
  return value;
}

// The map's digest. It is empty if the cost map is stale, so that no plan is current on that.
std::string current_digest(const WorkDirectory& work) {
  return stage_staleness(work).at(&costmap_stage()).empty() ? map_digest(work) : "";
}

// What stands behind the routes of one work directory; docs/report.md lists them. Any thread may call the methods.
class ServedDirectory {
 public:
  ServedDirectory(fs::path root, const api::Context& context) : root_(std::move(root)), job_(context) {
    find_rover();
    remove_orphaned_outcomes(root_, edits());
  }

  Json edits() {
    const std::lock_guard lock(mutex_);
    return edits_with_revision();
  }

  Json save_edits(const Json& changed) {
    const std::lock_guard lock(mutex_);
    const Json before = edits_with_revision();
    if (changed.contains("replaces") && changed["replaces"] != before["revision"]) {
      throw InputError("the plans were changed elsewhere, perhaps in another tab: reload the page");
    }
    write_edits(root_, read_grid(root_ / kCostFile), changed, rover_pose_);
    Json after = edits_with_revision();
    remove_inherited_outcomes(root_, before, after);
    if (route_of(after, after["selected"]) != route_of(before, before["selected"])) remove_served_copies(root_);
    return after;
  }

  Json outcomes() {
    const std::string map = current_digest(opened());
    const Json all = edits();
    return {{"map", map}, {"revision", all.at("revision")}, {"outcomes", plan_outcomes(root_, all, map)}};
  }

  // It judges the plan anew, since the map or the edits may have changed behind the page.
  Json commands(const Json& request) {
    const int id = asked<int>(request, "plan");
    const Json all = edits();
    const Json outcome = plan_outcome(root_, all, id, current_digest(opened()));
    if (outcome.is_null()) throw InputError("plan a path first");
    const fs::path file = folder_of_plan(root_, id) / kNamedCommandsFile;
    const std::string text = fs::exists(file) ? read_bytes(file) : "";
    const auto plan = std::ranges::find_if(all["plans"], [&](const Json& one) { return one.at("id") == id; });
    Json download = commands_download(plan->at("name"), outcome, text);
    const Json hash = hash_bytes(text);
    if (hash != outcome.at("commands") || hash != request.value("commands", hash)) {
      throw InputError("the plan has changed since the page showed it: reload the page");
    }
    return download;
  }

  Json detail(const Json& request) const {
    const Box2 area(Vec2(asked<double>(request, "west"), asked<double>(request, "south")),
                    Vec2(asked<double>(request, "east"), asked<double>(request, "north")));
    return detail_data(opened(), area);
  }

  Json frame(const Json& request) const { return frame_data(opened(), asked<std::string>(request, "view")); }

  Json job_state() { return job_.state(); }

  Json start_update() {
    return job_.start([this](const api::Context& context) {
      renew(report_stage(), context);
      renew_copies(context);
    });
  }

  // A request that names no plan is for the selected one, and its job ends by renewing the report.
  Json start_planning(const Json& request, bool and_evaluate) {
    const bool names_plan = request.contains("plan");
    const int id = names_plan ? asked<int>(request, "plan") : edits()["selected"].get<int>();
    return job_.start([this, names_plan, id, and_evaluate](const api::Context& context) {
      renew(costmap_stage(), context);
      try {
        run_as_call(context, [&] { plan_named(root_, id, route_of(edits(), id)); });
        if (and_evaluate) evaluate_named(root_, id, context);
      } catch (const api::Error&) {
        renew_copies(context);
        throw;
      }
      renew_copies(context);
      if (!names_plan) renew(report_stage(), context);
    });
  }

 private:
  WorkDirectory opened() const { return {root_, WorkDirectory::Access::kRead}; }

  // The mutex must be held. The revision changes with the rover's pose too, so that no tab stores an old one as a
  // start.
  Json edits_with_revision() const {
    Json edits = read_edits(root_, rover_pose_);
    edits["revision"] = hash_bytes(edits.dump());
    return edits;
  }

  void find_rover() {
    const std::optional<Pose2> pose = labelled_pose(load_standing_vehicle(opened()));
    const std::lock_guard lock(mutex_);
    rover_pose_ = pose;
  }

  // The input may have gained a stop.
  void renew(const Stage& until, const api::Context& context) {
    api::update({.directory = root_.string(), .until = until.name()}, context);
    run_as_call(context, [this] { find_rover(); });
  }

  void renew_copies(const api::Context& context) {
    run_as_call(context, [this] {
      const WorkDirectory work = opened();
      // The job has just renewed the map.
      const std::string map = map_digest(work);
      const std::lock_guard lock(mutex_);
      const Json all = read_edits(root_, rover_pose_);
      make_served_copies(work, all["selected"], plan_outcome(root_, all, all["selected"], map));
    });
  }

  fs::path root_;
  // For the edits' files, the copies in served/, and the pose.
  std::mutex mutex_;
  std::optional<Pose2> rover_pose_;
  // Last, so that its work has ended before the rest goes.
  BackgroundJob job_;
};

void serve_routes(const fs::path& root, int port, const std::function<void(int)>& ready, const api::Context& context) {
  ServedDirectory served(root, context);
  Routes routes;
  routes.get["edits"] = [&](const Json&) { return served.edits(); };
  routes.get["job"] = [&](const Json&) { return served.job_state(); };
  routes.get["outcomes"] = [&](const Json&) { return served.outcomes(); };
  routes.post["edits"] = [&](const Json& request) { return served.save_edits(request); };
  routes.post["update"] = [&](const Json&) { return served.start_update(); };
  routes.post["plan"] = [&](const Json& request) { return served.start_planning(request, /*and_evaluate=*/false); };
  routes.post["evaluate"] = [&](const Json& request) { return served.start_planning(request, /*and_evaluate=*/true); };
  routes.post["commands"] = [&](const Json& request) { return served.commands(request); };
  routes.post["detail"] = [&](const Json& request) { return served.detail(request); };
  routes.post["frame"] = [&](const Json& request) { return served.frame(request); };
  serve_directory(root, port, routes, ready);
}

}  // namespace

void serve_report(const api::Path& directory, int port, const std::function<void(int)>& ready,
                  const api::Context& context) {
  const api::Path root = api::update({.directory = directory, .until = report_stage().name()}, context).directory;
  run_as_call(context, [&] { serve_routes(to_path(root), port, ready, context); });
}

}  // namespace shadowline
