#pragma once

#include "io/images/dataset.h"
#include "io/text/json.h"

// The keywords of PDS3, VICAR and ISIS labels, which GDAL hands over as JSON.
namespace shadowline {

// The label in a metadata domain such as "json:PDS". Null if the dataset has none there.
Json label_keywords(const Dataset& dataset, const char* domain, const fs::path& path);

// The shallowest value under `key`, or null: groups repeat keywords of the top level with other meanings. Among groups
// of one depth, IDENTIFICATION comes first.
const Json* find_keyword(const Json& label, const std::string& key);
// The first of these groups or objects that the label has, or null.
const Json* find_group(const Json& label, std::initializer_list<const char*> names);
// Empty if the keyword is absent.
std::string keyword_text(const Json& label, const std::string& key);
// A keyword's one or more numbers, without units such as <m>. Empty if it is absent, or any of them is not a number.
std::vector<double> keyword_numbers(const Json& label, const std::string& key);
// The first of them, or `otherwise`.
double keyword_number(const Json& label, const std::string& key, double otherwise);
// The unit that stands after a keyword's value or values. Empty if there is none.
std::string keyword_unit(const Json& label, const std::string& key);

}  // namespace shadowline
