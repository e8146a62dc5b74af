// What every call of the typed API takes and throws. docs/library.md is the manual.
#pragma once

#include <cstddef>
#include <functional>
#include <stdexcept>
#include <string>

namespace shadowline::api {

// How one call reports, when it stops, and what it may use. The default is silent and uses every core.
// The callbacks may come from any thread, but never two at once from one call. Each may be empty. They must
// not throw, nor call the library on the work directory that their own call has locked.
struct Context {
  // A line about the work, such as a finished stage's summary.
  std::function<void(const std::string& message)> on_message;
  // Something that the user should know before trusting the result.
  std::function<void(const std::string& warning)> on_warning;
  // `done` of the `total` steps of a task such as "stereo" are finished.
  std::function<void(const std::string& task, std::size_t done, std::size_t total)> on_progress;
  // Asked often, so it should be quick. Once it says true, the call soon throws an `Error` of the kind kCancelled.
  // Finished stages stay, and a later call goes on from them.
  std::function<bool()> should_stop;
  // The most threads to use; 0 for one on each core. Results do not depend on it.
  int threads = 0;
  // The bytes in which stages may hand their products on. What does not fit is read back from its file. Results do not
  // depend on it, and it does not limit the memory that a stage needs for its own work.
  std::size_t memory_budget = std::size_t{256} << 20U;
};

// The only exception that the API throws. Its message is the one that the command would print.
class Error : public std::runtime_error {
 public:
  // The first three have the numbers of the program's exit statuses.
  enum class Kind {
    // A fault of Shadowline or of the system, such as a full disk.
    kFailure = 1,
    kBadInput = 2,
    // Sound input that has no answer, such as no path.
    kNoAnswer = 3,
    kCancelled = 4,
  };

  Error(Kind kind, const std::string& message) : std::runtime_error(message), kind_(kind) {}
  Kind kind() const { return kind_; }

 private:
  Kind kind_;
};

}  // namespace shadowline::api
