#pragma once

#include <fmt/format.h>
#include <string>
#include <vector>

#include "core/parallel.h"

namespace shadowline {

// One call into the library, as the code below the API knows it: where its messages go, and whether to stop. Each
// thread knows the call that it works for, and the loops of core/parallel.h hand that on to their bodies. So two calls
// can run at once, and no function needs a further parameter to warn. Any thread may use the methods.
class Call {
 public:
  virtual ~Call() = default;

  virtual void inform(const std::string& message) = 0;
  // With `once`, a warning that this call has given already is dropped.
  virtual void warn(const std::string& message, bool once) = 0;
  virtual void report_progress(const std::string& task, std::size_t done, std::size_t total) = 0;
  virtual bool cancelled() = 0;
};

// Makes this thread work for `call` until the end of the scope. Under a null call, messages are dropped.
class CallScope {
 public:
  explicit CallScope(Call* call);
  CallScope(const CallScope&) = delete;
  CallScope& operator=(const CallScope&) = delete;
  ~CallScope();

 private:
  Call* outer_;
};

// Null outside any call.
Call* current_call();

template <typename... Args>
void inform(fmt::format_string<Args...> format, Args&&... args) {
  if (Call* call = current_call()) call->inform(fmt::format(format, std::forward<Args>(args)...));
}

template <typename... Args>
void warn(fmt::format_string<Args...> format, Args&&... args) {
  if (Call* call = current_call()) call->warn(fmt::format(format, std::forward<Args>(args)...), false);
}

// For a complaint about a file that one call may read several times.
void warn_once(const std::string& message);

// Runs `work`, and returns its warnings, each once, in place of giving them. For warnings that are to be stored.
std::vector<std::string> collect_warnings(const std::function<void()>& work);

// Reports the steps of `task` to the current call.
Progress progress_of(const std::string& task);

// Throws `Cancelled` if the caller wants the work to stop. The parallel loops ask before each body, and any other long
// loop should ask now and then.
void stop_if_cancelled();

}  // namespace shadowline
