#include "apps/python/native/requests.h"

#include <fmt/format.h>

#include "apps/python/native/layers.h"

namespace shadowline::python {
namespace {

void set_flag(const Option& option, const std::string& word) {
  if (word != "True" && word != "False" && word != "1" && word != "0") {
    throw api::Error(api::Error::Kind::kBadInput, fmt::format("{} is \"{}\": write True or False", option.flag, word));
  }
  option.set(word == "True" || word == "1");
}

// Any word is a valid file name, so the parser cannot tell that one came from a number.
void require_paths(const Option& option, const std::vector<Word>& values) {
  const bool has_right_count = option.kind == Option::Kind::kPaths || values.size() == 1;
  if (has_right_count && std::ranges::all_of(values, &Word::second)) return;
  throw api::Error(api::Error::Kind::kBadInput,
                   fmt::format("{} names a file or folder: give a string or a path", option.flag));
}

void set_option(const Option& option, const std::vector<Word>& values) {
  using Kind = Option::Kind;
  if (option.kind == Kind::kPath || option.kind == Kind::kPaths) require_paths(option, values);
  std::vector<std::string> words(values.size());
  std::ranges::transform(values, words.begin(), &Word::first);
  // A place or a set of weights is typed with commas. In a number, a comma might pass for a decimal one.
  const bool takes_commas = option.kind == Kind::kText || option.kind == Kind::kWeights;
  const std::string word = fmt::format("{}", fmt::join(words, takes_commas ? "," : " "));
  if (option.kind == Kind::kFlag) {
    set_flag(option, word);
  } else {
    option.parse(option.kind == Kind::kPaths ? words : std::vector{word});
  }
}

std::string keyword_of(const Option& option) {
  std::string keyword = option.key();
  std::ranges::replace(keyword, '-', '_');
  return keyword;
}

}  // namespace

int fill_in(const Options& options, const Keywords& keywords) {
  api::Context context;
  const Options all = joined({options, {threads_option(context)}});
  for (const auto& [keyword, words] : keywords) {
    const auto option = std::ranges::find(all, keyword, keyword_of);
    if (option == all.end()) throw py::type_error(fmt::format("there is no keyword {}", keyword));
    set_option(*option, words);
  }
  return context.threads;
}

void set_image(const py::handle& array, api::Image& image) {
  if (array.is_none()) return;
  const py::buffer_info buffer = array.cast<py::buffer>().request();
  if (holds<std::uint8_t>(buffer)) {
    image = layer_of<std::uint8_t>(array);
  } else if (holds<std::uint16_t>(buffer)) {
    image = layer_of<std::uint16_t>(array);
  } else {
    image = layer_of<float>(array);
  }
}

api::Dem dem_of(const py::dict& fields) {
  const auto of_grid = [&](const char* name) { return fields["grid"][name].cast<double>(); };
  return {.grid = {of_grid("west"), of_grid("north"), of_grid("cell_x"), of_grid("cell_y")},
          .height = layer_of<float>(fields["height"]),
          .sigma = layer_of<float>(fields["sigma"]),
          .sigma_local = layer_of<float>(fields["sigma_local"]),
          .ceiling = layer_of<float>(fields["ceiling"]),
          .state = layer_of<std::uint8_t>(fields["state"]),
          .metres_per_x = of_grid("metres_per_x"),
          .metres_per_y = of_grid("metres_per_y"),
          .height_remainder = layer_of<float>(fields["height_remainder"])};
}

std::vector<api::Chain> chains_of(const py::list& chains) {
  using Commands = std::vector<std::tuple<double, double, std::optional<double>>>;
  std::vector<api::Chain> result;
  for (const auto& [name, commands] : chains.cast<std::vector<std::pair<std::string, Commands>>>()) {
    api::Chain& chain = result.emplace_back(api::Chain{name});
    for (const auto& [position, heading, rate] : commands) chain.commands.push_back({position, heading, rate});
  }
  return result;
}

nlohmann::json json_of(const py::handle& value) {
  const auto text = py::module_::import("json").attr("dumps")(value).cast<std::string>();
  nlohmann::json json = nlohmann::json::parse(text, nullptr, /*allow_exceptions=*/false);
  // Python writes these as words that JSON does not have.
  if (json.is_discarded()) {
    throw api::Error(api::Error::Kind::kBadInput, "a number is NaN or infinite, and must be finite");
  }
  return json;
}

}  // namespace shadowline::python
