#pragma once

#include "core/types/supervision.h"
#include "io/text/document.h"

// The steps of a supervised mission, which its file and the operator's both have.
namespace shadowline {

// As in `Term`.
std::string place_of_node(const Node& node);
// Fails for a value that holds keys.
Term term_of(const Node& node);
// The items of the list under this key, or the entries of the map. Both are empty if the key is absent.
const std::vector<Node>& items_under(const Node& parent, std::string_view key);
const std::vector<Node>& entries_under(const Node& parent, std::string_view key);

// The name by which a file's task is among the actions. No action can have it.
std::string action_of_task(const std::string& task);

// `actions` are the names that a step may call.
std::vector<StepSpec> read_steps(const std::vector<Node>& items, const std::vector<std::string>& actions);
ActionSpec read_action(const Node& entry, const std::vector<std::string>& actions);
// From entries such as "mapper: {max_slope: 15}".
std::vector<Tuning> read_tunings(const std::vector<Node>& components);

}  // namespace shadowline
