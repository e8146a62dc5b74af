#include "apps/cli/console.h"

#include <fmt/format.h>
#include <unistd.h>
#include <chrono>

namespace shadowline {
namespace {

bool on_terminal() { return isatty(STDERR_FILENO) != 0; }

// On a terminal, a line first wipes the progress bar.
void print_line(std::string_view text, char ending) {
  const std::string line = fmt::format("{}{}{}", on_terminal() ? "\033[2K" : "", text, ending);
  std::fputs(line.c_str(), stderr);
}

class ProgressPrinter {
 public:
  void operator()(const std::string& task, std::size_t done, std::size_t total) {
    // A bar should seem to move, and a log file should stay short.
    const std::chrono::milliseconds pause(on_terminal() ? 100 : 3000);
    if (task != task_) {
      task_ = task;
      shown_ = Clock::now();
    }
    if (done == total) {
      task_.clear();
      if (on_terminal()) print_line("", '\r');
    } else if (Clock::now() - shown_ >= pause) {
      shown_ = Clock::now();
      print(done, total);
    }
  }

 private:
  using Clock = std::chrono::steady_clock;

  void print(std::size_t done, std::size_t total) const {
    constexpr std::size_t kBarWidth = 30;
    const std::size_t percent = 100 * done / total;
    if (on_terminal()) {
      const std::string bar(kBarWidth * done / total, '#');
      print_line(fmt::format("{:<9} [{:<{}}] {:3}%", task_, bar, kBarWidth, percent), '\r');
    } else {
      print_line(fmt::format("{}: {}%", task_, percent), '\n');
    }
  }

  // Empty between tasks.
  std::string task_;
  Clock::time_point shown_;
};

}  // namespace

api::Context console_context() {
  return {.on_message = print_message,
          .on_warning = [](const std::string& warning) { print_line("warning: " + warning, '\n'); },
          .on_progress = ProgressPrinter()};
}

void print_message(const std::string& message) { print_line(message, '\n'); }

void print_error(const std::string& message) { print_line("error: " + message, '\n'); }

}  // namespace shadowline
