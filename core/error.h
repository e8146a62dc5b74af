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

}  // namespace shadowline
