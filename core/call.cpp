#include "core/call.h"

#include <algorithm>
#include <mutex>
#include <utility>

#include "core/error.h"

namespace shadowline {
namespace {

thread_local Call* call_of_this_thread = nullptr;

// Keeps the warnings, and passes all else on.
class WarningCollector : public Call {
 public:
  explicit WarningCollector(Call* outer) : outer_(outer) {}

  void inform(const std::string& message) override {
    if (outer_ != nullptr) outer_->inform(message);
  }
  void warn(const std::string& message, bool /*once*/) override {
    const std::scoped_lock lock(mutex_);
    if (std::find(warnings_.begin(), warnings_.end(), message) == warnings_.end()) warnings_.push_back(message);
  }
  void report_progress(const std::string& task, std::size_t done, std::size_t total) override {
    if (outer_ != nullptr) outer_->report_progress(task, done, total);
  }
  bool cancelled() override { return outer_ != nullptr && outer_->cancelled(); }

  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  Call* outer_;
  std::mutex mutex_;
  std::vector<std::string> warnings_;
};

}  // namespace

CallScope::CallScope(Call* call) : outer_(std::exchange(call_of_this_thread, call)) {}

CallScope::~CallScope() { call_of_this_thread = outer_; }

Call* current_call() { return call_of_this_thread; }

void warn_once(const std::string& message) {
  if (Call* call = current_call()) call->warn(message, true);
}

std::vector<std::string> collect_warnings(const std::function<void()>& work) {
  WarningCollector collector(current_call());
  try {
    const CallScope scope(&collector);
    work();
  } catch (const InputError&) {
    // Nothing will be stored, and the warnings may explain the error.
    for (const std::string& warning : collector.warnings()) warn_once(warning);
    throw;
  }
  return collector.warnings();
}

Progress progress_of(const std::string& task) {
  Call* call = current_call();
  if (call == nullptr) return {};
  return [call, task](std::size_t done, std::size_t total) { call->report_progress(task, done, total); };
}

void stop_if_cancelled() {
  if (Call* call = current_call(); call != nullptr && call->cancelled()) throw Cancelled();
}

}  // namespace shadowline
