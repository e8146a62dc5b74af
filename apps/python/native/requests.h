// From Python's values to the API's requests.
#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "pipeline/api/request_options.h"

namespace shadowline::python {

namespace py = pybind11;

// One value as it would be typed, and whether Python had it as a string or a path.
using Word = std::pair<std::string, bool>;

// A call's keywords, each with its value as the words that would follow the flag. A keyword is its option's key with
// underscores for hyphens. The command's own parser reads the words, so both refuse the same values with one message.
using Keywords = std::map<std::string, std::vector<Word>>;

// Sets the fields of `options`. Returns the value of the keyword `threads`, which every call has, or 0.
int fill_in(const Options& options, const Keywords& keywords);

// For an array, the image in memory. None leaves the image as it is.
void set_image(const py::handle& array, api::Image& image);

// From the fields of `api::Dem`, with those of its grid in `grid`.
api::Dem dem_of(const py::dict& fields);

// From a list of (name, commands). A command is (delta_position, delta_heading, wheel_rate or None).
std::vector<api::Chain> chains_of(const py::list& chains);

// None is null.
nlohmann::json json_of(const py::handle& value);

}  // namespace shadowline::python
