#include "pipeline/page/plan_verdict.h"

#include <boost/algorithm/string/replace.hpp>

#include "core/error.h"

namespace shadowline {
namespace {

// Null if the plan is not evaluated.
Json evaluated_chain(const Json& outcome) {
  return outcome.contains("evaluation") ? outcome["evaluation"].at("chains").at("planned") : Json();
}

Json refusal_of(const Json& outcome) {
  const auto refusal = [](const char* label, const Json& text) { return Json{{"label", label}, {"text", text}}; };
  if (!outcome.at("stale").is_null()) return refusal("stale", outcome["stale"]);
  if (outcome.contains("failure")) return refusal("no path", outcome["failure"]);
  const Json chain = evaluated_chain(outcome);
  if (!chain.is_null() && !chain.at("ruled_out").is_null()) return refusal("ruled out", chain["ruled_out"]);
  return nullptr;
}

Json cautions_of(const Json& outcome) {
  Json cautions = Json::array();
  if (!outcome.at("stale").is_null() || !outcome.contains("plan")) return cautions;
  const auto add = [&](const std::string& label, const std::string& text) {
    cautions.push_back({{"label", label}, {"text", text}});
  };
  const Json& plan = outcome["plan"];
  const Json chain = evaluated_chain(outcome);
  if (chain.is_null()) {
    add("not evaluated", "its risk is not known");
  } else if (const double share = chain.at("mishap_probability"); share > 0 && chain.at("ruled_out").is_null()) {
    const int runs = outcome["evaluation"].at("runs");
    const std::string count = fmt::format("{:.0f} of {} runs", share * runs, runs);
    add("mishaps in " + count, "in " + count + " it stalls, slides, tips, collides or reaches unknown ground");
  }
  if (const double length = plan.at("unseen_length"); length > 0) {
    add("unseen ground", fmt::format("it drives {:.2f} m on ground that no camera saw", length));
  }
  for (const auto& [name, reason] : plan.value("unreached", std::map<std::string, std::string>())) {
    add("incomplete", fmt::format("{} is not reached: {}", name, reason));
  }
  for (const Json& warning : outcome.at("warnings")) add("check", warning);
  return cautions;
}

// Letters beyond ASCII are kept.
std::string as_file_name(std::string text) {
  const auto is_unsafe = [](unsigned char letter) { return letter <= SCHAR_MAX && std::isalnum(letter) == 0; };
  std::ranges::replace_if(text, is_unsafe, '-');
  return text;
}

// An operator's words may hold a line break, after which the rest would be read as commands.
std::string comment_line(const std::string& text) {
  std::string line = text;
  const auto is_control = [](unsigned char letter) { return letter <= SCHAR_MAX && std::iscntrl(letter) != 0; };
  std::ranges::replace_if(line, is_control, ' ');
  // YAML 1.1 ends a line at these too.
  for (const char* separator : {"\u0085", "\u2028", "\u2029"}) boost::replace_all(line, separator, " ");
  return fmt::format("# {}\n", line);
}

}  // namespace

Json plan_verdict(const Json& outcome) {
  return {{"refusal", refusal_of(outcome)}, {"cautions", cautions_of(outcome)}};
}

Json commands_download(const std::string& plan_name, const Json& outcome, const std::string& commands) {
  const Json& verdict = outcome.at("verdict");
  if (const Json& refusal = verdict.at("refusal"); !refusal.is_null()) {
    throw InputError("{} has no commands to download ({}): {}", plan_name, refusal["label"].get<std::string>(),
                     refusal["text"].get<std::string>());
  }
  std::string head = comment_line(
      fmt::format("{}: {:.2f} m for {}, on the map {}", plan_name, outcome.at("plan").at("length").get<double>(),
                  outcome["plan"].at("rover").get<std::string>(), outcome.at("map").get<std::string>()));
  if (const Json chain = evaluated_chain(outcome); !chain.is_null()) {
    head += comment_line(fmt::format("Risk {:.2f} in {} runs", chain.at("risk").get<double>(),
                                     outcome["evaluation"].at("runs").get<int>()));
  }
  std::vector<std::string> name_parts = {as_file_name(plan_name.empty() ? "plan" : plan_name)};
  for (const Json& caution : verdict.at("cautions")) {
    const std::string label = caution["label"];
    head += comment_line(fmt::format("CAUTION, {}: {}", label, caution["text"].get<std::string>()));
    if (name_parts.back() != as_file_name(label)) name_parts.push_back(as_file_name(label));
  }
  return {{"name", fmt::format("{}.yaml", fmt::join(name_parts, "_"))}, {"text", head + commands}};
}

}  // namespace shadowline
