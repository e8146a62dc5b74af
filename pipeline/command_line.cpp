#include <tbb/global_control.h>
#include <tbb/info.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <csignal>

#include "core/error.h"
#include "core/process.h"
#include "io/text/strings.h"
#include "pipeline/command.h"
#include "pipeline/console.h"
#include "shadowline/shadowline.h"

namespace shadowline {
namespace {

void require_choice(const Option& option, const std::string& word) {
  if (std::find(option.choices.begin(), option.choices.end(), word) != option.choices.end()) return;
  const auto meant = closest_word(word, option.choices);
  throw InputError("{}: \"{}\" is not one of {}{}", option.flag, word, fmt::join(option.choices, ", "),
                   meant ? fmt::format("; did you mean {}?", *meant) : "");
}

double checked_number(const Option& option, const std::string& text) {
  const auto value = parse_number(text);
  const bool whole = option.kind == Kind::kInteger;
  if (!value || *value < option.low || *value > option.high || (whole && *value != std::round(*value))) {
    throw InputError("{} is \"{}\": write a {} from {} to {}", option.flag, text, whole ? "whole number" : "number",
                     option.low, option.high);
  }
  return *value;
}

// "slope=2,step=1"; a name alone has the weight 1.
Json checked_weights(const Option& option, const std::string& text) {
  Json weights = Json::object();
  for (const std::string& entry : split(text, ", ")) {
    const std::size_t equals = entry.find('=');
    require_choice(option, entry.substr(0, equals));
    weights[entry.substr(0, equals)] =
        equals == std::string::npos ? 1 : checked_number(option, entry.substr(equals + 1));
  }
  return weights;
}

std::string absolute_path(const Option& option, const std::string& text) {
  if (text.empty()) throw InputError("{} is empty: name a file or folder", option.flag);
  if (contains(text, "://") || text.starts_with("/vsi")) {
    throw InputError("{}: only local files are used; download it and name the copy", text);
  }
  return fs::absolute(text).lexically_normal().remove_trailing_separator().string();
}

Json checked_value(const Option& option, const std::vector<std::string>& words) {
  Json paths = Json::array();
  switch (option.kind) {
    case Kind::kFlag:
      return true;
    case Kind::kNumber:
      return checked_number(option, words.back());
    case Kind::kInteger:
      return static_cast<std::int64_t>(checked_number(option, words.back()));
    case Kind::kWeights:
      return checked_weights(option, words.back());
    case Kind::kPath:
      return absolute_path(option, words.back());
    case Kind::kPaths:
      for (const std::string& word : words) {
        if (word != "none" || option.required) paths.push_back(absolute_path(option, word));
      }
      return paths;
    case Kind::kText:
      break;
  }
  if (!option.choices.empty()) require_choice(option, words.back());
  return words.back();
}

CLI::Option* declare(CLI::App& parser, const Option& option) {
  if (option.kind == Kind::kFlag) return parser.add_flag(option.flag)->description(option.help);
  constexpr std::array kValueNames = {"", "TEXT", "PATH", "PATH", "NUMBER", "N", "NAME=WEIGHT,..."};
  const std::string choices = option.choices.empty() ? "" : fmt::format(" [{}]", fmt::join(option.choices, ", "));
  CLI::Option* declared = parser.add_option(option.flag)->description(option.help + choices)->required(option.required);
  declared->type_name(option.positional() ? "" : kValueNames.at(static_cast<std::size_t>(option.kind)));
  if (option.kind == Kind::kPaths) declared->take_all();
  if (option.kind == Kind::kPaths && option.positional()) declared->expected(1, -1)->allow_extra_args();
  return declared;
}

void print_overview() {
  fmt::print(
      "Shadowline turns a stereo panorama from a lander or rover into terrain maps, paths and drive commands.\n\n"
      "Usage: shadowline COMMAND [OPTIONS]\n\n");
  for (const Command& command : all_commands()) {
    fmt::print("  {:<9} {}\n            {}\n", command.name, command.summary, command.example);
  }
  fmt::print(
      "\n`shadowline COMMAND --help` lists a command's options.\n"
      "Exit status: 0 done, 1 a fault of the program or the system, 2 bad usage or input, 3 no answer.\n");
}

const Command& find_command(const std::string& name) {
  std::vector<std::string> names;
  for (const Command& command : all_commands()) {
    if (command.name == name) return command;
    names.push_back(command.name);
  }
  const auto meant = closest_word(name, names);
  throw InputError("there is no command \"{}\"{}", name,
                   meant ? fmt::format(": did you mean {}?", *meant) : "; `shadowline --help` lists them");
}

void parse_and_run(const Command& command, std::vector<std::string> words) {
  CLI::App parser(command.summary, "shadowline " + command.name);
  parser.footer("Example:\n  " + command.example);
  parser.get_formatter()->column_width(34);
  std::vector<CLI::Option*> declared;
  std::vector<std::string> flags = {"--help"};
  for (const Option& option : command.options) {
    declared.push_back(declare(parser, option));
    flags.push_back(split(option.flag, ",").back());
  }
  for (const std::string& word : words) {
    const std::string flag = word.substr(0, word.find('='));
    const auto meant = flag.starts_with("--") ? closest_word(flag, flags) : std::nullopt;
    if (meant && *meant != flag) throw InputError("there is no option {}: did you mean {}?", flag, *meant);
  }
  try {
    std::reverse(words.begin(), words.end());
    parser.parse(words);
  } catch (const CLI::CallForHelp&) {
    fmt::print("{}", parser.help());
    return;
  } catch (const CLI::ParseError& error) {
    throw InputError("{}; for example: {}", error.what(), command.example);
  }
  Json arguments = Json::object();
  for (std::size_t i = 0; i < declared.size(); ++i) {
    if (declared[i]->count() > 0) {
      arguments[command.options[i].key()] = checked_value(command.options[i], declared[i]->results());
    }
  }
  const tbb::global_control threads(tbb::global_control::max_allowed_parallelism,
                                    arguments.value("threads", tbb::info::default_concurrency()));
  command.run(arguments);
}

void prepare_process() {
  tune_process();
  std::signal(SIGXFSZ, SIG_IGN);  // a file size limit then fails the write, like a full disk
  start_console();
}

}  // namespace

int run(std::vector<std::string> words) {
  prepare_process();
  const auto fail = [](int status, const std::string& message) {
    print_error(message);
    return status;
  };
  try {
    if (words.size() == 2 && words[0] == "help") words = {words[1], "--help"};
    if (words.empty() || words[0] == "--help" || words[0] == "-h" || words[0] == "help") {
      print_overview();
      return words.empty() ? 2 : 0;
    }
    if (words[0] == "--version") {
      fmt::print("shadowline {}\n", SHADOWLINE_VERSION);
    } else {
      parse_and_run(find_command(words[0]), {words.begin() + 1, words.end()});
    }
    return std::fflush(stdout) == 0 ? 0 : fail(1, "standard output could not be written");
  } catch (const InputError& error) {
    return fail(2, error.what());
  } catch (const NoAnswer& error) {
    return fail(3, error.what());
  } catch (const fs::filesystem_error& error) {
    const bool misnamed =
        error.code().value() == ENAMETOOLONG || error.code().value() == ENOTDIR || error.code().value() == ELOOP;
    return fail(misnamed ? 2 : 1, fmt::format("{}: {}", error.path1().string(), error.code().message()));
  } catch (const std::bad_alloc&) {
    return fail(1, "out of memory: use fewer --threads, a larger --cell or a smaller --radius");
  } catch (const std::exception& error) {
    return fail(1, error.what());
  }
}

}  // namespace shadowline
