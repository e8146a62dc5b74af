#include "tests/support/process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/file.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <thread>

namespace shadowline {
namespace {

fs::path build_folder() { return fs::canonical("/proc/self/exe").parent_path().parent_path(); }

// Tests run as several processes, of which the first makes the folder.
std::string made_once(const std::string& name, const std::function<void(const std::string&)>& make) {
  const fs::path root = build_folder() / "test-data", stamp = root / (name + ".stamp");
  fs::create_directories(root);
  std::string version;
  for (const fs::path& file :
       {build_folder() / "lib/libshadowline.so", build_folder() / "share/shadowline/web/app.js"}) {
    version += hash_file(file);
  }
  for (const char* scene : {"small", "objects", "target"}) {
    version += hash_file(source_file(fmt::format("tests/support/{}_scene.yaml", scene)));
  }
  const int lock = open((root / (name + ".lock")).c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  flock(lock, LOCK_EX);
  if (!fs::exists(stamp) || read_bytes(stamp) != version) {
    fs::remove_all(root / name);
    make((root / name).string());
    if (!testing::Test::HasFailure()) write_bytes(stamp, version);
  }
  close(lock);
  return (root / name).string();
}

}  // namespace

Process::Process(Words words) {
  std::vector<char*> pointers(words.size() + 1);
  std::transform(words.begin(), words.end(), pointers.begin(), [](std::string& word) { return word.data(); });
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, streams_.write("out", "").c_str(), O_WRONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, streams_.write("err", "").c_str(), O_WRONLY, 0);
  const int failure = posix_spawnp(&id_, pointers[0], &actions, nullptr, pointers.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (failure != 0) throw std::system_error(failure, std::generic_category(), words[0]);
}

Outcome Process::wait() {
  int status = 0;
  waitpid(std::exchange(id_, 0), &status, 0);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), out(), read_bytes(streams_ / "err")};
}

void Process::stop() {
  if (id_ == 0) return;
  kill(id_, SIGKILL);
  waitpid(std::exchange(id_, 0), nullptr, 0);
}

std::string program(const std::string& name) { return (build_folder() / "bin" / name).string(); }

Outcome shadowline(Words words) {
  words.insert(words.begin(), program());
  return Process(words).wait();
}

Outcome must_run(const Words& words) {
  Outcome outcome = shadowline(words);
  EXPECT_EQ(outcome.status, 0) << testing::PrintToString(words) << "\n" << outcome.out << outcome.err;
  return outcome;
}

bool wait_until(const std::function<bool()>& condition) {
  for (int tries = 0; tries < 30'000; ++tries) {
    if (condition()) return true;
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  return false;
}

std::string small_site() {
  return made_once("site", [](const std::string& folder) {
    must_run({"simulate", source_file("tests/support/small_scene.yaml"), "-o", folder});
  });
}

Words run_words(const std::string& site, const std::string& folder, const Words& more) {
  Words words = {"run", site, "-o", folder, "--cell", "0.02", "--radius", "4"};
  words.insert(words.end(), more.begin(), more.end());
  return words;
}

std::string small_run() {
  const std::string site = small_site();
  return made_once("run", [&](const std::string& folder) { must_run(run_words(site, folder)); });
}

std::string objects_site() {
  return made_once("objects-site", [](const std::string& folder) {
    must_run({"simulate", source_file("tests/support/objects_scene.yaml"), "-o", folder});
  });
}

std::string objects_run() {
  const std::string site = objects_site();
  return made_once("objects-run", [&](const std::string& folder) {
    must_run({"run", site, "-o", folder, "--cell", "0.02", "--radius", "6", "--rover", "artemis"});
  });
}

std::string target_site() {
  return made_once("target-site", [](const std::string& folder) {
    must_run({"simulate", source_file("tests/support/target_scene.yaml"), "-o", folder, "--seed", "2"});
    write_bytes(folder + "/site.yaml", read_bytes(folder + "/site.yaml") + "vehicle: {is_rover: true}\n");
  });
}

std::string target_run() {
  const std::string site = target_site();
  return made_once("target-run", [&](const std::string& folder) {
    must_run({"run", site, "-o", folder, "--cell", "0.02", "--radius", "6"});
  });
}

}  // namespace shadowline
