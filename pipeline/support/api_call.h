#pragma once

#include <functional>
#include <optional>

#include "pipeline/api/request_options.h"

namespace shadowline {

// Does `work` as one call of the API: with the context's callbacks and threads, and with every exception turned into
// an `api::Error`.
void run_as_call(const api::Context& context, const std::function<void()>& work);

// The same for work that has a result.
template <typename Work>
auto result_of_call(const api::Context& context, const Work& work) {
  std::optional<decltype(work())> result;
  run_as_call(context, [&] { result = work(); });
  return std::move(*result);
}

// A copy of the request that has passed `check_options`.
template <typename Request>
Request checked(Request request, Options (*options)(Request&)) {
  check_options(options(request));
  return request;
}

}  // namespace shadowline
