#pragma once

#include <functional>
#include <nlohmann/json.hpp>

#include "shadowline/driving.h"

namespace shadowline {

// Ties one field of a request to its flag, help and range. From this one declaration come the parser, the help, the
// manual pages, the checks of a typed request, a work directory's stored settings and a worker's command line.
// An option refers to its field, which must outlive it.
struct Option {
  enum class Kind { kFlag, kText, kPath, kPaths, kNumber, kInteger, kWeights };

  // "--cell", "-o,--output", or a word in capitals for a positional argument.
  std::string flag;
  Kind kind = Kind::kFlag;
  std::string help;
  double low = 0;
  double high = 0;
  // The words that a text may be, or the names that weights may have.
  std::vector<std::string> choices;
  // On the command line. A typed request may do without some of these, such as an output.
  bool required = false;
  // The field's value as files store it; null if it is not given. `set` does not check the range.
  std::function<nlohmann::json()> get;
  std::function<void(const nlohmann::json&)> set;

  // Its name among a work directory's settings: "cell", "output", "dir".
  std::string key() const;
  // "-o" and "--output".
  std::vector<std::string> spellings() const;
  bool positional() const { return !flag.starts_with('-'); }
  bool given() const { return !get().is_null(); }

  // Sets the field from what was typed after the flag, with paths made absolute. Throws `api::Error`.
  void parse(const std::vector<std::string>& words) const;
  // What to type after the flag for the field's value, which must be given.
  std::vector<std::string> words() const;
};
using Options = std::vector<Option>;

Option flag_option(std::string flag, std::string help, bool& field);
// For a setting, which a typed request can also turn off.
Option flag_option(std::string flag, std::string help, std::optional<bool>& field);
Option text_option(std::string flag, std::string help, std::string& field, std::vector<std::string> choices = {});
Option path_option(std::string flag, std::string help, api::Path& field);
// Repeated flags add up. The word "none" stands for no file, which only the second form tells from not given.
Option paths_option(std::string flag, std::string help, std::vector<api::Path>& field);
Option paths_option(std::string flag, std::string help, std::optional<std::vector<api::Path>>& field);
Option weights_option(std::string flag, std::string help, std::optional<api::Weights>& field,
                      std::vector<std::string> names);

// For a field that JSON can hold as it is.
template <typename Value>
Option with_field(Option option, std::optional<Value>& field) {
  option.get = [&field] { return field ? nlohmann::json(*field) : nlohmann::json(); };
  option.set = [&field](const nlohmann::json& value) { field = value.get<Value>(); };
  return option;
}

template <typename Number>
Option number_option(std::string flag, std::string help, std::optional<Number>& field, double low, double high) {
  const Option::Kind kind = std::is_integral_v<Number> ? Option::Kind::kInteger : Option::Kind::kNumber;
  return with_field({std::move(flag), kind, std::move(help), low, high}, field);
}

// `names` are in the order of the enumeration's values.
template <typename Enum>
Option choice_option(std::string flag, std::string help, std::optional<Enum>& field,
                     const std::vector<std::string>& names) {
  Option option{.flag = std::move(flag), .kind = Option::Kind::kText, .help = std::move(help), .choices = names};
  option.get = [&field, names] {
    return field ? nlohmann::json(names.at(static_cast<std::size_t>(*field))) : nlohmann::json();
  };
  option.set = [&field, names](const nlohmann::json& value) {
    for (std::size_t index = 0; index < names.size(); ++index) {
      if (value == names[index]) field = static_cast<Enum>(index);
    }
  };
  return option;
}

// For a field that is a path or something in memory. Only a path counts as given.
template <typename... InMemory>
Option source_option(std::string flag, std::string help, std::variant<api::Path, InMemory...>& field) {
  Option option{std::move(flag), Option::Kind::kPath, std::move(help)};
  option.get = [&field] {
    const auto* path = std::get_if<api::Path>(&field);
    return path != nullptr && !path->empty() ? nlohmann::json(path->string()) : nlohmann::json();
  };
  option.set = [&field](const nlohmann::json& value) { field = api::Path(value.get<std::string>()); };
  return option;
}

Option required(Option option);
Options joined(const std::vector<Options>& lists);

// Holds the fields of a typed request to the same rules as typed words, and makes its paths absolute.
void check_options(const Options& options);
// Those that are given, by key.
nlohmann::json given_options(const Options& options);

// The candidate that `word` is probably a misspelling of.
std::optional<std::string> probably_meant(const std::string& word, const std::vector<std::string>& candidates);

}  // namespace shadowline
