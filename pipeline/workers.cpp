#include "pipeline/workers.h"

#include <fcntl.h>
#include <spawn.h>
#include <spdlog/spdlog.h>
#include <sys/wait.h>
#include <unistd.h>

#include "core/error.h"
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

}  // namespace

std::string shell_line(const Job& job) {
  std::string line = shell_word((fs::canonical("/proc/self/exe").parent_path() / "shadowline").string());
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
  const fs::path scratch = fs::temp_directory_path() / fs::unique_path("shadowline-%%%%%%%%%%%%");
  std::string lines;
  for (const Job& job : jobs) lines += shell_line(job) + "\n";
  write_bytes(scratch / "jobs", lines);
  write_bytes(scratch / "nodes", logins + "\n");

  std::vector<std::string> words = {"parallel",       "--plain",
                                    "--retries",      "2",
                                    "--sshloginfile", (scratch / "nodes").string(),
                                    "--arg-file",     (scratch / "jobs").string()};
  std::vector<char*> pointers;
  pointers.reserve(words.size() + 1);
  for (std::string& word : words) pointers.push_back(word.data());
  pointers.push_back(nullptr);
  posix_spawn_file_actions_t streams;
  posix_spawn_file_actions_init(&streams);
  posix_spawn_file_actions_addopen(&streams, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_adddup2(&streams, STDERR_FILENO, STDOUT_FILENO);
  pid_t child = 0;
  const int failure = posix_spawnp(&child, "parallel", &streams, nullptr, pointers.data(), environ);
  posix_spawn_file_actions_destroy(&streams);
  int status = 0;
  if (failure == 0) waitpid(child, &status, 0);
  fs::remove_all(scratch);
  if (failure != 0) throw std::runtime_error("--nodes needs GNU parallel: install the package parallel");
  if (status != 0) spdlog::warn("some jobs failed on the machines of {}; what is missing is done here", nodes.string());
}

}  // namespace shadowline
