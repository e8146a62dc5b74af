#include "pipeline/support/api_call.h"

#include <tbb/info.h>
#include <tbb/task_arena.h>
#include <mutex>
#include <set>

#include "core/call.h"
#include "core/error.h"
#include "io/files.h"

namespace shadowline {
namespace {

// Takes the callbacks of a context one at a time.
class ContextCall : public Call {
 public:
  explicit ContextCall(const api::Context& context) : context_(context) {}

  void inform(const std::string& message) override {
    const std::lock_guard lock(mutex_);
    if (context_.on_message) context_.on_message(message);
  }

  void warn(const std::string& message, bool once) override {
    const std::lock_guard lock(mutex_);
    if (once && !given_once_.insert(message).second) return;
    if (context_.on_warning) context_.on_warning(message);
  }

  void report_progress(const std::string& task, std::size_t done, std::size_t total) override {
    const std::lock_guard lock(mutex_);
    if (context_.on_progress) context_.on_progress(task, done, total);
  }

  bool cancelled() override {
    if (!context_.should_stop) return false;
    const std::lock_guard lock(mutex_);
    cancelled_ = cancelled_ || context_.should_stop();
    return cancelled_;
  }

 private:
  const api::Context& context_;
  std::mutex mutex_;
  std::set<std::string> given_once_;
  bool cancelled_ = false;
};

int thread_count(api::Context context) {
  check_options({threads_option(context)});
  // More threads than cores would only take turns.
  const int cores = tbb::info::default_concurrency();
  return context.threads == 0 ? cores : std::min(context.threads, cores);
}

// The error for the exception that is being handled.
api::Error current_error() {
  using Kind = api::Error::Kind;
  try {
    throw;
  } catch (const api::Error& error) {
    return error;
  } catch (const InputError& error) {
    return {Kind::kBadInput, error.what()};
  } catch (const NoAnswer& error) {
    return {Kind::kNoAnswer, error.what()};
  } catch (const Cancelled& error) {
    return {Kind::kCancelled, error.what()};
  } catch (const fs::filesystem_error& error) {
    const int code = error.code().value();
    const bool misnamed = code == ENAMETOOLONG || code == ENOTDIR || code == ELOOP;
    return {misnamed ? Kind::kBadInput : Kind::kFailure,
            fmt::format("{}: {}", error.path1().string(), error.code().message())};
  } catch (const std::bad_alloc&) {
    return {Kind::kFailure, "out of memory: use fewer --threads, a larger --cell or a smaller --radius"};
  } catch (const std::exception& error) {
    return {Kind::kFailure, error.what()};
  }
}

}  // namespace

void run_as_call(const api::Context& context, const std::function<void()>& work) {
  try {
    ContextCall call(context);
    // An arena of its own limits this call's threads and no one else's.
    tbb::task_arena(thread_count(context)).execute([&] {
      const CallScope scope(&call);
      stop_if_cancelled();
      work();
    });
  } catch (const std::exception&) {
    throw current_error();
  }
}

}  // namespace shadowline
