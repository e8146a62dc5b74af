#include <atomic>
#include <thread>

#include "core/parallel.h"
#include "tests/support/scratch.h"

namespace shadowline {
namespace {

TEST(Parallel, AnErrorInOneBodyDoesNotCutShortTheInnerLoopOfAnother) {
  std::atomic<bool> started = false;
  std::atomic<bool> failing = false;
  std::atomic<int> steps = 0;
  const auto wait_for = [](const std::atomic<bool>& flag) {
    for (int i = 0; i < 200 && !flag; ++i) std::this_thread::sleep_for(std::chrono::milliseconds(5));
  };
  const auto body = [&](int which) {
    if (which == 1) {
      wait_for(started);
      failing = true;
      throw InputError("full");
    }
    started = true;
    wait_for(failing);
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
    parallel_for(100, [&](int /*step*/) { ++steps; });
  };
  EXPECT_EQ(error_of([&] { parallel_for(2, body); }), "full");
  EXPECT_EQ(steps, 100);
}

TEST(ParallelInvoke, TriesEveryTaskAndThrowsTheFirstFailure) {
  bool last_ran = false;
  const auto slow_failure = [] {
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
    throw InputError("first");
  };
  EXPECT_EQ(error_of([&] {
              parallel_invoke({slow_failure, [] { throw InputError("second"); }, [&] { last_ran = true; }});
            }),
            "first");
  EXPECT_TRUE(last_ran);
}

}  // namespace
}  // namespace shadowline
