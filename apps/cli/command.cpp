#include "apps/cli/command.h"

namespace shadowline {

std::vector<Command> all_commands(api::Context& context) {
  std::vector<Command> commands = {run_command()};
  for (const StageDescription& stage : describe_stages()) commands.push_back(stage_command(stage));
  commands.insert(commands.end(), {status_command(), plan_command(), evaluate_command(), locate_command(),
                                   drive_command(), find_command(), reach_command(), mission_command(), serve_command(),
                                   demo_command(), simulate_command(), inspect_command(), diff_command(),
                                   jobs_command(), match_command(), manual_command()});
  for (Command& command : commands) {
    if (command.takes_threads) command.options.push_back(threads_option(context));
  }
  return commands;
}

Option json_option(bool& field) { return flag_option("--json", "Print JSON", field); }

void bad_usage(const std::string& message) { throw api::Error(api::Error::Kind::kBadInput, message); }

}  // namespace shadowline
