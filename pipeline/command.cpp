#include "pipeline/command.h"

#include "io/text/strings.h"

namespace shadowline {

std::string Option::key() const {
  const std::string last = lower(split(flag, ",").back());
  return last.substr(last.find_first_not_of('-'));
}

const std::vector<Command>& all_commands() {
  static const std::vector<Command> kCommands = [] {
    std::vector<Command> commands;
    add_stage_commands(commands);
    commands.insert(commands.end(),
                    {plan_command(), evaluate_command(), locate_command(), drive_command(), serve_command(),
                     demo_command(), simulate_command(), inspect_command(), diff_command(), jobs_command()});
    add_tool_commands(commands);
    commands.push_back(manual_command());
    return commands;
  }();
  return kCommands;
}

Option output_option(const std::string& help) {
  return {.flag = "-o,--output", .kind = Kind::kPath, .help = help, .required = true};
}

Option work_directory_option() {
  return {.flag = "DIR", .kind = Kind::kPath, .help = "A work directory", .required = true};
}

Option seed_option() { return {"--seed", Kind::kInteger, "The same seed gives the same result (default 1)", 0, 9e15}; }

Option nodes_option() {
  return {"--nodes", Kind::kPath, "Share the work among the machines in this file, one ssh login a line"};
}

Option soil_option() {
  return {"--soil", Kind::kText, "Soil and gravity: a file, or earth, moon, mars or phobos (default mars)"};
}

Option threads_option() {
  return {"--threads", Kind::kInteger, "The most threads to use (default: one for each core)", 1, 4096};
}

}  // namespace shadowline
