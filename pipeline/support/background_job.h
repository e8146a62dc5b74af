#pragma once

#include <future>
#include <mutex>

#include "io/text/json.h"
#include "shadowline/context.h"

namespace shadowline {

// One piece of work at a time, beside the server, which reports on it.
class BackgroundJob {
 public:
  // The work reports to `context` as well as to the job's state.
  explicit BackgroundJob(const api::Context& context);

  // Throws `InputError` if the last one is still running. Returns the state.
  Json start(const std::function<void(const api::Context&)>& work);
  // `running`, the last line of `progress`, and the last job's `error` or null.
  Json state();

 private:
  void note(const std::string& line);

  api::Context context_;
  std::mutex mutex_;
  bool running_ = false;
  std::string progress_;
  std::optional<std::string> error_;
  // Last, so that the work has ended before the rest goes.
  std::future<void> done_;
};

}  // namespace shadowline
