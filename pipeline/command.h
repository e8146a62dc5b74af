#pragma once

#include <functional>
#include <string>
#include <vector>

#include "io/text/json.h"

namespace shadowline {

struct Option {
  enum class Kind { kFlag, kText, kPath, kPaths, kNumber, kInteger, kWeights };
  // "--cell", "-o,--output", or a word in capitals for a positional argument.
  std::string flag;
  Kind kind = Kind::kFlag;
  std::string help;
  double low = 0, high = 0;
  // The words that a text may be, or the names that weights may have.
  std::vector<std::string> choices;
  bool required = false;

  // Its name among the arguments and in a work directory's settings: "cell", "output", "dir".
  std::string key() const;
  bool positional() const { return !flag.starts_with('-'); }
};
using Kind = Option::Kind;
using Options = std::vector<Option>;

// Commands are described as data, from which come the parser, the help, the manual pages and the completion.
struct Command {
  std::string name, summary, example;
  Options options;
  // Gets the options that were given, checked, by key. Paths are absolute.
  std::function<void(const Json& arguments)> run;
};

const std::vector<Command>& all_commands();

// Each file of commands adds its own.
void add_stage_commands(std::vector<Command>& commands);
void add_tool_commands(std::vector<Command>& commands);
Command jobs_command();
Command diff_command();
Command inspect_command();
Command simulate_command();
Command demo_command();
Command plan_command();
Command evaluate_command();
Command locate_command();
Command drive_command();
Command serve_command();
Command manual_command();

Option output_option(const std::string& help);
Option work_directory_option();
Option seed_option();
Option threads_option();
Option nodes_option();
Option soil_option();
constexpr const char* kDefaultSoil = "mars";
inline fs::path path_argument(const Json& arguments, const char* key) { return arguments.at(key).get<std::string>(); }

}  // namespace shadowline
