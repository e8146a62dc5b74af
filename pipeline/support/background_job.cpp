#include "pipeline/support/background_job.h"

#include "core/error.h"

namespace shadowline {

BackgroundJob::BackgroundJob(const api::Context& context) : context_(context) {
  context_.on_message = [this, outer = context.on_message](const std::string& message) {
    note(message);
    if (outer) outer(message);
  };
  context_.on_warning = [this, outer = context.on_warning](const std::string& warning) {
    note(warning);
    if (outer) outer(warning);
  };
  context_.on_progress = [this, outer = context.on_progress](const std::string& task, std::size_t done,
                                                             std::size_t total) {
    note(fmt::format("{}: {}%", task, 100 * done / total));
    if (outer) outer(task, done, total);
  };
}

Json BackgroundJob::start(const std::function<void(const api::Context&)>& work) {
  const auto run = [this, work] {
    std::optional<std::string> error;
    try {
      work(context_);
    } catch (const std::exception& failure) {
      error = failure.what();
    }
    const std::lock_guard lock(mutex_);
    running_ = false;
    error_ = error;
  };
  const std::lock_guard lock(mutex_);
  if (running_) throw InputError("the last job is still running; wait for it");
  done_ = std::async(std::launch::async, run);
  running_ = true;
  progress_ = "started";
  error_.reset();
  return {{"running", running_}, {"progress", progress_}, {"error", nullptr}};
}

Json BackgroundJob::state() {
  const std::lock_guard lock(mutex_);
  return {{"running", running_}, {"progress", progress_}, {"error", error_ ? Json(*error_) : Json()}};
}

void BackgroundJob::note(const std::string& line) {
  const std::lock_guard lock(mutex_);
  progress_ = line;
}

}  // namespace shadowline
