#include <fmt/format.h>

#include "apps/cli/command.h"
#include "pipeline/api/tools.h"

namespace shadowline {
namespace {

using Facts = nlohmann::ordered_json;

std::string plain_text(const Facts& value) {
  if (value.is_number_float()) {
    // A spacecraft clock needs more digits than a measurement has.
    const int digits = std::abs(value.get<double>()) > 1e6 ? 13 : 7;
    return fmt::format("{:.{}g}", value.get<double>(), digits);
  }
  if (value.is_string()) return value.get<std::string>();
  return value.is_null() ? "none" : value.dump();
}

void print_facts(const Facts& facts, int indent) {
  for (const auto& [key, value] : facts.items()) {
    if (key == "file" || (value.is_array() && value.empty()) || (value.is_string() && plain_text(value).empty())) {
      continue;
    }
    std::vector<std::string> parts;
    for (const Facts& part : value.is_array() ? value : Facts::array({value})) {
      parts.push_back(value.is_object() ? "" : plain_text(part));
    }
    fmt::print("{:{}}{}: {}\n", "", indent, key, fmt::join(parts, key == "notes" ? "; " : ", "));
    if (value.is_object()) print_facts(value, indent + 2);
  }
}

// A file that is refused does not keep the others from being described.
void inspect_files(const std::vector<api::Path>& paths, bool as_json, const api::Context& context) {
  Facts files = Facts::array();
  std::vector<std::string> errors;
  for (const api::Path& path : paths) {
    Facts facts = {{"file", path.string()}};
    try {
      facts.update(inspect_file(path, context));
    } catch (const api::Error& error) {
      if (error.kind() != api::Error::Kind::kBadInput) throw;
      facts["error"] = error.what();
      errors.emplace_back(error.what());
    }
    files.push_back(facts);
    if (as_json || facts.contains("error")) continue;
    fmt::print("{}\n", path.string());
    print_facts(facts, 2);
  }
  if (as_json) {
    const Facts all = {{"format", file_format()}, {"files", files}};
    fmt::print("{}\n", all.dump(1, ' ', false, Facts::error_handler_t::replace));
  }
  if (!errors.empty()) bad_usage(fmt::format("{}", fmt::join(errors, "\n  ")));
}

}  // namespace

Command inspect_command() {
  struct Arguments {
    std::vector<api::Path> files;
    bool json = false;
  };
  const auto arguments = std::make_shared<Arguments>();
  return {
      .name = "inspect",
      .summary = "Say what an image, label or camera file holds",
      .example = "shadowline inspect NLF_0755.json left.cahvor",
      .options = {required(paths_option("FILE", "Images, labels, camera files or site files", arguments->files)),
                  json_option(arguments->json)},
      .run = [arguments](const api::Context& context) { inspect_files(arguments->files, arguments->json, context); },
      .takes_threads = false};
}

}  // namespace shadowline
