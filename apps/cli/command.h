#pragma once

#include "pipeline/api/request_options.h"

namespace shadowline {

// Commands are described as data, from which come the parser, the help, the manual pages and the completion.
struct Command {
  std::string name;
  std::string summary;
  std::string example;
  // They fill in a request that `run` owns.
  Options options;
  // Calls the API and prints the result. Throws `api::Error`.
  std::function<void(const api::Context&)> run;
  bool takes_threads = true;
};

// Each has a request of its own, with nothing filled in. --threads sets the context's threads.
std::vector<Command> all_commands(api::Context& context);

// mapping_commands.cpp
Command run_command();
Command stage_command(const StageDescription& stage);
Command status_command();
Command match_command();
// driving_commands.cpp
Command plan_command();
Command evaluate_command();
Command locate_command();
Command drive_command();
// manipulation_commands.cpp
Command find_command();
Command reach_command();
// tool_commands.cpp
Command serve_command();
Command simulate_command();
Command diff_command();
Command jobs_command();
// Each in a file of its name.
Command demo_command();
Command inspect_command();
Command manual_command();
Command mission_command();

Option json_option(bool& field);
[[noreturn]] void bad_usage(const std::string& message);

}  // namespace shadowline
