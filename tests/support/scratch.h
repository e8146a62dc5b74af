#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <rapidcheck.h>

#include "core/error.h"
#include "core/statistics.h"
#include "io/files.h"
#include "io/text/json.h"

namespace shadowline {

using testing::HasSubstr;

// A temporary folder that goes with the object.
class Scratch {
 public:
  Scratch() { fs::create_directories(root_); }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() {
    boost::system::error_code ignored;
    fs::remove_all(root_, ignored);
  }

  std::string operator/(const std::string& name) const { return (root_ / name).string(); }
  std::string write(const std::string& name, std::string_view text) const {
    write_bytes(root_ / name, text);
    return *this / name;
  }
  // Copies a folder here, and returns the copy.
  std::string copy(const std::string& folder, const std::string& name) const {
    fs::copy(folder, root_ / name, fs::copy_options::recursive);
    return *this / name;
  }

 private:
  fs::path root_ = fs::canonical(fs::temp_directory_path()) / fs::unique_path("shadowline-test-%%%%%%%%%%");
};

inline std::string source_file(const std::string& name) { return SHADOWLINE_SOURCE "/" + name; }
inline std::string shared_data(const std::string& name) { return source_file("../shared/data/" + name); }

#define NEEDS_SHARED_DATA() \
  if (!fs::exists(shared_data(""))) GTEST_SKIP() << "there is no ../shared/data"

// The message of the error that `attempt` throws; "no error" if it throws none.
template <typename Error = InputError>
std::string error_of(const std::function<void()>& attempt) {
  try {
    attempt();
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

inline std::string replaced(std::string text, const std::string& from, const std::string& to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size()) {
    text.replace(at, from.size(), to);
  }
  return text;
}

// A RapidCheck property, on the same cases every time.
template <typename Property>
bool holds(const Property& property) {
  setenv("RC_PARAMS", "seed=1 max_success=200", 0);
  return rc::check(property);
}

}  // namespace shadowline
