#pragma once

#include "tests/support/process.h"

namespace shadowline {

// Runs a script of tests/report, which drives a browser, and returns what it prints.
inline std::string expect_script_passes(const std::string& script, const Words& arguments) {
  Words words = {"node", source_file("tests/report/" + script)};
  words.insert(words.end(), arguments.begin(), arguments.end());
  const Outcome outcome = Process(words).wait();
  EXPECT_EQ(outcome.status, 0) << outcome.out << outcome.err;
  return outcome.out;
}

}  // namespace shadowline
