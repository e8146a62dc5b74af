// `api::run` and `api::update`, called inside the test's own process.
#include <csignal>
#include <future>

#include "shadowline/mapping.h"
#include "shadowline/shadowline.h"
#include "tests/support/api.h"
#include "tests/support/products.h"

namespace shadowline {
namespace {

api::RunRequest small_request(const std::string& folder, const std::string& until) {
  return {.inputs = {small_site()}, .output = folder, .settings = {.cell = 0.02, .radius = 4}, .until = until};
}

// Without the files that say how long a run took or where it lies.
std::map<std::string, std::string> product_hashes(const std::string& folder) {
  std::map<std::string, std::string> hashes = contents_of(folder);
  hashes.erase("/summary.json");
  hashes.erase("/project.json");
  return hashes;
}

TEST(ApiRun, ServesTwoDirectoriesAtOnceAndGivesTheCommandsFilesAtAnyBudget) {
  const Scratch scratch;
  const std::string by_command = small_run();
  const auto run_with = [&](const std::string& name, std::size_t budget, int threads) {
    std::vector<std::string> messages;
    const api::Context context{.on_message = [&](const std::string& message) { messages.push_back(message); },
                               .threads = threads,
                               .memory_budget = budget};
    EXPECT_EQ(api::run(small_request(scratch / name, ""), context).stages.size(), 7U);
    return messages;
  };
  auto through_files = std::async(std::launch::async, run_with, "files", 0, 1);
  const std::vector<std::string> in_memory = run_with("memory", 1U << 30U, 0);
  for (const std::vector<std::string>& messages : {in_memory, through_files.get()}) {
    EXPECT_THAT(messages, testing::Contains(testing::StartsWith("costmap")).Times(1));
  }
  EXPECT_EQ(product_hashes(scratch / "memory"), product_hashes(by_command));
  EXPECT_EQ(product_hashes(scratch / "files"), product_hashes(by_command));
}

TEST(ApiRun, HandsProductsOnInMemoryOnlyWithinItsBudget) {
  const Scratch scratch;
  // Spoils a stage's file as soon as the stage has ended, so that a later one fails if it reads the file.
  const auto run_spoiling_files = [&](const std::string& name, std::size_t budget) {
    const auto spoil = [&](const std::string& message) {
      if (message.starts_with("stereo")) scratch.write(name + "/stereo/r0s00/left.tif", "spoilt");
      if (message.starts_with("dem")) scratch.write(name + "/dem/dem.tif", "spoilt");
    };
    api::RunRequest request = small_request(scratch / name, "costmap");
    request.settings.calibration = small_site() + "/truth/calibration.json";
    return refusal_of([&] { api::run(request, {.on_message = spoil, .memory_budget = budget}); });
  };
  EXPECT_EQ(run_spoiling_files("roomy", 1U << 30U), "no error");
  EXPECT_THAT(run_spoiling_files("tight", 1000), HasSubstr("left.tif"));
}

TEST(ApiRun, StopsWhenAskedAndGoesOnLater) {
  const Scratch scratch;
  bool stop = false;
  api::Context context;
  context.on_progress = [&](const std::string& task, std::size_t, std::size_t) { stop = stop || task == "stereo"; };
  context.should_stop = [&] { return stop; };
  EXPECT_THAT(refusal_of([&] { api::run(small_request(scratch / "out", "costmap"), context); }),
              testing::StartsWith("cancelled"));
  EXPECT_EQ(read_json(scratch / "out/summary.json")["complete"], false);
  EXPECT_FALSE(fs::exists(scratch / "out/dem"));

  const api::RunResult result = api::update({.directory = scratch / "out", .until = "costmap"});
  ASSERT_EQ(result.stages.size(), 4U);
  EXPECT_FALSE(result.stages[0].computed);
  EXPECT_TRUE(result.stages[1].computed);
  EXPECT_TRUE(result.skipped_views.empty());
  expect_same_maps(scratch / "out", small_run());
}

TEST(ApiRun, KeepsTheOldCostMapIfANewOneIsCancelled) {
  const Scratch scratch;
  const std::string work = scratch.copy(small_run(), "out");
  const std::string record = work + "/costmap/record.json";
  const std::string before = read_bytes(record);
  const api::UpdateRequest request{
      .directory = work, .settings = {.weights = api::Weights{{"slope", 9}}}, .until = "costmap"};
  const api::Context once_begun{.should_stop = [&] { return read_bytes(record) != before; }};
  EXPECT_THAT(refusal_of([&] { api::update(request, once_begun); }), testing::StartsWith("cancelled"));
  EXPECT_EQ(read_bytes(record), before);
}

TEST(ApiRun, TurnsAFlagOnAndOffAgain) {
  const Scratch scratch;
  const std::string work = scratch.copy(small_run(), "out");
  for (const bool on : {true, false}) {
    api::update({.directory = work, .settings = {.fill_holes = on}, .until = "dem"});
    EXPECT_EQ(fs::exists(work + "/dem/dem_filled.tif"), on);
  }
  EXPECT_EQ(product_hashes(work), product_hashes(small_run()));
}

TEST(ApiRun, StopsWaitingForAnotherRunsLock) {
  const Scratch scratch;
  const std::string work = scratch.copy(small_run(), "out");
  std::string inner;
  const auto try_meanwhile = [&](const std::string&) {
    bool waiting = false;
    const api::Context impatient{
        .on_message = [&](const std::string& message) { waiting = message.starts_with("waiting"); },
        .should_stop = [&] { return waiting; }};
    inner = refusal_of([&] { api::read_dem(work, impatient); });
  };
  api::update({.directory = work, .until = "calib"}, {.on_message = try_meanwhile});
  EXPECT_THAT(inner, testing::StartsWith("cancelled"));
}

TEST(ApiRun, HoldsARequestToTheFlagsRulesBeforeItWritesAnything) {
  const Scratch scratch;
  const auto refusal_with = [&](const api::Settings& settings, const std::string& until = "") {
    return refusal_of(
        [&] { api::run({.inputs = {small_site()}, .output = scratch / "out", .settings = settings, .until = until}); });
  };
  EXPECT_THAT(refusal_with({.cell = -1}), testing::StartsWith("bad input: --cell is \"-1\""));
  EXPECT_THAT(refusal_with({.radius = kNan}), testing::StartsWith("bad input: --radius"));
  EXPECT_THAT(refusal_with({.weights = api::Weights{{"slop", 2}}}), HasSubstr("did you mean slope"));
  EXPECT_THAT(refusal_with({.no_calibrate = true, .refine_lenses = true}), HasSubstr("exclude each other"));
  EXPECT_THAT(refusal_with({}, "costs"), testing::StartsWith("bad input: --until"));
  EXPECT_THAT(refusal_of([&] { api::run({.output = scratch / "out"}); }), testing::StartsWith("bad input"));
  EXPECT_THAT(refusal_of([&] { api::update({}); }), testing::StartsWith("bad input"));
  EXPECT_THAT(refusal_of([&] { api::read_dem(small_run(), {.threads = -2}); }),
              testing::StartsWith("bad input: --threads"));
  EXPECT_FALSE(fs::exists(scratch / "out"));
}

TEST(ApiRun, LeavesTheProcessAsItWas) {
  const Scratch scratch;
  const std::string dem = small_run() + "/dem/dem.tif";
  const auto state = [] {
    std::vector<void (*)(int)> handlers;
    for (const int signal : {SIGXFSZ, SIGPIPE, SIGINT}) {
      struct sigaction action {};
      sigaction(signal, nullptr, &action);
      handlers.push_back(action.sa_handler);
    }
    return std::tuple(handlers, cv::getNumThreads(), cv::Mat::getDefaultAllocator(), fs::current_path());
  };
  const auto before = state();
  EXPECT_EQ(run({"costmap", "--dem", dem, "-o", scratch / "out", "--threads", "1"}), 0);
  EXPECT_TRUE(state() == before);
}

}  // namespace
}  // namespace shadowline
