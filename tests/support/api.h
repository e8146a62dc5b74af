#pragma once

#include "shadowline/context.h"
#include "tests/support/scratch.h"

namespace shadowline {

// The kind and the message of the error that `attempt` throws, such as "bad input: ..."; "no error" if it throws none.
inline std::string refusal_of(const std::function<void()>& attempt) {
  try {
    attempt();
  } catch (const api::Error& error) {
    constexpr std::array kKinds = {"failure", "bad input", "no answer", "cancelled"};
    return fmt::format("{}: {}", kKinds.at(static_cast<std::size_t>(error.kind()) - 1), error.what());
  }
  return "no error";
}

}  // namespace shadowline
