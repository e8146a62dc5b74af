#include <fmt/format.h>
#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "apps/cli/command.h"
#include "apps/cli/console.h"
#include "pipeline/api/tools.h"
#include "shadowline/shadowline.h"

namespace shadowline {
namespace {

CLI::Option* declare(CLI::App& parser, const Option& option) {
  if (option.kind == Option::Kind::kFlag) return parser.add_flag(option.flag)->description(option.help);
  // By `Option::Kind`.
  constexpr std::array kValueNames = {"", "TEXT", "PATH", "PATH", "NUMBER", "N", "NAME=WEIGHT,..."};
  const std::string choices = option.choices.empty() ? "" : fmt::format(" [{}]", fmt::join(option.choices, ", "));
  CLI::Option* declared = parser.add_option(option.flag)->description(option.help + choices)->required(option.required);
  declared->type_name(option.positional() ? "" : kValueNames.at(static_cast<std::size_t>(option.kind)));
  if (option.kind == Option::Kind::kPaths) declared->take_all();
  if (option.kind == Option::Kind::kPaths && option.positional()) declared->expected(1, -1)->allow_extra_args();
  return declared;
}

void print_overview(const std::vector<Command>& commands) {
  fmt::print(
      "Shadowline turns stereo images from a lander or rover into terrain maps, paths and drive commands.\n"
      "To see it work, try `shadowline demo -o demo`. For your own images, start with `run`.\n\n"
      "Usage: shadowline COMMAND [OPTIONS]\n\n");
  for (const Command& command : commands) {
    fmt::print("  {:<9} {}\n            {}\n", command.name, command.summary, command.example);
  }
  fmt::print(
      "\n`shadowline COMMAND --help` lists a command's options.\n"
      "Exit status: 0 done, 1 a fault of the program or the system, 2 bad usage or input, 3 no answer.\n");
}

const Command& find_command(const std::vector<Command>& commands, const std::string& name) {
  std::vector<std::string> names;
  for (const Command& command : commands) {
    if (command.name == name) return command;
    names.push_back(command.name);
  }
  const auto meant = probably_meant(name, names);
  bad_usage(fmt::format("there is no command \"{}\"{}", name,
                        meant ? fmt::format(": did you mean {}?", *meant) : "; `shadowline --help` lists them"));
}

void refuse_misspelt_flags(const Command& command, const std::vector<std::string>& words) {
  std::vector<std::string> flags = {"--help"};
  for (const Option& option : command.options) flags.push_back(option.spellings().back());
  for (const std::string& word : words) {
    const std::string flag = word.substr(0, word.find('='));
    const auto meant = flag.starts_with("--") ? probably_meant(flag, flags) : std::nullopt;
    if (meant && *meant != flag) bad_usage(fmt::format("there is no option {}: did you mean {}?", flag, *meant));
  }
}

// Fills in the command's request. False if help was asked for, and has been printed.
bool parse_options(const Command& command, std::vector<std::string> words) {
  refuse_misspelt_flags(command, words);
  CLI::App parser(command.summary, "shadowline " + command.name);
  parser.footer("Example:\n  " + command.example);
  parser.get_formatter()->column_width(34);
  std::vector<CLI::Option*> declared;
  declared.reserve(command.options.size());
  for (const Option& option : command.options) declared.push_back(declare(parser, option));
  try {
    // The parser takes its words from the back.
    std::reverse(words.begin(), words.end());
    parser.parse(words);
  } catch (const CLI::CallForHelp&) {
    fmt::print("{}", parser.help());
    return false;
  } catch (const CLI::ParseError& error) {
    bad_usage(fmt::format("{}; for example: {}", error.what(), command.example));
  }
  for (std::size_t i = 0; i < declared.size(); ++i) {
    if (declared[i]->count() > 0) command.options[i].parse(declared[i]->results());
  }
  return true;
}

// `words` are not empty.
void dispatch(std::vector<std::string> words) {
  api::Context context = console_context();
  const std::vector<Command> commands = all_commands(context);
  if (words.size() == 2 && words[0] == "help") words = {words[1], "--help"};
  if (words[0] == "--help" || words[0] == "-h" || words[0] == "help") {
    print_overview(commands);
  } else if (words[0] == "--version") {
    fmt::print("shadowline {}\n", version());
  } else {
    const Command& command = find_command(commands, words[0]);
    if (parse_options(command, {words.begin() + 1, words.end()})) command.run(context);
  }
}

}  // namespace

int run(std::vector<std::string> words) {
  using Kind = api::Error::Kind;
  const auto fail = [](Kind kind, const std::string& message) {
    print_error(message);
    return static_cast<int>(kind);
  };
  try {
    if (words.empty()) {
      dispatch({"--help"});
      return static_cast<int>(Kind::kBadInput);
    }
    dispatch(std::move(words));
    return std::fflush(stdout) == 0 ? 0 : fail(Kind::kFailure, "standard output could not be written");
  } catch (const api::Error& error) {
    return fail(error.kind(), error.what());
  } catch (const std::exception& error) {
    return fail(Kind::kFailure, error.what());
  }
}

}  // namespace shadowline
