#pragma once

#include "io/text/json.h"

namespace shadowline {

// What `shadowline drive` does with these arguments, short of failing for a drive that stopped. Returns drive.json.
Json make_drive(const Json& arguments);

}  // namespace shadowline
