#pragma once

#include "io/text/json.h"

// Whether a named plan may be driven. The page and the downloaded file both take their words from here.
namespace shadowline {

// For an outcome as from `plan_outcome`. It has:
// - `refusal`: null, or why the commands are not handed out, with the `label` "stale", "no path" or "ruled out";
// - `cautions`: what else the operator must know. Like the refusal, each has a short `label` and a `text`.
Json plan_verdict(const Json& outcome);

// The `text` of the commands under a head that gives the outcome's verdict, and a file `name` that has the cautions'
// labels. Throws `InputError` for a plan with a refusal.
Json commands_download(const std::string& plan_name, const Json& outcome, const std::string& commands);

}  // namespace shadowline
