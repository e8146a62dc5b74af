#pragma once

#include "core/types/objects.h"
#include "io/text/document.h"
#include "io/text/json.h"

namespace shadowline {

// One entry under `objects`, named by its key. `further_keys` are those that the caller reads itself.
ObjectModel object_from_node(const Node& entry, const std::vector<std::string>& further_keys = {});

// The entries under a document's `objects`. Fails if there are none or too many, or two of one name.
const std::vector<Node>& object_entries(const Node& objects);

std::vector<ObjectModel> read_objects(const fs::path& path);
// With the keys of an entry, which is valid YAML too.
Json object_json(const ObjectModel& object);
std::string objects_file_text(const std::vector<ObjectModel>& objects);

}  // namespace shadowline
