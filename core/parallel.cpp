#include "core/parallel.h"

#include <tbb/parallel_for.h>
#include <tbb/parallel_pipeline.h>
#include <tbb/task_arena.h>

#include <atomic>

#include "core/call.h"

namespace shadowline {
namespace {

// How many bodies of loops this thread is within.
thread_local int loop_depth = 0;

struct WithinLoop {
  WithinLoop() { ++loop_depth; }
  WithinLoop(const WithinLoop&) = delete;
  WithinLoop& operator=(const WithinLoop&) = delete;
  ~WithinLoop() { --loop_depth; }
};

// A thread that waits for a nested loop must take no outer work. One that waits for the outermost loop has none to
// take, and helps with the loops inside the last bodies.
template <typename Loop>
void run_loop(const Loop& loop) {
  if (loop_depth == 0) return loop();
  tbb::this_task_arena::isolate(loop);
}

}  // namespace

void parallel_for(int count, const std::function<void(int)>& body, const Progress& progress) {
  if (count == 1 && !progress) {
    // The loops inside it are then the outermost, if this one is.
    stop_if_cancelled();
    return body(0);
  }
  Call* const call = current_call();
  std::atomic<std::size_t> done = 0;
  const auto step = [&](int index) {
    const CallScope scope(call);
    const WithinLoop within;
    stop_if_cancelled();
    body(index);
    if (progress) progress(++done, count);
  };
  // Otherwise an error elsewhere in an outer loop would cancel this one, which would return with its work undone.
  tbb::task_group_context own(tbb::task_group_context::isolated);
  run_loop([&] { tbb::parallel_for(0, count, step, own); });
}

void parallel_in_order(int count, const std::function<std::function<void()>(int)>& produce, const Progress& progress) {
  using Step = std::function<void()>;
  Call* const call = current_call();
  int next = 0;
  std::size_t done = 0;
  const auto issue = [&](tbb::flow_control& flow) {
    if (next == count) flow.stop();
    return next++;
  };
  const auto prepare = [&](int index) {
    const CallScope scope(call);
    const WithinLoop within;
    stop_if_cancelled();
    return produce(index);
  };
  const auto consume = [&](const Step& step) {
    const CallScope scope(call);
    const WithinLoop within;
    step();
    if (progress) progress(++done, count);
  };
  // One more than there are threads, so that none waits while a result is consumed.
  const std::size_t in_flight = tbb::this_task_arena::max_concurrency() + 1;
  tbb::task_group_context own(tbb::task_group_context::isolated);
  run_loop([&] {
    tbb::parallel_pipeline(in_flight,
                           tbb::make_filter<void, int>(tbb::filter_mode::serial_in_order, issue) &
                               tbb::make_filter<int, Step>(tbb::filter_mode::parallel, prepare) &
                               tbb::make_filter<Step, void>(tbb::filter_mode::serial_in_order, consume),
                           own);
  });
}

void parallel_invoke(const std::vector<std::function<void()>>& tasks) {
  std::vector<std::exception_ptr> failures(tasks.size());
  parallel_for(static_cast<int>(tasks.size()), [&](int index) {
    try {
      tasks[index]();
    } catch (...) {
      failures[index] = std::current_exception();
    }
  });
  for (const std::exception_ptr& failure : failures) {
    if (failure) std::rethrow_exception(failure);
  }
}

}  // namespace shadowline
