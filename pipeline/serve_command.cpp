#include <future>
#include <mutex>

#include "core/error.h"
#include "io/maps/geotiff.h"
#include "pipeline/console.h"
#include "pipeline/edits.h"
#include "pipeline/evaluation.h"
#include "pipeline/planning.h"
#include "pipeline/stage.h"
#include "report/server.h"

namespace shadowline {
namespace {

constexpr int kDefaultPort = 8642;
constexpr const char* kServedPlan = "served/plan.json";

// One piece of work at a time, beside the server, which reports on it.
class BackgroundJob {
 public:
  Json start(const std::function<void()>& work) {
    const std::lock_guard lock(mutex_);
    if (state_["running"] == true) throw InputError("the last job is still running; wait for it");
    state_ = {{"running", true}, {"progress", "started"}, {"error", nullptr}};
    done_ = std::async(std::launch::async, [this, work] {
      Json error;
      try {
        work();
      } catch (const std::exception& failure) {
        error = failure.what();
      }
      const std::lock_guard finished(mutex_);
      state_.update({{"running", false}, {"error", error}});
    });
    return state_;
  }

  void report(const std::string& line) {
    const std::lock_guard lock(mutex_);
    state_["progress"] = line;
  }

  Json state() {
    const std::lock_guard lock(mutex_);
    return state_;
  }

 private:
  std::mutex mutex_;
  Json state_ = {{"running", false}, {"progress", ""}, {"error", nullptr}};
  std::future<void> done_;
};

void renew(const fs::path& root, const char* until) {
  run_stages(WorkDirectory(root, WorkDirectory::Access::kWrite), {.until = until});
}

void plan_from_edits(const fs::path& root) {
  const Json edits = read_edits(root);
  if (edits["start"].is_null() || edits["points"].empty()) {
    throw InputError("set the start and place at least one point first");
  }
  renew(root, "costmap");
  make_plan({{"map", root.string()},
             {"output", (root / kServedPlan).string()},
             {"also", {(root / "served/commands.yaml").string()}}});
}

void evaluate_plan(const fs::path& root) {
  if (!fs::exists(root / kServedPlan)) throw InputError("plan a path first");
  renew(root, "costmap");
  make_evaluation({{"dir", root.string()},
                   {"commands", {(root / kServedPlan).string()}},
                   {"output", (root / "served/evaluation").string()}});
}

void serve(const Json& arguments) {
  const fs::path root = WorkDirectory(path_argument(arguments, "dir"), WorkDirectory::Access::kRead).root();
  renew(root, "report");
  BackgroundJob job;
  std::mutex editing;
  const auto then_report = [&](void (*work)(const fs::path&)) -> Handler {
    return [&, work](const Json&) {
      return job.start([&, work] {
        if (work != nullptr) work(root);
        renew(root, "report");
      });
    };
  };
  const Routes routes{.get = {{"job", [&](const Json&) { return job.state(); }},
                              {"edits", [&](const Json&) { return read_edits(root); }}},
                      .post = {{"edits",
                                [&](const Json& edits) {
                                  const std::lock_guard lock(editing);
                                  write_edits(root, read_grid(root / "costmap/cost.tif"), edits);
                                  return read_edits(root);
                                }},
                               {"update", then_report(nullptr)},
                               {"plan", then_report(plan_from_edits)},
                               {"evaluate", then_report(evaluate_plan)}}};
  serve_directory(root, arguments.value("port", kDefaultPort), routes, [&](int port) {
    listen_to_console([&](const std::string& line) { job.report(line); });
    fmt::print("Open http://127.0.0.1:{}/ in a browser. Ctrl-C stops the server.\n", port);
    std::fflush(stdout);
  });
}

}  // namespace

Command serve_command() {
  return {"serve",
          "Show the report live, to place points, plan and evaluate",
          "shadowline serve out --port 8642",
          {work_directory_option(),
           {"--port", Kind::kInteger, "On the loopback address (default 8642; 0 for any free one)", 0, 65535},
           threads_option()},
          serve};
}

}  // namespace shadowline
