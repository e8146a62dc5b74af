#pragma once

#include <sys/types.h>

#include "tests/support/scratch.h"

namespace shadowline {

using Words = std::vector<std::string>;

struct Outcome {
  // The exit status, or 128 plus the signal that ended it.
  int status = 0;
  std::string out, err;
};

// A program that runs beside the test, and is killed with the object.
class Process {
 public:
  explicit Process(Words words);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process() { stop(); }

  Outcome wait();
  void stop();
  std::string out() const { return read_bytes(streams_ / "out"); }

 private:
  Scratch streams_;
  pid_t id_ = 0;
};

// The built executable of this name.
std::string program(const std::string& name = "shadowline");
Outcome shadowline(Words words);
// The same, and fails the test unless the exit status is 0.
Outcome must_run(const Words& words);
// False if the condition does not come true within a minute.
bool wait_until(const std::function<bool()>& condition);

// tests/support/small_scene.yaml, simulated and run once for each build. Tests copy them before changing them.
std::string small_site();
std::string small_run();
// The same for tests/support/objects_scene.yaml, with the rover artemis.
std::string objects_site();
std::string objects_run();
// The same for tests/support/target_scene.yaml, whose cameras are on the rover.
std::string target_site();
std::string target_run();
// `run` with the settings of `small_run`.
Words run_words(const std::string& site, const std::string& folder, const Words& more = {});
// Two usable places of `small_run` with a path between them, as --from and --to take them.
constexpr const char *kSmallStart = "1.6,0,0", *kSmallGoal = "2.8,0.4";

}  // namespace shadowline
