#include "io/text/strings.h"
#include "pipeline/command.h"

namespace shadowline {

// The manual pages and the completion, from the same descriptions as --help.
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
  return fmt::format(".\\\" -*- coding: UTF-8 -*-\n.TH {} 1 \"\" \"Shadowline {}\"\n.SH NAME\n{} \\- {}\n", upper(name),
                     SHADOWLINE_VERSION, name, summary);
}

std::string manual_page(const Command& command) {
  std::string usage, options;
  for (const Option& option : command.options) {
    const std::string flag = option.flag + (option.positional() || option.kind == Kind::kFlag ? "" : " VALUE");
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

void write_manual(const Json& arguments) {
  const fs::path folder = path_argument(arguments, "output");
  std::string overview = manual_start("shadowline", "terrain maps, paths and drive commands from a stereo panorama") +
                         ".SH SYNOPSIS\n.B shadowline\nCOMMAND [OPTIONS]\n.SH COMMANDS\n";
  std::string names, cases;
  for (const Command& command : all_commands()) {
    write_bytes(folder / fmt::format("man1/shadowline-{}.1", command.name), manual_page(command));
    overview += fmt::format(".TP\n.BR shadowline\\-{} (1)\n{}\n", command.name, roff(command.summary));
    names += command.name + " ";
    std::string flags = "--help";
    for (const Option& option : command.options) {
      if (!option.positional()) flags += fmt::format(" {}", fmt::join(split(option.flag, ","), " "));
      if (!option.choices.empty()) {
        cases +=
            fmt::format("    '{} {} '*) words='{}' ;;\n", command.name, option.flag, fmt::join(option.choices, " "));
      }
    }
    cases += fmt::format("    '{} '*' -'*) words='{}' ;;\n", command.name, flags);
  }
  write_bytes(folder / "man1/shadowline.1", overview +
                                                ".SH EXIT STATUS\n0 done; 1 a fault of the program or the system; 2 "
                                                "bad usage or input; 3 sound input with no answer.\n");
  write_bytes(folder / "completions/shadowline",
              fmt::format("_shadowline() {{\n  local words=\n  case \"${{COMP_WORDS[1]}} $3 $2\" in\n{}  esac\n  "
                          "((COMP_CWORD == 1)) && words='{}'\n"
                          "  mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$2\")\n}}\ncomplete -o default -F "
                          "_shadowline shadowline\n",
                          cases, names));
}

}  // namespace

Command manual_command() {
  return {"manual",
          "Write the manual pages and the bash completion",
          "shadowline manual -o ~/.local/share/man",
          {output_option("The folder for man1/ and completions/")},
          write_manual};
}

}  // namespace shadowline
