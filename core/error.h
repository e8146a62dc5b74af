#pragma once

#include <fmt/format.h>

#include <stdexcept>
#include <string>

namespace shadowline {

// Bad usage or input: exit status 2. The message names the place, the cause and the way out.
class InputError : public std::runtime_error {
 public:
  template <typename... Args>
  explicit InputError(fmt::format_string<Args...> format, Args&&... args)
      : std::runtime_error(fmt::format(format, std::forward<Args>(args)...)) {}
};

// Sound input that has no answer, such as no path or nothing matched: exit status 3.
class NoAnswer : public std::runtime_error {
 public:
  template <typename... Args>
  explicit NoAnswer(fmt::format_string<Args...> format, Args&&... args)
      : std::runtime_error(fmt::format(format, std::forward<Args>(args)...)) {}
};

// The caller asked for the work to stop.
class Cancelled : public std::runtime_error {
 public:
  Cancelled() : std::runtime_error("the work was cancelled") {}
};

// Checks an assumption that the calling code must meet, in release builds too. A failure is a fault of the program:
// exit status 1. `assumption` says what should hold, such as "both images have one size".
inline void ensure(bool holds, const char* assumption) {
  if (!holds) throw std::logic_error(fmt::format("a fault in Shadowline: it assumed that {}", assumption));
}

}  // namespace shadowline
