#pragma once

#include <functional>
#include <map>

#include "io/text/json.h"

namespace shadowline {

// What stands behind /api/NAME. Each gets the request's JSON, which is null for a GET, and may throw.
using Handler = std::function<Json(const Json&)>;

struct Routes {
  std::map<std::string, Handler> get;
  std::map<std::string, Handler> post;
};

// Serves a work directory and the routes on the loopback address, until the process ends. Port 0 takes a free one;
// `ready` is told which. Requests that name another host, or come from another site's page, are refused.
void serve_directory(const fs::path& root, int port, const Routes& routes, const std::function<void(int port)>& ready);

}  // namespace shadowline
