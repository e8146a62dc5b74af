#pragma once

#include "core/rectification.h"
#include "io/text/json.h"

namespace shadowline {

// So that a work directory still knows its survey where the input is not.
Json to_json(const Survey& survey);
Survey survey_from_json(const Json& json);

Json to_json(const Rectification& rectification);
Rectification rectification_from_json(const Json& json);

}  // namespace shadowline
