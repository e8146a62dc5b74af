#include "core/parallel.h"

#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/parallel_pipeline.h>
#include <tbb/task_arena.h>

#include <atomic>

namespace shadowline {

void parallel_for(int count, const std::function<void(int)>& body, const Progress& progress) {
  std::atomic<std::size_t> done = 0;
  // Otherwise an error elsewhere in an outer loop would cancel this one, which would return with its work undone.
  tbb::task_group_context own(tbb::task_group_context::isolated);
  tbb::this_task_arena::isolate([&] {
    tbb::parallel_for(
        0, count,
        [&](int index) {
          body(index);
          if (progress) progress(++done, count);
        },
        own);
  });
}

void parallel_in_order(int count, const std::function<std::function<void()>(int)>& produce, const Progress& progress) {
  using Step = std::function<void()>;
  int next = 0;
  std::size_t done = 0;
  const auto issue = [&](tbb::flow_control& flow) {
    if (next == count) flow.stop();
    return next++;
  };
  const auto consume = [&](const Step& step) {
    step();
    if (progress) progress(++done, count);
  };
  const std::size_t in_flight = tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism) + 1;
  tbb::task_group_context own(tbb::task_group_context::isolated);
  tbb::parallel_pipeline(in_flight,
                         tbb::make_filter<void, int>(tbb::filter_mode::serial_in_order, issue) &
                             tbb::make_filter<int, Step>(tbb::filter_mode::parallel, produce) &
                             tbb::make_filter<Step, void>(tbb::filter_mode::serial_in_order, consume),
                         own);
}

}  // namespace shadowline
