#include "pipeline/workspace/workers.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <thread>

#include "core/call.h"
#include "core/error.h"
#include "io/presets.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

std::string shell_word(const std::string& word) {
  if (contains(word, "\n")) {
    throw InputError("\"{}\" has a line break, which a list of jobs cannot hold; rename it", word);
  }
  std::string quoted = "'";
  for (const char letter : word) quoted += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
  return quoted + "'";
}

// A folder of the system's temporary space, removed with the object.
struct ScratchFolder {
  ScratchFolder() = default;
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    boost::system::error_code ignored;
    fs::remove_all(path, ignored);
  }

  const fs::path path = fs::temp_directory_path() / fs::unique_path("shadowline-%%%%%%%%%%%%");
};

// Starts a program from the PATH with no input, and with its output on standard error. Empty if it is not there.
std::optional<pid_t> start_program(std::vector<std::string> words) {
  std::vector<char*> pointers;
  pointers.reserve(words.size() + 1);
  for (std::string& word : words) pointers.push_back(word.data());
  pointers.push_back(nullptr);
  posix_spawn_file_actions_t streams;
  posix_spawn_file_actions_init(&streams);
  posix_spawn_file_actions_addopen(&streams, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_adddup2(&streams, STDERR_FILENO, STDOUT_FILENO);
  pid_t child = 0;
  const int failure = posix_spawnp(&child, pointers[0], &streams, nullptr, pointers.data(), environ);
  posix_spawn_file_actions_destroy(&streams);
  return failure == 0 ? std::optional(child) : std::nullopt;
}

// Whether the program succeeded. If the call is cancelled meanwhile, the program is ended.
bool wait_for_program(pid_t child) {
  constexpr std::chrono::milliseconds kPoll(20);
  // It stays so where the host program ignores SIGCHLD, and the status is lost.
  int status = -1;
  try {
    while (waitpid(child, &status, WNOHANG) == 0) {
      stop_if_cancelled();
      std::this_thread::sleep_for(kPoll);
    }
  } catch (...) {
    kill(child, SIGTERM);
    waitpid(child, &status, 0);
    throw;
  }
  return status == 0;
}

}  // namespace

fs::path installed_program() { return installation_folder() / SHADOWLINE_BINDIR / "shadowline"; }

std::string shell_line(const Job& job) {
  std::string line = shell_word(installed_program().string());
  for (const std::string& word : job) line += " " + shell_word(word);
  return line;
}

void run_on_nodes(const fs::path& nodes, const std::vector<Job>& jobs) {
  // Read here so that a file saved on Windows works, and a missing one is named.
  const std::string logins = read_text(nodes);
  if (trim(logins).empty()) {
    throw InputError("{}: it lists no machines; write one ssh login on each line", nodes.string());
  }
  if (jobs.empty()) return;
  const ScratchFolder scratch;
  std::string lines;
  for (const Job& job : jobs) lines += shell_line(job) + "\n";
  write_bytes(scratch.path / "jobs", lines);
  write_bytes(scratch.path / "nodes", logins + "\n");
  const auto child = start_program({"parallel", "--plain", "--retries", "2", "--sshloginfile",
                                    (scratch.path / "nodes").string(), "--arg-file", (scratch.path / "jobs").string()});
  if (!child) throw std::runtime_error("--nodes needs GNU parallel: install the package parallel");
  if (!wait_for_program(*child)) {
    warn("some jobs failed on the machines of {}; what is missing is done here", nodes.string());
  }
}

}  // namespace shadowline
