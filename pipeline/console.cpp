#include "pipeline/console.h"

#include <spdlog/sinks/base_sink.h>
#include <spdlog/spdlog.h>
#include <unistd.h>

#include <chrono>
#include <mutex>

namespace shadowline {
namespace {

bool on_terminal() { return isatty(STDERR_FILENO) != 0; }

std::function<void(const std::string&)>& console_listener() {
  static std::function<void(const std::string&)> listener = [](const std::string&) {};
  return listener;
}

// On a terminal, a line first wipes the progress bar.
void print_line(std::string_view text, char ending) {
  const std::string line = fmt::format("{}{}{}", on_terminal() ? "\033[2K" : "", text, ending);
  std::fputs(line.c_str(), stderr);
}

class ConsoleSink : public spdlog::sinks::base_sink<std::mutex> {
  void sink_it_(const spdlog::details::log_msg& message) override {
    console_listener()(fmt::format("{}", message.payload));
    print_line(fmt::format("{}{}", message.level >= spdlog::level::warn ? "warning: " : "", message.payload), '\n');
  }
  void flush_() override {}
};

}  // namespace

void start_console() {
  spdlog::set_default_logger(std::make_shared<spdlog::logger>("", std::make_shared<ConsoleSink>()));
}

void listen_to_console(std::function<void(const std::string&)> listener) { console_listener() = std::move(listener); }

void print_error(const std::string& message) { print_line("error: " + message, '\n'); }

Progress show_progress(const std::string& task) {
  using Clock = std::chrono::steady_clock;
  struct State {
    std::mutex mutex;
    Clock::time_point shown = Clock::now();
  };
  return [task, state = std::make_shared<State>()](std::size_t done, std::size_t total) {
    constexpr std::size_t kBarWidth = 30;
    const std::lock_guard lock(state->mutex);
    console_listener()(fmt::format("{}: {}%", task, 100 * done / total));
    if (done == total && on_terminal()) print_line("", '\r');
    if (done == total || Clock::now() - state->shown < std::chrono::milliseconds(on_terminal() ? 100 : 3000)) return;
    state->shown = Clock::now();
    if (on_terminal()) {
      print_line(fmt::format("{:<9} [{:<{}}] {:3}%", task, std::string(kBarWidth * done / total, '#'), kBarWidth,
                             100 * done / total),
                 '\r');
    } else {
      print_line(fmt::format("{}: {}%", task, 100 * done / total), '\n');
    }
  };
}

}  // namespace shadowline
