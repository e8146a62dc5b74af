// The manual pages and the completion, from the same descriptions as --help.
#include <fmt/format.h>

#include "apps/cli/command.h"
#include "pipeline/api/tools.h"

namespace shadowline {
namespace {

std::string roff(const std::string& text) {
  std::string escaped = "\\&";
  for (const char letter : text) {
    if (letter == '-' || letter == '\\') escaped += '\\';
    escaped += letter;
  }
  return escaped;
}

std::string manual_start(const std::string& name, const std::string& summary) {
  std::string title = name;
  for (char& letter : title) letter = static_cast<char>(std::toupper(letter));
  return fmt::format(".\\\" -*- coding: UTF-8 -*-\n.TH {} 1 \"\" \"Shadowline {}\"\n.SH NAME\n{} \\- {}\n", title,
                     version(), name, summary);
}

std::string manual_page(const Command& command) {
  std::string usage;
  std::string options;
  for (const Option& option : command.options) {
    const std::string flag = option.flag + (option.positional() || option.kind == Option::Kind::kFlag ? "" : " VALUE");
    if (option.positional() || option.required) usage += option.required ? " " + flag : " [" + flag + "]";
    options += fmt::format(".TP\n.B {}\n{}{}\n", roff(flag), roff(option.help),
                           option.choices.empty() ? "" : fmt::format(": {}", fmt::join(option.choices, ", ")));
  }
  return manual_start("shadowline-" + command.name, command.summary) +
         fmt::format(
             ".SH SYNOPSIS\n.B shadowline {}\n{} [OPTIONS]\n.SH OPTIONS\n{}.SH EXAMPLE\n{}\n.SH SEE ALSO\n.BR "
             "shadowline (1)\n",
             command.name, roff(usage), options, roff(command.example));
}

std::string overview_page(const std::vector<Command>& commands) {
  std::string page = manual_start("shadowline", "terrain maps, paths and drive commands from a stereo panorama");
  page += ".SH SYNOPSIS\n.B shadowline\nCOMMAND [OPTIONS]\n.SH COMMANDS\n";
  for (const Command& command : commands) {
    page += fmt::format(".TP\n.BR shadowline\\-{} (1)\n{}\n", command.name, roff(command.summary));
  }
  return page +
         ".SH EXIT STATUS\n0 done; 1 a fault of the program or the system; 2 bad usage or input; 3 sound input with no "
         "answer.\n";
}

// The branches of a bash `case` on "COMMAND PREVIOUS_WORD CURRENT_WORD": an option's choices, then the flags.
std::string completion_cases(const Command& command) {
  std::string cases;
  std::string flags = "--help";
  for (const Option& option : command.options) {
    if (!option.positional()) flags += fmt::format(" {}", fmt::join(option.spellings(), " "));
    if (!option.choices.empty()) {
      cases += fmt::format("    '{} {} '*) words='{}' ;;\n", command.name, option.flag, fmt::join(option.choices, " "));
    }
  }
  return cases + fmt::format("    '{} '*' -'*) words='{}' ;;\n", command.name, flags);
}

std::string completion_script(const std::vector<Command>& commands) {
  std::string names;
  std::string cases;
  for (const Command& command : commands) {
    names += command.name + " ";
    cases += completion_cases(command);
  }
  return fmt::format(R"(_shadowline() {{
  local words=
  case "${{COMP_WORDS[1]}} $3 $2" in
{}  esac
  ((COMP_CWORD == 1)) && words='{}'
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$2")
}}
complete -o default -F _shadowline shadowline
)",
                     cases, names);
}

void write_manual(const api::Path& folder) {
  api::Context unused;
  const std::vector<Command> commands = all_commands(unused);
  for (const Command& command : commands) {
    write_text_file(folder / fmt::format("man1/shadowline-{}.1", command.name), manual_page(command));
  }
  write_text_file(folder / "man1/shadowline.1", overview_page(commands));
  write_text_file(folder / "completions/shadowline", completion_script(commands));
}

}  // namespace

Command manual_command() {
  const auto folder = std::make_shared<api::Path>();
  return {.name = "manual",
          .summary = "Write the manual pages and the bash completion",
          .example = "shadowline manual -o ~/.local/share/man",
          .options = {output_option("The folder for man1/ and completions/", *folder)},
          .run = [folder](const api::Context&) { write_manual(*folder); },
          .takes_threads = false};
}

}  // namespace shadowline
