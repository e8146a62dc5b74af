#include "core/call.h"

#include <utility>

#include "core/error.h"

namespace shadowline {
namespace {

thread_local Call* call_of_this_thread = nullptr;

}  // namespace

CallScope::CallScope(Call* call) : outer_(std::exchange(call_of_this_thread, call)) {}

CallScope::~CallScope() { call_of_this_thread = outer_; }

Call* current_call() { return call_of_this_thread; }

void warn_once(const std::string& message) {
  if (Call* call = current_call()) call->warn(message, true);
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
